"""One asset's log-likelihood, given the earlier assets' shocks, with its exact gradient and Hessian.

The parameter vector, `theta`, is μ and then (σ, log u, −log v) for each term. The own term comes last, and
holds log σ in place of σ. log u and −log v are called *rates*, since they multiply z in g's exponentials.

The *remainder* is r = (y − μ − links) / σ. It equals g(z), where z is the asset's own shock. A day's
log-likelihood is then l − log σ, with l = log p(z) − log g′(z) and p the density of z.
"""

import math
from functools import cached_property

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.paper import law
from tailviz.models.paper.rows import Row, Term
from tailviz.models.paper.transform import bend, g_inverse

# Far above what markets need. Without a cap, a near-zero loading takes a huge u to explain a single day.
MAX_TAIL = 6.0
# In units of the asset's spread. A smaller own term means that the asset is a copy of others.
MIN_OWN_SIGMA = 1e-7
MAX_OWN_SIGMA = 1e3
# The position of the own term's log σ in the parameter vector.
LOG_SIGMA = -3


def pack(row: Row) -> Floats:
    """A row's parameters as the vector `theta`."""
    theta = np.array([row.mu, *(x for t in row.terms for x in (t.sigma, math.log(t.u), -math.log(t.v)))])
    theta[LOG_SIGMA] = math.log(row.own.sigma)
    return theta


def unpack(theta: Floats, like: Row) -> Row:
    """The inverse of `pack`. The factors, A and the degrees of freedom are taken from `like`."""
    values = theta[1:].reshape(-1, 3).tolist()
    values[-1][0] = math.exp(values[-1][0])
    terms = (
        Term(term.factor, sigma, math.exp(up), math.exp(-down), term.a, term.df)
        for term, (sigma, up, down) in zip(like.terms, values, strict=True)
    )
    return Row(float(theta[0]), tuple(terms))


def parameter_bounds(term_count: int) -> tuple[Floats, Floats]:
    """The lowest and the highest `theta` of a row with this many terms."""
    rate = math.log(MAX_TAIL)
    low = np.array([-np.inf, *[-np.inf, 0, -rate] * term_count])
    high = np.array([np.inf, *[np.inf, rate, 0] * term_count])
    low[LOG_SIGMA], high[LOG_SIGMA] = math.log(MIN_OWN_SIGMA), math.log(MAX_OWN_SIGMA)
    return low, high


