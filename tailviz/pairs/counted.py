"""Tail dependence counted from the data, with no model. Every page's count comes from `count_together`.

An asset's *tail* is its most extreme share τ of days. A pair is counted on the days that both assets really
have, so a younger asset's missing past (NaN) shortens only its own pairs.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr, bdtrc, betaincinv

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.corners import corner_signs
from tailviz.models.elliptical.corners import normal_tail_dependence

# On each side, so a verdict agrees with the 95% band of `empirical_tail_curve`.
SIGNIFICANCE = 0.025


@dataclass(frozen=True)
class Counts:
    """A count for every two assets, with the row's asset first.

    Attributes:
        tail_days: The number of days in each one's tail.
        joint_days: How many of those days they share.
    """

    tail_days: Integers
    joint_days: Integers

    @property
    def shares(self) -> Floats:
        """The counted λ(τ); NaN where the days are too few to hold a tail."""
        return self.joint_days / np.where(self.tail_days > 0, self.tail_days, np.nan)

    def against(self, expected: Floats) -> Integers:
        """1 or −1 where a count is above or below the `expected` share beyond chance, else 0."""
        return beyond_chance(self.joint_days, self.tail_days, expected)


@dataclass(frozen=True)
class Excess(Counts):
    """The counts beside what correlation alone would give.

    Attributes:
        normal: The share that a normal with the pair's correlation expects.
    """

    correlation: Floats
    normal: Floats

    @property
    def verdict(self) -> Integers:
        """1 or −1 where a count is above or below the normal's share beyond chance, else 0."""
        return self.against(self.normal)

    def pair_verdicts(self) -> Integers:
        """The verdicts in the order 1&2, 1&3, …, 2&3, …"""
        return self.verdict[np.triu_indices(len(self.normal), 1)]


def tail_size(days: int, tau: float) -> int:
    """How many of `days` make up a tail of share τ, rounded down."""
    return int(tau * days + 1e-9)


def worst_days(values: Floats, tau: float) -> NDArray[np.bool_]:
    """Whether each value is among its column's lowest share τ. Days that tie at the edge are all left out."""
    if not len(values):
        return np.zeros(values.shape, bool)
    size = tail_size(len(values), tau)
    return np.asarray(values < np.partition(values, size, axis=0)[size])


def count_together(values: ArrayLike, tau: float, corner: str = "down") -> Counts:
    """How many tail days every two columns share. A column may begin with NaN."""
    table, signs = np.asarray(values, dtype=float), corner_signs(corner)
    starts = np.isnan(table).sum(axis=0)
    tail_days, joint_days = np.zeros((2, len(starts), len(starts)), dtype=np.int64)
    # Each round counts the pairs whose younger asset starts on this day.
    for start in np.unique(starts):
        present, newest = np.flatnonzero(starts <= start), np.flatnonzero(starts == start)
        days, is_newest = table[start:, present], starts[present] == start
        tails = {sign: worst_days(-sign * days, tau).astype(np.float32) for sign in set(signs)}
        first, second = tails[signs[0]], tails[signs[1]]
        joint_days[np.ix_(newest, present)] = first[:, is_newest].T @ second
        joint_days[np.ix_(present, newest)] = first.T @ second[:, is_newest]
        tail_days[np.ix_(newest, present)] = tail_days[np.ix_(present, newest)] = tail_size(len(days), tau)
    return Counts(tail_days, joint_days)


def beyond_chance(joint: Integers, tail_days: Integers, expected: Floats) -> Integers:
    """1 or −1 where `joint` of `tail_days` is above or below the `expected` share beyond chance, else 0."""
    above = (joint > 0) & (bdtrc(np.maximum(joint - 1, 0), tail_days, expected) < SIGNIFICANCE)
    return above.astype(np.int64) - (bdtr(joint, tail_days, expected) < SIGNIFICANCE)


def real_correlation(values: pd.DataFrame) -> Floats:
    """Each pair's correlation on the days that both have. It is 0 for an asset that stands still."""
    real = values.notna().to_numpy(float)
    centred = np.nan_to_num((values - values.mean()).to_numpy())
    days, sums = real.T @ real, centred.T @ real
    with np.errstate(invalid="ignore", divide="ignore"):
        squares = (centred**2).T @ real - sums**2 / days
        correlation = (centred.T @ centred - sums * sums.T / days) / np.sqrt(squares * squares.T)
    return np.clip(np.nan_to_num(correlation), -1, 1)


def count_excess(residuals: pd.DataFrame, tau: float, corner: str = "down") -> Excess:
    """Count every pair's shared tail days, beside the share that a normal with its correlation expects."""
    counts, correlation = count_together(residuals, tau, corner), real_correlation(residuals)
    first, second = corner_signs(corner)
    normal = normal_tail_dependence(first * second * correlation, tau)
    return Excess(counts.tail_days, counts.joint_days, correlation, normal)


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
    counts = [count_together(np.column_stack([first, second]), tau, corner) for tau in levels]
    tail, joint = np.array([(each.tail_days[0, 1], each.joint_days[0, 1]) for each in counts]).T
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
