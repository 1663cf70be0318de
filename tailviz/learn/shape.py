"""How g bends one normal draw."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from tailviz.arrays import Floats
from tailviz.formats import number
from tailviz.models.paper.transform import g, product_form

Z = np.linspace(-4.5, 4.5, 361)
RARE = 0.001


@dataclass(frozen=True, eq=False)
class Shape:
    """One bent distribution, for drawing.

    Attributes:
        quantiles: What each normal value in `Z` is bent into.
        density: The density at each of `quantiles`.
        worst, best: The quantiles at `RARE` and at 1 − `RARE`.
    """

    quantiles: Floats
    density: Floats
    worst: float
    best: float


@dataclass(frozen=True)
class Bend:
    """The normal, g and the older product form, each scaled to slope 1 at z = 0 so that only tails differ."""

    normal: Shape
    bent: Shape
    older: Shape

    @property
    def sentence(self) -> str:
        worst, best = number(self.bent.worst, 1), number(self.bent.best, 1, signed=True)
        return (
            f"The worst day in {1 / RARE:,.0f} is {worst} and the best is {best}, where a "
            f"normal has ±{number(self.normal.best, 1)}. An earlier formula for the bend gives "
            f"{number(self.older.worst, 1)} and {number(self.older.best, 1, signed=True)}."
        )


def bend(u: float, v: float, a: float) -> Bend:
    """A normal beside its two bent forms, with the rally tail u, the crash tail v and the constant A.

    The older product form writes e^(uz) where g writes u^z, so it is given ln u and ln v.
    """
    older = product_form(Z, np.log(u), np.log(v), a) / (1 + 1 / a) ** 2
    return Bend(_shape(Z), _shape(g(Z, u, v, a) / (1 + 2 / a)), _shape(older))


def _shape(quantiles: Floats) -> Shape:
    density = np.exp(-(Z**2) / 2) / np.sqrt(2 * np.pi) / np.gradient(quantiles, Z)
    worst, best = np.interp(ndtri([RARE, 1 - RARE]), Z, quantiles)
    return Shape(quantiles, density, float(worst), float(best))
