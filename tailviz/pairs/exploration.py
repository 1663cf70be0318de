"""The numbers of the Tail lab: one pair under a scenario, beside the fit and the data."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.models.base import Model, sample_correlation
from tailviz.models.corners import corner_signs
from tailviz.models.elliptical.corners import normal_tail_dependence, t_tail_dependence
from tailviz.models.scenario import Scenario
from tailviz.pairs.counted import count_excess
from tailviz.pairs.sweep import PairQuestion, Sweep, SweepCurve
from tailviz.scoring.coverage import coverage_table

DRAWS = 5000
# The heaviest t that is drawn as a yardstick. Its variance still exists, so it has a correlation.
YARDSTICK_DF = 3
# The time that a sweep may add to the first frame of a drag, and to the one after the release.
DRAG_SECONDS = 0.15
REST_SECONDS = 1.0
REST_POINTS = 9
# The scatter's frame reaches these multiples of the fit's 1-in-2,000 move, towards the corner and away.
FRAME_LEVEL, CORNER_ROOM, FAR_ROOM = 0.0005, 2.0, 1.15


@dataclass(frozen=True)
class Coverage:
    """One pair's row of the coverage test."""

    level: float
    violations: int
    expected: float
    statistic: float
    p_value: float
    verdict: str


@dataclass(frozen=True)
class Reading:
    """What one model says about the pair.

    Attributes:
        error: The standard error of `tail_dependence`; 0 where it is integrated.
        normal: The tail dependence of a normal with the same correlation.
        draws: Simulated days, a column an asset.
        edges: Each asset's τ-quantile on its side of the corner.
        coverage: None without test days.
    """

    tail_dependence: float
    error: float
    limit: float
    correlation: float
    normal: float
    draws: Floats
    edges: tuple[float, float]
    coverage: Coverage | None


@dataclass(frozen=True)
class Counted:
    """A pair's tail dependence as counted in the residuals, with no model.

    Attributes:
        joint_days: How many of the first asset's `tail_days` most extreme days are among the second's.
        normal: The tail dependence of a normal with the same correlation.
        excess: 1 or −1 where the count is above or below `normal` by more than chance explains, else 0.
    """

    names: tuple[str, str]
    joint_days: int
    tail_days: int
    correlation: float
    normal: float
    excess: int

    @property
    def tail_dependence(self) -> float:
        return self.joint_days / self.tail_days if self.tail_days else math.nan


@dataclass(frozen=True)
class Yardsticks:
    """The tail dependence that a normal and a t allow at each correlation."""

    correlation: Floats
    normal: Floats
    t: Floats


