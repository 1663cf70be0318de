"""Forecasts of the test days, judged by the coverage test, the crash score and the log score."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.forecasting.chains import Fit
from tailviz.models.path import Violations, all_pairs, pair_blocks
from tailviz.notes import Note, verbatim
from tailviz.notes.fits import ForecastNote, ScoreNote
from tailviz.scoring.coverage import check_question, count, verdict_table, violations
from tailviz.scoring.crash_score import crash_scores
from tailviz.scoring.kupiec import chance_of_rejection, independence_p_values, short_test_note
from tailviz.volatility import Filtered


@dataclass(frozen=True, eq=False)
class WindowScore:
    """One fit's violations, and its log density and crash score on each of its own test days."""

    violations: Violations
    log_densities: Floats | None
    crash_scores: Floats | None

    @property
    def nbytes(self) -> int:
        return self.violations.bits.nbytes + self.violations.levels.nbytes


@dataclass(frozen=True)
class CoverageTest:
    """The corner that a coverage test asks about, and its probability. Called with a fit, it scores it."""

    tau: float
    corner: str

    def __post_init__(self) -> None:
        check_question(self.tau, self.corner)

    def __call__(self, fit: Fit) -> WindowScore:
        marked = violations(fit.path, fit.test_days, all_pairs(len(fit.model.names)), self.tau, self.corner)
        return WindowScore(marked, fit.log_densities, fit.scored(crash_scores, self.corner))


@dataclass(frozen=True, eq=False)
class ModelResult:
    """One model's record over all windows. Pairs are in the order 1&2, 1&3, …, 2&3, …"""

    fits: tuple[Fit, ...]
    scores: tuple[WindowScore, ...]
    question: CoverageTest

    @property
    def names(self) -> tuple[str, ...]:
        return self.fits[0].model.names

    @property
    def test_days(self) -> int:
        return sum(len(fit.test_days) for fit in self.fits)

    @cached_property
    def log_densities(self) -> Floats | None:
        """The log density of each test day's residuals, or None without a joint density."""
        return _joined([score.log_densities for score in self.scores])

    @cached_property
    def crash_scores(self) -> Floats | None:
        """The crash score of each test day, or None with one asset."""
        return _joined([score.crash_scores for score in self.scores])

    @property
    def log_score(self) -> float | None:
        """The mean log density. It compares only models that share a filter and a window."""
        return None if self.log_densities is None else float(self.log_densities.mean())

    @cached_property
    def positions(self) -> Integers:
        return all_pairs(len(self.names))

    @cached_property
    def violations(self) -> Integers:
        """Each pair's count over all test days."""
        return np.sum([count(score.violations) for score in self.scores], axis=0)

    @cached_property
    def independence_p_values(self) -> Floats:
        """For each pair, Christoffersen's test that a violation does not bring another the next day."""
        return independence_p_values(self.hit_blocks())

    @cached_property
    def daily_rates(self) -> Floats:
        """The share of the pairs that had a violation on each test day."""
        return np.sum([hits.sum(axis=0) for hits in self.hit_blocks()], axis=0) / len(self.positions)

    def chance_of_rejection(self, confidence: float) -> float:
        """How often a correct model, refitted as this one was, fails a pair's test."""
        dates = pd.DatetimeIndex(np.unique(np.concatenate([fit.dates for fit in self.fits])))
        starts = dates.get_indexer(pd.DatetimeIndex([fit.dates[0] for fit in self.fits])).tolist()
        windows = [
            (at, at + fit.test_days.start, at + fit.test_days.stop)
            for at, fit in zip(starts, self.fits, strict=True)
        ]
        return chance_of_rejection(windows, confidence)

    def hits(self, pairs: slice) -> NDArray[np.bool_]:
        """Which test days were violations: a row for each of these pairs, and a column a day."""
        windows = zip(self.fits, self.scores, strict=True)
        days = [np.unpackbits(each.violations.bits[pairs], 1, len(fit.test_days)) for fit, each in windows]
        return np.hstack(days).view(bool)

    def hit_blocks(self) -> Iterator[NDArray[np.bool_]]:
        """`hits` for all pairs, a few at a time to limit memory."""
        return map(self.hits, pair_blocks(len(self.positions), self.test_days))

    def pair_row(self, i: int, j: int) -> int:
        """Where the pair of these two positions stands among all pairs."""
        return int(np.flatnonzero((self.positions == sorted((i, j))).all(axis=1))[0])

    def table(self, confidence: float = 0.95) -> pd.DataFrame:
        """Each pair's verdict, with the columns of `verdict_table`. The level is that of the last window."""
        levels, tau = self.scores[-1].violations.levels, self.question.tau
        return verdict_table(
            self.names, self.positions, levels, self.violations, self.test_days, tau, confidence
        )


@dataclass(frozen=True, eq=False)
class Backtest:
    """Several models' records over the same test days.

    Attributes:
        filters: Each window's filter.
        results: The record of each model that worked, in the order asked for.
        failures: For each other model, the cause and the remedy.
        period: The span of one return.
        fit_notes: On the windows, the filters and the fits.
    """

    filters: tuple[Filtered, ...]
    results: Mapping[str, ModelResult]
    failures: Mapping[str, str]
    question: CoverageTest
    period: str
    fit_notes: tuple[Note, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """The assets, less any that could not be filtered."""
        return tuple(self.filters[0].residuals.columns)

    @property
    def pair_count(self) -> int:
        return len(self.names) * (len(self.names) - 1) // 2

    @cached_property
    def test(self) -> pd.DataFrame:
        """The residuals of all test days, each from the filter that was in force."""
        return pd.concat([filtered.test for filtered in self.filters])

    @property
    def test_days(self) -> int:
        return len(self.test)

    @property
    def mean_log_volatility(self) -> float:
        """The mean of each test day's Σ log σ. A log score less this is the log score of the returns."""
        total = sum(np.log(each.volatility.to_numpy()[each.train_days :]).sum() for each in self.filters)
        return float(total / self.test_days)

    @property
    def untested(self) -> Note | None:
        """A note if a young asset leaves too few test days for any verdict."""
        return next((note for note in self.fit_notes if note.kind is ForecastNote.UNTESTED), None)

    def test_notes(self, confidence: float = 0.95) -> tuple[Note, ...]:
        """Notes if the coverage test has no pair to judge, or too few days to mean much."""
        if self.pair_count == 0:
            return (ScoreNote.NO_PAIRS(),)
        short = short_test_note(self.test_days, self.question.tau, confidence, self.period)
        return tuple(filter(None, [self.untested or short]))

    def notes(self, confidence: float = 0.95) -> tuple[Note, ...]:
        """Everything that a reader should know, the failures first."""
        notes = (*map(verbatim, self.failures.values()), *self.test_notes(confidence), *self.fit_notes)
        return tuple(dict.fromkeys(notes))


def _joined(windows: list[Floats | None]) -> Floats | None:
    """The windows' daily scores end to end, or None for a model that has no such score."""
    return None if windows[0] is None else np.concatenate([each for each in windows if each is not None])
