"""The paper's Algorithm 1, which fits one asset at a time.

Each link is fitted by matching moments of the asset with its parent's shock. What the links leave unexplained
is the own term, which is fitted by quantile regression at a grid of levels.
"""

import math

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtri

from tailviz.arrays import Floats
from tailviz.models.paper import law
from tailviz.models.paper.newton import maximise
from tailviz.models.paper.row_likelihood import MAX_TAIL, pack, parameter_bounds, unpack
from tailviz.models.paper.rows import Row, Term
from tailviz.models.paper.transform import bend, g, g_slope

LEVEL_GRIDS = {
    99: np.arange(1, 100) / 100,
    21: np.array([0.01, *np.arange(1, 20) / 20, 0.99]),
}
# The solver stops just inside a bound that it presses on.
ON_BOUND = 1e-4


def fit_row(y: Floats, parents: Floats, start: Row, levels: int, tied: bool) -> tuple[Row, bool]:
    """Fit one asset's values `y`. Gives its row, and whether every search converged.

    `parents` holds the shocks z of the assets that it is linked to, one to a row. `levels` chooses one of
    `LEVEL_GRIDS`. With `tied`, the links keep the u and v that they have in `start`.
    """
    solve = _solve_loading if tied else _solve_moments
    solved = [solve(y, z, term) for z, term in zip(parents, start.links, strict=True)]
    links = tuple(term for term, _ in solved)
    remainder = y - sum(term.at(z) for z, term in zip(parents, links, strict=True))
    unlinked_row, converged = _regress_quantiles(remainder, start.own, LEVEL_GRIDS[levels])
    return Row(unlinked_row.mu, (*links, unlinked_row.own)), converged and all(done for _, done in solved)


def _solve_loading(y: Floats, z: Floats, term: Term) -> tuple[Term, bool]:
    """Solve mean(y z) = σ mean(z g(z)) for σ, with u and v held. It always converges."""
    return term._replace(sigma=float(y @ z / (z @ g(z, term.u, term.v, term.a)))), True


def _solve_moments(y: Floats, z: Floats, term: Term) -> tuple[Term, bool]:
    """Solve mean(y z^l) = σ mean(z^l g(z)), for l = 1, 3 and 5, for a link's σ, u and v.

    The equations often have no root with u, v ≥ 1, so their squared gaps are minimised. The search is over x
    = (σ, log u, log v).
    """
    square = z * z
    powers = np.array([z, z * square, z * square * square])
    powers /= (powers @ z)[:, None]
    targets, weighted = powers @ y, powers * z

    def bends(x: Floats) -> Floats:
        return bend(z, x[1:, None] * np.array([[1], [-1]]), term.a)

    def gaps(x: Floats) -> Floats:
        return x[0] * (weighted @ bends(x).sum(axis=0) + 1) - targets

    def jacobian(x: Floats) -> Floats:
        both = bends(x)
        return np.column_stack([weighted @ both.sum(axis=0) + 1, x[0] * weighted @ (both * z).T * [1, -1]])

    top = math.log(MAX_TAIL)
    start = [_solve_loading(y, z, term)[0].sigma, math.log(term.u), math.log(term.v)]
    with np.errstate(all="ignore"):
        result = least_squares(gaps, start, jacobian, ([-np.inf, 0, 0], [np.inf, top, top]), max_nfev=1000)
    u, v = (1.0 if x < ON_BOUND else MAX_TAIL if x > top - ON_BOUND else math.exp(x) for x in result.x[1:])
    return term._replace(sigma=float(result.x[0]), u=u, v=v), bool(result.success)


class _QuantileLoss:
    """The quantile loss of a row's own term, summed over levels and negated so that it can be maximised.

    `ordered` is the sorted data and `sums` its running total, so each level costs one binary search. `z`
    holds the shock's quantile at each level.
    """

    def __init__(self, row: Row, ordered: Floats, sums: Floats, levels: Floats, z: Floats) -> None:
        self._own, self._z, self._days = row.own, z, len(ordered)
        quantiles = row.mu + row.own.at(z)
        below = np.searchsorted(ordered, quantiles)
        self._excess = levels * self._days - below
        self.value = -float((levels * sums[-1] - sums[below] - self._excess * quantiles).sum())

    def derivatives(self) -> tuple[Floats, Floats]:
        own, z = self._own, self._z
        rates = np.array([[math.log(own.u)], [-math.log(own.v)]])
        jacobian = np.array([np.ones(len(z)), own.at(z), *(own.sigma * z * z * bend(z, rates, own.a))])
        # The loss has only kinks, so the model's own density stands in for its curvature.
        density = np.exp(law.log_density(z, own.df)) / (own.sigma * g_slope(z, own.u, own.v, own.a))
        return jacobian @ self._excess, self._days * (jacobian * density) @ jacobian.T


def _regress_quantiles(y: Floats, own: Term, levels: Floats) -> tuple[Row, bool]:
    """Fit μ and the own term to `y`, starting from the tails of `own`. Also says if the search converged."""
    low, middle, high = np.quantile(y, [0.05, 0.5, 0.95])
    z = law.from_normal(ndtri(levels), own.df)
    ends = g(law.from_normal(ndtri(np.array([0.05, 0.95])), own.df), own.u, own.v, own.a)
    spread = float(high - low or np.ptp(y) or 1.0)
    ordered = np.sort(y - middle) * (4 / spread)
    sums = np.concatenate([[0.0], np.cumsum(ordered)])
    like = Row(0.0, (own._replace(sigma=4 / float(ends[1] - ends[0])),))
    theta, converged = maximise(
        lambda theta: _QuantileLoss(unpack(theta, like), ordered, sums, levels, z),
        pack(like),
        parameter_bounds(1),
        scale=len(y) * len(levels) / 10,
        tolerance=1e-3,
        # Each day is a kink at each level, which matters most in a short sample.
        stalled_gain=len(levels) / 20,
    )
    return unpack(theta, like).scaled(spread / 4, float(middle)), converged
