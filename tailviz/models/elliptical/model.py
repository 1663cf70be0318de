"""What the normal, the t and their copulas share: a correlation matrix and degrees of freedom."""

import math
from abc import abstractmethod

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, special

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.base import Asset
from tailviz.models.closed_form import ClosedFormModel
from tailviz.models.corners import Signs
from tailviz.models.elliptical import corners as elliptical


class EllipticalModel(ClosedFormModel):
    """A model whose dependence is that of a multivariate t, or of a normal when `df` is infinite.

    Args:
        scatter: The normal's covariance matrix, or the t's scale matrix.
        matrix_name: What error messages call that matrix.

    Attributes:
        rho: The scatter matrix, rescaled to have ones on its diagonal.
        df: The degrees of freedom ν.
    """

    def __init__(self, scatter: ArrayLike, df: float, names: tuple[str, ...], matrix_name: str) -> None:
        matrix = inputs.finite_array(scatter, matrix_name)
        if matrix.shape != (len(names),) * 2 or not np.allclose(matrix, matrix.T):
            raise TailVizError(f"{matrix_name} must be a symmetric {len(names)} × {len(names)} matrix.")
        if not df > 0:
            raise TailVizError(f"The degrees of freedom must be above 0; got {df}.")
        try:
            root = np.linalg.cholesky(matrix)
        except np.linalg.LinAlgError:
            raise TailVizError(
                f"{matrix_name} must be positive definite: no asset may be an exact mix of the others."
            ) from None
        self.names, self.df = names, float(df)
        self._scatter = matrix
        self._spreads = np.sqrt(np.diag(matrix))
        self._root = root / self._spreads[:, None]
        self.rho = matrix / np.outer(self._spreads, self._spreads)
        np.fill_diagonal(self.rho, 1.0)

    @property
    def _pair_count(self) -> int:
        return math.comb(len(self.names), 2)

    def _labelled(self, matrix: Floats) -> pd.DataFrame:
        return pd.DataFrame(matrix, index=list(self.names), columns=list(self.names))

    def _df_table(self) -> dict[str, pd.DataFrame]:
        return {"Tail weight": pd.DataFrame({"ν, degrees of freedom": [self.df]}, index=["All assets"])}

    def _pair_parameters(self, first: Integers, second: Integers) -> Floats:
        return self.rho[first, second]

    def _corner_probabilities(self, parameters: Floats, levels: Floats, signs: Signs) -> Floats:
        return elliptical.corner_probability(signs[0] * signs[1] * parameters, self.df, levels)

    def _limit(self, i: int, j: int, signs: Signs) -> float:
        return elliptical.limit_tail_dependence(signs[0] * signs[1] * self.rho[i, j], self.df)

    def sample_given_fall(self, asset: Asset, level: float, n: int, seed: int = 0) -> Floats:
        """Draw `n` days on which `asset` is in its lower tail of probability `level`.

        No draw is wasted: given that asset's score x, the others' scores are a t with ν + 1 degrees of
        freedom, centred on ρx.
        """
        i, level = self.position(asset), inputs.probability(level, "level")
        inputs.require_draws(n, seed)
        normals, uniforms = self._base_draws(n, seed)
        fall = elliptical.standard_quantile(self.df, level * special.ndtr(normals[:, [i]]))
        rest = normals - normals[:, [i]] * self.rho[i]
        if math.isfinite(self.df):
            rest *= np.sqrt((self.df + fall**2) / special.chdtri(self.df + 1, uniforms))
        return self._from_scores(fall * self.rho[i] + rest)

    def mean_exp_is_finite(self, asset: Asset, scale: float) -> bool:
        return math.isinf(self.df)

    def _sample(self, n: int, seed: int) -> Floats:
        scores, uniforms = self._base_draws(n, seed)
        if math.isfinite(self.df):
            scores *= np.sqrt(self.df / special.chdtri(self.df, uniforms))
        return self._from_scores(scores)

    def _base_draws(self, n: int, seed: int) -> tuple[Floats, Floats]:
        """The random numbers behind `n` days: correlated normals, and one uniform a day.

        A t divides each day's normals by √(χ² / ν), and the uniform gives that χ². Models that differ only in
        ν thus share their random numbers.
        """
        generator = np.random.default_rng(seed)
        return generator.standard_normal((n, len(self.names))) @ self._root.T, generator.random((n, 1))

    @abstractmethod
    def _from_scores(self, scores: Floats) -> Floats:
        """Turn draws of scores, which have location 0 and scale 1, into residuals."""


class LocationScaleModel(EllipticalModel):
    """An elliptical model with its own margins: location + scale × a standard normal or t."""

    def __init__(
        self, location: ArrayLike, scatter: ArrayLike, df: float, names: tuple[str, ...], matrix_name: str
    ) -> None:
        super().__init__(scatter, df, names, matrix_name)
        self._location = inputs.finite_array(location, "The location").reshape(-1)

    def correlation(self) -> Floats:
        return self.rho.copy() if self.df > 2 else np.full(self.rho.shape, np.nan)

    def _quantile(self, i: int, p: Floats) -> Floats:
        return self._location[i] + self._spreads[i] * elliptical.standard_quantile(self.df, p)

    def _from_scores(self, scores: Floats) -> Floats:
        return self._location + self._spreads * scores

    def _logpdf(self, values: Floats) -> Floats:
        distances = squared_distances(values - self._location, self._spreads[:, None] * self._root)
        log_volume = np.log(self._spreads * np.diag(self._root)).sum()
        return radial_log_density(distances, len(self.names), self.df) - log_volume


def squared_distances(centred: Floats, root: Floats) -> Floats:
    """Each row's squared Mahalanobis distance, given the scatter matrix's Cholesky factor."""
    return (linalg.solve_triangular(root, centred.T, lower=True, check_finite=False) ** 2).sum(axis=0)


def radial_log_density(distances: Floats, dimension: int, df: float) -> Floats:
    """The log density of a spherical t or normal at these squared distances from its centre."""
    if math.isinf(df):
        return -(distances + dimension * math.log(2 * math.pi)) / 2
    constant = math.lgamma((df + dimension) / 2) - math.lgamma(df / 2)
    return constant - (dimension * math.log(df * math.pi) + (df + dimension) * np.log1p(distances / df)) / 2
