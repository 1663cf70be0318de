"""Our extension of the lower-triangular model: a volatility shock that all assets share."""

from tailviz.models.paper.lower_triangular import LowerTriangular
from tailviz.models.paper.shock_model import ShockModel


class LowerTriangularShock(ShockModel, LowerTriangular):
    """y_i = μ_i + W · Σ_{j ≤ i} σ_ij g(z_j | u_ij, v_ij), with log W ~ N(0, s²)."""

    name = "lower-triangular-shock"
    label = "Lower-triangular + shock (our extension)"
    summary = "Our extension of the paper's full model, with days on which everything is more volatile."
    colour = "#6A5ACD"
    max_assets = 25
