"""The Student-t copula on empirical margins."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import pandas as pd
from numpy.typing import ArrayLike

from tailviz.arrays import Floats
from tailviz.models.copulas.elliptical import EllipticalCopula, distinct_rank_levels
from tailviz.models.elliptical.t_likelihood import MAX_DF, fit_t_copula
from tailviz.models.options import FitOptions
from tailviz.notes import Note
from tailviz.notes.fits import FitNote


class TCopula(EllipticalCopula):
    """Fitted by likelihood on ranks. `margins` has a row of days for each asset."""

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

    def to_state(self) -> dict[str, Any]:
        return {
            "names": list(self.names),
            "rho": self.rho.tolist(),
            "df": self.df,
            "margins": self.margins.ordered.tolist(),
        }

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        return cls(state["rho"], state["df"], state["margins"], state["names"])
