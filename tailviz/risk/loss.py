"""A portfolio's value at risk and expected shortfall, by simulation."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import check_tau
from tailviz.risk.simulation import capped
from tailviz.risk.simulator import Simulator

# The default number of draws falls with the number of assets, so that sliders stay quick.
DEFAULT_CELLS = 1_000_000
DEFAULT_DRAWS = (40_000, 200_000)
MIN_TAIL_DRAWS = 200
# The tail draws are held in memory.
MAX_TAIL_CELLS = 50_000_000
# Contributions to VaR average the draws whose rank is within this share of VaR's own.
VAR_WINDOW = 0.25
CURVE_POINTS = 60


@dataclass(frozen=True, eq=False)
class LossRisk:
    """The tail of a portfolio's loss. Each error is one standard error of the simulation.

    Attributes:
        portfolio: The one whose loss this is.
        tau: The chance of a loss beyond `var`.
        var: Value at risk: the loss that is exceeded with probability τ.
        shortfall: The mean loss on those days. It is infinite where `unbounded_shorts` has a name.
        capped_shortfall: Where `shortfall` is infinite, the same mean with no price counted beyond a doubling
            and no day counted below `var`. Otherwise it equals `shortfall`. The error and the contributions
            are those of this figure.
        unbounded_shorts: The shorts whose expected loss does not exist under the model.
        contributions: A row a held asset, with its "weight" and its mean loss on days at the "var" and
            in the "shortfall". Those two columns add up to the portfolio's figures.
        curve: The loss (values) that is exceeded with each probability (index).
    """

    portfolio: Portfolio
    tau: float
    var: float
    var_error: float
    shortfall: float
    capped_shortfall: float
    shortfall_error: float
    unbounded_shorts: tuple[str, ...]
    contributions: pd.DataFrame
    curve: "pd.Series[float]"
    draws: int


def loss_risk(
    simulator: Simulator, portfolio: Portfolio, tau: float = 0.01, draws: int | None = None
) -> LossRisk:
    """Simulate the next day. Every call uses the same draws, so differences between calls are smooth."""
    draws, assets = draw_count(len(simulator.names), tau, draws), simulator.needed_for(portfolio)
    names = [simulator.names[i] for i in assets]
    return tail_of(
        simulator.returns(draws, assets), names, simulator.unbounded[assets], portfolio, tau, draws
    )


def tail_of(
    batches: Iterable[Floats],
    names: Sequence[str],
    unbounded: NDArray[np.bool_],
    portfolio: Portfolio,
    tau: float,
    draws: int,
) -> LossRisk:
    """The tail of the loss, from batches of simple returns: a row a draw, a column for each of `names`.

    `unbounded` says of each column whether its price has no finite mean. There are `draws` rows in all.
    """
    amounts = portfolio.amounts(names)
    held = np.flatnonzero(amounts)
    tail = round(draws * tau)
    var_window = round(tail * VAR_WINDOW)
    losses, returns = _worst_days(batches, amounts, tail + var_window)

    var = float(losses[tail - 1] + losses[tail]) / 2
    # The rank of the true quantile is binomial; two of its standard deviations each way give the slope.
    rank_spread = round(2 * math.sqrt(tail * (1 - tau)))
    var_error = float(losses[tail - rank_spread] - losses[tail + rank_spread]) / 4
    at_var = -amounts[held] * returns[tail - var_window :].mean(axis=0)
    at_var += (var - at_var.sum()) * np.abs(at_var) / (np.abs(at_var).sum() or 1)

    heavy = unbounded[held]
    shorts = tuple(names[i] for i in held[heavy].tolist() if amounts[i] < 0)
    tail_losses = -amounts[held] * returns[:tail]
    if shorts:
        tail_losses = _no_less_than(var, -amounts[held] * capped(returns[:tail], heavy), tail_losses)
    excess = tail_losses.sum(axis=1) - var
    shortfall = var + max(0.0, float(excess.mean()))
    shortfall_error = math.sqrt((excess.var() + (1 - tau) * excess.mean() ** 2) / tail)

    contributions = pd.DataFrame(
        {"weight": amounts[held] / portfolio.value, "var": at_var, "shortfall": tail_losses.mean(axis=0)},
        index=pd.Index([names[i] for i in held.tolist()], name="asset"),
    )
    chances = np.geomspace(min(50 / draws, tau), max(0.2, tau), CURVE_POINTS)
    curve = pd.Series(losses[np.round(chances * draws).astype(int)], index=chances)
    return LossRisk(
        portfolio=portfolio,
        tau=tau,
        var=var,
        var_error=var_error,
        shortfall=math.inf if shorts else shortfall,
        capped_shortfall=shortfall,
        shortfall_error=shortfall_error,
        unbounded_shorts=shorts,
        contributions=contributions,
        curve=curve,
        draws=draws,
    )


def draw_count(assets: int, tau: float, asked: int | None) -> int:
    """The number of days to simulate: `asked` once it is checked, or the default for this many assets."""
    check_tau(tau)
    fewest = math.ceil(MIN_TAIL_DRAWS / tau)
    if asked is None:
        return max(fewest, int(np.clip(DEFAULT_CELLS // assets, *DEFAULT_DRAWS)))
    most = int(min(MAX_TAIL_CELLS / (assets * tau), MAX_TAIL_CELLS))
    if not fewest <= asked <= most:
        raise TailVizError(f"At tau = {tau:g}, draws must be from {fewest:,} to {most:,}; got {asked:,}.")
    return asked


def _no_less_than(var: float, capped_losses: Floats, real_losses: Floats) -> Floats:
    """Capped losses, a row a tail draw and a column a holding, eased so that no row is below `var`.

    Each of these draws really lost more than the VaR, so an average of them below it would be nonsense.
    """
    removed = real_losses - capped_losses
    missing, total = var - capped_losses.sum(axis=1), removed.sum(axis=1)
    restored = np.divide(missing, total, out=np.zeros(len(total)), where=(missing > 0) & (total > 0))
    return capped_losses + restored[:, None] * removed


def _worst_days(batches: Iterable[Floats], amounts: Floats, keep: int) -> tuple[Floats, Floats]:
    """Every simulated loss, worst first, and the held assets' returns on the worst `keep` days."""
    held = np.flatnonzero(amounts)
    losses, worst = [], np.empty((0, len(held)))
    for returns in batches:
        losses.append(returns @ -amounts)
        worst = np.concatenate([worst, returns[largest(losses[-1], keep)][:, held]])
        worst = worst[largest(worst @ -amounts[held], keep)]
    return np.sort(np.concatenate(losses))[::-1], worst[np.argsort(worst @ amounts[held])]


def largest(values: Floats, count: int) -> NDArray[np.intp]:
    """The positions of the `count` largest values, in no order."""
    return np.argpartition(values, -count)[-count:] if count < len(values) else np.arange(len(values))
