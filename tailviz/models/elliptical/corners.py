"""Corner probabilities of a normal or Student-t pair, for many correlations at once.

For h ≥ 0 and a pair with correlation ρ, Plackett's identity gives an integral of a smooth positive function:

    P(X < −h, Y < −h) = 1/π ∫ S(h² / sin²φ) dφ,   from 0 to arcsin √((1 + ρ) / 2),

where S(q) is exp(−q / 2) for the normal and (1 + q / ν)^(−ν / 2) for the t. Nothing is subtracted, so it
stays accurate deep in the tail. A corner with opposite sides is the same with −ρ. Here ν = ∞ is the normal.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tailviz.arrays import Floats

_ROOTS, _ROOT_WEIGHTS = np.polynomial.legendre.leggauss(48)
# Squaring crowds the nodes towards φ = 0, where the integrand has a step when h is small.
_NODES = ((_ROOTS + 1) / 2) ** 2
_WEIGHTS = _ROOT_WEIGHTS * (_ROOTS + 1) / 2
_PAIRS_AT_ONCE = 2048


def normal_tail_dependence(rho: ArrayLike, tau: ArrayLike) -> Floats:
    """λ(τ) of a normal pair, down or up. `rho` and `tau` broadcast."""
    return t_tail_dependence(rho, math.inf, tau)


def t_tail_dependence(rho: ArrayLike, df: float, tau: ArrayLike) -> Floats:
    """λ(τ) of a Student-t pair, down or up. `rho` and `tau` broadcast."""
    return np.minimum(corner_probability(rho, df, tau) / np.asarray(tau), 1.0)


def limit_tail_dependence(rho: float, df: float) -> float:
    """The limit of λ(τ) as τ → 0."""
    if abs(rho) >= 1 or math.isinf(df):
        return float(rho >= 1)
    return float(2 * special.stdtr(df + 1, -math.sqrt((df + 1) * (1 - rho) / (1 + rho))))


def corner_probability(rho: ArrayLike, df: float, level: ArrayLike) -> Floats:
    """The probability that both assets are in their lower tails, each of which has probability `level`."""
    levels = np.asarray(level, dtype=float)
    upper_limits, squared_thresholds = np.broadcast_arrays(
        np.arcsin(np.sqrt((1 + np.clip(np.asarray(rho, dtype=float), -1, 1)) / 2)),
        standard_quantile(df, levels) ** 2,
    )
    flat_limits, flat_thresholds = upper_limits.ravel(), squared_thresholds.ravel()
    integrals = np.empty(upper_limits.size)
    for start in range(0, upper_limits.size, _PAIRS_AT_ONCE):
        block = slice(start, start + _PAIRS_AT_ONCE)
        sines = np.maximum(np.sin(flat_limits[block, None] * _NODES), 1e-100)
        squared_radii = flat_thresholds[block, None] / sines**2
        integrals[block] = (
            np.exp(-(squared_radii if math.isinf(df) else df * np.log1p(squared_radii / df)) / 2) @ _WEIGHTS
        )
    # Past the median, the corner is the opposite one plus the overlap of the two tails.
    return upper_limits * integrals.reshape(upper_limits.shape) / np.pi + np.maximum(2 * levels - 1, 0)


def standard_quantile(df: float, p: Floats) -> Floats:
    """Quantiles of the t with scale 1, or of the standard normal."""
    return np.asarray(special.ndtri(p) if math.isinf(df) else special.stdtrit(df, p), dtype=float)
