"""Our extension of the one-factor model: a volatility shock that all assets share."""

from tailviz.models.paper.one_factor import OneFactor
from tailviz.models.paper.shock_model import ShockModel


class OneFactorShock(ShockModel, OneFactor):
    """The one-factor model with all shocks scaled by W, where log W ~ N(0, s²)."""

    name = "one-factor-shock"
    label = "One-factor + shock (our extension)"
    summary = "Our extension of the one-factor model, with days on which everything is more volatile."
    colour = "#3F7F5F"
    max_assets = 100
