"""Do assets share their extreme days more often than correlation suggests? Counted, with no fitted model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtr, bdtrc

from tailviz.arrays import Floats, Integers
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


def count_excess(residuals: pd.DataFrame, tau: float, corner: str = "down") -> Excess:
    signs, tail_days = corner_signs(corner), int(tau * len(residuals) + 1e-9)
    tails = {
        sign: ((-sign * residuals).rank(method="max") <= tail_days).to_numpy(float) for sign in set(signs)
    }
    joint = (tails[signs[0]].T @ tails[signs[1]]).astype(np.int64)
    # An asset that stands still on these days is related to nothing.
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = np.nan_to_num(np.atleast_2d(np.corrcoef(residuals, rowvar=False)))
    normal = normal_tail_dependence(signs[0] * signs[1] * correlation, tau)
    above = (joint > 0) & (bdtrc(np.maximum(joint - 1, 0), tail_days, normal) < SIGNIFICANCE)
    below = bdtr(joint, tail_days, normal) < SIGNIFICANCE
    return Excess(tail_days, joint, correlation, normal, above.astype(np.int64) - below)
