"""The numbers of the Tail lab: one pair under a scenario, beside the fit and the data."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.formats import share
from tailviz.models.base import Model, sample_correlation
from tailviz.models.corners import corner_signs
from tailviz.models.elliptical.corners import normal_tail_dependence, t_tail_dependence
from tailviz.models.scenario import CRASH_SHIFT, Scenario
from tailviz.pairs.counted import count_excess
from tailviz.pairs.interpolation import TOLERANCE, Interpolation, Measured
from tailviz.pairs.reading import LabReading, PairReading, Reader
from tailviz.pairs.sweep import PairQuestion, Sweep, SweepCurve

# Up to this many assets, the lab shows every pair and every knob.
FEW_ASSETS = 3
DRAWS = 5000
# The heaviest t that is drawn as a yardstick. Its variance still exists, so it has a correlation.
YARDSTICK_DF = 3
# How long a curve may be worked on for its first view, and for each later view while it is still coarse.
FIRST_SECONDS, LATER_SECONDS = 0.03, 0.12
# So many of a drag's first frames are sent without refining the curve, so that they come quickly.
FIRST_ANSWERS = 3
# How many sliders' curves are remembered.
KEPT_SWEEPS = 4
# The scatter's frame reaches these multiples of the fit's 1-in-2,000 move, towards the corner and away.
FRAME_LEVEL, CORNER_ROOM, FAR_ROOM = 0.0005, 2.0, 1.15


@dataclass(frozen=True)
class Counted:
    """A pair's tail dependence as counted in the residuals, with no model.

    Attributes:
        joint_days: How many of the first asset's `tail_days` most extreme days are among the second's.
        normal: The tail dependence of a normal with the same correlation.
        excess: 1 or −1 where the count is above or below `normal` by more than chance explains, else 0.
    """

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
    """Measures one pair under many scenarios, and remembers whatever a slider does not change."""

    def __init__(
        self,
        fitted: Model,
        question: PairQuestion,
        residuals: pd.DataFrame | None = None,
        test_days: int = 0,
        confidence: float = 0.95,
        counted: pd.DataFrame | None = None,
        in_full: bool = True,
    ) -> None:
        """Prepare the lab for one fitted model.

        Args:
            residuals: The fit's residuals; None for a made-up model.
            test_days: How many of their last rows the fit has not seen. A forecast has no such days.
            counted: The residuals in which to count crashes, if not the fit's own.
            in_full: Whether to simulate days as well, and to measure the other pairs of a small model.
        """
        self.fitted, self.question, self.test_days, self.confidence = fitted, question, test_days, confidence
        self.pair, self.in_full = question.pair, in_full
        self.names = fitted.names[question.first], fitted.names[question.second]
        self.signs = corner_signs(question.corner)
        # Under a Student-t z there is no variance, and so no correlation.
        self.by_rank = math.isnan(fitted.pair_correlation(*self.pair))
        self._residuals = residuals if counted is None else counted
        shown_pairs = (
            combinations(range(len(fitted.names)), 2) if in_full and len(fitted.names) <= FEW_ASSETS else ()
        )
        others = (replace(question, first=i, second=j) for i, j in shown_pairs if {i, j} != set(self.pair))
        test = None if residuals is None or not test_days else residuals.iloc[-test_days:]
        self._reader = Reader((question, *others), self.by_rank, test, confidence, DRAWS if in_full else 0)
        self.pair_names = [
            (fitted.names[each.first], fitted.names[each.second]) for each in self._reader.questions
        ]
        self._along = lru_cache(KEPT_SWEEPS)(self._along_slider)

    @cached_property
    def baseline(self) -> LabReading:
        """The reading of the fitted model, with no slider moved."""
        return self._reader.read(self._reader.measure(self.fitted))

    def reading(self, scenario: Scenario) -> LabReading:
        if not scenario.moved:
            return self.baseline
        return self._reader.read(self._reader.measure(scenario.apply(self.fitted)))

    def passing(self, scenario: Scenario, key: str, low: float, high: float) -> LabReading:
        """The reading while the slider `key` is dragged. It is interpolated where that is safe."""
        value = scenario.crash_shift or None if key == CRASH_SHIFT else dict(scenario.values).get(key)
        if value is None:
            return self.reading(scenario)
        interpolated = self._reader.read(
            self._along(scenario.setting(key, None), key, low, high)[1].at(value)
        )
        return (
            self.reading(scenario)
            if any(map(_may_round_otherwise, (interpolated, *interpolated.others)))
            else interpolated
        )

    def curve(self, scenario: Scenario, key: str, low: float, high: float, *, dragging: bool) -> SweepCurve:
        """The sweep of one slider with the others where they are. Its own position does not change it."""
        sweep, figures = self._along(scenario.setting(key, None), key, low, high)
        if not sweep.seconds:
            sweep.refine(FIRST_SECONDS)
        elif not dragging and sweep.curve().draft:
            sweep.refine(LATER_SECONDS)
        elif dragging and figures.measurements > FIRST_ANSWERS:
            sweep.refine(0)
        return sweep.curve()

    @cached_property
    def counts(self) -> tuple[Counted, ...]:
        """A count for each of `pair_names`, or none without data."""
        if self._residuals is None:
            return ()
        return tuple(self._count(self._residuals, names) for names in self.pair_names)

    @cached_property
    def young(self) -> list[str]:
        """Those of the pair whose earliest days were estimated for the fit."""
        if self._residuals is None:
            return []
        return [name for name in self.names if math.isnan(self._residuals[name].iloc[0])]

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

    def _along_slider(
        self, others: Scenario, key: str, low: float, high: float
    ) -> tuple[Sweep, Interpolation]:
        """The curve and the interpolated figures along the slider `key`, with the `others` held still."""
        # Scaling an asset changes neither λ nor correlation, and unscaled terms keep their cached sums.
        unscaled = replace(others, keep_moments=False)

        def point(value: float) -> tuple[float, float]:
            model = unscaled.setting(key, value).apply(self.fitted)
            return self.question.tail_dependence(model), self.question.correlation(model, self.by_rank)

        def measure(value: float) -> Measured:
            return self._reader.measure(others.setting(key, value).apply(self.fitted))

        return Sweep(point, low, high), Interpolation(measure, low, high)

    def _count(self, residuals: pd.DataFrame, names: tuple[str, str]) -> Counted:
        pair = residuals[list(names)].dropna()
        count = count_excess(pair, self.question.tau, self.question.corner)
        return Counted(
            joint_days=int(count.joint_days[0, 1]),
            tail_days=int(count.tail_days[0, 1]),
            correlation=sample_correlation(pair.to_numpy(), self.by_rank),
            normal=float(count.normal[0, 1]),
            excess=int(count.verdict[0, 1]),
        )

    def normal(self, correlation: float) -> float:
        """The tail dependence of a normal with this correlation."""
        return float(normal_tail_dependence(self._elliptical_rho(np.array(correlation)), self.question.tau))

    def _elliptical_rho(self, correlation: Floats) -> Floats:
        """The ρ of a normal with this correlation, turned so that the corner is its lower one."""
        rho = 2 * np.sin(math.pi * correlation / 6) if self.by_rank else correlation
        return self.signs[0] * self.signs[1] * rho


def _may_round_otherwise(interpolated: PairReading) -> bool:
    """Whether an interpolated λ or τ* is so near a rounding edge that the exact one might differ."""
    shares, error = (
        [interpolated.tail_dependence, interpolated.coverage.level if interpolated.coverage else 0],
        TOLERANCE / 4,
    )
    return any(share(value - error) != share(value + error) for value in shares if value > error)
