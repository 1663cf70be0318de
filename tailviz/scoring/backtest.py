"""Forecasts of the test days, judged by the coverage test and the log score."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from tailviz.arrays import Floats, Integers
from tailviz.cache import Parts
from tailviz.data.tables import Dataset
from tailviz.forecasting.chains import Chain, Fit, Question
from tailviz.forecasting.folds import Fold, fit_folds
from tailviz.models.base import JointThresholds, Model
from tailviz.models.scenario import Scenario
from tailviz.progress import Progress
from tailviz.scoring.coverage import all_pairs, check_question, thresholds, verdict_table, violation_blocks
from tailviz.scoring.independence import independence_p_values
from tailviz.scoring.kupiec import short_test_note
from tailviz.settings import Settings
from tailviz.volatility import Filtered


@dataclass(frozen=True, eq=False)
class ModelResult:
    """One model's record. Pairs are in the order 1&2, 1&3, …, 2&3, …

    Attributes:
        chain: Its fit and its corners in each fold.
        tests: Each fold's test residuals.
        question: The corner and τ.
    """

    chain: Chain
    tests: tuple[pd.DataFrame, ...]
    question: Question

    @property
    def names(self) -> tuple[str, ...]:
        return self.latest.names

    @property
    def latest(self) -> Model:
        """The fit that was in force on the last test day."""
        return self.chain.fits[-1].model

    @property
    def test_days(self) -> int:
        return sum(map(len, self.tests))

    @property
    def fit_seconds(self) -> float:
        """The time of all its fits together, without the filter's."""
        return sum(fit.seconds for fit in self.chain.fits)

    @cached_property
    def log_densities(self) -> Floats | None:
        """The log density of each test day's residuals, or None without a joint density."""
        scored = [fit.log_densities for fit in self.chain.fits if fit.log_densities is not None]
        return np.concatenate(scored) if scored else None

    @property
    def log_score(self) -> float | None:
        """Their mean. It compares models under one filter and window only."""
        return None if self.log_densities is None else float(self.log_densities.mean())

    @cached_property
    def positions(self) -> Integers:
        return np.array(all_pairs(len(self.names)), dtype=np.int64).reshape(-1, 2)

    @cached_property
    def violations(self) -> Integers:
        """Each pair's count over all test days."""
        counts = np.zeros(len(self.positions), dtype=np.int64)
        for rows, hits in violation_blocks(self._spans(), self.positions, self.question.corner):
            counts[rows] = np.count_nonzero(hits, axis=1)
        return counts

    @cached_property
    def independence_p_values(self) -> Floats:
        """For each pair, Christoffersen's test that a violation does not bring another the next day."""
        blocks = violation_blocks(self._spans(), self.positions, self.question.corner)
        return independence_p_values(hits for _, hits in blocks)

    def pair_row(self, i: int, j: int) -> int:
        """Where the pair of these two positions stands among all pairs."""
        return int(np.flatnonzero((self.positions == sorted((i, j))).all(axis=1))[0])

    def table(self, confidence: float = 0.95) -> pd.DataFrame:
        """The columns of `coverage_table`. Level and thresholds are those of the latest fit."""
        latest, days = self.chain.corners[-1], self.test_days
        where = {"level": latest.level, "threshold_a": latest.first, "threshold_b": latest.second}
        tau = self.question.tau
        return verdict_table(self.names, self.positions, self.violations, days, tau, confidence, where)

    def _spans(self) -> list[tuple[Floats, JointThresholds]]:
        return [(test.to_numpy(), edges) for test, edges in zip(self.tests, self.chain.corners, strict=True)]


@dataclass(frozen=True, eq=False)
class Backtest:
    """Several models' records over the same test days.

    Attributes:
        folds: Each window's filter and fits.
        results: The record of each model that worked, in the order asked for.
        failures: For each other model, the cause and the remedy.
        question: The corner and τ.
        period: "day" or "week".
        fit_notes: On the windows, the filters and the fits.
    """

    folds: tuple[Fold, ...]
    results: Mapping[str, ModelResult]
    failures: Mapping[str, str]
    question: Question
    period: str
    fit_notes: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """The assets, less any that could not be filtered."""
        return tuple(self.folds[0].filtered.residuals.columns)

    @property
    def pair_count(self) -> int:
        return len(self.names) * (len(self.names) - 1) // 2

    @cached_property
    def test(self) -> pd.DataFrame:
        """The residuals of all test days, each from the filter that was in force."""
        return pd.concat([fold.filtered.test for fold in self.folds])

    @property
    def test_days(self) -> int:
        return len(self.test)

    @property
    def mean_log_volatility(self) -> float:
        """The mean of each test day's Σ log σ. A log score less this is the log score of the returns."""
        filters = [fold.filtered for fold in self.folds]
        total = sum(np.log(each.volatility.to_numpy()[each.train_days :]).sum() for each in filters)
        return float(total / self.test_days)

    def test_notes(self, confidence: float = 0.95) -> tuple[str, ...]:
        """What limits the coverage test itself."""
        if self.pair_count == 0:
            return ("The coverage test takes two assets or more, so only log scores are given.",)
        short = short_test_note(self.test_days, self.question.tau, confidence, self.period)
        return (short,) if short else ()

    def notes(self, confidence: float = 0.95) -> tuple[str, ...]:
        """Everything that a reader should know, the failures first."""
        return (*self.failures.values(), *self.test_notes(confidence), *self.fit_notes)


def backtest(
    dataset: Dataset,
    model_names: Sequence[str],
    settings: Settings,
    tau: float = 0.01,
    corner: str = "down",
    *,
    progress: Progress | None = None,
    parts: Parts | None = None,
) -> Backtest:
    """Forecast every test day from earlier days only, with each model, and keep the score.

    With `parts`, another τ or corner needs no refit, and a cancelled run resumes where it stopped.
    """
    check_question(tau, corner)
    question = Question(tau, corner)
    fitted = fit_folds(dataset, model_names, settings, question=question, progress=progress, parts=parts)
    tests = tuple(fold.filtered.test for fold in fitted.folds)
    results = {name: ModelResult(chain, tests, question) for name, chain in fitted.chains.items()}
    return Backtest(fitted.folds, results, fitted.failures, question, dataset.period, fitted.notes)


@lru_cache(maxsize=4)
def scenario_result(scenario: Scenario, fitted: Model, filtered: Filtered, question: Question) -> ModelResult:
    """The record of a fit that was moved by hand. The mover saw the test days, so it is no forecast."""
    model = scenario.apply(fitted)
    edges = thresholds(model, all_pairs(len(model.names)), question.tau, question.corner)
    return ModelResult(Chain((Fit(model, float("nan")),), (edges,)), (filtered.test,), question)
