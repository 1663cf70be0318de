"""What Clayton and Gumbel share: one parameter θ for each pair, fitted by likelihood on ranks.

Levels near 0 lose digits, so the formulas take *depths*: the depth of a level u is −log u. Of a pair's two
depths, `deep` is the larger and `shallow` the smaller. Each family supplies its *excess*, which is −log C(u,
v) − `deep`. It is 0 for assets that move as one, and `shallow` for independent ones. Every corner's
probability follows from it without overflow.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.base import Asset, sample_correlation
from tailviz.models.closed_form import ClosedFormModel
from tailviz.models.copulas.margins import EmpiricalMargins, rank_levels
from tailviz.models.corners import Signs
from tailviz.models.options import FitOptions
from tailviz.notes.fits import FitNote

# The search runs over Kendall's tau, on which the likelihood is nearly a parabola. At 1, θ is infinite.
MAX_KENDALL = 0.99
KENDALL_TOLERANCE = 1e-4
# Fixed points in the unit square, for correlations. Two neighbouring Fibonacci numbers space them evenly.
_LATTICE = (np.outer(np.arange(17711), [1, 10946]) % 17711 + 0.5) / 17711


class PairCopula(ClosedFormModel):
    """A bivariate copula for each pair of assets.

    Attributes:
        theta: The symmetric matrix of the pairs' parameters. Its diagonal is NaN.
        margins: The assets' empirical margins.
    """

    independence: ClassVar[float]
    """The θ of independent assets, and its lower bound."""
    linked_side: ClassVar[int]
    """The sign of the side on which the unrotated copula has tail dependence."""
    rotated: ClassVar[bool] = False
    """Whether down and up are swapped."""

    _stored: ClassVar = {"theta": "_by_pair", "margins": "margins.ordered"}

    def __init__(self, theta: ArrayLike, margins: ArrayLike, names: Sequence[str] | None = None) -> None:
        """Make the model from its parameters.

        Args:
            theta: One value for each pair, in the order 1&2, 1&3, 2&3.
            margins: A row for each asset, with its training residuals.
        """
        self.margins = EmpiricalMargins(margins)
        self.names = inputs.asset_names(names, len(self.margins))
        values = inputs.finite_array(theta, "theta").reshape(-1)
        if len(values) != self.parameter_count or (values < self.independence).any():
            raise TailVizError(
                f"theta needs {self.parameter_count} values, one a pair, of {self.independence:g} or more."
            )
        self._pairs, self._by_pair = np.triu_indices(len(self.names), 1), values
        self.theta = self._symmetric(values, np.nan)
        bounds = {
            FitNote.INDEPENDENT_PAIRS: self.independence,
            FitNote.TWIN_PAIRS: self._theta_of(MAX_KENDALL),
        }
        for kind, bound in bounds.items():
            if pairs := np.transpose(self._pairs)[values == bound].tolist():
                named = [f"{self.names[i]} & {self.names[j]}" for i, j in pairs]
                self.findings += (kind(pairs=named, bound=bound),)

    @staticmethod
    @abstractmethod
    def _theta_of(kendall: float) -> float:
        """The θ that has this Kendall's tau."""

    @staticmethod
    @abstractmethod
    def _excess(deep: Floats, shallow: Floats, theta: Floats | float) -> Floats:
        """The excess −log C − `deep`, given a pair's larger and smaller depth."""

    @classmethod
    @abstractmethod
    def _log_density(cls, deep: Floats, shallow: Floats, theta: float) -> Floats: ...

    @staticmethod
    @abstractmethod
    def _second_depth(first: Floats, conditional: Floats, theta: float) -> Floats:
        """Solve for the depth of v, given the depth of u and that of the probability P(V ≤ v | U = u).

        With a uniform draw as that probability, this draws the second asset given the first.
        """

    @staticmethod
    @abstractmethod
    def _linked_limit(theta: float) -> float:
        """The limit of λ(τ) on the linked side."""

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        depths = np.ascontiguousarray(-np.log(rank_levels(-values if cls.rotated else values)).T)
        return cls([cls._fit_pair(a, b) for a, b in combinations(depths, 2)], values.T, names)

    @classmethod
    def _fit_pair(cls, first: Floats, second: Floats) -> float:
        """The θ that maximises the likelihood of two assets' depths. Next to a bound, it is put on it."""
        deep, shallow = np.maximum(first, second), np.minimum(first, second)
        kendall = optimize.minimize_scalar(
            lambda kendall: -cls._log_density(deep, shallow, cls._theta_of(kendall)).mean(),
            bounds=(0, MAX_KENDALL),
            method="bounded",
            options={"xatol": KENDALL_TOLERANCE},
        ).x
        ends = (end for end in (0.0, MAX_KENDALL) if abs(kendall - end) < 2 * KENDALL_TOLERANCE)
        return cls._theta_of(next(ends, float(kendall)))

    def sample_pair(self, i: Asset, j: Asset, n: int, seed: int = 0) -> Floats:
        inputs.require_draws(n, seed)
        return self._pair_values(
            self.position(i), self.position(j), np.random.default_rng(seed).random((n, 2))
        )

    def pair_correlation(self, i: Asset, j: Asset) -> float:
        """Pearson's correlation on a fixed lattice of points, good to about 0.005."""
        first, second = sorted((self.position(i), self.position(j)))
        return sample_correlation(self._pair_values(first, second, _LATTICE), by_rank=False)

    def correlation(self) -> Floats:
        return self._each_pair(self.pair_correlation)

    def rank_correlation(self) -> Floats:
        return self._each_pair(
            lambda i, j: sample_correlation(self._pair_levels(i, j, _LATTICE), by_rank=False)
        )

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        return {
            "θ, strength of each pair's link": pd.DataFrame(self.theta, list(self.names), list(self.names)),
            "Empirical margins": self.margins.table(self.names),
        }

    @property
    def parameter_count(self) -> int:
        return comb(len(self.names), 2)

    def _quantile(self, i: int, p: Floats) -> Floats:
        return self.margins.quantile(i, p)

    def _pair_parameters(self, first: Integers, second: Integers) -> Floats:
        return self.theta[first, second]

    def _corner_probabilities(self, parameters: Floats, levels: Floats, signs: Signs) -> Floats:
        down, up = -np.log(levels), -np.log1p(-levels)
        if signs[0] != signs[1]:
            excess = self._excess(np.maximum(down, up), np.minimum(down, up), parameters)
            smaller = np.minimum(levels, 1 - levels)
            return (levels - smaller) - smaller * np.expm1(-excess)
        if (signs[0] < 0) != self.rotated:
            return levels * np.exp(-self._excess(down, down, parameters))
        return 2 * levels + np.expm1(-up - self._excess(up, up, parameters))

    def chances_beyond(self, pairs: Integers, thresholds: Floats, signs: Signs) -> Floats:
        """For each pair, the probability that both assets are beyond their thresholds on the sides `signs`.

        `thresholds` are residuals, with a row for each case and a column for each asset.
        """
        margins = self.margins
        by_asset = zip(thresholds.T, margins.ordered, strict=True)
        below = np.transpose([np.interp(edges, ordered, margins.levels) for edges, ordered in by_asset])
        u, v = ((1 - below if self.rotated else below)[:, side] for side in pairs.T)
        deep, shallow = -np.log(np.minimum(u, v)), -np.log(np.maximum(u, v))
        both = np.exp(-deep - self._excess(deep, shallow, self.theta[*pairs.T]))
        first_low, second_low = ((sign < 0) != self.rotated for sign in signs)
        with_first = both if first_low else v - both
        return np.maximum(with_first if second_low else (u if first_low else 1 - u) - with_first, 0)

    def _limit(self, i: int, j: int, signs: Signs) -> float:
        side = -self.linked_side if self.rotated else self.linked_side
        return self._linked_limit(float(self.theta[i, j])) if signs == (side, side) else 0.0

    def _pair_levels(self, i: int, j: int, uniforms: Floats) -> Floats:
        """Turn rows of two independent uniforms into levels that follow the copula of assets i and j."""
        first, conditional = -np.log(np.clip(uniforms, 1e-16, 1 - 1e-16)).T
        second = first if i == j else self._second_depth(first, conditional, float(self.theta[i, j]))
        levels = np.exp(-np.column_stack([first, second]))
        return 1 - levels if self.rotated else levels

    def _pair_values(self, i: int, j: int, uniforms: Floats) -> Floats:
        """Turn rows of two independent uniforms into residuals of assets i and j."""
        first, second = self._pair_levels(i, j, uniforms).T
        return np.column_stack([self._quantile(i, first), self._quantile(j, second)])

    def _each_pair(self, correlation: Callable[[int, int], float]) -> Floats:
        return self._symmetric(
            np.array([correlation(i, j) for i, j in np.transpose(self._pairs).tolist()]), 1.0
        )

    def _symmetric(self, by_pair: Floats, diagonal: float) -> Floats:
        """A matrix over the assets, from one value for each pair."""
        matrix = np.full((len(self.names),) * 2, diagonal)
        matrix[self._pairs] = matrix[self._pairs[::-1]] = by_pair
        return matrix
