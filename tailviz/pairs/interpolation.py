"""Costly figures along one slider, read between exact points wherever that is as good as measuring."""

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
"""Figures, which must meet the tolerance, and draws, which are only looked at."""


class Interpolation:
    def __init__(self, measure: Callable[[float], Measured], low: float, high: float) -> None:
        self._measure, self._widest = measure, WIDEST_GAP * (high - low)
        self._values: list[float] = []
        self._points: dict[float, Measured] = {}

    @property
    def measurements(self) -> int:
        return len(self._values)

    def at(self, value: float) -> Measured:
        if known := self._points.get(value) or self._between(value):
            return known
        self._points[value] = self._measure(value)
        insort(self._values, value)
        return self._points[value]

    def _between(self, value: float) -> Measured | None:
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
        weights = [math.prod((value - b) / (a - b) for b in points if b != a) for a in points]
        known = np.array([self._points[point][part] for point in points])
        # As differences, so that a figure which does not change stays exactly what it is.
        return known[0] + np.tensordot(weights, known - known[0], 1)
