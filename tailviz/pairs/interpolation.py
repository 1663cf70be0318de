"""Interpolates the lab's costly figures along one slider, wherever that is as accurate as measuring."""

import math
from bisect import bisect, insort
from collections.abc import Callable

import numpy as np

from tailviz.arrays import Floats

# A gap is interpolated only if it is below this share of the range, and if the polynomials through its six
# nearest points, and through either five of them, agree this closely at its middle. A kink fails that.
WIDEST_GAP = 1 / 14
TOLERANCE = 1e-4

Measured = tuple[Floats, Floats]
"""A model's figures and its simulated days. Only the figures must meet the tolerance."""


class Interpolation:
    """Remembers what `measure` gave at each value of a slider that runs from `low` to `high`."""

    def __init__(self, measure: Callable[[float], Measured], low: float, high: float) -> None:
        self._measure, self._widest = measure, WIDEST_GAP * (high - low)
        self._values: list[float] = []
        self._points: dict[float, Measured] = {}

    @property
    def measurements(self) -> int:
        return len(self._values)

    def at(self, value: float) -> Measured:
        """The result at `value`: remembered, else interpolated, else measured and then remembered."""
        if known := self._points.get(value) or self._between(value):
            return known
        self._points[value] = self._measure(value)
        insort(self._values, value)
        return self._points[value]

    def _between(self, value: float) -> Measured | None:
        """The interpolated result, or None if the measured points around `value` cannot be trusted for it."""
        values, above = self._values, bisect(self._values, value)
        if len(values) < 6 or above in (0, len(values)) or values[above] - values[above - 1] > self._widest:
            return None

        first = min(max(above - 3, 0), len(values) - 6)
        nearest, middle = values[first : first + 6], (values[above - 1] + values[above]) / 2
        best, *rougher = (self._through(some, middle, 0) for some in (nearest, nearest[1:], nearest[:-1]))
        if not np.allclose(rougher, best, rtol=0, atol=TOLERANCE, equal_nan=True):
            return None
        return self._through(nearest, value, 0), self._through(nearest, value, 1)

    def _through(self, points: list[float], value: float, part: int) -> Floats:
        """The polynomial through `points`, at `value`. `part` is 0 for the figures and 1 for the days."""
        weights = [math.prod((value - b) / (a - b) for b in points if b != a) for a in points]
        known = np.array([self._points[point][part] for point in points])
        # Differences are interpolated, so that a figure which never changes stays exact.
        return known[0] + np.tensordot(weights, known - known[0], 1)
