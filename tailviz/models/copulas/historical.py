"""Filtered historical simulation."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailviz.arrays import Floats
from tailviz.models import inputs
from tailviz.models.base import Asset, Model, Pairs
from tailviz.models.copulas.margins import EmpiricalMargins, RankedDays, rank_levels
from tailviz.models.corners import Signs, corner_signs
from tailviz.models.options import FitOptions


class Historical(Model):
    """Tomorrow's residuals are those of one training day, drawn at random.

    It has no density and no limit, and λ(τ) is a step function that is 0 below τ = 1 / (days + 1).
    """

    _stored: ClassVar = {"days": "days"}

    def __init__(self, days: ArrayLike, names: Sequence[str] | None = None) -> None:
        self.days, _ = inputs.training_table(days)
        self.names = inputs.asset_names(names, self.days.shape[1])

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        return cls(values, names)

    @cached_property
    def margins(self) -> EmpiricalMargins:
        return EmpiricalMargins(self.days.T)

    @cached_property
    def _ranked(self) -> RankedDays:
        return RankedDays(self.days)

    def tail_dependence_matrix(self, tau: float, corner: str = "down") -> Floats:
        diagonal = self.tail_dependence(0, 0, tau, corner)
        matrix = np.minimum(self._ranked.corner_probability_matrix(tau, corner_signs(corner)) / tau, 1)
        np.fill_diagonal(matrix, diagonal)
        return matrix

    def correlation(self) -> Floats:
        return np.atleast_2d(np.corrcoef(self.days, rowvar=False))

    def rank_correlation(self) -> Floats:
        return np.atleast_2d(np.corrcoef(rank_levels(self.days), rowvar=False))

    def mean_exp_is_finite(self, asset: Asset, scale: float) -> bool:
        return True

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        return {"Empirical margins": self.margins.table(self.names)}

    @property
    def parameter_count(self) -> int:
        return 0

    def _quantile(self, i: int, p: Floats) -> Floats:
        return self.margins.quantile(i, p)

    def _corner_probability(self, i: int, j: int, level: float, signs: Signs) -> float:
        return self._ranked.corner_probability(i, j, level, signs)

    def _joint_levels(self, pairs: Pairs, tau: float, signs: Signs) -> Floats:
        return self._ranked.joint_levels(pairs, tau, signs)

    def _sample(self, n: int, seed: int) -> Floats:
        return self.days[np.random.default_rng(seed).integers(len(self.days), size=n)]
