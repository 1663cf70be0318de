"""Tail probabilities of many assets at once, by counting fixed quasi-random (Sobol) points.

The points are moved into the tails in question, and weighted to undo that move. They are then sorted by
weight, and each 64 of them share their mean weight. So an event is a row of bits, one a point, and its
probability is a weighted count of the bits in each 64-bit word: about a tenth of a nanosecond a point.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats, Integers

Bits = NDArray[np.uint64]

WORD = 64
# Numbers handled at once: small enough to stay in the processor's cache.
CHUNK_CELLS = 2**18
# A quantile is accepted within this many normal scores of its level, about 2% of a tail of 0.01.
SCORE_TOLERANCE = 0.008
MAX_STEPS = 10
MAX_SCORE = 8.0


def point_count(rows: int, budget: int, least: int = 2**12, most: int = 2**16) -> int:
    """The power of two nearest to `budget` / `rows`, within limits."""
    return int(np.clip(2 ** round(math.log2(budget / max(rows, 1))), least, most))


@lru_cache(maxsize=3)
def _normal_points(dimensions: int, count: int) -> Floats:
    from scipy.stats import qmc

    return ndtri(qmc.Sobol(dimensions, rng=0).random(count).T + 2.0**-32).astype(np.float32, order="C")


def tilted_scores(loadings: Floats, shock: float, level: float, count: int) -> tuple[Floats, Floats]:
    """`count` points that crowd the lower tails of some sums of factors, and the weights that undo this.

    A point is a column of normal scores: the common shock W's, and then each factor's. Each row of
    `loadings` is a sum, and `level` the probability of the tails that matter. `shock` is s, the standard
    deviation of log W.

    An eighth of the points stay put. The others are shifted towards the tail of all the rows together, of
    the first factor, of one row, or of one row's largest factor.
    """
    units = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
    largest = np.sign(units) * (np.abs(units) == np.abs(units).max(axis=1, keepdims=True))
    together, first = units.mean(axis=0), np.zeros(units.shape[1])
    first[0] = np.sign(together[0])
    together /= max(float(np.linalg.norm(together)), 0.5)
    depth = -ndtri(min(level, 0.5))
    # The likeliest way to a tail shares its depth between the factors and W.
    rise = depth * min(0.7, 0.7 * shock * depth)
    directions = np.vstack([0 * first, together, first, units, largest])
    shifts = np.column_stack([np.full(len(directions), rise), -math.sqrt(depth**2 - rise**2) * directions])
    shifts[0] = 0
    parts = np.concatenate(
        [np.repeat([0, 1, 1, 2], count // 8), 3 + np.arange(count // 2) * (len(shifts) - 3) // (count // 2)]
    )
    # Sobol's early dimensions are its best.
    ranks = np.argsort(
        np.argsort([-np.inf, *-(np.abs(units).max(axis=0) > 0.3).astype(float)], kind="stable")
    )
    scores = _normal_points(len(ranks), count)[ranks]
    shifts = shifts.astype(np.float32)
    shares = np.bincount(parts, minlength=len(shifts)) * np.exp(
        -0.5 * (shifts.astype(float) ** 2).sum(axis=1)
    )
    weights, step = np.empty(count), max(WORD, 4 * CHUNK_CELLS // len(shifts))
    for start in range(0, count, step):
        chunk = slice(start, start + step)
        scores[:, chunk] += shifts[parts[chunk]].T
        weights[chunk] = 1 / (shares.astype(np.float32) @ np.exp(shifts @ scores[:, chunk]))
    return scores, weights


class Cloud:
    """Weighted points of the shocks. `bent` turns their normal scores into the shocks' values.

    Members take `values`, with a row a variable and a column a point, or `bits`, with a row an event.
    """

    def __init__(self, scores: Floats, weights: Floats, bent: Callable[[Floats], Floats]) -> None:
        order = np.argsort(weights)
        self._points = bent(scores.take(order, axis=1))
        self._weights = weights[order].reshape(-1, WORD).mean(axis=1).astype(np.float32)

    def __len__(self) -> int:
        return self._points.shape[1]

    def values(self, loadings: Floats) -> Floats:
        """The sums with these loadings on the leading factors."""
        return loadings.astype(np.float32) @ self._points[: loadings.shape[1]]

    @staticmethod
    def below(values: Floats, edges: Floats) -> Bits:
        """The events that each variable is below its edge."""
        return np.packbits(values < edges.astype(np.float32)[..., None], axis=-1).view(np.uint64)

    def chance(self, bits: Bits) -> Floats:
        """The probability of each event."""
        return np.einsum("...w,w->...", np.bitwise_count(bits).astype(np.float32), self._weights).astype(
            float
        )

    def score(self, bits: Bits) -> Floats:
        """The standard normal quantile of each event's probability."""
        return ndtri(np.clip(self.chance(bits), ndtr(-MAX_SCORE), ndtr(MAX_SCORE)))

    def joint_chance(self, bits: Bits, first: Integers, second: Integers) -> Floats:
        """For each pair of rows, the chance of both events."""
        chances, step = np.empty(len(first)), max(1, CHUNK_CELLS // (4 * bits.shape[1]))
        for start in range(0, len(first), step):
            pairs = slice(start, start + step)
            chances[pairs] = self.chance(bits[first[pairs]] & bits[second[pairs]])
        return chances

    def tails(self, values: Floats, level: float) -> tuple[Floats, Bits]:
        """Each variable's quantile at `level`, and the event below it. Variables need a spread near 1.

        A heavy tail's normal score is nearly a straight line in asinh of the value, so few secant steps are
        needed. Each row stops by itself, so that its answer does not depend on the rows beside it.
        """
        target = float(ndtri(level))
        places, slopes = np.full(len(values), math.asinh(1.1 * target)), np.full(len(values), 0.6)
        bits = self.below(values, np.sinh(places))
        gaps = self.score(bits) - target
        for _ in range(MAX_STEPS):
            rows = np.flatnonzero(np.abs(gaps) > SCORE_TOLERANCE)
            if not len(rows):
                break
            steps = np.clip(-gaps[rows] * slopes[rows], -1.5, 1.5)
            places[rows] += steps
            if 2 * len(rows) > len(values):
                bits = self.below(values, np.sinh(places))
            else:
                bits[rows] = self.below(values[rows], np.sinh(places[rows]))
            moved = self.score(bits[rows]) - target
            change = np.maximum(np.abs(moved - gaps[rows]), 1e-9)
            slopes[rows], gaps[rows] = np.minimum(np.abs(steps) / change, 3 * slopes[rows]), moved
        return np.sinh(places), bits

    def tail_dependence(self, values: Floats, first: Integers, second: Integers, tau: float) -> Floats:
        """λ(τ) for each pair of rows. Dividing by the tails as counted cancels most of their error."""
        bits = self.tails(values, tau)[1]
        tails = np.maximum(self.chance(bits), 1e-300)
        return np.minimum(self.joint_chance(bits, first, second) / np.sqrt(tails[first] * tails[second]), 1)


def sides_of(pairs: Integers, signs: tuple[int, int]) -> tuple[Integers, Floats, Integers, Integers]:
    """The distinct tails in these pairs' corners, and where each pair's first and second stand among them.

    A tail is given as an asset and a *turn*: 1 for its lower tail, and −1 for its upper one.
    """
    codes, places = np.unique(2 * pairs + (np.array(signs) > 0), return_inverse=True)
    first, second = np.ascontiguousarray(places.reshape(-1, 2).T)
    return codes // 2, np.where(codes % 2, -1.0, 1.0), first, second
