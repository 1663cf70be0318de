"""The record of a value at risk over several days, on test periods that do not overlap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.errors import TailVizError
from tailviz.forecasting.chains import Fit
from tailviz.progress import Progress
from tailviz.risk.backtest import count_verdict
from tailviz.risk.horizon import at_end
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.simulation import Outlook
from tailviz.risk.simulator import Simulator
from tailviz.scoring.kupiec import kupiec, passing_range

# A true model's outcome is beyond the k-th worst of k / τ − 1 paths with chance τ, however small k is.
TAIL_PATHS = 10


@dataclass(frozen=True, eq=False)
class HorizonBacktest:
    """How often the loss over `days` days exceeded the value at risk that was forecast the evening before.

    Attributes:
        periods: A row a period, under its first day, with the actual "loss" and the forecast "var".
        violations: The periods in which the loss was the larger.
        p_value: Kupiec's test of that count against the `expected` one.
        most_passing: The largest count that would pass.
    """

    days: int
    periods: pd.DataFrame
    violations: int
    expected: float
    p_value: float
    most_passing: int
    verdict: str


def period_starts(fits: Sequence[Fit], step: int) -> list[tuple[Fit, int]]:
    """Every `step`-th test day, with the fit that is in force on it."""
    return [(fit, day) for fit in fits for day in fit.test_days][::step]


def horizon_backtest(
    fits: Sequence[Fit],
    returns: pd.DataFrame,
    portfolio: Portfolio,
    tau: float,
    days: int,
    progress: Progress | None = None,
) -> HorizonBacktest:
    """Test the VaR over `days` on percent log `returns`, with the weights bought anew before each period."""
    tested = returns.loc[fits[0].dates[fits[0].test_days[0]] :, list(portfolio.weights)]
    if not (count := len(tested) // days):
        raise TailVizError(
            f"The {len(tested)} test returns hold no period of {days}. Choose a shorter horizon."
        )
    totals = tested.to_numpy()[: count * days].reshape(count, days, -1).sum(axis=1)
    losses = -np.expm1(totals / 100) @ portfolio.amounts(list(tested.columns))
    amounts = portfolio.amounts(fits[0].model.names)
    held, paths, forecast_vars = np.flatnonzero(amounts), math.ceil(TAIL_PATHS / tau) - 1, []
    for number, (fit, day) in enumerate(period_starts(fits, days)[:count]):
        if progress:
            progress(number, count, "Testing past periods")
        # The path knows each day's model, so none is built here.
        simulator = Simulator(fit.model, Outlook.of(fit.filtered, day), fit.path, day)
        simulated = at_end(simulator.walk(held, days, paths, number)) @ -amounts[held]
        forecast_vars.append(np.sort(simulated)[-TAIL_PATHS])
    periods = pd.DataFrame({"loss": losses, "var": forecast_vars}, tested.index[: count * days : days])
    violations = int((losses > forecast_vars).sum())
    p_value, most = float(kupiec(violations, count, tau).p_value), int(passing_range(count, tau)[1])
    verdict = count_verdict(violations, count, tau)
    return HorizonBacktest(days, periods, violations, count * tau, p_value, most, verdict)
