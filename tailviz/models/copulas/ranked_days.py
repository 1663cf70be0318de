"""Corner probabilities by counting days, real or simulated, on their ranks."""

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.base import Pairs
from tailviz.models.copulas.margins import rank_levels
from tailviz.models.corners import Signs

# Keeps a block of pairs within the processor's cache.
_VALUES_AT_ONCE = 200_000


class RankedDays:
    """A corner that holds k of n days has probability k / (n + 1), the chance that a new day joins them."""

    def __init__(self, values: Floats) -> None:
        self.days = len(values)
        self._tail_levels = {sign: np.ascontiguousarray(rank_levels(-sign * values).T) for sign in (-1, 1)}

    def corner_probability(self, i: int, j: int, level: float, signs: Signs) -> float:
        inside = (self._tail_levels[signs[0]][i] <= level) & (self._tail_levels[signs[1]][j] <= level)
        return np.count_nonzero(inside) / (self.days + 1)

    def corner_probability_matrix(self, level: float, signs: Signs) -> Floats:
        first, second = ((self._tail_levels[sign] <= level).astype(float) for sign in signs)
        return first @ second.T / (self.days + 1)

    def joint_levels(self, pairs: Pairs, tau: float, signs: Signs) -> Floats:
        """A day enters the corner at the larger of its two tail levels, so τ* is their τ-quantile."""
        positions = np.array(pairs, dtype=int).reshape(-1, 2)
        below, fraction = divmod(min(max(tau * (self.days + 1) - 1, 0), self.days - 1 - 1e-9), 1)
        place, step = int(below), max(1, _VALUES_AT_ONCE // self.days)
        levels = np.empty(len(positions))
        for start in range(0, len(positions), step):
            first, second = positions[start : start + step].T
            entries = np.maximum(self._tail_levels[signs[0]][first], self._tail_levels[signs[1]][second])
            # One partition and a maximum take a tenth of the time of np.quantile.
            entries.partition(place + 1, axis=1)
            lower, upper = entries[:, : place + 1].max(axis=1), entries[:, place + 1]
            levels[start : start + step] = lower + fraction * (upper - lower)
        return levels
