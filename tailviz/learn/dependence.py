"""What makes two assets crash together, on small made-up models."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.formats import number, share
from tailviz.models.base import Model
from tailviz.models.elliptical.normal import Normal
from tailviz.models.paper.lower_triangular import LowerTriangular, paper_example
from tailviz.models.paper.one_factor import OneFactor
from tailviz.paper.simulations import SWEEP_TAU

# Rare enough to be a crash, and common enough to see among the days drawn.
TAU = 0.01
DRAWN_DAYS = 3000


@dataclass(frozen=True)
class World:
    """What a lesson shows of one simulated pair.

    Attributes:
        tail_dependence: λ for falls, at `TAU`.
        days: Simulated days, with a column for each asset.
        edges: Each asset's quantile at `TAU`, below which it has crashed.
    """

    correlation: float
    tail_dependence: float
    days: Floats
    edges: tuple[float, float]


@dataclass(frozen=True)
class SameCorrelation:
    """A normal pair, and a pair that shares a shock with a heavy lower tail."""

    normal: World
    linked: World

    @property
    def sentence(self) -> str:
        return (
            f"Both pairs have correlation {number(self.linked.correlation)}. On A's worst day in "
            f"{1 / TAU:.0f}, B also has one {share(self.linked.tail_dependence)} of the time with a shared "
            f"crash, and {share(self.normal.tail_dependence)} of the time if they are normal."
        )


@dataclass(frozen=True)
class Measures:
    """A pair's correlation, and its λ for falls (`down`) and for rises (`up`) at `SWEEP_TAU`."""

    correlation: float
    down: float
    up: float


@dataclass(frozen=True)
class Levers:
    """Assets 1 and 2 of the paper's example, before and after a move."""

    start: Measures
    now: Measures

    @property
    def sentence(self) -> str:
        start, now = self.start, self.now
        if now == start:
            return (
                f"In the paper's example the correlation is {number(now.correlation)}, yet on asset 1's "
                f"worst day in {1 / SWEEP_TAU:,.0f}, asset 2 also has one only {share(now.down)} of the time."
            )
        return (
            f"Correlation went from {number(start.correlation)} to {number(now.correlation)}, crashing "
            f"together from {share(start.down)} to {share(now.down)}, and soaring together from "
            f"{share(start.up)} to {share(now.up)}."
        )


@dataclass(frozen=True)
class TwoStocks:
    """Two stocks with the same parameters in one market: the two together, and one with the market."""

    stocks: World
    with_market: World

    @property
    def sentence(self) -> str:
        return (
            f"On stock A's worst day in {1 / TAU:.0f}, the market also has one "
            f"{share(self.with_market.tail_dependence)} of the time, and stock B "
            f"{share(self.stocks.tail_dependence)} of the time."
        )


def same_correlation(correlation: float, v: float) -> SameCorrelation:
    """Two pairs with this correlation: a normal one, and one whose shared shock has the crash tail `v`."""

    def pair(loading: float) -> LowerTriangular:
        return LowerTriangular([0, 0], [[1.0, 0.0], [loading, 1.0]], np.ones((2, 2)), [[v, 1.0], [v, 1.0]])

    def odds(rho: float) -> float:
        return rho / math.sqrt(1 - rho**2)

    # Both assets bend the shared shock alike, so these odds are proportional to the loading.
    linked = pair(odds(correlation) / odds(pair(1).pair_correlation(0, 1)))
    normal = Normal([0, 0], [[1, correlation], [correlation, 1]])
    return SameCorrelation(_world(normal, 0, 1), _world(linked, 0, 1))


def levers(values: Mapping[str, float]) -> Levers:
    """The paper's example before and after setting these parameters, such as {"v_2_1": 3}."""
    return Levers(_measures({}), _measures(values))


def shocks(crash_link: float, own_tail: float) -> TwoStocks:
    """Two stocks whose link to the market has the v `crash_link`, and whose own shock has the v `own_tail`.

    The other parameters are round figures near those of the paper's Table 2.
    """
    market = {"alpha": 0, "beta": 0.6, "u_market": 1.5, "v_market": 1.8}
    stock = market | {"beta": 0.35, "v_market": crash_link, "gamma": 0.5, "u": 1.5, "v": own_tail}
    model = OneFactor(pd.DataFrame([market, stock, stock], index=["Market", "A", "B"]))
    return TwoStocks(_world(model, 1, 2), _world(model, 0, 1))


def _world(model: Model, i: int, j: int) -> World:
    """Measure and simulate the assets i and j.

    Each is scaled by its interquartile range over 1.349, which for a normal is its standard deviation. A
    heavier tail then stretches the picture's edge and leaves its middle alone.
    """
    edges, lower, median, upper = np.transpose([model.quantile(k, [TAU, 0.25, 0.5, 0.75]) for k in (i, j)])
    spread = (upper - lower) / 1.349
    days = (model.sample_pair(i, j, DRAWN_DAYS) - median) / spread
    first, second = ((edges - median) / spread).tolist()
    return World(model.pair_correlation(i, j), model.tail_dependence(i, j, TAU), days, (first, second))


def _measures(values: Mapping[str, float]) -> Measures:
    model = paper_example().adjusted(values, keep_moments=False)
    down, up = (model.tail_dependence(0, 1, SWEEP_TAU, corner) for corner in ("down", "up"))
    return Measures(model.pair_correlation(0, 1), down, up)
