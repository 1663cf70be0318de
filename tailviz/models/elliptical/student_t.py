"""The multivariate Student t."""

from collections.abc import Sequence
from typing import ClassVar, Self

import pandas as pd
from numpy.typing import ArrayLike

from tailviz.arrays import Floats
from tailviz.models import inputs
from tailviz.models.elliptical.model import LocationScaleModel
from tailviz.models.elliptical.t_likelihood import fit_t
from tailviz.models.options import FitOptions
from tailviz.notes import Note


class StudentT(LocationScaleModel):
    """y = location + N(0, scale) / √(χ²_ν / ν), fitted by maximum likelihood.

    `scale` is the scale matrix: the covariance is ν / (ν − 2) times it.
    """

    _stored: ClassVar = {"location": "location", "scale": "scale", "df": "df"}

    def __init__(
        self,
        location: ArrayLike,
        scale: ArrayLike,
        df: float,
        names: Sequence[str] | None = None,
        notes: Sequence[Note] = (),
    ) -> None:
        labels = inputs.asset_names(names, inputs.finite_array(location, "location").size)
        super().__init__(location, scale, df, labels, "scale")
        self.location, self.scale, self.findings = self._location, self._scatter, tuple(notes)

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        inputs.require_full_rank(values, names)
        fit = fit_t(values)
        return cls(fit.location, fit.scale, fit.df, names, fit.notes)

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        margins = {"μ, location": self.location, "σ, scale": self._spreads}
        return {
            **self._df_table(),
            "Each asset": pd.DataFrame(margins, index=list(self.names)),
            "ρ, correlation": self._labelled(self.rho),
        }

    @property
    def parameter_count(self) -> int:
        return 2 * len(self.names) + self._pair_count + 1
