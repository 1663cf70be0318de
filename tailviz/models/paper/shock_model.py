"""What the two common-shock families share."""

from dataclasses import replace
from typing import Self

from tailviz.arrays import Floats
from tailviz.models.options import FitOptions
from tailviz.models.paper import shock_fitting
from tailviz.models.paper.fitting import Fit
from tailviz.models.paper.model import LatentModel
from tailviz.models.paper.standard_errors import Errors


class ShockModel(LatentModel):
    """Adds the common shock s, fitted by joint likelihood whatever the method. s = 0 is the paper's model."""

    _has_shock = True

    @classmethod
    def _estimate(cls, values: Floats, options: FitOptions, start: Self | None) -> Fit:
        return shock_fitting.fit_jointly(
            values, super()._estimate(values, replace(options, method="mle"), None)
        )

    def _estimate_errors(self, values: Floats) -> Errors | None:
        return shock_fitting.joint_errors(self._rows, self._shock, values)
