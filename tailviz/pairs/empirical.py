"""Tail dependence counted from the data, with no model."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from tailviz.arrays import Integers
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.corners import corner_signs


def empirical_tail_curve(
    x: ArrayLike, y: ArrayLike, taus: ArrayLike, corner: str = "down", confidence: float = 0.95
) -> pd.DataFrame:
    """Of x's most extreme share τ of days, the share that are among y's too; a row a τ.

    The columns are tau, tail_days, joint_days, estimate, low and high. The band is the Clopper–Pearson
    interval for joint_days out of tail_days. It holds at each τ alone, and errs on the wide side because
    it treats the thresholds as known. A τ too small to hold one day gives NaN.
    """
    first, second = inputs.finite_array(x, "x"), inputs.finite_array(y, "y")
    if first.ndim != 1 or first.shape != second.shape:
        raise TailVizError(f"x and y must be two series of one length; got {first.shape}, {second.shape}.")
    levels = np.array([inputs.probability(tau, "tau") for tau in np.ravel(taus)])
    outside = (1 - inputs.probability(confidence, "confidence")) / 2
    sign_x, sign_y = corner_signs(corner)
    # A day is in both tails of k days when the milder of its two ranks is at most k.
    milder = np.sort(np.maximum(_ranks(-sign_x * first), _ranks(-sign_y * second)))
    tail = np.floor(levels * len(first) + 1e-9).astype(np.int64)
    joint = np.searchsorted(milder, tail, side="right")
    low = np.where(joint == 0, 0.0, betaincinv(np.maximum(joint, 1), tail - joint + 1, outside))
    high = np.where(joint == tail, 1.0, betaincinv(joint + 1, np.maximum(tail - joint, 1), 1 - outside))
    known = np.where(tail > 0, 1.0, np.nan)
    return pd.DataFrame(
        {
            "tau": levels,
            "tail_days": tail,
            "joint_days": joint,
            "estimate": known * joint / np.maximum(tail, 1),
            "low": known * low,
            "high": known * high,
        }
    )


def _ranks(values: ArrayLike) -> Integers:
    """Ranks from 1. Ties share the highest, so the order of the days cannot pair them up."""
    return np.searchsorted(np.sort(values), values, side="right")
