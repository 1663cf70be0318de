"""Corner probabilities for all pairs of a one-factor model at once.

Once the market's shock and W are known, the assets are independent. So take a table of each asset's chance of
being in its tail, at each value of the market's shock. That table, weighted and multiplied by its own
transpose, holds every pair's corner probability.

The table is too coarse for the market itself and for an asset that is nearly its twin. Their pairs are NaN,
and callers integrate them one by one.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats, Integers
from tailviz.models.corners import Signs
from tailviz.models.paper import curves
from tailviz.models.paper.corner_integral import reach_for
from tailviz.models.paper.pair import require_measurable, side_of
from tailviz.models.paper.rows import Rows

# The trapezoid rule uses every third score, and holds while an asset's own score moves under one a node.
NODE_STRIDE = 3
MAX_SCORE_STEP = 1.0
# Own scores beyond this leave an asset surely in or surely out of its tail.
SURE_SCORE = 4.5
LEVEL_COUNT = 12
# τ* is accepted where interpolation through four levels and through three agree to this, in scores.
INTERPOLATION_TOLERANCE = 5e-4


def corner_tables(rows: Rows, shock: float, levels: Floats, signs: Signs) -> Floats:
    """The probability that both assets are in their tails, indexed by level, first asset and second asset."""
    require_measurable(float(levels.min()))
    others = [term.factor for row in rows for term in row.terms[1:]]
    if any(row.terms[0].factor != 0 for row in rows) or len(set(others)) < len(others):
        raise NotImplementedError("The table serves only rows that share the market's factor and no other.")
    reach = reach_for(float(levels.min()))
    nodes = np.flatnonzero(np.abs(curves.SCORES) <= reach)[::NODE_STRIDE]
    weights = np.exp(-0.5 * curves.SCORES[nodes] ** 2)
    weights /= weights.sum()
    tables = np.zeros((len(levels), len(rows), len(rows)))
    for scale, weight in zip(*curves.shock_nodes(shock, reach), strict=True):
        chances = {sign: _tail_chances(rows, shock, scale, levels, sign, nodes) for sign in set(signs)}
        tables += (chances[signs[0]] * (weight * weights)) @ chances[signs[1]].transpose(0, 2, 1)
    return tables


def joint_levels(rows: Rows, shock: float, pairs: Integers, tau: float, signs: Signs) -> Floats:
    """For each pair, the level τ* at which its corner has the probability `tau`.

    It is interpolated between tables at a few levels, and is NaN where that is not accurate enough.
    """
    level_scores = np.linspace(ndtri(tau), ndtri((1 + tau) / 2) + 0.1, LEVEL_COUNT)
    corners = corner_tables(rows, shock, ndtr(level_scores), signs)[:, pairs[:, 0], pairs[:, 1]]
    gaps = ndtri(np.clip(corners, 1e-300, 1)) - ndtri(tau)
    nearest = np.clip((gaps < 0).sum(axis=0) - 2, 0, LEVEL_COUNT - 4) + np.arange(4)[:, None]
    gaps, estimates = np.take_along_axis(gaps, nearest, axis=0), level_scores[nearest]
    with np.errstate(divide="ignore", invalid="ignore"):
        # Neville's scheme for the level at which the gap is zero.
        for order in (1, 2, 3):
            rougher = estimates
            low, high = gaps[:-order], gaps[order:]
            estimates = (high * estimates[:-1] - low * estimates[1:]) / (high - low)
        settled = np.abs(estimates - rougher).min(axis=0) < INTERPOLATION_TOLERANCE
    return np.where(settled, ndtr(estimates[0]), np.nan)


def _tail_chances(
    rows: Rows, shock: float, scale: float, levels: Floats, sign: int, nodes: Integers
) -> Floats:
    """P(asset in its tail | market score, W = scale), indexed by level, asset and node."""
    chances = np.full((len(levels), len(rows), len(nodes)), np.nan)
    level_scores = curves.within_grid(ndtri(levels))
    for position, row in enumerate(rows):
        (link,), own_curve = side_of(row, 1, sign)
        if own_curve is None:
            continue
        thresholds = curves.margin_curve(row.terms, shock).toward(sign)(level_scores) / scale
        scores = own_curve.score(thresholds[:, None] - link.values[nodes])
        steps = np.abs(np.diff(np.clip(scores, -SURE_SCORE, SURE_SCORE)))
        # A coarse step matters only where the market's score has weight.
        if (steps * (np.abs(curves.SCORES[nodes[1:]]) < 1.5 - level_scores.min())).max() <= MAX_SCORE_STEP:
            chances[:, position] = ndtr(scores)
    return chances
