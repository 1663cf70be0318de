"""Which pairs fell into their joint corner of probability τ on one day: the coverage test's violations.

That corner has both assets beyond their quantiles at some level τ*, which is costly to find. It is not
needed. Let m be the tail probability of the milder of the two outcomes, and C(m, m) the chance that both
assets are in their tails of probability m. The day is a violation exactly when C(m, m) < τ.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from tailviz.arrays import Floats, Integers
from tailviz.models.daily.cloud import CHUNK_CELLS, Cloud
from tailviz.models.elliptical.corners import corner_probability

GRID_SIZE = 16
# Outcomes too mild to be violations are passed over. For that, τ* is taken to be at most that of a normal
# pair with a correlation this much lower, plus this many normal scores.
CORRELATION_MARGIN = 0.2
SCORE_MARGIN = 0.12


def joint_scores(df: float, tau: float) -> tuple[Floats, Floats]:
    """A grid of rising correlations, and at each the normal score of τ* for a t pair with `df` degrees."""
    rhos = -np.cos(np.linspace(0, np.pi, 401))
    low, high = np.full(len(rhos), math.log(tau)), np.full(len(rhos), math.log((1 + tau) / 2))
    for _ in range(24):
        middle = (low + high) / 2
        short = corner_probability(rhos, df, np.exp(middle)) < tau
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return rhos, ndtri(np.exp(middle))


class CornerTest:
    """Finds the violations of fixed pairs, a day at a time.

    Each asset's tail is a row of loadings on the cloud's shocks, scaled to length 1. `usual` holds those rows
    on an ordinary day, and `first` and `second` say which two rows make each pair.
    """

    def __init__(self, cloud: Cloud, usual: Floats, first: Integers, second: Integers, tau: float) -> None:
        self._cloud, self._first, self._second, self._tau = cloud, first, second, tau
        self._cells = first * len(usual) + second
        ends = 2.2 * ndtri(tau) - 0.5, 1.3 * ndtri((1 + tau) / 2) + 0.4
        self._grid = np.linspace(math.asinh(ends[0]), math.asinh(ends[1]), GRID_SIZE)
        values = cloud.values(usual)
        scores = [cloud.score(cloud.below(values, np.sinh(place))).min() for place in self._grid]
        self._rhos, levels = joint_scores(math.inf, tau)
        self._cuts = np.sinh(np.interp(levels + SCORE_MARGIN, scores, self._grid))

    def hits(self, loadings: Floats, outcomes: Floats) -> NDArray[np.bool_]:
        """Whether each pair is a violation, given the day's rows and its outcomes on the same scale."""
        cloud, single = self._cloud, loadings.astype(np.float32)
        weakest = (single @ single.T).take(self._cells).min()
        near = outcomes < np.interp(weakest - CORRELATION_MARGIN, self._rhos, self._cuts)
        hits = near[self._first] & near[self._second]
        if not len(pairs := np.flatnonzero(hits)):
            return hits
        values, places = cloud.values(single[near]), np.cumsum(near) - 1
        below_outcomes = cloud.below(values, outcomes[near])
        levels = cloud.score(below_outcomes)
        one, other = places[self._first[pairs]], places[self._second[pairs]]
        milder = np.where(levels[one] > levels[other], one, other)
        unsure = levels[milder] >= ndtri(self._tau)
        pairs, milder, deeper = pairs[unsure], milder[unsure], (one + other - milder)[unsure]
        if len(pairs):
            hits[pairs] = self._is_rare(values, below_outcomes, levels[milder], milder, deeper)
        return hits

    def _is_rare(
        self,
        values: Floats,
        below_outcomes: NDArray[np.uint64],
        levels: Floats,
        milder: Integers,
        deeper: Integers,
    ) -> NDArray[np.bool_]:
        """Whether C(m, m) < τ, for pairs given as the rows of their `milder` and their `deeper` outcome.

        `levels` holds each m as a normal score. The deeper asset's tails at the two nearest places on a grid
        bound C from both sides, which settles most pairs. The rest get a tail between those two.
        """
        cloud, count = self._cloud, len(values)
        table = np.stack([cloud.below(values, edge) for edge in np.sinh(self._grid)])
        scores = cloud.score(table)
        cells = np.clip((scores[:, deeper] <= levels).sum(axis=0) - 1, 0, GRID_SIZE - 2)
        bits, rows = np.vstack([below_outcomes, *table]), (cells + 1) * count + deeper
        rare = cloud.joint_chance(bits, milder, rows) < self._tau
        undecided = np.flatnonzero(rare)
        undecided = undecided[
            cloud.joint_chance(bits, milder[undecided], rows[undecided] + count) >= self._tau
        ]
        step = max(1, CHUNK_CELLS // len(cloud))
        for start in range(0, len(undecided), step):
            some = undecided[start : start + step]
            low, high = scores[cells[some], deeper[some]], scores[cells[some] + 1, deeper[some]]
            shares = np.clip((levels[some] - low) / np.maximum(high - low, 1e-9), 0, 1)
            edges = np.sinh(self._grid[0] + (cells[some] + shares) * (self._grid[1] - self._grid[0]))
            rare[some] = (
                cloud.chance(below_outcomes[milder[some]] & cloud.below(values[deeper[some]], edges))
                < self._tau
            )
        return rare
