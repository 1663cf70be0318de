"""What one model says about the lab's pairs.

`measure` does all the costly work and gives plain arrays, which can be interpolated along a slider. `read`
turns them into a reading, and counts the violations.
"""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.pairs.interpolation import Measured
from tailviz.pairs.sweep import PairQuestion
from tailviz.scoring.coverage import verdict_table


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
class PairReading:
    """What one model says about one pair.

    Attributes:
        error: The standard error of `tail_dependence`; 0 where it is integrated.
        edges: Each asset's τ-quantile on its side of the corner.
        coverage: None without test days.
    """

    tail_dependence: float
    error: float
    limit: float
    correlation: float
    edges: tuple[float, float]
    coverage: Coverage | None


@dataclass(frozen=True)
class LabReading(PairReading):
    """The chosen pair's reading, with its simulated days (a column an asset) and the other pairs'."""

    draws: Floats
    others: tuple[PairReading, ...]


@dataclass(frozen=True, eq=False)
class Reader:
    """Puts the same questions to many models.

    Attributes:
        questions: One for each pair, the chosen pair's first.
        by_rank: Whether correlation is Spearman's.
        test: The residuals of the test days, or None if there is no coverage test.
        draws: How many days of the chosen pair to simulate.
    """

    questions: tuple[PairQuestion, ...]
    by_rank: bool
    test: pd.DataFrame | None
    confidence: float
    draws: int

    def measure(self, model: Model) -> Measured:
        chosen = self.questions[0]
        figures = [self._figures(model, question) for question in self.questions]
        draws = model.sample_pair(*chosen.pair, self.draws) if self.draws else np.empty((0, 2))
        return np.array(figures), draws

    def read(self, measured: Measured) -> LabReading:
        figures, draws = measured
        chosen, *others = (
            PairReading(min(max(row[0], 0), 1), row[1], row[2], row[3], (row[4], row[5]), coverage)
            for row, coverage in zip(figures.tolist(), self._coverage(figures[:, 6:]), strict=True)
        )
        return LabReading(**vars(chosen), draws=draws, others=tuple(others))

    def _figures(self, model: Model, question: PairQuestion) -> list[float]:
        """One pair's λ, its error, its limit, the correlation and the two τ-quantiles, in that order.

        With test days there follow the coverage test's level τ* and its two thresholds.
        """
        pair, tau, corner = question.pair, question.tau, question.corner
        edges = (
            float(model.quantile(asset, tau if sign < 0 else 1 - tau))
            for asset, sign in zip(pair, corner_signs(corner), strict=True)
        )
        figures = [
            question.tail_dependence(model),
            model.tail_dependence_error(*pair, tau, corner),
            model.limit_tail_dependence(*pair, corner),
            question.correlation(model, self.by_rank),
            *edges,
        ]
        if self.test is None:
            return figures
        joint = model.joint_thresholds([pair], tau, corner)
        # A NaN would count as no violations.
        if np.isnan([joint.first, joint.second]).any():
            raise TailVizError(f"This scenario has no corner at τ = {tau:g}. Try a larger τ.")
        return [*figures, joint.level[0], joint.first[0], joint.second[0]]

    def _coverage(self, corners: Floats) -> list[Coverage | None]:
        """Each pair's coverage test. `corners` has a row for each, with τ* and the two thresholds."""
        if self.test is None:
            return [None] * len(self.questions)
        chosen, days, names = self.questions[0], self.test.to_numpy(), list(self.test.columns)
        pairs = np.array([question.pair for question in self.questions])
        beyond = (days[:, pairs] - corners[:, 1:]) * corner_signs(chosen.corner) > 0
        counts = (beyond[..., 0] & beyond[..., 1]).sum(axis=0)
        table = verdict_table(names, pairs, corners[:, 0], counts, len(days), chosen.tau, self.confidence)
        rows = (dict(zip(table.columns, row, strict=True)) for row in table.to_numpy())
        return [Coverage(**{field.name: row[field.name] for field in fields(Coverage)}) for row in rows]
