"""One asset's equation. Rows are hashable, so whatever is computed from an unchanged row can be reused."""

from typing import NamedTuple

from tailviz.arrays import Floats
from tailviz.models.paper.transform import g


class Term(NamedTuple):
    """σ · g(z | u, v), where z is the shock of the asset at position `factor`.

    `a` is the constant A; infinity makes g the identity. `df` is z's degrees of freedom; infinity is normal.
    """

    factor: int
    sigma: float
    u: float
    v: float
    a: float
    df: float

    def at(self, z: Floats) -> Floats:
        return self.sigma * g(z, self.u, self.v, self.a)


class Row(NamedTuple):
    """μ plus its terms, in the order of their factors. The last term is the asset's own, with σ > 0."""

    mu: float
    terms: tuple[Term, ...]

    @property
    def own(self) -> Term:
        return self.terms[-1]

    @property
    def links(self) -> tuple[Term, ...]:
        """The terms in earlier assets' shocks."""
        return self.terms[:-1]

    def scaled(self, scale: float, shift: float = 0.0) -> "Row":
        """The row that describes scale · y + shift, where this one describes y."""
        terms = tuple(term._replace(sigma=term.sigma * scale) for term in self.terms)
        return Row(self.mu * scale + shift, terms)


Rows = tuple[Row, ...]
