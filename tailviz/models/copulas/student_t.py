"""The Student-t copula on empirical margins."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import pandas as pd
from numpy.typing import ArrayLike

from tailviz.arrays import Floats
from tailviz.models.copulas.elliptical import EllipticalCopula, distinct_rank_levels
from tailviz.models.elliptical.t_likelihood import MAX_DF, fit_t_copula
from tailviz.models.options import FitOptions


class TCopula(EllipticalCopula):
    """Fitted by likelihood on ranks. `margins` has a row of days for each asset."""

    name = "t-copula"
    label = "t copula"
    summary = "Each asset keeps its own heavy tails, and they share extreme days as a t would, down and up."
    colour = "#9A8A00"

    def __init__(
        self,
        rho: ArrayLike,
        df: float,
        margins: ArrayLike,
        names: Sequence[str] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        super().__init__(rho, df, margins, names)
        self.notes = tuple(notes)

    @classmethod
    def _fit(cls, values: Floats, names: tuple[str, ...], options: FitOptions, start: Self | None) -> Self:
        if len(names) == 1:
            note = "One asset has no copula: this is its empirical margin, and ν has no effect."
            return cls([[1.0]], MAX_DF, values.T, names, [note])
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
            "notes": list(self.notes),
        }

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        return cls(state["rho"], state["df"], state["margins"], state["names"], state["notes"])
