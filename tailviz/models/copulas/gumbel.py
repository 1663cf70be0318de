"""The Gumbel copula."""

import math

import numpy as np
from scipy import special

from tailviz.arrays import Floats
from tailviz.models.copulas.archimedean import PairCopula


class Gumbel(PairCopula):
    """−log C(u, v) = ((−log u)^θ + (−log v)^θ)^(1/θ), with θ ≥ 1. The limit of λ is 2 − 2^(1/θ) up."""

    independence = 1.0
    linked_side = 1

    @staticmethod
    def _theta_of(kendall: float) -> float:
        return 1 / (1 - kendall)

    @staticmethod
    def _excess(deep: Floats, shallow: Floats, theta: Floats | float) -> Floats:
        return deep * np.expm1(np.log1p((shallow / deep) ** theta) / theta)

    @classmethod
    def _log_density(cls, deep: Floats, shallow: Floats, theta: float) -> Floats:
        excess = cls._excess(deep, shallow, theta)
        joint = deep + excess
        return (
            shallow - excess + (theta - 1) * np.log(deep * shallow / joint**2) + np.log1p((theta - 1) / joint)
        )

    @staticmethod
    def _second_depth(first: Floats, conditional: Floats, theta: float) -> Floats:
        if theta == 1:
            return conditional
        # −log C solves s + (θ − 1) log s = constant, which is the equation of Wright's omega function.
        theta_less_one = theta - 1
        joint = theta_less_one * special.wrightomega(
            (first + conditional) / theta_less_one + np.log(first) - math.log(theta_less_one)
        )
        return joint * np.maximum(1 - (first / joint) ** theta, 0) ** (1 / theta)

    @staticmethod
    def _linked_limit(theta: float) -> float:
        return 2 - 2 ** (1 / theta)


class SurvivalGumbel(Gumbel):
    """The Gumbel copula of the negated residuals. The limit of λ is 2 − 2^(1/θ) down and 0 elsewhere."""

    rotated = True
