"""A few moderate moves that could protect a portfolio, measured side by side."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from tailviz.analysis.decisions import Decisions
from tailviz.data.crises import CRISES
from tailviz.data.indices import is_gauge
from tailviz.errors import TailVizError
from tailviz.pairs.hedges import CrashRecord, crowd_records, portfolio_records
from tailviz.pairs.history import counted_residuals
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import Dates, Hedge, Limits, Protection
from tailviz.risk.what_if import Answer

MoveKind = Literal["cash", "hedge", "calmer", "weights"]
# New weights that move less than this share of the portfolio are no move at all.
LEAST_TURNOVER = 0.001


@dataclass(frozen=True, eq=False)
class Move:
    """One change to the portfolio.

    Attributes:
        kind: Into "cash", a "hedge" (which tends to rise when the portfolio crashes), a "calmer" holding
            (which only falls less), or to the least-shortfall "weights".
        asset: The hedge or the calmer holding.
        share: The share of the portfolio's value that changes hands.
        answer: The next day's figures after the move.
    """

    kind: MoveKind
    asset: str | None
    share: float
    answer: Answer

    @property
    def portfolio(self) -> Portfolio:
        return self.answer.risk.portfolio


@dataclass(frozen=True, eq=False)
class Moves:
    """The moves within one size.

    Attributes:
        before: The next day's figures of the portfolio as it is.
        moves: The lowest shortfall first. Cash is always among them.
        records: What each asset really did on the portfolio's worst days.
        no_weights: Why there are no least-shortfall weights within the size, if they were refused.
    """

    size: float
    before: Answer
    moves: tuple[Move, ...]
    records: Mapping[str, CrashRecord]
    no_weights: str | None


def protective_moves(asked: Decisions, protection: Protection) -> Moves:
    """Cash, the best hedge, a calmer holding if one does better still, and the least-shortfall weights."""
    size, held, records = protection.size, asked.portfolio, crash_records(asked)
    in_cash = held.reweighted({name: (1 - size) * weight for name, weight in held.weights.items()})
    moves = [Move("cash", None, size, asked.next_day(in_cash)), *_into_assets(asked, size, records)]
    no_weights = None
    try:
        best = asked.reweighting(replace(asked.analysis.question.limits or Limits(), max_turnover=size))
        if best.turnover >= LEAST_TURNOVER:
            moves.append(Move("weights", None, round(best.turnover, 6), best.after))
    except TailVizError as error:
        no_weights = str(error)
    moves.sort(key=lambda move: move.answer.risk.capped_shortfall)
    return Moves(size, asked.next_day(), tuple(moves), records, no_weights)


def crash_records(asked: Decisions, short: bool = False) -> dict[str, CrashRecord]:
    """What each asset, or a short in it, really did on the portfolio's worst days."""
    analysis, known = asked.analysis, []
    if not short and len(analysis.assets) > 1:
        on_crashes = analysis.cache.remember(
            (crowd_records, analysis.dataset.fingerprint, analysis.settings, analysis.tau),
            lambda: crowd_records(analysis.dataset, counted_residuals(analysis.forecaster), analysis.tau),
        )
        known = [record.asset for record in on_crashes if record.is_hedge]
    return portfolio_records(analysis.dataset, asked.portfolio.weights, analysis.tau, short, known)


def crisis_losses(asked: Decisions, portfolios: Mapping[str, Portfolio]) -> tuple[pd.DataFrame, list[str]]:
    """Each portfolio's loss (a row) in each past crisis (a column), as a share of its value.

    Only the crises that the first portfolio's prices cover are given. The list names the holdings whose past
    is an estimate in any of them.
    """
    losses: dict[str, dict[str, float]] = {name: {} for name in portfolios}
    estimated: dict[str, None] = {}
    for name, portfolio in portfolios.items():
        holding = Decisions(asked.analysis.asking(portfolio=portfolio), asked.model)
        for crisis in CRISES:
            with suppress(TailVizError):
                past = holding.history(Dates(crisis.start, crisis.end))
                losses[name][crisis.key] = past.loss / portfolio.value
                estimated |= dict.fromkeys(past.estimated)
    covered = list(next(iter(losses.values())))
    return pd.DataFrame(list(losses.values()), list(losses), covered, dtype=float), list(estimated)


def _into_assets(asked: Decisions, size: float, records: Mapping[str, CrashRecord]) -> list[Move]:
    """The best hedge, and the best calmer holding unless that hedge beats it."""
    table = asked.hedges(Hedge(size)).table
    # The shortfall is convex in the share, so the best share within the size is the nearest to the best.
    shares = table["best_share"].clip(upper=size)
    shortfalls = table["best_shortfall"].where(table["best_share"] <= size, table["shortfall"])
    moves: list[Move] = []
    for asset in shortfalls[shares > 0].sort_values(kind="stable").index:
        record, share = records[asset], float(shares[asset])
        if not is_gauge(asset) and (record.is_hedge or (record.is_calmer and not moves)):
            after = asked.next_day(Hedge(share).applied(asked.portfolio, asset))
            moves.append(Move("hedge" if record.is_hedge else "calmer", asset, share, after))
            if record.is_hedge:
                break
    return moves
