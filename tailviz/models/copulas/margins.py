"""Margins and corner probabilities that are found by ranking and counting real or simulated days."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.base import Pairs
from tailviz.models.corners import Signs

# Keeps a block of pairs within the processor's cache.
_VALUES_AT_ONCE = 200_000


def rank_levels(values: Floats) -> Floats:
    """Each value's rank in its column, divided by the number of days + 1. Ties share their mean rank."""
    return pd.DataFrame(values).rank().to_numpy() / (len(values) + 1)


class EmpiricalMargins:
    """Each asset's distribution, taken straight from its training days.

    A new day falls below the k-th smallest of n days with probability k / (n + 1), so that day is the k / (n
    + 1) quantile. Quantiles are linear between days, and stop at the worst and the best of them.

    Attributes:
        ordered: A row for each asset, with its days in ascending order.
        levels: The probability that belongs to each column of `ordered`.
    """

    def __init__(self, by_asset: ArrayLike) -> None:
        values = inputs.finite_array(by_asset, "margins")
        if values.ndim != 2 or values.shape[0] < 1 or values.shape[1] < 2:
            raise TailVizError(f"margins must have a row of days for each asset; got shape {values.shape}.")
        self.ordered = np.sort(np.ascontiguousarray(values), axis=1)
        self.levels = np.arange(1, values.shape[1] + 1) / (values.shape[1] + 1)

    def __len__(self) -> int:
        return len(self.ordered)

    def quantile(self, i: int, p: Floats) -> Floats:
        return np.asarray(np.interp(p, self.levels, self.ordered[i]))

    def table(self, names: tuple[str, ...]) -> pd.DataFrame:
        """A few quantiles of each margin, for display."""
        marks = {"Lowest": 0.0, "1% quantile": 0.01, "Median": 0.5, "99% quantile": 0.99, "Highest": 1.0}
        rows = [self.quantile(i, np.array(list(marks.values()))) for i in range(len(self))]
        return pd.DataFrame(rows, index=list(names), columns=list(marks))


class RankedDays:
    """Days ranked from both ends, so that the days in any corner can be counted.

    A corner that holds k of n days has probability k / (n + 1), the chance that a new day falls in it. A
    day's *tail level* on a side is its rank from that end, divided by n + 1.
    """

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
        """For each pair, the level τ* at which its corner holds a share τ of the days.

        A day is in the corner once the level reaches the larger of its two tail levels. So τ* is the
        τ-quantile of those larger levels.
        """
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
