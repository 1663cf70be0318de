"""The distribution of a shock z: Student t with `df` degrees of freedom, or normal if `df` is infinite."""

import math

import numpy as np
from scipy import special

from tailviz.arrays import Floats

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def log_density(z: Floats, df: float = math.inf) -> Floats:
    if math.isinf(df):
        return -0.5 * z * z - LOG_ROOT_TWO_PI
    return -0.5 * (df + 1) * np.log1p(z * z / df) - 0.5 * math.log(df) - special.betaln(df / 2, 0.5)


def log_density_slopes(z: Floats, df: float) -> tuple[Floats, Floats | float]:
    """The first and second derivatives of `log_density` in z."""
    if math.isinf(df):
        return -z, -1.0
    spread = df + z * z
    return -(df + 1) * z / spread, -(df + 1) * (df - z * z) / spread**2


def from_normal(score: Floats, df: float) -> Floats:
    """The z that has the same probability below it as a standard normal `score`."""
    if math.isinf(df):
        return score
    return np.copysign(special.stdtrit(df, special.ndtr(-np.abs(score))), score)
