"""The paper's two one-factor baselines: normal shocks, and Student-t ones."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import digamma

from tailviz.arrays import Floats
from tailviz.models.options import FitOptions
from tailviz.models.paper import law
from tailviz.models.paper.fitting import DF_BOUNDS, Estimate, standardise
from tailviz.models.paper.one_factor import COLUMN_LABELS, OneFactor
from tailviz.models.paper.row_likelihood import MIN_OWN_SIGMA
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
    """The unbent term σ · z. An infinite A makes g the identity."""
    return Term(factor, sigma, 1.0, 1.0, math.inf, df)


class OneFactorT(OneFactorNormal):
    """y_M = α_M + β_M z_M and y_i = α_i + β_i z_M + γ_i z_i, where each z is a t with its own ν.

    The paper does not say how it was fitted. Here it is by maximum likelihood: the market first, and then
    each asset as a regression on the market's z with t errors.
    """

    @classmethod
    def _estimate(cls, values: Floats, options: FitOptions, start: Self | None) -> Estimate:
        columns, centres, spreads = standardise(values)
        design = np.ones((1, len(values)))
        rows: list[Row] = []
        unconverged, bounded = [], []
        for i, y in enumerate(columns):
            (alpha, *betas), scale, df, converged = _regress(y, design)
            links = [straight_term(0, beta, rows[0].own.df) for beta in betas]
            rows.append(Row(alpha, (*links, straight_term(i, scale, df))).scaled(spreads[i], centres[i]))
            if i == 0:
                design = np.array([design[0], (y - alpha) / scale])
            if not converged:
                unconverged.append(i)
            if any(math.isclose(df, bound) for bound in DF_BOUNDS):
                bounded.append(i)
        return Estimate(tuple(rows), tuple(unconverged), degrees_on_bound=tuple(bounded))

    @property
    def parameter_count(self) -> int:
        return 4 * len(self.names) - 1

    def _tables(self, values: Sequence[Floats], mu: Floats) -> dict[str, pd.DataFrame]:
        tables = super()._tables(values, mu)
        tables["Parameters"]["ν, degrees of freedom"] = [row.own.df for row in self._rows]
        return tables


def _regress(y: Floats, design: Floats) -> tuple[list[float], float, float, bool]:
    """Coefficients, scale and degrees of freedom of a regression with t errors, and whether it converged."""
    first = np.linalg.lstsq(design.T, y)[0]
    unit = float(np.abs(y - first @ design).mean())
    remainder = (y - first @ design) / unit

    def loss(theta: Floats) -> tuple[float, Floats]:
        scale, df = np.exp(theta[-2:])
        z = (remainder - theta[:-2] @ design) / scale
        pull = law.log_density_slopes(z, df)[0]
        by_scale = -(pull * z).mean() - 1
        by_df = df * (digamma((df + 1) / 2) - digamma(df / 2) - np.log1p(z * z / df).mean()) + by_scale
        gradient = np.array([*(-design @ pull / (scale * len(y))), by_scale, by_df / 2])
        return theta[-2] - law.log_density(z, df).mean(), -gradient

    bounds = [(-np.inf, np.inf)] * len(design) + [(math.log(MIN_OWN_SIGMA), 5), tuple(np.log(DF_BOUNDS))]
    start = np.array([0.0] * (len(design) + 1) + [math.log(5)])
    result = minimize(
        loss, start, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-10, options={"gtol": 1e-6}
    )
    scale, df = np.exp(result.x[-2:]).tolist()
    return (first + unit * result.x[:-2]).tolist(), unit * scale, df, bool(result.success)
