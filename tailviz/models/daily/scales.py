"""The two common scales: h, the variance of the common move f, and k, that of each other direction.

Each day gives three *signals*: f, its size, and the size of all the other moves. The logarithms of h and k
are linear in weighted means of past signals, so that a market fall raises every asset's risk the next day.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from tailviz.arrays import Floats
from tailviz.models.daily.correlations import DF_RANGE, t_slopes
from tailviz.models.daily.sums import fading_sums
from tailviz.models.elliptical.model import radial_log_density

# Residuals count as no larger than this where they shape a later day's covariance.
CLIP = 4.0
SIGNAL_KEEPS = (0.7, 0.95)
SIGNALS = ("common move", "size of the common move", "size of the rest")
# Keeps the logarithm of a day on which nothing moved from swamping its neighbours.
REST_FLOOR = 0.05
SLOPE_PENALTY = 8.0
# A variance stays within a factor of 20 of its usual level, whatever a bad price does to the signals.
MAX_LOG_SWING = 3.0
# With this many assets, chance gives a mean square so small on under one day in a thousand.
STILL_SQUARE = 0.015
MIN_STILL_ASSETS = 5


def has_moved(white: Floats) -> NDArray[np.bool_]:
    """False on days of uncorrelated moves so small that prices must have been copied from the day before."""
    return np.logical_or((white**2).mean(axis=1) > STILL_SQUARE, white.shape[1] < MIN_STILL_ASSETS)


def split_moves(white: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """Split each row of uncorrelated moves into the common move f and the squared size q of everything else.

    `axes` holds the unit vector along which the common move lies.
    """
    common = (white * axes).sum(axis=1)
    return common, np.maximum(np.einsum("ij,ij->i", white, white) - common**2, 0)


def signals(white: Floats, axes: Floats) -> Floats:
    """What each row of uncorrelated moves tells the scales, with a column for each of `SIGNALS`."""
    common, rest = split_moves(white, axes)
    clipped = np.clip(common, -CLIP, CLIP)
    return np.column_stack([clipped, np.abs(clipped), np.log(rest / (white.shape[1] - 1) + REST_FLOOR)])


def signal_means(centred: Floats, start: Floats) -> Floats:
    """The six weighted means before each day and after the last, which begin at `start`."""
    starts = zip(SIGNAL_KEEPS, start.reshape(len(SIGNAL_KEEPS), -1), strict=True)
    return np.hstack([fading_sums((1 - keep) * centred, keep, first) for keep, first in starts])


def next_means(means: Floats, centred: Floats) -> Floats:
    """One day's step of `signal_means`, for a row a path."""
    keeps = np.repeat(SIGNAL_KEEPS, len(SIGNALS))
    return keeps * means + (1 - keeps) * np.tile(centred, len(SIGNAL_KEEPS))


def variances(slopes: Floats, means: Floats) -> Floats:
    """h and k for each row of `means`. `slopes` has a row for each: the intercept, then a slope a mean."""
    return np.exp(slopes[:, :1] + np.clip(slopes[:, 1:] @ means.T, -MAX_LOG_SWING, MAX_LOG_SWING))


def spreads(slopes: Floats, means: Floats, betas: Floats) -> Floats:
    """Each asset's standard deviation over its own scale, with a row for each row of `means`."""
    h, k = variances(slopes, means)
    return np.sqrt(k[:, None] + (h - k)[:, None] * betas**2)


def fit_slopes(means: Floats, squares: Floats, dimension: int) -> Floats:
    """One scale's intercept and slopes on `means`, by a penalised t likelihood.

    `squares` holds each day's squared length of the moves that it scales, which have this `dimension`.
    """
    design = np.column_stack([np.ones(len(means)), means])

    def loss(theta: Floats) -> tuple[float, Floats]:
        df, slopes, log_scales = math.exp(theta[-1]), theta[1:-1], design @ theta[:-1]
        distances = squares * np.exp(-log_scales)
        value = radial_log_density(distances, dimension, df).sum() - dimension * log_scales.sum() / 2
        by_scale, by_df = t_slopes(distances, dimension, df)
        gradient = np.append(by_scale @ design, by_df)
        gradient[1:-1] -= 2 * SLOPE_PENALTY * slopes
        return (SLOPE_PENALTY * slopes @ slopes - value) / len(means), -gradient / len(means)

    start = np.array([0.0] * design.shape[1] + [math.log(8)])
    bounds = [(-5.0, 5.0)] * design.shape[1] + [tuple(np.log(DF_RANGE))]
    theta = optimize.minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x
    # A t's variance is ν / (ν − 2) times its squared scale.
    theta[0] -= math.log1p(-2 * math.exp(-theta[-1]))
    return theta[:-1]


def stretch(white: Floats, axis: Floats, ratio: Floats, inverse: bool = False) -> Floats:
    """M times each row of `white`, or M⁻¹, where M is the Cholesky factor of I + (ratio − 1) a a′.

    `axis` holds the unit vector a. M has a closed form, so the common scales need no second factorisation.
    """
    gain = ratio[:, None] - 1
    after = 1 + gain * np.cumsum(axis**2, axis=-1)
    before = after - gain * axis**2
    diagonal = np.sqrt(after / before)
    terms = axis * white if inverse else axis * white / (before * diagonal)
    earlier = gain * axis * (np.cumsum(terms, axis=1) - terms)
    return (white - earlier / before) / diagonal if inverse else white * diagonal + earlier
