"""The paper's transform g(z | u, v) = z (u^z / A + v^−z / A + 1), which bends a normal's two tails."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tailviz.arrays import Floats
from tailviz.models.options import DEFAULT_A

# Keeps g finite and increasing for a Student-t z, far beyond any tail that is measured.
MAX_EXPONENT = 300.0
INVERSE_TABLE_SIZE = 256
# Newton's error after a step is about the step's square.
INVERSE_LAST_STEP = 3e-7
INVERSE_MAX_STEPS = 50


def bend(z: Floats, rate: float | Floats, a: float) -> Floats:
    """e^(rate · z) / A. The rate is log u for g's upper tail and −log v for its lower."""
    # In place, because fits spend a third of their time here.
    exponent = np.asarray(rate * z)
    np.minimum(exponent, MAX_EXPONENT, out=exponent)
    np.exp(exponent, out=exponent)
    exponent *= 1 / a
    return exponent


def g(z: ArrayLike, u: float, v: float, a: float = DEFAULT_A) -> Floats:
    """Bend `z`: u ≥ 1 stretches its rises and v ≥ 1 its falls, and a larger `a` (A) softens both."""
    z = np.asarray(z, dtype=float)
    return z * (bend(z, math.log(u), a) + bend(z, -math.log(v), a) + 1)


def g_slope(z: ArrayLike, u: float, v: float, a: float = DEFAULT_A) -> Floats:
    """dg/dz, which is always positive."""
    return _value_and_slope(np.asarray(z, dtype=float), math.log(u), -math.log(v), a)[1]


def g_inverse(y: ArrayLike, u: float, v: float, a: float = DEFAULT_A) -> Floats:
    """The z at which g equals `y`, by Newton steps from a table that spans `y`."""
    y = np.asarray(y, dtype=float)
    up, down = math.log(u), -math.log(v)
    side = np.arange(1, INVERSE_TABLE_SIZE + 1) / INVERSE_TABLE_SIZE
    lowest, highest = _reach(-y.min(initial=0), -down, a), _reach(y.max(initial=0), up, a)
    table = np.concatenate([-lowest * side[::-1], [0.0], highest * side])
    z = np.interp(y, g(table, u, v, a), table)
    for _ in range(INVERSE_MAX_STEPS):
        value, slope = _value_and_slope(z, up, down, a)
        step = (value - y) / slope
        z = z - step
        if not np.abs(step).max(initial=0) > INVERSE_LAST_STEP:
            break
    return z


def product_form(z: ArrayLike, u: float, v: float, a: float = DEFAULT_A) -> Floats:
    """The older transform z (e^(uz) / A + 1)(e^(−vz) / A + 1), the paper's equation 2. Here u, v ≥ 0."""
    z = np.asarray(z, dtype=float)
    return z * (bend(z, u, a) + 1) * (bend(z, -v, a) + 1)


def _value_and_slope(z: Floats, up: float, down: float, a: float) -> tuple[Floats, Floats]:
    upper, lower = bend(z, up, a), bend(z, down, a)
    stretch = upper + lower + 1
    return z * stretch, stretch + z * (up * upper + down * lower)


def _reach(size: float, rate: float, a: float) -> float:
    """A distance from 0 at which |g| is at least `size`, on the side where g grows at `rate`."""
    if size <= 1 or rate == 0:
        return max(size, 1.0)
    return min(size, max(1.0, math.log(a * size) / rate))
