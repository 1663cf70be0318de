"""What each asset did when others crashed, counted on the real days.

A *hedge* tends to rise then. An asset that merely falls less is a *calmer holding*. Crashes and Portfolio
both take that rule from here.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from tailviz.arrays import Floats
from tailviz.data.indices import market_among
from tailviz.data.tables import Dataset
from tailviz.pairs.clocks import on_other_clocks
from tailviz.pairs.counted import SIGNIFICANCE, tail_size

# Fewer days could hardly show a hedge beyond chance, so a short history also counts milder ones.
LEAST_DAYS = 20
# One side's share of a common move less the other's, when that side has 70% of it.
CLEAR_LEAD = 0.4
# A young asset with fewer real days has probably met no real crash, and would look calm for that alone.
LEAST_REAL_DAYS = 500
# A day counts for a portfolio if holdings with this share of its gross weight had prices on it.
LEAST_PRICED_SHARE = 2 / 3


@dataclass(frozen=True)
class CrashRecord:
    """One asset on the worst `days` of some `others`.

    Attributes:
        rises: On how many of those days it rose.
        mean_move: Its mean simple return on them.
        others_move: The others' mean simple return on them.
        is_hedge: Whether it rose on more of them than chance explains, and gained on average.
        other_clock: Whether it closes at another hour than some of the others. It may then seem calm only
            because its fall has another date.
        is_too_young: Whether its real days with the others are too few, in a longer history, to call it calm.
    """

    asset: str
    others: tuple[str, ...]
    rises: int
    days: int
    mean_move: float
    others_move: float
    is_hedge: bool
    other_clock: bool
    is_too_young: bool

    @property
    def seems_calmer(self) -> bool:
        """Whether it is no hedge and fell less than the others, for whatever reason."""
        return not self.is_hedge and self.mean_move > self.others_move

    @property
    def is_calmer(self) -> bool:
        return self.seems_calmer and not self.other_clock and not self.is_too_young


def portfolio_records(
    dataset: Dataset,
    weights: Mapping[str, float],
    tau: float,
    short: bool = False,
    known_hedges: Collection[str] = (),
) -> dict[str, CrashRecord]:
    """Each asset's record on the portfolio's worst days; with `short`, that of a short position in it.

    The `known_hedges` of the other assets have already stood out among all that were tried. So they need
    only pass the test for one asset here, and the two pages do not part over a few days.
    """
    held, moves = list(weights), _simple(dataset.returns)
    portfolio = _portfolio_moves(moves[held], np.array(list(weights.values())))
    apart = _apart_from_portfolio(dataset, weights)
    tried = {name: 1 if name in known_hedges else len(apart) for name in dataset.names}
    return {
        name: _record(-moves[name] if short else moves[name], held, portfolio, tau, tried[name], apart[name])
        for name in dataset.names
    }


def crowd_records(dataset: Dataset, residuals: pd.DataFrame, tau: float) -> tuple[CrashRecord, ...]:
    """Each asset's record on the worst days of the others, the one that gained most first.

    The others are equal weights of the assets whose residuals move with the market.
    """
    names, clocks = list(residuals.columns), on_other_clocks(dataset)
    moves, crowd = _simple(dataset.returns.loc[residuals.index, names]), _with_the_market(residuals)
    # Leaving one asset out of a sum is quicker than summing the rest anew, for each of hundreds.
    parts = np.stack([moves.notna(), moves.fillna(0)]) * crowd
    totals, records = parts.sum(axis=2), []
    for asset, name in enumerate(names):
        if others := [other for other, is_in in zip(names, crowd, strict=True) if is_in and other != name]:
            count, total = totals - parts[..., asset]
            others_moves = total / np.where(count > 0, count, np.nan)
            apart = bool(clocks.loc[name].any() and clocks.loc[name, others].any())
            records.append(_record(moves[name], others, others_moves, tau, len(names), apart))
    return tuple(sorted(records, key=lambda record: -record.mean_move))


def _portfolio_moves(moves: pd.DataFrame, weights: Floats) -> Floats:
    """The portfolio's real return on each day, or NaN where too little of it had prices.

    Before a young holding's first price the other holdings stand for the whole, so that one young holding
    does not hide every past crisis.
    """
    priced = moves.notna().to_numpy() @ np.abs(weights) / np.abs(weights).sum()
    return np.asarray(
        moves.fillna(0).to_numpy() @ weights / np.where(priced >= LEAST_PRICED_SHARE, priced, np.nan)
    )


def _apart_from_portfolio(dataset: Dataset, weights: Mapping[str, float]) -> "pd.Series[bool]":
    """For each asset, whether much of the portfolio closes at another hour than it does.

    That is over half as much as is known to close with it. So one small holding in Tokyo does not put all
    those in New York in doubt.
    """
    clocks = on_other_clocks(dataset).astype(float)
    sizes = pd.Series(weights).abs().reindex(clocks.index, fill_value=0.0)
    alike = (clocks @ clocks > 0) & (clocks == 0)
    return clocks @ sizes > alike.astype(float) @ sizes / 2


def _record(
    moves: "pd.Series[float]",
    others: Collection[str],
    others_moves: Floats,
    tau: float,
    tried: int,
    other_clock: bool,
) -> CrashRecord:
    """One asset's `moves` on the days of the lowest `others_moves`.

    The level of the test is shared among the `tried` assets, so that hundreds yield no hedge by luck.
    """
    real = np.flatnonzero(moves.notna().to_numpy() & ~np.isnan(others_moves))
    real_moves = moves.to_numpy()[real]
    days = max(tail_size(len(real), tau), min(LEAST_DAYS, len(real) // 5), 1)
    worst = np.argpartition(others_moves[real], days - 1)[:days]

    rises, everyday = int((real_moves[worst] > 0).sum()), max(0.5, (real_moves > 0).mean())
    is_hedge = bool(real_moves[worst].mean() > 0 and bdtrc(rises - 1, days, everyday) < SIGNIFICANCE / tried)
    if is_hedge and other_clock:
        # Its share of the crash may have the date before or after, so the three days must add to a rise.
        is_hedge = bool(np.convolve(real_moves, np.ones(3), "same")[worst].mean() > 0)
    means = float(real_moves[worst].mean()), float(others_moves[real][worst].mean())
    is_too_young = len(real) < min(LEAST_REAL_DAYS, len(moves) / 2)
    return CrashRecord(
        str(moves.name), tuple(others), rises, days, *means, is_hedge, bool(other_clock), is_too_young
    )


def _with_the_market(residuals: pd.DataFrame) -> Floats:
    """1 for each asset that moves with the index, and else 0.

    Without an index, the assets split along their main common move, and the market is the side that makes
    up most of it. If neither does, it is the one whose large moves are falls, as those of stocks are.
    """
    values = residuals.fillna(0).to_numpy()
    products = values.T @ values
    if (index := market_among(list(residuals.columns))) is not None:
        return np.asarray(products[list(residuals.columns).index(index)] >= 0, dtype=float)
    common = np.linalg.eigh(products)[1][:, -1]
    lead = common @ np.abs(common)
    side = lead if abs(lead) > CLEAR_LEAD else -((values @ common) ** 3).sum()
    return np.asarray(common * side >= 0, dtype=float)


def _simple(returns: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(np.expm1(returns.to_numpy() / 100), returns.index, returns.columns)
