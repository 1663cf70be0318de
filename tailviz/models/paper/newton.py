"""Maximising a function within bounds, by Newton steps that are damped until they improve it.

SciPy's bounded methods either ignore the Hessian or spend longer on overhead than these fits take in all.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from tailviz.arrays import Floats

MIN_DAMPING = 1e-9
LIGHT_DAMPING = 1.0
MAX_DAMPING = 1e6
# Where no step helps, a promised gain below this many log-likelihood units is rounding or a kink.
STALLED_GAIN = 0.05


class Point(Protocol):
    """An objective at one set of parameters. Derivatives are asked for only at accepted points."""

    @property
    def value(self) -> float: ...

    def derivatives(self) -> tuple[Floats, Floats]:
        """The gradient, and the curvature: minus the Hessian, or a stand-in for it."""


class Optimum(NamedTuple):
    parameters: Floats
    converged: bool


def maximise(
    objective: Callable[[Floats], Point],
    start: Floats,
    bounds: tuple[Floats, Floats],
    *,
    scale: float,
    tolerance: float = 1e-5,
    stalled_gain: float = STALLED_GAIN,
    longest_step: float = 0.5,
    max_steps: int = 200,
) -> Optimum:
    """Climb from `start` until a Newton step predicts a gain of less than `tolerance`.

    Args:
        objective: Evaluates the function at a vector of parameters, each of a size near 1.
        bounds: The lowest and highest values. Equal bounds fix a parameter.
        scale: The usual size of the curvature, such as the number of days. Damping is measured in it.
        stalled_gain: If no step helps, the search has converged if the predicted gain is below this.
        longest_step: The most that one step may change a parameter.
    """
    low, high = bounds
    theta = np.clip(start, low, high)
    point, damping = objective(theta), 1e-4
    for _ in range(max_steps):
        gradient, curvature = point.derivatives()
        if not (np.isfinite(gradient).all() and np.isfinite(curvature).all()):
            break
        # Heavy damping predicts a small gain anywhere, so each round starts with light damping.
        promised, damping = None, min(damping, LIGHT_DAMPING)
        room = np.maximum(low - theta, -longest_step), np.minimum(high - theta, longest_step)
        while damping < MAX_DAMPING:
            step = _bounded_step(gradient, curvature, scale * damping, *room)
            if step is not None:
                gain = float(gradient @ step - step @ curvature @ step / 2)
                promised = abs(gain) if promised is None else promised
                if 0 <= gain < tolerance and damping <= LIGHT_DAMPING:
                    return Optimum(theta, True)
                trial = np.clip(theta + step, low, high)
                with np.errstate(all="ignore"):
                    candidate = objective(trial)
                if candidate.value > point.value:
                    trusted = candidate.value - point.value > gain / 2
                    theta, point = trial, candidate
                    damping = max(damping / 5, MIN_DAMPING) if trusted else damping * 2
                    break
            damping *= 5
        else:
            return Optimum(theta, promised is not None and promised < stalled_gain)
    return Optimum(theta, False)


def _bounded_step(
    gradient: Floats, curvature: Floats, ridge: float, low: Floats, high: Floats
) -> Floats | None:
    """A Newton step, with `ridge` added to the curvature's diagonal and each part kept within its bounds.

    Gives None if the damped curvature is not positive definite, so that more damping is needed.
    """
    held: NDArray[np.bool_] = ((low == 0) & (gradient <= 0)) | ((high == 0) & (gradient >= 0))
    step = np.zeros(len(gradient))
    while not held.all():
        free = ~held
        rows = curvature[free]
        matrix = rows[:, free]
        matrix[np.diag_indices_from(matrix)] += ridge
        try:
            factor = cho_factor(matrix, check_finite=False)
        except LinAlgError:
            return None
        step[free] = cho_solve(factor, gradient[free] - rows[:, held] @ step[held], check_finite=False)
        crossing = (step < low) | (step > high)
        if not crossing.any():
            break
        step = np.clip(step, low, high)
        held |= crossing
    return step
