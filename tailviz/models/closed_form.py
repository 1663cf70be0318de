"""A base for families that have a formula for a pair's corner, and so can do all pairs at once."""

from abc import abstractmethod

import numpy as np
from scipy.optimize import elementwise

from tailviz.arrays import Floats, Integers
from tailviz.models import inputs
from tailviz.models.base import Model, Pairs
from tailviz.models.corners import Signs, corner_signs

# Relative error in τ*.
LEVEL_TOLERANCE = 1e-8


class ClosedFormModel(Model):
    """A subclass gives the formula. Tail dependence, its matrix and the levels τ* are derived from it."""

    @abstractmethod
    def _pair_parameters(self, first: Integers, second: Integers) -> Floats:
        """The one number that sets each pair's dependence. It is the same in either order."""

    @abstractmethod
    def _corner_probabilities(self, parameters: Floats, levels: Floats, signs: Signs) -> Floats:
        """P(both are in their tails of probability `levels`), for pairs with these parameters."""

    def tail_dependence_matrix(self, tau: float, corner: str = "down") -> Floats:
        matrix = np.full((len(self.names),) * 2, self.tail_dependence(0, 0, tau, corner))
        first, second = np.triu_indices(len(self.names), 1)
        level = np.array(inputs.probability(tau, "tau"))
        shares = self._corner_probabilities(self._pair_parameters(first, second), level, corner_signs(corner))
        matrix[first, second] = matrix[second, first] = np.clip(shares / tau, 0, 1)
        return matrix

    def _corner_probability(self, i: int, j: int, level: float, signs: Signs) -> float:
        parameters = self._pair_parameters(np.array([i]), np.array([j]))
        return float(self._corner_probabilities(parameters, np.array([level]), signs)[0])

    def _joint_levels(self, pairs: Pairs, tau: float, signs: Signs) -> Floats:
        def log_gap(log_levels: Floats, parameters: Floats) -> Floats:
            probabilities = self._corner_probabilities(parameters, np.exp(log_levels), signs)
            return np.log(np.maximum(probabilities, 1e-300) / tau)

        first, second = np.array(pairs, dtype=int).reshape(-1, 2).T
        # The Fréchet bounds, τ and (1 + τ) / 2, widened so that a pair which attains one has a root inside.
        bracket = np.log(0.99 * tau), np.log(0.51 + 0.49 * tau)
        roots = elementwise.find_root(
            log_gap,
            bracket,
            args=(self._pair_parameters(first, second),),
            tolerances={"xatol": LEVEL_TOLERANCE, "fatol": LEVEL_TOLERANCE},
        )
        return np.exp(roots.x)
