"""The paper's lower-triangular model: every asset feels the shocks of all assets before it."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailviz.arguments import lenient
from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.options import DEFAULT_A, FitOptions
from tailviz.models.paper.adjusting import checked_row, subscript
from tailviz.models.paper.model import LatentModel
from tailviz.models.paper.rows import Row, Term

TITLES = ("σ, everyday links and own sizes", "u, rally links and tails", "v, crash links and tails")


class LowerTriangular(LatentModel):
    """y_i = μ_i + Σ_{j ≤ i} σ_ij g(z_j | u_ij, v_ij), with g(z | u, v) = z (u^z / A + v^−z / A + 1).

    Args:
        mu: A location for each of n assets.
        sigma: n × n loadings, positive on the diagonal. Entries above it are ignored, here and in u and v.
        u: n × n upper-tail parameters, each 1 or more.
        v: n × n lower-tail parameters, each 1 or more.
        names: The assets' names; y1, y2, … by default.
        a: The constant A, 3 or more.
        latent_df: Degrees of freedom of a Student-t z, or None for a normal one.

    Example:
        >>> model = LowerTriangular([0, 0], [[1, 0], [0.5, 1]], [[1, 1], [1, 1]], [[1.5, 1], [3, 1.5]])
        >>> round(model.tail_dependence(0, 1, 0.001), 2)
        0.87
    """

    @lenient
    def __init__(
        self,
        mu: ArrayLike,
        sigma: ArrayLike,
        u: ArrayLike,
        v: ArrayLike,
        names: Sequence[str] | None = None,
        *,
        a: float = DEFAULT_A,
        latent_df: float | None = None,
    ) -> None:
        FitOptions(constant_a=a, latent_df=latent_df)
        locations = inputs.finite_array(mu, "mu")
        if locations.ndim != 1 or not len(locations):
            raise TailVizError(f"mu must be a vector with one entry an asset; got shape {locations.shape}.")
        count, df = len(locations), float(latent_df or math.inf)
        sigmas, us, vs = (_square(x, what, count) for x, what in ((sigma, "sigma"), (u, "u"), (v, "v")))
        self.names = inputs.asset_names(names, count)
        self._rows = tuple(
            checked_row(
                Row(m, tuple(Term(j, sigmas[i][j], us[i][j], vs[i][j], a, df) for j in range(i + 1))), i
            )
            for i, m in enumerate(locations.tolist())
        )

    @property
    def mu(self) -> Floats:
        return np.array([row.mu for row in self._rows])

    @property
    def sigma(self) -> Floats:
        """The loadings, with 0 above the diagonal."""
        return _triangle([[term.sigma for term in row.terms] for row in self._rows], 0.0)

    @property
    def u(self) -> Floats:
        """The upper-tail parameters, with 1 above the diagonal."""
        return _triangle([[term.u for term in row.terms] for row in self._rows], 1.0)

    @property
    def v(self) -> Floats:
        """The lower-tail parameters, with 1 above the diagonal."""
        return _triangle([[term.v for term in row.terms] for row in self._rows], 1.0)

    @staticmethod
    def _parents(i: int) -> Sequence[int]:
        return range(i)

    def _symbol(self, kind: str, i: int, j: int) -> str:
        return ("σ" if kind == "sigma" else kind) + subscript(i, j)

    def _tables(self, values: Sequence[Floats], mu: Floats) -> dict[str, pd.DataFrame]:
        names = list(self.names)
        tables = {
            title: pd.DataFrame(_triangle([row[:, kind] for row in values], np.nan), names, names)
            for kind, title in enumerate(TITLES)
        }
        return tables | {"μ, locations": pd.DataFrame({"μ, location": mu}, names)}


class LowerTriangularShared(LowerTriangular):
    """The paper's reduced model: u_ij = u_jj and v_ij = v_jj, each estimated in its factor's own row."""

    _tied = True


def paper_example() -> LowerTriangular:
    """The three assets behind the paper's Figure 1, with its diagonal u and v taken for every entry."""
    return LowerTriangular(np.zeros(3), 0.5 + 0.5 * np.eye(3), np.ones((3, 3)), np.full((3, 3), 1.5))


def _square(values: ArrayLike, what: str, count: int) -> list[list[float]]:
    array = inputs.float_array(values, what)
    if array.shape != (count, count):
        raise TailVizError(f"{what} must be {count} × {count}, to match mu; got shape {array.shape}.")
    return array.tolist()


def _triangle(lines: Sequence[ArrayLike], above: float) -> Floats:
    """A square matrix with these lines on and below its diagonal, and `above` everywhere else."""
    matrix = np.full((len(lines), len(lines)), above)
    for i, line in enumerate(lines):
        matrix[i, : i + 1] = line
    return matrix
