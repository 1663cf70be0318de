"""Lessons on the bundled sample: counting λ(τ), taking out volatility, and links that move."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import bdtr

from tailviz.arrays import Floats, Integers
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.formats import number, share
from tailviz.pairs.counted import count_together, tail_size
from tailviz.work import ChosenData, Work

PAIR = ("AAPL", "JPM")
COUNTED_DAYS = 2000
INDEX = "SP500"
WORST_SHARE = 0.01
MOVING_PAIR = (INDEX, "AAPL")
# Mild enough for one year to hold a dozen such days.
MOVING_TAU = 0.05
YEAR, QUARTER = 252, 63


@dataclass(frozen=True)
class TailCount:
    """Of the first asset's `tail_days` worst days, `joint_days` were among the second's too."""

    days: Floats
    edges: tuple[float, float]
    tail_days: int
    joint_days: int

    @property
    def sentence(self) -> str:
        return (
            f"Of {PAIR[0]}'s {self.tail_days} worst days in {COUNTED_DAYS:,}, {self.joint_days} "
            f"{'was' if self.joint_days == 1 else 'were'} also among {PAIR[1]}'s {self.tail_days} worst: "
            f"{share(self.joint_days / self.tail_days)}. "
            f"Unrelated stocks would give {share(self.tail_days / COUNTED_DAYS)}."
        )


@dataclass(frozen=True, eq=False)
class Clustering:
    """The index's days after some of its volatility is taken out.

    Attributes:
        years: Each day's date, as a year with a fraction.
        moves: Each day's move, in standard deviations of the whole series.
        worst: Positions of the lowest WORST_SHARE of the moves.
    """

    years: Floats
    moves: Floats
    worst: Integers

    @property
    def sentence(self) -> str:
        years, counts = np.unique(self.years[self.worst].astype(int), return_counts=True)
        span = len(np.unique(self.years.astype(int)))
        return (
            f"{years[counts.argmax()]} holds {counts.max()} of the {len(self.worst)} worst days, where an "
            f"even spread gives {number(len(self.worst) / span, 1)} a year. Of the {span} years, "
            f"{span - len(years)} have none."
        )


@dataclass(frozen=True, eq=False)
class MovingCount:
    """λ of MOVING_PAIR, counted in windows of `length` years.

    Attributes:
        years: Where each window ends, as a year with a fraction.
        span: The years that all the days lie between.
        overall: The count over all the days.
        luck: The range that holds 95% of such counts if the link is always `overall`.
    """

    length: float
    years: Floats
    span: tuple[int, int]
    shares: Floats
    overall: float
    luck: tuple[float, float]

    @property
    def sentence(self) -> str:
        low, high = self.shares.argmin(), self.shares.argmax()
        return (
            f"Over all years, {' and '.join(MOVING_PAIR)} share {share(self.overall)} of their worst days. "
            f"Counted {self.length:g} year{'' if self.length == 1 else 's'} at a time, that runs from "
            f"{share(self.shares[low])} (ending in {int(self.years[low])}) to {share(self.shares[high])} "
            f"(ending in {int(self.years[high])})."
        )


def tail_count(tau: float) -> TailCount:
    """Count the days that were among the worst share `tau` for both stocks of `PAIR`."""
    returns = _returns(PAIR).to_numpy()[-COUNTED_DAYS:]
    tail_days = tail_size(len(returns), tau)
    first, second = np.sort(returns, axis=0)[tail_days - 1 : tail_days + 1].mean(axis=0)
    return TailCount(returns, (first, second), tail_days, int(count_together(returns, tau).joint_days[0, 1]))


def moving_count(length: float) -> MovingCount:
    """Count λ in windows of `length` years, which end a quarter apart."""
    returns, days = _returns(MOVING_PAIR), round(length * YEAR)
    values, ends = returns.to_numpy(), np.arange(len(returns), days - 1, -QUARTER)[::-1]

    def count(window: Floats) -> float:
        return float(count_together(window, MOVING_TAU).shares[0, 1])

    overall, size = count(values), tail_size(days, MOVING_TAU)
    low, high = np.searchsorted(bdtr(np.arange(size + 1), size, overall), [0.025, 0.975]) / size
    shares = np.array([count(values[end - days : end]) for end in ends])
    span = returns.index[0].year, returns.index[-1].year + 1
    return MovingCount(length, _years(returns.index[ends - 1]), span, shares, overall, (low, high))


def clustering(strength: float) -> Clustering:
    """Divide by the GARCH volatility to the power `strength`: 0 leaves it in, and 1 gives the residuals."""
    years, residuals, volatility = _filtered_index()
    moves = residuals * volatility ** (1 - strength)
    return Clustering(years, moves / moves.std(), np.argsort(moves)[: int(WORST_SHARE * len(moves))])


@cache
def _sample(assets: tuple[str, ...]) -> ChosenData:
    return ChosenData(sample_quotes(), Selection(assets))


def _returns(assets: tuple[str, ...]) -> pd.DataFrame:
    return _sample(assets).dataset.returns


def _years(index: pd.Index) -> Floats:
    dates = pd.DatetimeIndex(index)
    return (dates.year + (dates.day_of_year - 1) / 366).to_numpy()


@cache
def _filtered_index() -> tuple[Floats, Floats, Floats]:
    """The index's dates as years, and its residuals and volatility under the fixed split's filter."""
    # Imported late, so that the other lessons start without SciPy's statistics and arch.
    from tailviz.analysis.pipeline import Pipeline

    (filtered,) = Pipeline.of(Work(data=_sample((INDEX,)))).forecaster.filters("fixed").filtered
    years = _years(filtered.residuals.index)
    return years, filtered.residuals[INDEX].to_numpy(), filtered.volatility[INDEX].to_numpy()