class Exploration:
    """Answers one question for many scenarios, and keeps whatever a slider does not change."""

    def __init__(
        self,
        fitted: Model,
        question: PairQuestion,
        residuals: pd.DataFrame | None = None,
        test_days: int = 0,
        confidence: float = 0.95,
    ) -> None:
        """The last `test_days` rows of `residuals` are the ones that the fit has not seen."""
        self.fitted, self.question, self.test_days, self.confidence = fitted, question, test_days, confidence
        self.pair = question.first, question.second
        self.names = fitted.names[question.first], fitted.names[question.second]
        self.signs = corner_signs(question.corner)
        # Under a Student-t z there is no variance, and so no correlation.
        self.by_rank = math.isnan(fitted.pair_correlation(*self.pair))
        self._residuals = residuals
        self._sweep: tuple[tuple[str, Scenario], Sweep] | None = None

    @cached_property
    def baseline(self) -> Reading:
        return self._read(self.fitted)

    def reading(self, scenario: Scenario) -> Reading:
        return self._read(scenario.apply(self.fitted)) if scenario.moved else self.baseline

    def curve(self, scenario: Scenario, key: str, low: float, high: float, *, dragging: bool) -> SweepCurve:
        """The sweep of one slider with the others where they are. Its own position does not change it."""
        others = scenario.setting(key, None)
        if self._sweep is None or self._sweep[0] != (key, others):

            def measure(value: float) -> tuple[float, float]:
                model = others.setting(key, value).apply(self.fitted)
                return self.question.tail_dependence(model), self.question.correlation(model, self.by_rank)

            self._sweep = (key, others), Sweep(measure, low, high)
            if dragging:
                return self._sweep[1].curve(DRAG_SECONDS)
        return self._sweep[1].curve(0) if dragging else self._sweep[1].curve(REST_SECONDS, REST_POINTS)

    @cached_property
    def counted(self) -> Counted | None:
        return None if self._residuals is None else self._count(self._residuals, self.names)

    @cached_property
    def other_pairs(self) -> tuple[Counted, ...]:
        """The counts of the other two pairs, where there are three assets."""
        if self._residuals is None or len(self.fitted.names) != 3:
            return ()
        pairs = (pair for pair in combinations(self.fitted.names, 2) if set(pair) != set(self.names))
        return tuple(self._count(self._residuals, pair) for pair in pairs)

    @cached_property
    def yardsticks(self) -> Yardsticks:
        # Both curves turn sharply near ±1, so the points crowd there.
        correlation = np.sin(np.linspace(-1.55, 1.55, 49))
        rho, tau = self._elliptical_rho(correlation), self.question.tau
        return Yardsticks(
            correlation, normal_tail_dependence(rho, tau), t_tail_dependence(rho, YARDSTICK_DF, tau)
        )

    @cached_property
    def frame(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The ends of the scatter's axes. They follow the fit, so they hold still during a drag."""

        def ends(asset: int, sign: int) -> tuple[float, float]:
            reach = float(np.abs(self.fitted.quantile(asset, [FRAME_LEVEL, 1 - FRAME_LEVEL])).max())
            low, high = sorted((sign * CORNER_ROOM * reach, -sign * FAR_ROOM * reach))
            return low, high

        return ends(self.pair[0], self.signs[0]), ends(self.pair[1], self.signs[1])

    @cached_property
    def _test(self) -> pd.DataFrame | None:
        return (
            None if self._residuals is None else self._residuals.iloc[len(self._residuals) - self.test_days :]
        )

    def _read(self, model: Model) -> Reading:
        tau, corner = self.question.tau, self.question.corner
        correlation = self.question.correlation(model, self.by_rank)
        first, second = (
            float(model.quantile(asset, tau if sign < 0 else 1 - tau))
            for asset, sign in zip(self.pair, self.signs, strict=True)
        )
        return Reading(
            tail_dependence=self.question.tail_dependence(model),
            error=model.tail_dependence_error(*self.pair, tau, corner),
            limit=model.limit_tail_dependence(*self.pair, corner),
            correlation=correlation,
            normal=self._normal(correlation),
            draws=model.sample_pair(*self.pair, DRAWS),
            edges=(first, second),
            coverage=self._coverage(model),
        )

    def _coverage(self, model: Model) -> Coverage | None:
        if self._test is None:
            return None
        question = self.question
        table = coverage_table(model, self._test, question.tau, question.corner, self.confidence, [self.pair])
        row = dict(zip(table.columns, table.to_numpy()[0], strict=True))
        return Coverage(**{field.name: row[field.name] for field in fields(Coverage)})

    def _count(self, residuals: pd.DataFrame, names: tuple[str, str]) -> Counted:
        pair = residuals[list(names)]
        count = count_excess(pair, self.question.tau, self.question.corner)
        return Counted(
            names,
            joint_days=int(count.joint_days[0, 1]),
            tail_days=count.tail_days,
            correlation=sample_correlation(pair.to_numpy(), self.by_rank),
            normal=float(count.normal[0, 1]),
            excess=int(count.verdict[0, 1]),
        )

    def _normal(self, correlation: float) -> float:
        return float(normal_tail_dependence(self._elliptical_rho(np.array(correlation)), self.question.tau))

    def _elliptical_rho(self, correlation: Floats) -> Floats:
        """The ρ of a normal with this correlation, turned so that the corner is its lower one."""
        rho = 2 * np.sin(math.pi * correlation / 6) if self.by_rank else correlation
        return self.signs[0] * self.signs[1] * rho
