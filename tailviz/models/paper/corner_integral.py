"""A pair's corner probability by numerical integration, where the two assets share one or two factors.

Given the shared factors, the chance that an asset is in its tail can be read from a table. The integral of
the two chances' product runs over the shared factors' scores, and is cut into intervals, called panels.

If an asset's own term is small, its chance jumps from 0 to 1 almost in a step. So a panel ends wherever the
factor's score, or the score that either asset's other terms need to reach its tail, crosses a coarse grid.
Inside a panel everything is then smooth.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from tailviz.arrays import Floats, Integers
from tailviz.models.paper.curves import CENTRE, REACH, STEPS_PER_SCORE, Curve

PANEL_WIDTH = 1.5
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)

# The seven-point Kronrod rule, and the three-point Gauss rule on its even nodes.
_KRONROD_HALF = np.array([0.9604912687080203, 0.7745966692414834, 0.4342437493468026])
_KRONROD_NODES = np.concatenate([-_KRONROD_HALF, [0.0], _KRONROD_HALF[::-1]])
_KRONROD_WEIGHTS = np.array([0.1046562260264673, 0.2684880898683334, 0.4013974147759622, 0.4509165386584741])[
    [0, 1, 2, 3, 2, 1, 0]
]
_EMBEDDED_WEIGHTS = np.array([0, 5, 0, 8, 0, 5, 0]) / 9
# A panel is split while its two rules differ by more than this share of the level. The finer one is kept.
PANEL_TOLERANCE = 1e-4
MAX_SPLITS = 6
_QUARTERS = np.linspace(0, 1, 5)
# Probability beyond the integration range, as a share of the level.
NEGLECTED = 1e-5
_NORMAL_PEAK = 1 / math.sqrt(2 * math.pi)


class Side(NamedTuple):
    """One asset of a pair, with its sign flipped if need be so that the tail in question is the lower one.

    `shared` has a curve for each factor that the pair shares. `rest` is the quantile function of the sum of
    its other terms, or None if it has none.
    """

    shared: tuple[Curve, ...]
    rest: Curve | None


def reach_for(level: float) -> float:
    """The largest score that an integral must cover, for a tail whose probability is `level`."""
    return min(float(REACH), math.sqrt(-2 * math.log(NEGLECTED * level)) - 0.5)


def corner_integral(first: Side, second: Side, a: Floats, b: Floats, weights: Floats, level: float) -> float:
    """The weighted sum of P(first < a, second < b) over several pairs of thresholds `a` and `b`.

    The thresholds differ by the value of W. `level`, the probability of each tail, sets the accuracy.
    """
    count = math.ceil(reach_for(level) / PANEL_WIDTH)
    grid = PANEL_WIDTH * np.arange(-count, count + 1, dtype=np.float64)
    if len(first.shared) == 1:
        return float(weights @ _over_last_factor(first, second, a, b, grid))
    return _over_two_factors(first, second, a, b, weights, grid, level)


def _on_grid(curve: Curve, grid: Floats) -> Floats:
    """The curve's quantiles at the scores in `grid`, which must be among the tabulated ones."""
    return curve.ascending.take((grid * STEPS_PER_SCORE).astype(np.intp) + CENTRE)


def _over_last_factor(first: Side, second: Side, a: Floats, b: Floats, grid: Floats) -> Floats:
    """P(first < a, second < b) for each pair of thresholds, counting only the last shared factor."""
    low, high = np.full((len(a), 1), grid[0]), np.full((len(a), 1), grid[-1])
    edges = [np.broadcast_to(grid, (len(a), len(grid)))]
    for side, threshold in ((first, a), (second, b)):
        link = side.shared[-1]
        room = threshold[:, None] if side.rest is None else threshold[:, None] - _on_grid(side.rest, grid)
        edges.append(link.score(room))
        # Past this edge the asset cannot be in its tail.
        if link.values[-1] > link.values[0]:
            high = np.minimum(high, edges[-1][:, :1])
        elif link.values[-1] < link.values[0]:
            low = np.maximum(low, edges[-1][:, :1])
    owner, start, end = _panels(np.minimum(np.maximum(np.concatenate(edges, axis=1), low), high))
    half = (end - start) / 2
    z = (start + half) + half * _GAUSS_NODES[:, None]
    integrand = np.exp(-0.5 * z * z)
    for side, threshold in ((first, a), (second, b)):
        if side.rest is not None:
            integrand *= ndtr(side.rest.score(threshold.take(owner) - side.shared[-1](z)))
    return np.asarray(np.bincount(owner, _NORMAL_PEAK * half * (_GAUSS_WEIGHTS @ integrand), len(a)), float)


def _over_two_factors(
    first: Side, second: Side, a: Floats, b: Floats, weights: Floats, grid: Floats, level: float
) -> float:
    """Integrate over the first shared factor. At each of its nodes, the second is integrated in full."""
    edges = [np.broadcast_to(grid, (len(a), len(grid)))]
    for side, threshold in ((first, a), (second, b)):
        others = _on_grid(side.shared[1], grid)
        if side.rest is not None:
            others = np.copysign(np.hypot(others, _on_grid(side.rest, grid)), grid)
        edges.append(side.shared[0].score(threshold[:, None] - others))
    panels = _panels(np.minimum(np.maximum(np.concatenate(edges, axis=1), grid[0]), grid[-1]))

    def integrand(owner: Integers, z: Floats) -> Floats:
        room_a, room_b = a.take(owner) - first.shared[0](z), b.take(owner) - second.shared[0](z)
        density = _NORMAL_PEAK * weights.take(owner) * np.exp(-0.5 * z * z)
        # The first asset alone bounds the inner integral, so nodes that cannot count are passed over.
        counts = density > 0.1 * NEGLECTED * level
        if first.rest is None:
            own_curve = first.shared[1]
            chance = ndtr(own_curve.score(room_a) * (1 if own_curve.values[-1] > own_curve.values[0] else -1))
            counts = density * chance > 0.1 * NEGLECTED * level
        values = np.zeros(z.shape)
        values[counts] = _over_last_factor(first, second, room_a[counts], room_b[counts], grid)
        return density * values

    return _adaptive(integrand, *panels, tolerance=PANEL_TOLERANCE * level)


def _panels(edges: Floats) -> tuple[Integers, Floats, Floats]:
    """Turn rows of edges into panels. Gives each panel's row (its `owner`), its start and its end."""
    edges.sort(axis=1)
    start, end = edges[:, :-1], edges[:, 1:]
    wide = end > start
    return wide.nonzero()[0], start[wide], end[wide]


def _adaptive(
    integrand: Callable[[Integers, Floats], Floats],
    owner: Integers,
    start: Floats,
    end: Floats,
    tolerance: float,
) -> float:
    """The integral over all panels. Splitting finds the kinks where the two assets' steps cross."""
    total = 0.0
    for splits in range(MAX_SPLITS + 1):
        half = (end - start) / 2
        values = half * integrand(owner, (start + half) + half * _KRONROD_NODES[:, None])
        fine = _KRONROD_WEIGHTS @ values
        rough = (np.abs(fine - _EMBEDDED_WEIGHTS @ values) > tolerance) & (splits < MAX_SPLITS)
        total += float(fine[~rough].sum())
        if not rough.any():
            break
        cuts = start[rough, None] + 2 * half[rough, None] * _QUARTERS
        owner, start, end = owner[rough].repeat(len(_QUARTERS) - 1), cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
    return total