class RowLikelihood:
    """The log-likelihood of `y` at `theta`. `parents` has a row for each linked factor's z.

    The last axis of every array is the observation.
    """

    def __init__(self, theta: Floats, y: Floats, parents: Floats, a: float, df: float) -> None:
        self._parents, self._df = parents, df
        links = theta[1:LOG_SIGMA].reshape(-1, 3)
        self._loadings, self._link_rates = links[:, 0], links[:, 1:, None]
        self._rates = theta[-2:, None]
        self.sigma = math.exp(theta[LOG_SIGMA])
        self._link_bends = bend(parents[:, None], self._link_rates, a)
        self._link_stretch = self._link_bends[:, 0] + self._link_bends[:, 1] + 1
        self._link_values = parents * self._link_stretch
        self._r = (y - theta[0] - self._loadings @ self._link_values) / self.sigma
        self.z = g_inverse(self._r, math.exp(theta[-2]), math.exp(-theta[-1]), a)
        self._bends = bend(self.z, self._rates, a)
        self._exponents = self._rates * self.z
        self._slope = 1 + ((1 + self._exponents) * self._bends).sum(axis=0)
        self.log_densities = law.log_density(self.z, df) - np.log(self._slope) - theta[LOG_SIGMA]

    @cached_property
    def value(self) -> float:
        return float(self.log_densities.sum())

    def derivatives(self) -> tuple[Floats, Floats]:
        """The gradient and minus the Hessian."""
        first, second = self._first, self._second
        jacobian, pull = self._r_jacobian, first[0] / self.sigma
        inner = len(jacobian)
        through_r = jacobian @ first[0]
        gradient = np.concatenate([through_r, first[1:].sum(axis=1)])
        gradient[LOG_SIGMA] -= len(self.z)

        hessian = np.empty((inner + 2, inner + 2))
        hessian[:inner, :inner] = (jacobian * second[0, 0]) @ jacobian.T
        hessian[inner:, :inner] = second[0, 1:] @ jacobian.T
        hessian[inner:, inner:] = second[1:, 1:].sum(axis=2)
        # r's own curvature: it is proportional to 1/σ, and each link is σ_j times an exponential.
        hessian[LOG_SIGMA, :inner] -= through_r
        loading = 1 + 3 * np.arange(len(self._loadings))[:, None]
        rate = loading + np.array([1, 2])
        hessian[rate, loading] -= self._link_rate_slopes @ pull
        cubes = np.einsum("jkt,jt->jk", self._link_rate_slopes, self._parents * pull)
        hessian[rate, rate] -= self._loadings[:, None] * cubes
        return gradient, -(np.tril(hessian) + np.tril(hessian, -1).T)

    def scores(self, z_pull: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """Each day's gradient of the log-likelihood in theta, and its derivative in the remainder r.

        In a joint fit, later rows depend on this row's z too. `z_pull` is the derivative of their
        log-likelihood in it.
        """
        first = self._first + z_pull * self._z_slopes
        scores = np.concatenate([self._r_jacobian * first[0], first[1:]])
        scores[LOG_SIGMA] -= 1
        return scores, first[0]

    def z_jacobian(self) -> Floats:
        """The derivative of each day's own shock z in each parameter."""
        return np.concatenate([self._r_jacobian * self._z_slopes[0], self._z_slopes[1:]])

    @cached_property
    def r_by_parent(self) -> Floats:
        """The derivative of the remainder r in each parent's shock."""
        return self._link_slopes * (-self._loadings[:, None] / self.sigma)

    def z_by_parent(self) -> Floats:
        """The derivative of the own shock z in each parent's shock."""
        return self.r_by_parent * self._z_slopes[0]

    def scores_by_parent(self, link: int) -> Floats:
        """The derivative of each observation's gradient in the z of one parent."""
        first, second, r_slope = self._first, self._second, self.r_by_parent[link]
        change = np.concatenate([self._r_jacobian * second[0, 0], second[0, 1:]]) * r_slope
        z, pull = self._parents[link], first[0] / self.sigma
        change[LOG_SIGMA] -= first[0] * r_slope
        change[1 + 3 * link] -= pull * self._link_slopes[link]
        mixed = z * (2 + self._link_rates[link] * z) * self._link_bends[link]
        change[2 + 3 * link : 4 + 3 * link] -= pull * self._loadings[link] * mixed
        return change

    @cached_property
    def _link_slopes(self) -> Floats:
        """The derivative of each link's g in its parent's shock."""
        return self._link_stretch + self._parents * (self._link_rates * self._link_bends).sum(axis=1)

    @cached_property
    def _link_rate_slopes(self) -> Floats:
        """The derivatives of each link's g in its two rates."""
        return self._link_bends * (self._parents * self._parents)[:, None]

    @cached_property
    def _r_jacobian(self) -> Floats:
        """dr/d(μ, the links, log σ), where r = (y − μ − links) / σ = g(z)."""
        jacobian = np.empty((2 + 3 * len(self._loadings), len(self.z)))
        jacobian[0], jacobian[-1] = -1 / self.sigma, -self._r
        links = jacobian[1:-1].reshape(len(self._loadings), 3, len(self.z))
        np.multiply(self._link_values, -1 / self.sigma, out=links[:, 0])
        np.multiply(self._link_rate_slopes, -self._loadings[:, None, None] / self.sigma, out=links[:, 1:])
        return jacobian

    # Below, l = log p(z) − log g′(z) is a function of x = (r, the two rates), with z implicit in g(z) = r.

    @cached_property
    def _relative_bends(self) -> Floats:
        return self._bends / self._slope

    @cached_property
    def _z_slopes(self) -> Floats:
        """The derivatives of z in x: in the remainder, and in the own term's two rates."""
        return np.concatenate([[1 / self._slope], -self.z * self.z * self._relative_bends])

    @cached_property
    def _log_slope_partials(self) -> tuple[Floats, Floats]:
        """The partial derivatives of log g′ in z and in the two rates."""
        shared = (2 + self._exponents) * self._relative_bends
        return (self._rates * shared).sum(axis=0), self.z * shared

    @cached_property
    def _l_by_z(self) -> Floats:
        return law.log_density_slopes(self.z, self._df)[0] - self._log_slope_partials[0]

    @cached_property
    def _first(self) -> Floats:
        """The first derivatives of l in x, indexed by the part of x and the day."""
        first = self._l_by_z * self._z_slopes
        first[1:] -= self._log_slope_partials[1]
        return first

    @cached_property
    def _second(self) -> Floats:
        """The second derivatives of l in x, indexed by two parts of x and the day."""
        z, kz, bends, z_x, l_z = self.z, self._exponents, self._relative_bends, self._z_slopes, self._l_by_z
        by_z, by_rate = self._log_slope_partials
        third = (3 + kz) * bends
        along_z = law.log_density_slopes(z, self._df)[1] - (self._rates**2 * third).sum(axis=0)
        along_z += by_z * (by_z - l_z)
        across = (by_z - l_z) * by_rate - (2 + kz * (4 + kz)) * bends
        second = (along_z * z_x)[:, None] * z_x
        crossed = across[:, None] * z_x
        second[1:] += crossed
        second[:, 1:] += crossed.transpose(1, 0, 2)
        second[1:, 1:] += by_rate[:, None] * by_rate
        second[[1, 2], [1, 2]] -= z * z * (third + l_z * z * bends)
        return second
