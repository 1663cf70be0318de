"""The paper's first one-factor baseline: normal shocks."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.models.options import FitOptions
from tailviz.models.paper.fitting import Estimate
from tailviz.models.paper.one_factor import COLUMN_LABELS, OneFactor
from tailviz.models.paper.rows import Row, Term
from tailviz.models.paper.standard_errors import Errors


class OneFactorNormal(OneFactor):
    """y_M = α_M + β_M z_M and y_i = α_i + β_i z_M + γ_i z_i, with normal z.

    The paper does not say how it was fitted. Here it is by moments, which is also maximum likelihood.
    """

    @classmethod
    def _estimate(cls, values: Floats, options: FitOptions, start: Self | None) -> Estimate:
        means = values.mean(axis=0)
        centred = values - means
        market = centred[:, 0] / centred[:, 0].std()
        betas = market @ centred / len(market)
        gammas = (centred - np.outer(market, betas)).std(axis=0)
        rows = []
        for i, (mean, beta, gamma) in enumerate(np.column_stack([means, betas, gammas]).tolist()):
            terms = (straight_term(0, beta, math.inf), straight_term(i, gamma, math.inf))
            rows.append(Row(mean, terms if i else terms[:1]))
        return Estimate(tuple(rows), ())

    def _estimate_errors(self, values: Floats) -> Errors | None:
        return None

    @property
    def parameter_count(self) -> int:
        return 3 * len(self.names) - 1

    def _tables(self, values: Sequence[Floats], mu: Floats) -> dict[str, pd.DataFrame]:
        table = self._frame(values, mu)[["alpha", "beta", "gamma"]]
        return {"Parameters": table.rename(columns=COLUMN_LABELS)}


def straight_term(factor: int, sigma: float, df: float) -> Term:
    """σ · z: an infinite A takes the bends out of g."""
    return Term(factor, sigma, 1.0, 1.0, math.inf, df)
