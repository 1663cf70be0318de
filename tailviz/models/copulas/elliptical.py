"""The Gaussian and t copulas: the dependence of a normal or a t, on empirical margins."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.base import RANK_CORRELATION_DRAWS, Asset
from tailviz.models.copulas.margins import EmpiricalMargins, rank_levels
from tailviz.models.elliptical import corners as elliptical
from tailviz.models.elliptical.model import EllipticalModel
from tailviz.models.elliptical.t_likelihood import MAX_DF, fit_t_copula
from tailviz.models.options import FitOptions
from tailviz.notes import Note
from tailviz.notes.fits import FitNote


class EllipticalCopula(EllipticalModel):
    """The dependence of a normal or a t, with each asset's training residuals as its margin.

    Such margins have no density. So the model has none either, and gets no log score.
    """

    def __init__(self, rho: ArrayLike, df: float, margins: ArrayLike, names: Sequence[str] | None) -> None:
        self.margins = EmpiricalMargins(margins)
        super().__init__(rho, df, inputs.asset_names(names, len(self.margins)), "rho")
        if not np.allclose(self._spreads, 1):
            raise TailVizError("rho must be a correlation matrix, with ones on its diagonal.")

    def correlation(self) -> Floats:
        """Pearson correlations on fixed draws, good to about 0.01."""
        return self._pearson.copy()

    def mean_exp_is_finite(self, asset: Asset, scale: float) -> bool:
        return True

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        return {
            "ρ, copula correlation": self._labelled(self.rho),
            "Empirical margins": self.margins.table(self.names),
        }

    @cached_property
    def _pearson(self) -> Floats:
        return np.atleast_2d(np.corrcoef(self.sample(RANK_CORRELATION_DRAWS), rowvar=False))

    def _quantile(self, i: int, p: Floats) -> Floats:
        return self.margins.quantile(i, p)

    def _from_scores(self, scores: Floats) -> Floats:
        # Looking draws up among the days' own scores spares a costly t distribution function for each.
        training_scores = elliptical.standard_quantile(self.df, self.margins.levels)
        by_asset = zip(scores.T, self.margins.ordered, strict=True)
        return np.column_stack([np.interp(column, training_scores, ordered) for column, ordered in by_asset])


def distinct_rank_levels(values: Floats, names: Sequence[str]) -> Floats:
    """The ranks as levels, refusing an asset whose ranks copy those of others."""
    levels = rank_levels(values)
    inputs.require_full_rank(special.ndtri(levels), names)
    return levels


class GaussianCopula(EllipticalCopula):
    """The normal's dependence on empirical margins.

    Args:
        rho: The correlations of the assets' ranks, once those are turned into normal quantiles.
        margins: A row for each asset, with its training residuals.
    """

    _stored: ClassVar = {"rho": "rho", "margins": "margins.ordered"}

    def __init__(self, rho: ArrayLike, margins: ArrayLike, names: Sequence[str] | None = None) -> None:
        super().__init__(rho, math.inf, margins, names)

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        scores = special.ndtri(distinct_rank_levels(values, names))
        return cls(np.atleast_2d(np.corrcoef(scores, rowvar=False)), values.T, names)

    @property
    def parameter_count(self) -> int:
        return self._pair_count


class TCopula(EllipticalCopula):
    """The t's dependence on empirical margins, fitted by likelihood on ranks.

    Args:
        rho, df: The t's correlation matrix and degrees of freedom.
        margins: A row for each asset, with its training residuals.
    """

    _stored: ClassVar = {"rho": "rho", "df": "df", "margins": "margins.ordered"}

    def __init__(
        self,
        rho: ArrayLike,
        df: float,
        margins: ArrayLike,
        names: Sequence[str] | None = None,
        notes: Sequence[Note] = (),
    ) -> None:
        super().__init__(rho, df, margins, names)
        self.findings = tuple(notes)

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        if len(names) == 1:
            return cls([[1.0]], MAX_DF, values.T, names, [FitNote.NO_COPULA()])
        fit = fit_t_copula(distinct_rank_levels(values, names))
        return cls(fit.scale, fit.df, values.T, names, fit.notes)

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        return self._df_table() | super().parameter_tables()

    @property
    def parameter_count(self) -> int:
        return self._pair_count + (len(self.names) > 1)
