"""How often a portfolio lost more than the value at risk that a model gave the evening before, and how far.

The weights are restored each day. A day's VaR uses the model's fit and that day's forecast mean and
volatility, all of which come from earlier days.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats, Integers
from tailviz.forecasting.chains import Fit
from tailviz.risk.own_history import historical_var
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import check_tau
from tailviz.risk.simulation import BATCH_CELLS, BATCH_DRAWS, MAX_LOG_RETURN
from tailviz.scoring.coverage import PASSES, TOO_BOLD, TOO_CAUTIOUS
from tailviz.scoring.kupiec import SIGNIFICANCE, kupiec, passing_range

# Every day gets enough draws for this many beyond its VaR. Days near it get four times as many, again and
# again, until there are enough and no other seed would change a verdict.
FIRST_TAIL_DRAWS, ENOUGH_TAIL_DRAWS = 50, 200
# Draws times assets, beyond which a verdict that is still in doubt is called borderline.
MAX_CELLS = 20_000_000
DOUBT_ERRORS = 3.0
DAYS_AT_ONCE = 128
# Up to this log return, four terms of exp's series are right to 0.0003% of the position.
SERIES_REACH = 0.2
SERIES_TERMS = 4
BETTER, TIED, WORSE = "better", "tied", "worse"


@dataclass(frozen=True)
class Rival:
    """The record of filtered historical simulation (see `own_history`) on the same test days as a model's.

    Attributes:
        violations, verdict, quantile_loss: As in `VarBacktest`.
        gap_error: The standard error of the model's quantile loss minus this one.
        outcome: Whether the model did "better" or "worse" than this rival at 95% confidence, or is "tied".
    """

    violations: int
    verdict: str
    quantile_loss: float
    gap_error: float
    outcome: str


@dataclass(frozen=True, eq=False)
class VarBacktest:
    """The record of one model's VaR and shortfall. A verdict is "passes", "too bold" or "too cautious".

    Attributes:
        days: A row a test day, with the actual "loss", the "var" that was forecast for it, the model's
            "chance" of a loss that large, and the "rival_var" from the portfolio's own history.
        violations: The days on which the loss exceeded the VaR.
        p_value: Kupiec's test of that count.
        shortfall_p_value: Du and Escanciano's test of how deep in the tail those losses lay. It needs only
            their chances, so it also serves where the shortfall is infinite.
        quantile_loss: The mean of `quantile_losses`, in money. Lower is better.
        borderline: Whether other draws might still give another verdict.
    """

    days: pd.DataFrame
    violations: int
    expected: float
    p_value: float
    exact_p_value: float
    verdict: str
    shortfall_p_value: float
    shortfall_verdict: str
    quantile_loss: float
    rival: Rival
    borderline: bool = False


@dataclass(frozen=True)
class VarTest:
    """The backtest of one portfolio. Call it with each window's fit, and pass what it gives to `settled`."""

    portfolio: Portfolio
    tau: float
    seed: int = 0

    def __post_init__(self) -> None:
        check_tau(self.tau)

    def __call__(self, fit: Fit) -> pd.DataFrame:
        """The `VarBacktest.days` of this fit's test days, from a first, small set of draws."""
        rival_var = historical_var(fit.filtered, self.portfolio, self.tau)[:-1]
        return self._days(fit, np.array(fit.test_days), FIRST_TAIL_DRAWS).assign(rival_var=rival_var)

    def settled(self, fits: Sequence[Fit], windows: Sequence[pd.DataFrame]) -> VarBacktest:
        """Judge the `windows` of all the fits together, after giving days near the VaR more draws."""
        windows, tail_draws = [days.copy() for days in windows], FIRST_TAIL_DRAWS
        while True:
            # The days share their draws, so their chances err together, by about this factor.
            error = math.exp(DOUBT_ERRORS / math.sqrt(tail_draws))
            chances = np.concatenate([days["chance"] for days in windows])
            in_doubt = _verdicts(chances * error, self.tau) != _verdicts(chances / error, self.tau)
            affordable = 4 * tail_draws / self.tau * len(fits[0].model.names) <= MAX_CELLS
            if tail_draws >= ENOUGH_TAIL_DRAWS and not (in_doubt and affordable):
                return _judged(pd.concat(windows), self.tau, in_doubt)
            tail_draws *= 4
            for fit, days in zip(fits, windows, strict=True):
                if len(near := np.flatnonzero(days["chance"] < error * self.tau)):
                    finer = self._days(fit, near + fit.test_days.start, tail_draws)
                    # The other days share the error just found, which would bias their quantile loss.
                    if (coarse := days["var"].iloc[near]).min() > 0:
                        days["var"] *= finer["var"].sum() / coarse.sum()
                    days.iloc[near, : finer.shape[1]] = finer.to_numpy()

    def _days(self, fit: Fit, days: Integers, tail: int) -> pd.DataFrame:
        """Each day's loss, VaR and chance, from enough draws for `tail` of them to lie beyond the VaR."""
        weights = self.portfolio.amounts(fit.model.names) / self.portfolio.value
        assets, filtered = np.flatnonzero(weights), fit.filtered
        residuals, mean, volatility = (
            table.to_numpy()[np.ix_(days, assets)]
            for table in (filtered.residuals, filtered.mean, filtered.volatility)
        )
        mean, volatility, weights = mean / 100, volatility / 100, weights[assets]
        actual = np.expm1(mean + volatility * residuals) @ weights
        draws, size = round(tail / self.tau), min(BATCH_DRAWS, BATCH_CELLS // len(fit.model.names))
        worst, as_bad = np.full((len(days), tail + 1), np.inf, dtype=np.float32), np.zeros(len(days))
        for batch, drawn in enumerate(range(0, draws, size)):
            seed, first = 10_000 * self.seed + batch, 0
            for run, sample in fit.path.draws(days.tolist(), assets.tolist(), min(size, draws - drawn), seed):
                for start in range(first, first + len(run), DAYS_AT_ONCE):
                    rows = slice(start, min(start + DAYS_AT_ONCE, first + len(run)))
                    returns = portfolio_returns(sample.T, mean[rows], volatility[rows], weights)
                    as_bad[rows] += np.count_nonzero(returns <= actual[rows, None].astype(np.float32), axis=1)
                    worst[rows] = np.partition(np.hstack([worst[rows], returns]), tail, axis=1)[:, : tail + 1]
                first += len(run)
        var = -self.portfolio.value * np.sort(worst, axis=1)[:, -2:].mean(axis=1, dtype=float)
        columns = {"loss": -self.portfolio.value * actual, "var": var, "chance": as_bad / draws}
        return pd.DataFrame(columns, index=fit.dates[days])


def _judged(days: pd.DataFrame, tau: float, borderline: bool) -> VarBacktest:
    """Test the count and the depth of the violations in `days`, and compare the VaR with its rival's."""
    violations = int((days["loss"] > days["var"]).sum())
    test = kupiec(violations, len(days), tau)
    on_count = float(test.p_value), float(test.exact_p_value), count_verdict(violations, len(days), tau)
    on_depth = shortfall_test(days["chance"].to_numpy(), tau)
    scores = quantile_losses(days["loss"].to_numpy(), days["var"].to_numpy(), tau)
    rival = _rival(days, scores, tau)
    return VarBacktest(
        days, violations, len(days) * tau, *on_count, *on_depth, float(scores.mean()), rival, borderline
    )


def _rival(days: pd.DataFrame, model_scores: Floats, tau: float) -> Rival:
    """Score the rival's VaR in `days`, and test its gap to the model's daily quantile losses."""
    violations = int((days["loss"] > days["rival_var"]).sum())
    scores = quantile_losses(days["loss"].to_numpy(), days["rival_var"].to_numpy(), tau)
    gaps = model_scores - scores
    # A gap between two VaRs lasts for weeks, so the error is taken over runs of days.
    runs = np.add.reduceat(gaps - gaps.mean(), np.arange(0, len(gaps), math.isqrt(len(gaps))))
    error = float(np.linalg.norm(runs)) / len(gaps)
    is_tied = abs(gaps.mean()) <= -ndtri(SIGNIFICANCE / 2) * error
    outcome = TIED if is_tied else BETTER if gaps.mean() < 0 else WORSE
    return Rival(violations, count_verdict(violations, len(days), tau), float(scores.mean()), error, outcome)


def quantile_losses(losses: Floats, var: Floats, tau: float) -> Floats:
    """The score of each day's VaR: τ times the room left under it, or 1 − τ times the loss beyond it.

    The true quantile has the lowest mean score, so a VaR cannot win by being merely large or small.
    """
    return (losses - var) * ((losses > var) - tau)


def shortfall_test(chances: Floats, tau: float) -> tuple[float, str]:
    """Du and Escanciano's p-value and its verdict, from the model's chance of a loss as large as each day's.

    A day's depth is 1 − chance / τ beyond the VaR, and 0 within it. Under a correct model the depths have
    mean τ/2 and variance τ(1/3 − τ/4).
    """
    depths = np.maximum(1 - chances / tau, 0)
    score = (depths.mean() - tau / 2) / math.sqrt(tau * (1 / 3 - tau / 4) / len(depths))
    p_value = float(2 * ndtr(-abs(score)))
    return p_value, PASSES if p_value >= SIGNIFICANCE else TOO_BOLD if score > 0 else TOO_CAUTIOUS


def count_verdict(violations: int, days: int, tau: float) -> str:
    """Whether this many violations pass Kupiec's test, or are too many (bold) or too few (cautious)."""
    fewest, most = passing_range(days, tau)
    return TOO_BOLD if violations > most else TOO_CAUTIOUS if violations < fewest else PASSES


def _verdicts(chances: Floats, tau: float) -> tuple[str, str]:
    """The verdicts on the count and on the depth of the violations that these daily chances imply."""
    return count_verdict(int((chances < tau).sum()), len(chances), tau), shortfall_test(chances, tau)[1]


def portfolio_returns(residuals: Floats, mean: Floats, volatility: Floats, weights: Floats) -> Floats:
    """Σ weight · (exp(mean + volatility · residual) − 1), a row a day and a column a draw.

    An exp for every day, draw and asset would take minutes at hundreds of assets. The terms of its series
    are matrix products, so only the few large draws need the exp itself.
    """
    if len(mean) == 1:
        logs = residuals * volatility.astype(residuals.dtype) + mean.astype(residuals.dtype)
        return (np.expm1(np.minimum(logs, MAX_LOG_RETURN)) @ weights.astype(logs.dtype))[None]
    large = np.abs(residuals) * volatility.max(axis=0) > SERIES_REACH
    small = np.where(large, 0, residuals).astype(np.float32)
    grown_weights = weights * np.exp(mean)
    returns = (grown_weights * volatility).astype(np.float32) @ small.T
    power = small
    for order in range(2, SERIES_TERMS + 1):
        power = power * small
        returns += (grown_weights * volatility**order / math.factorial(order)).astype(np.float32) @ power.T
    returns += (np.expm1(mean) @ weights).astype(np.float32)[:, None]
    for asset in np.flatnonzero(large.any(axis=0)):
        rows = np.flatnonzero(large[:, asset])
        logs = np.outer(volatility[:, asset], residuals[rows, asset])
        returns[:, rows] += grown_weights[:, [asset]] * np.expm1(np.minimum(logs, MAX_LOG_RETURN))
    return returns  # type: ignore[return-value]
