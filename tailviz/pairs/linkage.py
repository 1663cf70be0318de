"""How often each pair crashes together: next, through time, and counted on the real days.

A crash is one of an asset's worst share τ of days, each measured against the size of move that was expected
for it. That is the event whose λ a day's model gives, so a count can be held against the mean λ of its days.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tailviz.arrays import Floats, Integers
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.forecasting.forecast import Forecast
from tailviz.formats import listed
from tailviz.models.path import all_pairs
from tailviz.models.protocols import Moving
from tailviz.models.registry import Family
from tailviz.pairs.counted import beyond_chance, joint_counts, tail_size, worst_days
from tailviz.pairs.hedges import HedgeRecord, find_hedges
from tailviz.pairs.measures import tail_matrix

# The history visits evenly spaced days: as many as this budget of pairs times days allows, within limits.
STOP_BUDGET = 400_000
STOPS = (48, 600)
# The forecast has a later fit than the history. That alone can move λ this much, so less is no news.
LEAST_CHANGE = 0.05


@dataclass(frozen=True)
class Standing:
    """A λ against its own past.

    Attributes:
        usual: The mean of the past.
        middle: The past's quartiles.
        side: 1 or −1 if it lies above or below `middle`, and `LEAST_CHANGE` or more from `usual`; else 0.
    """

    value: float
    usual: float
    middle: tuple[float, float]
    side: int

    @classmethod
    def of(cls, value: float, past: Floats) -> "Standing":
        usual, (low, high) = float(past.mean(dtype=float)), np.quantile(past, [0.25, 0.75]).tolist()
        side = int(value > max(high, usual + LEAST_CHANGE)) - int(value < min(low, usual - LEAST_CHANGE))
        return cls(value, usual, (low, high), side)


@dataclass(frozen=True, eq=False)
class Linkage:
    """Pairs are numbered in the order 1&2, 1&3, …, 2&3, …

    Attributes:
        moves: Whether the model's links change from day to day. If not, no day can be unusual.
        train_end: The last day that is in sample.
        shares: λ(τ), a column a pair. A row is one of `stops`, and the last row is the day after the last.
        stops: The days of the backtest that the history visits.
        crashes: For every day of the backtest, whether each asset crashed.
        hedges: The assets that rise when the others crash, the surest first.
    """

    dataset: Dataset
    family: Family
    moves: bool
    train_end: pd.Timestamp
    tau: float
    shares: Floats
    stops: pd.DatetimeIndex
    crashes: pd.DataFrame
    hedges: tuple[HedgeRecord, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self.crashes.columns)

    @cached_property
    def pairs(self) -> Integers:
        return all_pairs(len(self.names))

    @property
    def crash_count(self) -> int:
        """Each asset's number of crashes."""
        return tail_size(len(self.crashes), self.tau)

    @cached_property
    def together(self) -> Integers:
        """How many crashes each pair shared."""
        return joint_counts(self.crashes, self.crashes)[*self.pairs.T]

    @cached_property
    def counted(self) -> Floats:
        """`together` as a share of the crashes; NaN if there are none."""
        return self.together / (self.crash_count or np.nan)

    @cached_property
    def usual(self) -> Floats:
        """Each pair's mean λ over the past: the share of its crashes that the model expects it to share."""
        return self.shares[:-1].mean(axis=0, dtype=float)

    @cached_property
    def verdicts(self) -> Integers:
        """1 or −1 where a pair shared more or fewer crashes than `usual` and chance explain, else 0."""
        return beyond_chance(self.together, self.crash_count, self.usual)

    @cached_property
    def average(self) -> Floats:
        """The mean over pairs of each row of `shares`."""
        return self.shares.mean(axis=1, dtype=float)

    def standing(self, pair: int | None, stop: int = -1) -> Standing:
        """A pair's λ, or with None the average, on a row of `shares`."""
        history = self.average if pair is None else self.shares[:, pair]
        return Standing.of(float(history[stop]), history[:-1])

    @property
    def closest(self) -> tuple[int, int]:
        """The assets of the pair that is most linked now."""
        i, j = self.pairs[self.shares[-1].argmax()].tolist()
        return i, j

    def ranked(self, stop: int = -1) -> Integers:
        """The pairs, the most linked first."""
        return np.argsort(-self.shares[stop], kind="stable")

    @cached_property
    def numbers(self) -> Integers:
        """The pair of every two assets, with −1 on the diagonal."""
        matrix = np.full((len(self.names),) * 2, -1)
        matrix[*self.pairs.T] = matrix[*self.pairs.T[::-1]] = np.arange(len(self.pairs))
        return matrix

    def square(self, values: Floats | Integers) -> Floats:
        """A value for each pair as a matrix of the assets, with NaN on the diagonal."""
        return np.where(self.numbers < 0, np.nan, values[self.numbers])

    def crash_days(self, i: int, j: int) -> pd.DataFrame:
        """Each crash of asset `i`: its simple return, `j`'s, and whether `j` crashed too."""
        crashes = self.crashes[self.crashes.iloc[:, i]]
        returns = self.dataset.returns.loc[crashes.index, [self.names[i], self.names[j]]]
        moves = pd.DataFrame(np.expm1(returns.to_numpy() / 100), crashes.index, ["first", "second"])
        return moves.assign(together=crashes.iloc[:, j])

    def shared_deepest_falls(self, i: int, j: int) -> int:
        """`together` for the returns themselves, whatever was expected."""
        returns = self.dataset.returns.loc[self.crashes.index, [self.names[i], self.names[j]]]
        return int(worst_days(returns, self.tau).all(axis=1).sum())


def measure_linkage(forecast: Forecast, tau: float) -> Linkage:
    first, latest, dataset = forecast.fits("backtest")[0], forecast.latest.model, forecast.forecaster.dataset
    names, pairs = list(first.model.names), all_pairs(len(first.model.names))
    if not len(pairs):
        raise TailVizError("Crashing together takes two assets, and there is one. Add another.")
    if odd := [name for name in names if name not in latest.names]:
        raise TailVizError(f"The latest days of {listed(odd)} cannot be modelled. Choose other assets.")
    if progress := forecast.forecaster.progress:
        progress(0, 1, "Measuring every pair through time")
    sizes = forecast.history(
        lambda fit, days: fit.filtered.residuals.to_numpy()[days] / fit.path.spreads(days)
    ).set_axis(names, axis=1)
    every = -(-len(sizes) // int(np.clip(STOP_BUDGET // len(pairs), *STOPS)))
    past = forecast.history(lambda fit, days: fit.path.pair_tail_dependence(days, pairs, tau), every)
    return Linkage(
        dataset,
        latest.family,
        isinstance(first.model, Moving),
        first.dates[first.filtered.train_days - 1],
        tau,
        np.vstack([past.to_numpy(), tail_matrix(latest, tau, "down")[*pairs.T]]),
        pd.DatetimeIndex(past.index),
        worst_days(sizes, tau),
        find_hedges(sizes, dataset.returns.loc[sizes.index, names], tau),
    )
