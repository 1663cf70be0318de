"""How often each pair crashes together: next, as counted, through time, and how such forecasts turned out.

`current_linkage` needs only the latest fit, so a page can show it first. `with_history` adds what needs the
backtest. Pairs are numbered in the order 1&2, 1&3, …, 2&3, …
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.forecasting.forecast import Forecast
from tailviz.formats import listed
from tailviz.models.path import all_pairs
from tailviz.models.protocols import Moving
from tailviz.models.registry import Family
from tailviz.notes import Note
from tailviz.pairs.clocks import on_other_clocks
from tailviz.pairs.counted import Counts, beyond_chance, count_together, real_correlation, worst_days
from tailviz.pairs.hedges import CrashRecord, crowd_records
from tailviz.pairs.history import counted_residuals, pair_history
from tailviz.pairs.measures import tail_matrix
from tailviz.pairs.reliability import Outcome, Reliability, measure_reliability

NOW = -1
"""The row of `Linkage.shares` that holds the forecast."""

# The history visits evenly spaced days: as many as this budget of pairs times days allows, within limits.
STOP_BUDGET = 400_000
STOPS = (48, 600)
# The forecast has a later fit than the history. That alone can move λ this much, so less is no news.
LEAST_CHANGE = 0.05
# A count allows for each asset's volatility, and a daily model for more. That alone can part them this far.
LEAST_DISAGREEMENT = 0.1
# Share classes, and indices of one market, lie above this correlation, over all days or the recent ones.
TRIVIAL_CORRELATION, RECENT_DAYS = 0.93, 500


@dataclass(frozen=True)
class Standing:
    """A λ against its own past.

    Attributes:
        usual: The mean of the past.
        middle: The past's quartiles.
        side: 1 or −1 if it is higher or lower than usual by more than noise, else 0.
    """

    value: float
    usual: float
    middle: tuple[float, float]
    side: int

    @classmethod
    def of(cls, value: float, past: Floats, crashes: int, record: Outcome | None = None) -> "Standing":
        """Judge whether the λ `value` is unusual against its `past`.

        To be unusual, it must lie outside the middle half of its past, and differ from `usual` by more than
        the noise of a share that rests on this many `crashes`: two standard errors.

        If the `record` shows that forecasts of this size have been off, the λ must also pass after moving it
        by their mean error.
        """
        past = past[~np.isnan(past)]
        usual, (low, high) = float(past.mean(dtype=float)), np.quantile(past, [0.25, 0.75]).tolist()
        noise = max(2 * math.sqrt(usual * (1 - usual) / crashes), LEAST_CHANGE) if crashes else math.inf
        values = value, (value + record.happened - record.said if record and record.side else value)
        side = int(min(values) > max(high, usual + noise)) - int(max(values) < min(low, usual - noise))
        return cls(value, usual, (low, high), side)


@dataclass(frozen=True, eq=False)
class Past:
    """What the backtest adds to a forecast.

    Attributes:
        stops: The days that the history visits.
        train_end: The last day that is in sample.
        record: How the forecasts turned out.
    """

    stops: pd.DatetimeIndex
    train_end: pd.Timestamp
    record: Reliability


@dataclass(frozen=True, eq=False)
class Linkage:
    """All that the Crashes page, its command and the report say about pairs.

    Attributes:
        moves: Whether the model's links change from day to day. If not, no day can be unusual.
        shares: λ(τ), a column a pair. A row is one of `stops`, and the last row is the day after the last.
            It is NaN on days before both assets had prices.
        residuals: What is counted: see `counted_residuals`.
        crash_records: What each asset did when the others crashed, the one that gained most first.
        is_trivial: For each pair, whether the two are nearly the same asset.
        other_clock: For each pair, whether the two close at different hours.
        untested: Why the forecast has no verdict, if the days that all assets share are too few to test it.
        past: None while the history and the record are still to come.
    """

    dataset: Dataset
    family: Family
    moves: bool
    tau: float
    shares: Floats
    residuals: pd.DataFrame
    counts: Counts
    crash_records: tuple[CrashRecord, ...]
    is_trivial: NDArray[np.bool_]
    other_clock: NDArray[np.bool_]
    untested: Note | None
    past: Past | None = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self.residuals.columns)

    @cached_property
    def pairs(self) -> Integers:
        return all_pairs(len(self.names))

    @cached_property
    def numbers(self) -> Integers:
        """A matrix with the number of the pair that every two assets make, and −1 on its diagonal."""
        matrix = np.full((len(self.names),) * 2, -1)
        matrix[*self.pairs.T] = matrix[*self.pairs.T[::-1]] = np.arange(len(self.pairs))
        return matrix

    @property
    def stops(self) -> pd.DatetimeIndex:
        return self.past.stops if self.past else pd.DatetimeIndex([])

    @property
    def last_day(self) -> pd.Timestamp:
        return pd.Timestamp(self.residuals.index[-1])

    @cached_property
    def crashes(self) -> Integers:
        """For each pair, how many crashes each of its assets had on the days that both have."""
        return self.counts.tail_days[*self.pairs.T]

    @cached_property
    def together(self) -> Integers:
        """How many of those crashes they shared."""
        return self.counts.joint_days[*self.pairs.T]

    @cached_property
    def counted(self) -> Floats:
        """`together` as a share of `crashes`; NaN if there are none."""
        return self.counts.shares[*self.pairs.T]

    @cached_property
    def usual(self) -> Floats:
        """Each pair's mean λ over the history; NaN while that is still to come."""
        return _real_mean(self.shares[:NOW], axis=0)

    @cached_property
    def average(self) -> Floats:
        """The mean over pairs of each row of `shares`."""
        return _real_mean(self.shares, axis=1)

    @cached_property
    def disagreements(self) -> Integers:
        """1 or −1 where a pair's count is far above or below its `usual`, beyond chance; else 0."""
        is_far = np.abs(self.counted - self.usual) >= LEAST_DISAGREEMENT
        return beyond_chance(self.together, self.crashes, np.nan_to_num(self.usual)) * is_far

    def contradicts(self, pair: int, value: float) -> int:
        """The pair's disagreement, if its count lies beyond chance on that side of this forecast too."""
        against_value = beyond_chance(self.together[[pair]], self.crashes[[pair]], np.array([value]))[0]
        return int(against_value) if against_value == self.disagreements[pair] else 0

    @property
    def hedges(self) -> tuple[CrashRecord, ...]:
        return tuple(record for record in self.crash_records if record.is_hedge)

    @property
    def closest(self) -> tuple[int, int]:
        """The assets of the pair that is most linked now. A trivial pair counts only if all are."""
        i, j = self.pairs[np.argmax(self.shares[NOW] - 2 * self.is_trivial)].tolist()
        return i, j

    def ranked(self, stop: int = NOW) -> Integers:
        """The pairs, the most linked first."""
        return np.argsort(-self.shares[stop], kind="stable")

    def outcome(self, value: float) -> Outcome | None:
        """How forecasts of about this size turned out; None if that is still to come or `untested`."""
        return self.past.record.near(value) if self.past and not self.untested else None

    def standing(self, pair: int | None, stop: int = NOW) -> Standing | None:
        """A pair's λ, or with None the average, on a row of `shares`; None while the history is to come."""
        if self.past is None:
            return None
        if pair is None:
            return Standing.of(float(self.average[stop]), self.average[:NOW], int(self.crashes.max()))
        value = float(self.shares[stop, pair])
        return Standing.of(value, self.shares[:NOW, pair], int(self.crashes[pair]), self.outcome(value))

    def square(self, values: Floats | Integers) -> Floats:
        """A value for each pair as a matrix of the assets, with NaN on the diagonal."""
        return np.where(self.numbers < 0, np.nan, values[self.numbers])

    def crash_marks(self, i: int, j: int) -> pd.DataFrame:
        """Whether each of two assets crashed, on each day that both have."""
        days = self.residuals.iloc[:, [i, j]].dropna()
        return pd.DataFrame(worst_days(days.to_numpy(), self.tau), days.index, days.columns)

    def crash_days(self, i: int, j: int) -> pd.DataFrame:
        """Each crash of asset `i`: its simple return, `j`'s, and whether `j` crashed too."""
        marks = self.crash_marks(i, j)
        marks = marks[marks.iloc[:, 0]]
        returns = self.dataset.returns.loc[marks.index, marks.columns]
        moves = pd.DataFrame(np.expm1(returns.to_numpy() / 100), marks.index, ["first", "second"])
        return moves.assign(together=marks.iloc[:, 1])

    def within_a_day(self, pair: int) -> int:
        """`together`, if a crash on the day before or after counts as shared too."""
        marks = self.crash_marks(*self.pairs[pair].tolist())
        nearby = marks.rolling(3, center=True, min_periods=1).max().to_numpy(bool)
        # Two crashes in a row can lie beside a single one of the other asset, which is shared only once.
        return int((marks.to_numpy() & nearby[:, ::-1]).sum(axis=0).min())

    def shared_deepest_falls(self, i: int, j: int) -> int:
        """`together` for the returns themselves, whatever was expected."""
        returns = self.dataset.returns[[self.names[i], self.names[j]]]
        return int(count_together(returns, self.tau).joint_days[0, 1])

    def table(self) -> pd.DataFrame:
        """A row a pair, the most linked first."""
        order, names = self.ranked(), np.array(self.names, dtype=object)
        columns = {
            "a": names[self.pairs[:, 0]],
            "b": names[self.pairs[:, 1]],
            "now": self.shares[NOW],
            "usual": self.usual,
            "counted": self.counted,
            "together": self.together,
            "crashes": self.crashes,
        }
        return pd.DataFrame(columns).iloc[order].reset_index(drop=True)


