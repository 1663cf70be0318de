"""Empirical margins: each asset's own training days stand for its distribution."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models import inputs


def rank_levels(values: Floats) -> Floats:
    """Each value's rank in its column over days + 1, so inside (0, 1). Ties share their mean rank."""
    return pd.DataFrame(values).rank().to_numpy() / (len(values) + 1)


class EmpiricalMargins:
    """The k-th smallest of n days is the k / (n + 1) quantile, the chance that a new day falls below it.

    Quantiles are linear between days and stop at the worst and the best of them.

    Attributes:
        ordered: A row an asset, ascending.
        levels: The probability at each of its columns.
    """

    def __init__(self, by_asset: ArrayLike) -> None:
        values = inputs.finite_array(by_asset, "margins")
        if values.ndim != 2 or values.shape[0] < 1 or values.shape[1] < 2:
            raise TailVizError(f"margins must have a row of days for each asset; got shape {values.shape}.")
        self.ordered = np.sort(np.ascontiguousarray(values), axis=1)
        self.levels = np.arange(1, values.shape[1] + 1) / (values.shape[1] + 1)

    def __len__(self) -> int:
        return len(self.ordered)

    def quantile(self, i: int, p: Floats) -> Floats:
        return np.asarray(np.interp(p, self.levels, self.ordered[i]))

    def table(self, names: tuple[str, ...]) -> pd.DataFrame:
        """Landmarks of each margin."""
        marks = {"Lowest": 0.0, "1% quantile": 0.01, "Median": 0.5, "99% quantile": 0.99, "Highest": 1.0}
        rows = [self.quantile(i, np.array(list(marks.values()))) for i in range(len(self))]
        return pd.DataFrame(rows, index=list(names), columns=list(marks))
