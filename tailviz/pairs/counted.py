"""Tail dependence counted from the data, with no model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtr, bdtrc, betaincinv

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.corners import corner_signs
from tailviz.models.elliptical.corners import normal_tail_dependence

# On each side, so a verdict agrees with the 95% band of `empirical_tail_curve`.
SIGNIFICANCE = 0.025


@dataclass(frozen=True)
class Excess:
    """Every pair's count beside a normal's. Matrices have the row's asset first.

    Attributes:
        tail_days: The size of each asset's tail.
        joint_days: How many of those days a pair shares.
        normal: The share that a normal with the pair's correlation expects.
        verdict: 1 or −1 where the count is above or below that by more than chance explains, else 0.
    """

    tail_days: int
    joint_days: Integers
    correlation: Floats
    normal: Floats
    verdict: Integers

    def pair_verdicts(self) -> Integers:
        """The verdicts in the order 1&2, 1&3, …, 2&3, …"""
        return self.verdict[np.triu_indices(len(self.verdict), 1)]


def tail_size(days: int, tau: float) -> int:
    return int(tau * days + 1e-9)


def worst_days(values: pd.DataFrame, tau: float) -> pd.DataFrame:
    """Whether each value is among its column's lowest share τ."""
    return values.rank(method="max") <= tail_size(len(values), tau)


def joint_counts(first: pd.DataFrame, second: pd.DataFrame) -> Integers:
    """For each column of `first` and each of `second`, the rows on which both are true."""
    return (first.to_numpy(float).T @ second.to_numpy(float)).astype(np.int64)


def beyond_chance(joint: Integers, tail_days: int, expected: Floats) -> Integers:
    """1 or −1 where `joint` of `tail_days` is above or below the `expected` share beyond chance, else 0."""
    above = (joint > 0) & (bdtrc(np.maximum(joint - 1, 0), tail_days, expected) < SIGNIFICANCE)
    return above.astype(np.int64) - (bdtr(joint, tail_days, expected) < SIGNIFICANCE)


def count_excess(residuals: pd.DataFrame, tau: float, corner: str = "down") -> Excess:
    signs, tail_days = corner_signs(corner), tail_size(len(residuals), tau)
    tails = {sign: worst_days(-sign * residuals, tau) for sign in set(signs)}
    joint = joint_counts(tails[signs[0]], tails[signs[1]])
    # An asset that stands still on these days is related to nothing.
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = np.nan_to_num(np.atleast_2d(np.corrcoef(residuals, rowvar=False)))
    normal = normal_tail_dependence(signs[0] * signs[1] * correlation, tau)
    return Excess(tail_days, joint, correlation, normal, beyond_chance(joint, tail_days, normal))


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
