"""The paper's one-factor model: every asset feels the market's shock and its own."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailviz.arguments import lenient
from tailviz.arrays import Floats
from tailviz.errors import TailVizError, WrongTypeError
from tailviz.models import inputs
from tailviz.models.base import Pairs
from tailviz.models.corners import Signs, corner_signs
from tailviz.models.options import DEFAULT_A, FitOptions
from tailviz.models.paper import all_pairs
from tailviz.models.paper.adjusting import checked_row, subscript
from tailviz.models.paper.fitting import refuse_twins
from tailviz.models.paper.model import LatentModel
from tailviz.models.paper.rows import Row, Term

COLUMN_LABELS = {
    "alpha": "α, location",
    "beta": "β, everyday link",
    "u_market": "uᴹ, rally link",
    "v_market": "vᴹ, crash link",
    "gamma": "γ, own size",
    "u": "u, own rally tail",
    "v": "v, own crash tail",
}
# Up to this many pairs, integrating each one is quicker than a table for all.
FEW_PAIRS = 30


class OneFactor(LatentModel):
    """y_M = α_M + β_M g(z_M | u_M, v_M) and y_i = α_i + β_i g(z_M | u_i^M, v_i^M) + γ_i g(z_i | u_i, v_i).

    The first asset is the market.

    Args:
        parameters: A table like `parameters`.
        a: The constant A, 3 or more.
        latent_df: Degrees of freedom of a Student-t z, or None for a normal one.

    Example:
        >>> fitted = OneFactor.fit(model.sample(2000))
        >>> OneFactor(fitted.parameters).names
        ('y1', 'y2')
    """

    @lenient
    def __init__(
        self, parameters: pd.DataFrame, *, a: float = DEFAULT_A, latent_df: float | None = None
    ) -> None:
        FitOptions(constant_a=a, latent_df=latent_df)
        if not isinstance(parameters, pd.DataFrame):
            raise WrongTypeError(f"parameters must be a DataFrame; got {type(parameters).__name__}.")
        if parameters.empty or not set(COLUMN_LABELS) <= set(parameters.columns):
            raise TailVizError(
                f"parameters must have a row an asset and the columns {', '.join(COLUMN_LABELS)}."
            )
        df = float(latent_df or math.inf)
        rows = []
        for i, line in enumerate(inputs.float_array(parameters[list(COLUMN_LABELS)], "parameters").tolist()):
            alpha, beta, u_market, v_market, gamma, u, v = line
            terms = (Term(0, beta, u_market, v_market, a, df), Term(i, gamma, u, v, a, df))
            rows.append(checked_row(Row(alpha, terms if i else terms[:1]), i))
        self.names, self._rows = inputs.asset_names(list(parameters.index), len(rows)), tuple(rows)

    @property
    def parameters(self) -> pd.DataFrame:
        """A row an asset: alpha, beta, u_market, v_market, gamma, u, v. The market's last three are NaN."""
        values = [np.array([term[1:4] for term in row.terms]) for row in self._rows]
        return self._frame(values, np.array([row.mu for row in self._rows]))

    def tail_dependence_matrix(self, tau: float, corner: str = "down") -> Floats:
        levels = np.array([inputs.probability(tau, "tau")])
        matrix = all_pairs.corner_tables(self._rows, self._shock, levels, corner_signs(corner))[0] / tau
        np.fill_diagonal(matrix, np.nan)
        for i, j in np.argwhere(np.isnan(matrix)).tolist():
            matrix[i, j] = self.tail_dependence(i, j, tau, corner)
        return np.minimum(matrix, 1)

    def _joint_levels(self, pairs: Pairs, tau: float, signs: Signs) -> Floats:
        if len(pairs) <= FEW_PAIRS:
            return super()._joint_levels(pairs, tau, signs)
        assets, places = np.unique(pairs, return_inverse=True)
        rows = tuple(self._rows[i] for i in assets)
        levels = all_pairs.joint_levels(rows, self._shock, places.reshape(-1, 2), tau, signs)
        unresolved = np.flatnonzero(np.isnan(levels)).tolist()
        levels[unresolved] = super()._joint_levels([pairs[k] for k in unresolved], tau, signs)
        return levels

    @classmethod
    def _check_data(cls, values: Floats, names: tuple[str, ...]) -> None:
        refuse_twins(values, names)

    @staticmethod
    def _parents(i: int) -> Sequence[int]:
        return [0] if i else []

    def _symbol(self, kind: str, i: int, j: int) -> str:
        if kind == "sigma":
            return ("γ" if j else "β") + subscript(i)
        return kind + ("" if j else "ᴹ") + subscript(i)

    def _tables(self, values: Sequence[Floats], mu: Floats) -> dict[str, pd.DataFrame]:
        return {"Parameters": self._frame(values, mu).rename(columns=COLUMN_LABELS)}

    def _frame(self, values: Sequence[Floats], mu: Floats) -> pd.DataFrame:
        table = np.full((len(mu), len(COLUMN_LABELS)), np.nan)
        table[:, 0] = mu
        for line, terms in zip(table, values, strict=True):
            line[1 : 1 + terms.size] = terms.ravel()
        return pd.DataFrame(table, list(self.names), list(COLUMN_LABELS))
