"""A pair's corner probability by simulation, for two assets that share too many factors to integrate.

The draws are fixed quasi-random (Sobol) points. The first asset's own shock is drawn inside its tail, and the
terms that only the second asset has are integrated exactly, so the estimate moves smoothly with every
parameter. The other factors are drawn more often in their tails, and weighted to make up for it.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats, Integers
from tailviz.models.paper.corner_integral import Side
from tailviz.models.paper.curves import within_grid

# Independent scrambles, whose spread gives the standard error.
REPLICATES = 16
POINTS = 1024
# Each point widens one factor to this standard deviation; half of them widen the first, the market.
WIDE = 2.5


class CornerDraws:
    """The draws for one pair. They are made once, and then serve any thresholds."""

    def __init__(self, first: Side, second: Side, shock: float) -> None:
        assert first.rest is None, "the last shared factor is the first asset's own"
        assert second.rest is not None, "the second asset's own factor is never shared"
        scores, self._uniforms, self._weights = _points(len(first.shared) - 1)
        # A deep tail comes on days of a large W, so its score is raised and widened, and weighted back.
        stretch = 1 + 1.5 * shock
        raised = min(3.5 * shock, 1.5) + stretch * scores[0]
        self._weights = self._weights * stretch * np.exp((scores[0] ** 2 - raised**2) / 2)
        self._inverse_scale = np.exp(-shock * raised)
        self._earlier = [
            sum(curve(z) for curve, z in zip(side.shared[:-1], scores[1:], strict=True))
            for side in (first, second)
        ]
        self._own, self._link, self._rest = first.shared[-1], second.shared[-1], second.rest
        self._direction = 1 if self._own.values[-1] > self._own.values[0] else -1

    def conditional(self, a: float, b: float) -> tuple[float, float]:
        """P(second < b | first < a), and its standard error."""
        chance = ndtr(self._direction * self._own.score(a * self._inverse_scale - self._earlier[0]))
        own_scores = self._direction * within_grid(ndtri(self._uniforms * chance))
        follows = ndtr(self._rest.score(b * self._inverse_scale - self._earlier[1] - self._link(own_scores)))
        weights = (self._weights * chance).reshape(REPLICATES, POINTS)
        tails, corners = weights.sum(axis=1), (weights * follows.reshape(weights.shape)).sum(axis=1)
        share = corners.sum() / tails.sum()
        spread = np.std(corners - share * tails, ddof=1) / tails.mean()
        return float(share), float(spread / math.sqrt(REPLICATES))


@lru_cache(maxsize=32)
def _points(factors: int) -> tuple[Floats, Floats, Floats]:
    """The fixed draws: normal scores, uniform numbers for the first asset's own shock, and weights.

    The scores have a row for W and then one for each factor.
    """
    from scipy.stats import qmc

    replicates = [qmc.Sobol(factors + 2, rng=seed).random(POINTS) for seed in range(REPLICATES)]
    # Sobol's early dimensions are its best: they go to the market, the own shock and the common shock.
    market, uniforms, *others = np.concatenate(replicates).T + 2.0**-32
    scores = ndtri(np.array([others[0], market, *others[1:]]))
    half = POINTS // 2
    widened = np.concatenate([np.ones(half, dtype=int), 2 + np.arange(half) * (factors - 1) // half])
    scores, weights = oversample(scores, np.tile(widened, REPLICATES))
    return scores, uniforms, weights


def oversample(scores: Floats, widened: Integers) -> tuple[Floats, Floats]:
    """Make extreme draws more common, and give the weights that correct for it.

    `scores` has a row for each factor and a column for each draw, and is changed in place. In draw k, the
    factor `widened[k]` is multiplied by `WIDE`.
    """
    scores[widened, np.arange(len(widened))] *= WIDE
    shares = np.bincount(widened, minlength=len(scores)) / len(widened)
    return within_grid(scores), WIDE / (shares @ np.exp(0.5 * scores**2 * (1 - WIDE**-2)))
