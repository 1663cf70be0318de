"""The paper's reduced lower-triangular model: one u and one v a factor."""

from tailviz.models.paper.lower_triangular import LowerTriangular


class LowerTriangularShared(LowerTriangular):
    """A lower-triangular model with u_ij = u_jj and v_ij = v_jj, each estimated in its factor's own row."""

    name = "lower-triangular-shared"
    label = "Lower-triangular, shared tails"
    summary = "The paper's smaller model: each shock has the same tails in every asset that feels it."
    colour = "#56B4E9"
    _tied = True
