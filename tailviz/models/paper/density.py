"""The model's exact density.

The first asset's return gives its shock z by inverting g. Each later asset's z then follows from its return
and the earlier shocks. With a common shock, that density is also integrated over W, day by day.
"""

import math

import numpy as np
from scipy.special import logsumexp, softmax

from tailviz.arrays import Floats
from tailviz.models.paper import law
from tailviz.models.paper.rows import Row, Rows
from tailviz.models.paper.transform import g_inverse, g_slope

# The integral over log W is a trapezoid rule around each day's own posterior, in its standard deviations.
_SCORING_NODES = np.arange(-6, 9.1, 0.5)
_SEARCH_NODES, _SEARCH_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
MAX_SEARCH_STEPS = 40
SETTLED = 0.25
# Bounds the memory that a day's nodes take.
DAYS_PER_CHUNK = 1024


def own_shock(row: Row, centred: Floats, earlier: Floats | list[Floats]) -> Floats:
    """Recover an asset's own shock z, from its returns less μ (`centred`) and the earlier assets' shocks."""
    own = row.own
    remainder = centred - sum(term.at(earlier[term.factor]) for term in row.links)
    return g_inverse(remainder / own.sigma, own.u, own.v, own.a)


def latent_values(rows: Rows, centred: Floats) -> list[Floats]:
    """Recover every asset's shock z. `centred` holds the returns less μ, one asset to a row."""
    shocks: list[Floats] = []
    for row, values in zip(rows, centred, strict=True):
        shocks.append(own_shock(row, values, shocks))
    return shocks


def centre(rows: Rows, values: Floats) -> Floats:
    """`values` less μ, with the asset on the first axis."""
    return np.ascontiguousarray((values - [row.mu for row in rows]).T)


def log_density(rows: Rows, shock: float, values: Floats) -> Floats:
    """The log density of each row of `values`, with W integrated out. `shock` is s."""
    centred = centre(rows, values)
    if shock == 0:
        return plain_log_density(rows, centred)
    middle, width = shock_posterior(rows, shock, centred)
    joint = _joint_log_density(rows, shock, centred, middle + width * _SCORING_NODES[:, None])
    return logsumexp(joint, axis=0) + np.log(width * (_SCORING_NODES[1] - _SCORING_NODES[0]))


def shock_posterior(
    rows: Rows, shock: float, centred: Floats, start: tuple[Floats, Floats] | None = None
) -> tuple[Floats, Floats]:
    """The mean and standard deviation of W's score, log W / s, given each day's returns.

    They are rough, since they only say where to put the nodes of that day's integral. `start` is an earlier
    result to search from.
    """
    days = centred.shape[1]
    middle, width = (np.zeros(days), np.ones(days)) if start is None else (start[0].copy(), start[1].copy())
    moving = np.arange(days)
    nodes = _SEARCH_NODES[:, None]
    for _ in range(MAX_SEARCH_STEPS):
        joint = _joint_log_density(rows, shock, centred[:, moving], middle[moving] + width[moving] * nodes)
        weights = softmax(joint + np.log(_SEARCH_WEIGHTS)[:, None] + nodes**2 / 2, axis=0)
        shift = (weights * nodes).sum(axis=0)
        variance = (weights * (nodes - shift) ** 2).sum(axis=0)
        # While the mass lies beyond the nodes its variance looks small: keep the stride until it is reached.
        shrink = np.where(np.abs(shift) > 2, 1.0, np.clip(np.sqrt(variance), 0.5, 2))
        middle[moving] += width[moving] * shift
        width[moving] *= shrink
        moving = moving[(np.abs(shift) > 2 * SETTLED) | (np.abs(shrink - 1) > SETTLED)]
        if not len(moving):
            break
    return middle, width


def _joint_log_density(rows: Rows, shock: float, centred: Floats, scores: Floats) -> Floats:
    """The log density of the returns and W's score together. `scores` is indexed by node and day."""
    joint = law.log_density(scores) - len(rows) * shock * scores
    for first in range(0, centred.shape[1], DAYS_PER_CHUNK):
        days = slice(first, first + DAYS_PER_CHUNK)
        joint[:, days] += plain_log_density(rows, centred[:, None, days] * np.exp(-shock * scores[:, days]))
    return joint


def plain_log_density(rows: Rows, centred: Floats) -> Floats:
    """The log density where W is 1. The first axis of `centred`, the values less μ, is the asset."""
    total = np.zeros(centred.shape[1:])
    for row, z in zip(rows, latent_values(rows, centred), strict=True):
        own = row.own
        total += law.log_density(z, own.df) - np.log(g_slope(z, own.u, own.v, own.a)) - math.log(own.sigma)
    return total
