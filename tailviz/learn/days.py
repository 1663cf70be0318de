"""Two assets' days, sorted by who was in the lower tail."""

from dataclasses import dataclass

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.base import Model

DRAWN_DAYS = 3000


@dataclass(frozen=True, eq=False)
class SortedDays:
    """Each array has a row a day and a column an asset. `edges` are where the two lower tails begin."""

    every: Floats
    first_alone: Floats
    second_alone: Floats
    together: Floats
    edges: tuple[float, float]


def sort_days(days: Floats, edges: Floats) -> SortedDays:
    first, second = (days <= edges).T
    groups = (first & ~second, ~first & second, first & second)
    first_alone, second_alone, together = (days[group] for group in groups)
    return SortedDays(days, first_alone, second_alone, together, (float(edges[0]), float(edges[1])))


def simulated_days(model: Model, i: int, j: int, tau: float) -> SortedDays:
    """Fixed draws of a pair, in units of a normal with each asset's interquartile range.

    A heavier tail then stretches the picture's edge and leaves its middle alone.
    """
    quantiles = np.array([model.quantile(asset, [tau, 0.25, 0.5, 0.75]) for asset in (i, j)])
    edges, lower, median, upper = quantiles.T
    spread = (upper - lower) / 1.349
    return sort_days((model.sample_pair(i, j, DRAWN_DAYS) - median) / spread, (edges - median) / spread)
