"""Every model that pages and commands offer, in the order shown. A new model is one line here."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

from tailviz.errors import TailVizError

if TYPE_CHECKING:
    from tailviz.models.base import Model

# Classes are named as text, so that listing the models imports none of them.
MODELS = {
    "normal": "tailviz.models.elliptical.normal:Normal",
    "t": "tailviz.models.elliptical.student_t:StudentT",
    "clayton": "tailviz.models.copulas.clayton:Clayton",
    "gumbel": "tailviz.models.copulas.gumbel:Gumbel",
    "survival-gumbel": "tailviz.models.copulas.survival_gumbel:SurvivalGumbel",
    "gaussian-copula": "tailviz.models.copulas.gaussian:GaussianCopula",
    "t-copula": "tailviz.models.copulas.student_t:TCopula",
    "historical": "tailviz.models.copulas.historical:Historical",
    "vine": "tailviz.models.copulas.vine:Vine",
    "lower-triangular": "tailviz.models.paper.lower_triangular:LowerTriangular",
    "lower-triangular-shared": "tailviz.models.paper.lower_triangular_shared:LowerTriangularShared",
    "lower-triangular-shock": "tailviz.models.paper.lower_triangular_shock:LowerTriangularShock",
    "one-factor": "tailviz.models.paper.one_factor:OneFactor",
    "one-factor-normal": "tailviz.models.paper.one_factor_normal:OneFactorNormal",
    "one-factor-t": "tailviz.models.paper.one_factor_t:OneFactorT",
    "one-factor-shock": "tailviz.models.paper.one_factor_shock:OneFactorShock",
}

# The paper's Table 1, and its one-factor model.
_DEFAULTS = ("normal", "t", "clayton", "gumbel", "lower-triangular", "one-factor")


def model_class(name: str) -> "type[Model]":
    """The family registered under `name`."""
    if name not in MODELS:
        raise TailVizError(f"There is no model {name!r}. Choose from: {', '.join(MODELS)}.")
    return resolve_name(MODELS[name])


def default_models(asset_count: int) -> tuple[str, ...]:
    """The models to compare when the user names none."""
    return tuple(name for name in _DEFAULTS if model_class(name).unavailable(asset_count) is None)
