"""How least-shortfall weights did on the test days, beside two simpler rules. Each saw earlier days only."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.forecasting.chains import Fit
from tailviz.progress import Progress
from tailviz.risk.horizon_backtest import period_starts
from tailviz.risk.least_shortfall import least_shortfall
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import Limits, invested
from tailviz.risk.simulator import Simulator

RULES = ("least_shortfall", "equal", "minimum_variance")
RESETS_A_YEAR = 4
MAX_RESETS = 40
TAIL_DRAWS = 100
COVARIANCE_DAYS = 500


@dataclass(frozen=True, eq=False)
class WalkForward:
    """Weights are chosen anew every `step` test days, and restored daily in between.

    Attributes:
        returns: The portfolio's simple return on each test day, a column a rule.
        table: A row a rule: the real "shortfall" (the mean loss on its worst τ of days) and "worst_loss" in
            money, and as fractions its "volatility" and "growth" a year and its mean "turnover" a reset.
    """

    step: int
    returns: pd.DataFrame
    table: pd.DataFrame


def walk_forward(
    fits: Sequence[Fit],
    returns: pd.DataFrame,
    portfolio: Portfolio,
    tau: float,
    max_weight: float,
    progress: Progress | None = None,
) -> WalkForward:
    """Follow each rule through the test days of percent log `returns`, among the assets that are held.

    No limit on turnover applies, since the user's limit is about a change from today's holdings.
    """
    amounts = portfolio.amounts(fits[0].model.names)
    held = np.flatnonzero(amounts)
    held_weights, limits = amounts[held] / portfolio.value, Limits(max_weight)
    simple_returns = np.expm1(returns[[fits[0].model.names[i] for i in held]].to_numpy() / 100)
    first = int(returns.index.searchsorted(fits[0].dates[fits[0].test_days[0]]))
    returns_a_year = 365.25 * (len(returns) - 1) / (returns.index[-1] - returns.index[0]).days
    step = max(1, round(returns_a_year / RESETS_A_YEAR), math.ceil((len(returns) - first) / MAX_RESETS))
    starts, chosen, earned = period_starts(fits, step), [], []
    for number, (fit, day) in enumerate(starts):
        if progress:
            progress(number, len(starts), "Choosing weights on past days")
        now, draws = first + number * step, Simulator.of(fit, day).table(math.ceil(TAIL_DRAWS / tau), held)
        recent = simple_returns[max(0, now - COVARIANCE_DAYS) : now]
        weights = [
            least_shortfall(draws, tau, held_weights, limits),
            np.full(len(held), invested(held_weights) / len(held)),
            minimum_variance(recent[~np.isnan(recent).any(axis=1)], invested(held_weights), max_weight),
        ]
        chosen.append(weights)
        earned.append(simple_returns[now : now + step] @ np.transpose(weights))
    days = pd.DataFrame(np.concatenate(earned), returns.index[first:], RULES)
    worst = np.sort(days.to_numpy(), axis=0)[: max(1, round(tau * len(days)))]
    table = {
        "shortfall": -portfolio.value * worst.mean(axis=0),
        "worst_loss": -portfolio.value * worst[0],
        "volatility": days.std() * math.sqrt(returns_a_year),
        "growth": (1 + days).prod() ** (returns_a_year / len(days)) - 1,
        "turnover": np.abs(np.diff(chosen, axis=0)).sum(axis=(0, 2)) / (2 * max(1, len(chosen) - 1)),
    }
    return WalkForward(step, days, pd.DataFrame(table, pd.Index(RULES, name="rule")))


def minimum_variance(returns: Floats, total: float, max_weight: float) -> Floats:
    """The weights from 0 to `max_weight` that add up to `total` and have the least variance on `returns`.

    It is solved as bounded least squares, where one extra row with a large weight enforces the sum.
    """
    from scipy.optimize import lsq_linear

    centred = returns - returns.mean(axis=0)
    rows = np.vstack([centred / (np.linalg.norm(centred) or 1), np.full(returns.shape[1], 1e3)])
    target = np.append(np.zeros(len(returns)), 1e3 * total)
    return lsq_linear(rows, target, (0, max_weight), method="bvls", tol=1e-12).x