def current_linkage(forecast: Forecast, tau: float) -> Linkage:
    """The forecast and the counts, from the latest fit alone."""
    dataset = forecast.forecaster.dataset
    if len(forecast.forecaster.assets) < 2:
        raise TailVizError("Crashing together takes two assets, and there is one. Add another.")
    model, residuals = forecast.latest.model, counted_residuals(forecast.forecaster)
    names, pairs = list(model.names), all_pairs(len(model.names))
    _report(forecast, "Measuring every pair")
    return Linkage(
        dataset,
        model.family,
        isinstance(model, Moving),
        tau,
        tail_matrix(model, tau, "down")[*pairs.T][None],
        residuals,
        count_together(residuals, tau),
        crowd_records(dataset, residuals, tau),
        np.maximum(real_correlation(residuals), real_correlation(residuals[-RECENT_DAYS:]))[*pairs.T]
        > TRIVIAL_CORRELATION,
        on_other_clocks(dataset).loc[names, names].to_numpy()[*pairs.T],
        forecast.forecaster.untested,
    )


def with_history(current: Linkage, forecast: Forecast) -> Linkage:
    """`current` with each pair's history and the model's record, from the backtest."""
    first, tau = forecast.fits("backtest")[0], current.tau
    if odd := sorted(set(first.model.names) ^ set(current.names)):
        raise TailVizError(f"Only some of the days of {listed(odd)} can be modelled. Choose other assets.")
    _report(forecast, "Following every pair through time")
    days = len(current.residuals.loc[first.dates[0] :])
    every = math.ceil(days / int(np.clip(STOP_BUDGET // len(current.pairs), *STOPS)))
    history = pair_history(forecast, current.pairs, tau, every)
    train_end = first.dates[first.filtered.train_days - 1]
    past = Past(pd.DatetimeIndex(history.index), train_end, measure_reliability(forecast, tau))
    return replace(current, shares=np.vstack([history.to_numpy(), current.shares[NOW]]), past=past)


def _report(forecast: Forecast, step: str) -> None:
    if progress := forecast.forecaster.progress:
        progress(0, 1, step)


def _real_mean(values: Floats, axis: int) -> Floats:
    """The mean of what is not NaN, and NaN where nothing is."""
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis, dtype=float) / np.where(counts > 0, counts, np.nan))
