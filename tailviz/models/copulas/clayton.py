"""The Clayton copula."""

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.copulas.archimedean import PairCopula

# The formulas divide by θ. At this size they give independence to twelve digits.
_TINY_THETA = 1e-12


class Clayton(PairCopula):
    """C(u, v) = (u^−θ + v^−θ − 1)^(−1/θ), with θ ≥ 0. The limit of λ is 2^(−1/θ) down and 0 elsewhere."""

    independence = 0.0
    linked_side = -1

    @staticmethod
    def _theta_of(kendall: float) -> float:
        return 2 * kendall / (1 - kendall)

    @staticmethod
    def _excess(deep: Floats, shallow: Floats, theta: Floats | float) -> Floats:
        power = np.maximum(theta, _TINY_THETA)
        return np.log1p(-np.exp(power * (shallow - deep)) * np.expm1(-power * shallow)) / power

    @classmethod
    def _log_density(cls, deep: Floats, shallow: Floats, theta: float) -> Floats:
        joint = deep + cls._excess(deep, shallow, theta)
        return np.log1p(theta) + (theta + 1) * (deep + shallow) - (2 * theta + 1) * joint

    @staticmethod
    def _second_depth(first: Floats, conditional: Floats, theta: float) -> Floats:
        power = max(theta, _TINY_THETA)
        return np.logaddexp(0, power * first + np.log(np.expm1(conditional * power / (1 + power)))) / power

    @staticmethod
    def _linked_limit(theta: float) -> float:
        return 2 ** (-1 / max(theta, _TINY_THETA))
