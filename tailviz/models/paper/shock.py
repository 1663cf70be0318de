"""Our extension of the paper's two models: a volatility shock that all assets share."""

from dataclasses import replace
from typing import Self

from tailviz.arrays import Floats
from tailviz.models.options import FitOptions
from tailviz.models.paper import shock_fitting
from tailviz.models.paper.fitting import Estimate
from tailviz.models.paper.lower_triangular import LowerTriangular
from tailviz.models.paper.model import LatentModel
from tailviz.models.paper.one_factor import OneFactor
from tailviz.models.paper.standard_errors import Errors


class ShockModel(LatentModel):
    """Adds the common shock s, fitted by joint likelihood whatever the method. s = 0 is the paper's model."""

    _has_shock = True

    @classmethod
    def _estimate(cls, values: Floats, options: FitOptions, start: Self | None) -> Estimate:
        return shock_fitting.fit_jointly(
            values, super()._estimate(values, replace(options, method="mle"), None)
        )

    def _estimate_errors(self, values: Floats) -> Errors | None:
        return shock_fitting.joint_errors(self._rows, self._shock, values)


class LowerTriangularShock(ShockModel, LowerTriangular):
    """y_i = μ_i + W · Σ_{j ≤ i} σ_ij g(z_j | u_ij, v_ij), with log W ~ N(0, s²)."""


class OneFactorShock(ShockModel, OneFactor):
    """The one-factor model with all shocks scaled by W, where log W ~ N(0, s²)."""
