"""A pair's tail dependence and correlation as one parameter moves: the paper's Figure 1."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.base import RANK_CORRELATION_DRAWS, Model, sample_correlation

# Each grid holds the one before it, so a finer curve reuses every point of a coarser one.
GRID_SIZES = (5, 9, 17, 33)
# A curve that has taken this long is finished once it has this many points.
ENOUGH_SECONDS, ENOUGH_POINTS = 1.5, 9


@dataclass(frozen=True)
class PairQuestion:
    """Which tail dependence is meant: a pair of positions, a level and a corner."""

    first: int
    second: int
    tau: float
    corner: str

    @property
    def pair(self) -> tuple[int, int]:
        return self.first, self.second

    def tail_dependence(self, model: Model) -> float:
        return model.tail_dependence(self.first, self.second, self.tau, self.corner)

    def correlation(self, model: Model, by_rank: bool) -> float:
        if not by_rank:
            return model.pair_correlation(self.first, self.second)
        return sample_correlation(model.sample_pair(self.first, self.second, RANK_CORRELATION_DRAWS), by_rank)


@dataclass(frozen=True)
class SweepCurve:
    """Tail dependence and correlation at each of a parameter's values. A `draft` will get finer."""

    values: Floats
    tail_dependence: Floats
    correlation: Floats
    draft: bool


class Sweep:
    """A curve that is measured a little at a time, coarse to fine. No point is computed twice."""

    def __init__(self, measure: Callable[[float], tuple[float, float]], low: float, high: float) -> None:
        """`measure` gives tail dependence and correlation at a value between `low` and `high`."""
        self._measure = measure
        finest = np.linspace(low, high, GRID_SIZES[-1])
        self._grids = [finest[:: (len(finest) - 1) // (size - 1)] for size in GRID_SIZES]
        self._points: dict[float, tuple[float, float]] = {}
        self.seconds = 0.0

    def refine(self, seconds: float) -> None:
        """Measure a missing point, and more until `seconds` have passed."""
        # This thread's own time, so that other visitors' work does not coarsen the curve.
        start = time.thread_time()
        for value in (value for grid in self._grids for value in grid if value not in self._points):
            self._points[value] = self._measure(float(value))
            if time.thread_time() - start >= seconds:
                break
        self.seconds += time.thread_time() - start

    def curve(self) -> SweepCurve:
        """The curve on the finest grid whose points have all been measured. It is empty before the first."""
        values = [np.empty(0), *(grid for grid in self._grids if len(grid) <= len(self._points))][-1]
        enough = ENOUGH_POINTS if self.seconds > ENOUGH_SECONDS else GRID_SIZES[-1]
        tail_dependence, correlation = np.reshape([self._points[value] for value in values], (-1, 2)).T
        return SweepCurve(values, tail_dependence, correlation, len(values) < enough)
