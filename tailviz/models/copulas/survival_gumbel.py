"""The Gumbel copula with down and up swapped."""

from tailviz.models.copulas.gumbel import Gumbel


class SurvivalGumbel(Gumbel):
    """The Gumbel copula of the negated residuals. The limit of λ is 2 − 2^(1/θ) down and 0 elsewhere."""

    name = "survival-gumbel"
    label = "Survival Gumbel copula"
    summary = "The Gumbel copula turned round, so that each pair's link is strongest in a crash."
    colour = "#B5458F"

    rotated = True
