"""A pair's tail dependence and correlation as one parameter moves: the paper's Figure 1."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.base import RANK_CORRELATION_DRAWS, Model, sample_correlation

# Each grid holds the one before it, so a finer curve reuses every point of a coarser one.
GRID_SIZES = (5, 9, 17, 33)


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
    """Tail dependence and correlation at each of a parameter's values."""

    values: Floats
    tail_dependence: Floats
    correlation: Floats


class Sweep:
    """A curve that is only as fine as there is time for. No point is computed twice."""

    def __init__(self, measure: Callable[[float], tuple[float, float]], low: float, high: float) -> None:
        """`measure` gives tail dependence and correlation at a value between `low` and `high`."""
        self._measure = measure
        finest = np.linspace(low, high, GRID_SIZES[-1])
        self._grids = [finest[:: (len(finest) - 1) // (size - 1)] for size in GRID_SIZES]
        self._points: dict[float, tuple[float, float]] = {}
        self._cost = 0.0

    @property
    def begun(self) -> bool:
        return bool(self._points)

    def curve(self, seconds: float = math.inf, at_least: int = 0) -> SweepCurve:
        """The finest curve of `at_least` points whose missing points take no more than `seconds`."""
        if not self.begun:
            self.refine()
        affordable = [
            grid
            for grid in self._grids
            if len(grid) <= at_least or self._cost * max(0, len(grid) - len(self._points)) <= seconds
        ]
        values = affordable[-1] if affordable else np.empty(0)
        for value in values:
            if value not in self._points:
                self._add(value)
        return SweepCurve(values, *np.array([self._points[value] for value in values]).reshape(-1, 2).T)

    def refine(self) -> None:
        """Measure one more point of the coarsest curve that lacks any."""
        missing = (value for grid in self._grids for value in grid if value not in self._points)
        if (value := next(missing, None)) is not None:
            self._add(value)

    def _add(self, value: float) -> None:
        # This thread's own time, so that other visitors' work does not coarsen the curve.
        start = time.thread_time()
        self._points[value] = self._measure(float(value))
        self._cost += (time.thread_time() - start - self._cost) / len(self._points)
