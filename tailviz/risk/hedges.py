"""What moving part of a portfolio into one asset does to the next day's shortfall and stress loss."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from tailviz.errors import TailVizError
from tailviz.progress import Progress
from tailviz.risk.horizon import MAX_SIMULATED_CELLS
from tailviz.risk.loss import draw_count, largest
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import Hedge, Stress
from tailviz.risk.simulation import CAPPED_RETURN, capped
from tailviz.risk.simulator import Simulator
from tailviz.risk.stress import stressed_days

# The best size is found to a whole percent.
SIZES = 100


@dataclass(frozen=True, eq=False)
class Hedges:
    """Every asset ranked as a candidate for `hedge`. Where a short is unbounded, shortfalls are capped.

    Attributes:
        shortfall, stress_loss: Of the portfolio as it is. A stress that is refused gives NaN.
        table: A row a candidate, the lowest shortfall first: its "shortfall" and "stress_loss" at the chosen
            share and the "…_change" in each, its "best_share" and "best_shortfall", and "unbounded".
    """

    hedge: Hedge
    shortfall: float
    stress_loss: float
    table: pd.DataFrame

    @property
    def cash_shortfall(self) -> float:
        """The shortfall after moving the same share into cash, which any hedge should beat."""
        return (1 - self.hedge.share) * self.shortfall


def rank_hedges(
    simulator: Simulator,
    portfolio: Portfolio,
    stress: Stress,
    tau: float,
    hedge: Hedge,
    draws: int | None = None,
    progress: Progress | None = None,
) -> Hedges:
    """Try each asset at the chosen share, and find its best share, on the draws of the next day's figures."""
    names, heavy = simulator.names, simulator.unbounded
    # Every asset's draws are held at once here, so a number that would not fit gives way to the usual one.
    draws = draw_count(len(names), tau, draws if (draws or 0) * len(names) <= MAX_SIMULATED_CELLS else None)
    weights = portfolio.amounts(names) / portfolio.value
    returns, tail = simulator.table(draws, simulator.everyone), round(draws * tau)
    losses = returns @ -weights
    # What the cap takes off is nothing on all but a few draws.
    soaring = np.flatnonzero(returns.max(axis=1) > CAPPED_RETURN)
    excess = returns[soaring] - capped(returns[soaring], heavy)
    falls = np.full(len(names), np.nan)
    with suppress(TailVizError):
        falls = -stressed_days(simulator, stress, simulator.everyone).returns.mean(axis=0)

    @cache
    def figures(asset: int, share: float) -> tuple[float, float, bool]:
        """The shortfall and the stress loss after the move, and whether it leaves an unbounded short."""
        keep, add = hedge.changes(share)
        new_weights, new_losses = keep * weights, keep * losses - add * returns[:, asset]
        new_weights[asset] += add
        worst = largest(new_losses, tail)
        if is_unbounded := bool((heavy & (new_weights < 0)).any()):
            var = np.partition(new_losses, [-tail - 1, -tail])[[-tail - 1, -tail]].mean()
            new_losses[soaring] = np.maximum(new_losses[soaring] + excess @ new_weights, var)
        return (
            portfolio.value * float(new_losses[worst].mean()),
            portfolio.value * float(falls @ new_weights),
            is_unbounded,
        )

    def best_share(asset: int) -> float:
        def rises_after(size: int) -> bool:
            return figures(asset, (size + 1) / SIZES)[0] >= figures(asset, size / SIZES)[0]

        # The shortfall is convex in the share.
        return bisect_left(range(SIZES), True, key=rises_after) / SIZES

    rows, (shortfall, stress_loss, _) = [], figures(0, 0.0)
    for asset in range(len(names)):
        if progress:
            progress(asset, len(names), "Trying hedges")
        (after, stressed, is_unbounded), best = figures(asset, hedge.share), best_share(asset)
        rows.append(
            {
                "shortfall": after,
                "shortfall_change": after - shortfall,
                "stress_loss": stressed,
                "stress_loss_change": stressed - stress_loss,
                "best_share": best,
                "best_shortfall": figures(asset, best)[0],
                "unbounded": is_unbounded,
            }
        )
    table = pd.DataFrame(rows, pd.Index(names, name="asset")).sort_values("shortfall", kind="stable")
    return Hedges(hedge, shortfall, stress_loss, table)
