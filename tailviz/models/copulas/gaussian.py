"""The Gaussian copula on empirical margins."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tailviz.arrays import Floats
from tailviz.models.copulas.elliptical import EllipticalCopula, distinct_rank_levels
from tailviz.models.options import FitOptions


class GaussianCopula(EllipticalCopula):
    """`rho` is the correlation of the ranks' normal scores; `margins` has a row of days for each asset."""

    def __init__(self, rho: ArrayLike, margins: ArrayLike, names: Sequence[str] | None = None) -> None:
        super().__init__(rho, math.inf, margins, names)

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        scores = special.ndtri(distinct_rank_levels(values, names))
        return cls(np.atleast_2d(np.corrcoef(scores, rowvar=False)), values.T, names)

    @property
    def parameter_count(self) -> int:
        return self._pair_count

    def to_state(self) -> dict[str, Any]:
        return {"names": list(self.names), "rho": self.rho.tolist(), "margins": self.margins.ordered.tolist()}

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        return cls(state["rho"], state["margins"], state["names"])
