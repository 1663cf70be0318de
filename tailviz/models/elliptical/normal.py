"""The multivariate normal."""

import math
from collections.abc import Sequence
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailviz.arrays import Floats
from tailviz.models import inputs
from tailviz.models.elliptical.model import LocationScaleModel
from tailviz.models.options import FitOptions


class Normal(LocationScaleModel):
    """y ~ N(mean, covariance), fitted by maximum likelihood."""

    _stored: ClassVar = {"mean": "mean", "covariance": "covariance"}

    def __init__(self, mean: ArrayLike, covariance: ArrayLike, names: Sequence[str] | None = None) -> None:
        labels = inputs.asset_names(names, inputs.finite_array(mean, "mean").size)
        super().__init__(mean, covariance, math.inf, labels, "covariance")
        self.mean, self.covariance = self._location, self._scatter

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        inputs.require_full_rank(values, names)
        return cls(values.mean(axis=0), np.atleast_2d(np.cov(values, rowvar=False, ddof=0)), names)

    def rank_correlation(self) -> Floats:
        return 6 / np.pi * np.arcsin(self.rho / 2)

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        margins = {"μ, mean": self.mean, "σ, standard deviation": self._spreads}
        return {
            "Each asset": pd.DataFrame(margins, index=list(self.names)),
            "ρ, correlation": self._labelled(self.rho),
        }

    @property
    def parameter_count(self) -> int:
        return 2 * len(self.names) + self._pair_count
