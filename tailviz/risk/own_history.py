"""Filtered historical simulation: a value at risk from the portfolio's own past returns alone.

This is what a practitioner would use. A GARCH filter is fitted to the one series of the portfolio's returns,
with its weights restored each day. A day's value at risk is then the τ-quantile of the training days'
residuals, scaled to that day's forecast mean and volatility.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.risk.portfolio import Portfolio
from tailviz.volatility import Filtered
from tailviz.volatility.estimation import fit_garch
from tailviz.volatility.recursion import forecasts

# Holdings offset each other where the portfolio's volatility is below this share of the sum of theirs. Stocks
# against a short index keep about a quarter, and a leveraged fund against an inverse one keeps a hundredth.
OFFSET_SHARE = 0.2
# A model's value at risk is called overstated from this multiple of the one from the portfolio's own history.
OVERSTATED = 1.5
OFFSET_DAYS = 500


@dataclass(frozen=True)
class Offset:
    """Holdings that cancel more exactly than a model can follow, so that its value at risk is too high.

    Attributes:
        assets: The two holdings whose gains and losses cancel most.
        own_var: The next day's value at risk from the portfolio's own history, in money.
    """

    assets: tuple[str, str]
    own_var: float


def historical_var(filtered: Filtered, portfolio: Portfolio, tau: float) -> Floats:
    """The value at risk in money on each of `filtered`'s test days, and last on the day after them."""
    returns = _position_returns(filtered, portfolio).sum(axis=1)
    test_days = len(filtered.residuals) - filtered.train_days
    train = returns[: len(returns) - test_days]
    if np.ptp(train) == 0:
        return np.full(test_days + 1, -portfolio.value * train[0])
    garch = fit_garch(train, asymmetric=bool(filtered.parameters["gamma"].any()))
    mean, volatility = forecasts(garch, returns, len(train))
    residuals = (train - mean[: len(train)]) / volatility[: len(train)]
    return -portfolio.value * (mean + volatility * np.quantile(residuals, tau))[len(train) :]


def find_offset(filtered: Filtered, portfolio: Portfolio, tau: float, model_var: float) -> Offset | None:
    """Why `model_var`, the next day's, is too high; or None if the holdings give no reason to think so."""
    recent = _position_returns(filtered, portfolio)[-OFFSET_DAYS:]
    if recent.sum(axis=1).std() >= OFFSET_SHARE * recent.std(axis=0).sum():
        return None
    own_var = float(historical_var(filtered, portfolio, tau)[-1])
    if model_var < OVERSTATED * own_var:
        return None
    covariance, names = np.cov(recent, rowvar=False), list(portfolio.weights)
    first, second = sorted(np.unravel_index(covariance.argmin(), covariance.shape))
    return Offset((names[first], names[second]), own_var) if covariance.min() < 0 else None


def _position_returns(filtered: Filtered, portfolio: Portfolio) -> Floats:
    """Each holding's weight times its simple return: a column a holding, and a row a day that all have."""
    held = filtered.residuals.columns.get_indexer(pd.Index(list(portfolio.weights)))
    mean, volatility, residuals = (
        table.to_numpy()[:, held] for table in (filtered.mean, filtered.volatility, filtered.residuals)
    )
    returns = np.expm1((mean + volatility * residuals) / 100) * np.array(list(portfolio.weights.values()))
    return returns[~np.isnan(returns).any(axis=1)]
