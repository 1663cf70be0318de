"""Slow, plain ways to the same numbers, sharing no code with the package."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_DENSE = np.linspace(-7, 7, 56_001)


def g(z, u, v, a=4):
    return z * (u**z / a + v**-z / a + 1)


def simulate(mu, sigma, u, v, n, seed=0, shock=0.0, df=None):
    """The paper's own method."""
    rng = np.random.default_rng(seed)
    size = (n, len(mu))
    z = rng.standard_normal(size) if df is None else rng.standard_t(df, size)
    columns = [sum(sigma[i][j] * g(z[:, j], u[i][j], v[i][j]) for j in range(i + 1)) for i in range(len(mu))]
    return mu + np.column_stack(columns) * np.exp(shock * rng.standard_normal((n, 1)))


def counted_tail_dependence(y, i, j, tau, signs=(-1, -1)):
    """λ(τ) in a sample, and a bound on its standard error."""
    a, b = -signs[0] * y[:, i], -signs[1] * y[:, j]
    share = np.mean((a < np.quantile(a, tau)) & (b < np.quantile(b, tau))) / tau
    return share, np.sqrt((share * (1 - share) + 1e-3) / (len(y) * tau))


class Part:
    """σ g(z | u, v) and its inverse."""

    def __init__(self, sigma, u, v):
        self.parameters = sigma, u, v
        order = slice(None, None, 1 if sigma > 0 else -1)
        self.table = self(_DENSE)[order], _DENSE[order]

    def __call__(self, z):
        sigma, u, v = self.parameters
        return sigma * g(z, u, v)

    def inverse(self, y):
        return np.interp(y, *self.table)


def _normal_rule(edges):
    edges = np.sort(edges, axis=-1)
    half = np.diff(edges, axis=-1)[..., None] / 2
    z = edges[..., :-1, None] + half * (1 + _NODES)
    shape = (*z.shape[:-2], -1)
    return z.reshape(shape), (half * _WEIGHTS * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)).reshape(shape)


def one_shared_factor(rows, thresholds):
    """P(every row is below its threshold). A row is (link, own), or (link,) for the market."""
    grid = np.linspace(-7, 7, 281)
    edges = [
        row[0].inverse(a - (row[1](grid) if row[1:] else 0 * grid))
        for row, a in zip(rows, thresholds, strict=True)
    ]
    z, weights = _normal_rule(np.concatenate([grid, *edges]))
    for row, a in zip(rows, thresholds, strict=True):
        weights = weights * (ndtr(row[1].inverse(a - row[0](z))) if row[1:] else row[0](z) < a)
    return weights.sum()


def two_shared_factors(third, b, second=None, a=None):
    """P(the three-term row is below b, and the two-term row, if any, below a)."""
    fine, coarse = np.linspace(-7, 7, 57), np.linspace(-7, 7, 19)
    edges = [np.linspace(-7, 7, 141), *(third[0].inverse(b - part(fine)) for part in third[1:])]
    if second:
        edges.append(second[0].inverse(a - second[1](fine)))
    z1, outer = _normal_rule(np.concatenate(edges))
    z1, outer = z1[outer > 1e-12], outer[outer > 1e-12]
    room = (b - third[0](z1))[:, None]
    inner = np.concatenate([coarse + 0 * room, third[1].inverse(room - third[2](coarse))], axis=1)
    if second:
        inner = np.minimum(inner, second[1].inverse(a - second[0](z1))[:, None])
    z2, weights = _normal_rule(inner)
    return outer @ (weights * ndtr(third[2].inverse(room - third[1](z2)))).sum(axis=1)


def quantile(cdf, tau, near):
    """The root of `cdf` = τ, which must lie within 1% of `near`."""
    return brentq(lambda x: cdf(x) - tau, near * 0.99, near * 1.01, rtol=1e-6)
