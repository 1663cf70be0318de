"""Two lessons on the bundled sample: counting λ(τ), and taking out volatility."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from tailviz.arrays import Floats, Integers
from tailviz.data.prepare import Selection, prepare
from tailviz.data.sample import sample_quotes
from tailviz.formats import number, share
from tailviz.learn.days import SortedDays, sort_days
from tailviz.pairs.counted import empirical_tail_curve
from tailviz.settings import Settings

PAIR = ("AAPL", "JPM")
COUNTED_DAYS = 2000
INDEX = "SP500"
WORST_SHARE = 0.01


@dataclass(frozen=True)
class TailCount:
    """Of the first asset's `tail_days` worst days, `joint_days` were among the second's too."""

    days: SortedDays
    tail_days: int
    joint_days: int

    @property
    def sentence(self) -> str:
        return (
            f"Of {PAIR[0]}'s {self.tail_days} worst days in {COUNTED_DAYS:,}, {self.joint_days} "
            f"{'was' if self.joint_days == 1 else 'were'} also among {PAIR[1]}'s {self.tail_days} worst: "
            f"λ = {self.joint_days} / {self.tail_days} = {share(self.joint_days / self.tail_days)}. "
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


def tail_count(tau: float) -> TailCount:
    returns = _pair_returns()
    counts = empirical_tail_curve(returns[:, 0], returns[:, 1], [tau]).iloc[0]
    tail_days = int(counts["tail_days"])
    days = sort_days(returns, np.sort(returns, axis=0)[tail_days - 1])
    return TailCount(days, tail_days, int(counts["joint_days"]))


def clustering(strength: float) -> Clustering:
    """Divide by the GARCH volatility to the power `strength`: 0 leaves it in, and 1 gives the residuals."""
    years, residuals, volatility = _filtered_index()
    moves = residuals * volatility ** (1 - strength)
    return Clustering(years, moves / moves.std(), np.argsort(moves)[: int(WORST_SHARE * len(moves))])


@cache
def _pair_returns() -> Floats:
    return prepare(sample_quotes(), Selection(PAIR)).returns.to_numpy()[-COUNTED_DAYS:]


@cache
def _filtered_index() -> tuple[Floats, Floats, Floats]:
    from tailviz.volatility import filter_returns

    returns = prepare(sample_quotes(), Selection((INDEX,))).returns
    filtered = filter_returns(returns, Settings().train_days(len(returns)))
    dates = pd.DatetimeIndex(filtered.residuals.index)
    years = (dates.year + (dates.day_of_year - 1) / 366).to_numpy()
    return years, filtered.residuals[INDEX].to_numpy(), filtered.volatility[INDEX].to_numpy()
