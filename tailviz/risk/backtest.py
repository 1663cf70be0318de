"""How often a portfolio lost more than the value at risk that a model gave the evening before.

The weights are restored each day. A day's VaR uses the model's fit and that day's forecast mean and
volatility, all of which come from earlier days.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.forecasting.chains import Fit
from tailviz.models.base import Model
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.simulation import MAX_LOG_RETURN, check_tau, residual_batches
from tailviz.scoring.coverage import PASSES, TOO_BOLD, TOO_CAUTIOUS
from tailviz.scoring.kupiec import kupiec, passing_range
from tailviz.volatility import Filtered

MIN_DRAWS = 20_000
TAIL_DRAWS = 200
DAYS_AT_ONCE = 128
# Up to this log return, four terms of exp's series are right to 0.0003% of the position.
SERIES_REACH = 0.2
SERIES_TERMS = 4


@dataclass(frozen=True, eq=False)
class VarBacktest:
    """The record of one model's VaR.

    Attributes:
        days: A row a test day, with the actual "loss" and the "var" that was forecast for it.
        violations: The days on which the loss exceeded the VaR.
        p_value: Kupiec's test of that count.
        verdict: "passes", "too bold" or "too cautious", at 95% confidence.
    """

    days: pd.DataFrame
    violations: int
    expected: float
    p_value: float
    exact_p_value: float
    verdict: str


@dataclass(frozen=True)
class VarTest:
    """Called with a fit, it gives the actual loss and the VaR of each of the fit's test days."""

    portfolio: Portfolio
    tau: float

    def __post_init__(self) -> None:
        check_tau(self.tau)

    def __call__(self, fit: Fit) -> pd.DataFrame:
        spans = fit.path.spans(fit.test_days)
        return pd.concat([_test_days(fit.filtered, *span, self.portfolio, self.tau) for span in spans])


def judge_var(windows: Sequence[pd.DataFrame], tau: float) -> VarBacktest:
    """The verdict on what `VarTest` gave for each window."""
    days = pd.concat(windows)
    violations = int((days["loss"] > days["var"]).sum())
    test = kupiec(violations, len(days), tau)
    fewest, most = passing_range(len(days), tau)
    verdict = TOO_BOLD if violations > most else TOO_CAUTIOUS if violations < fewest else PASSES
    return VarBacktest(
        days, violations, len(days) * tau, float(test.p_value), float(test.exact_p_value), verdict
    )


def _test_days(
    filtered: Filtered, run: range, model: Model, portfolio: Portfolio, tau: float
) -> pd.DataFrame:
    weights = portfolio.amounts(model.names) / portfolio.value
    held = np.flatnonzero(weights)
    residuals, mean, volatility = (
        table.iloc[run.start : run.stop][[model.names[i] for i in held]].to_numpy()
        for table in (filtered.residuals, filtered.mean / 100, filtered.volatility / 100)
    )
    draws = max(MIN_DRAWS, math.ceil(TAIL_DRAWS / tau))
    tail = round(draws * tau)
    worst = np.full((len(mean), tail + 1), np.inf, dtype=np.float32)
    for batch in residual_batches(model, draws):
        for start in range(0, len(mean), DAYS_AT_ONCE):
            days = slice(start, start + DAYS_AT_ONCE)
            returns = portfolio_returns(batch[:, held], mean[days], volatility[days], weights[held])
            worst[days] = np.partition(np.hstack([worst[days], returns]), tail, axis=1)[:, : tail + 1]
    quantile = np.sort(worst, axis=1)[:, -2:].mean(axis=1, dtype=float)
    actual = np.expm1(mean + volatility * residuals) @ weights[held]
    return -portfolio.value * pd.DataFrame(
        {"loss": actual, "var": quantile}, index=filtered.residuals.index[run]
    )


def portfolio_returns(residuals: Floats, mean: Floats, volatility: Floats, weights: Floats) -> Floats:
    """Σ weight · (exp(mean + volatility · residual) − 1), a row a day and a column a draw.

    An exp for every day, draw and asset would take minutes at hundreds of assets. The terms of its series
    are matrix products, so only the few large draws need the exp itself.
    """
    large = np.abs(residuals) * volatility.max(axis=0) > SERIES_REACH
    small = np.where(large, 0, residuals).astype(np.float32)
    grown = weights * np.exp(mean)
    returns = (grown * volatility).astype(np.float32) @ small.T
    power = small
    for order in range(2, SERIES_TERMS + 1):
        power = power * small
        returns += (grown * volatility**order / math.factorial(order)).astype(np.float32) @ power.T
    returns += (np.expm1(mean) @ weights).astype(np.float32)[:, None]
    for asset in np.flatnonzero(large.any(axis=0)):
        rows = np.flatnonzero(large[:, asset])
        logs = np.outer(volatility[:, asset], residuals[rows, asset])
        returns[:, rows] += grown[:, [asset]] * np.expm1(np.minimum(logs, MAX_LOG_RETURN))
    return returns  # type: ignore[return-value]
