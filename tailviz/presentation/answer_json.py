"""Each answer about a portfolio as plain JSON values. A figure that is missing or infinite is null."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

import pandas as pd

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.protection import crisis_losses, protective_moves
from tailviz.data.findings import iso
from tailviz.errors import TailVizError
from tailviz.presentation.hedges import best_candidate, kinds
from tailviz.presentation.json_output import finite
from tailviz.presentation.trades import trades_json
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import Dates, Hedge, Horizon, Limits, Protection
from tailviz.risk.stress import StressResult
from tailviz.risk.what_if import Answer

Json = dict[str, Any]


def answer_values(answer: Answer) -> Json:
    risk, paths = answer.risk, answer.paths
    path_values = paths and {
        "drawdown": paths.horizon.drawdown,
        "drawdown_chance": paths.drawdown_chance,
        "fan": {f"{level:g}": values.tolist() for level, values in paths.fan.items()},
    }
    return {
        **figure_values(answer),
        **(path_values or {}),
        "var_error": risk.var_error,
        "shortfall_error": risk.shortfall_error,
        "unbounded_shorts": risk.unbounded_shorts,
        "own_history_var": answer.offset.own_var if answer.offset else None,
        "draws": risk.draws,
        "contributions": risk.contributions[["var", "shortfall"]].to_dict(orient="index"),
        "stress": _stress(answer.stress) if answer.stress else None,
    }


def _stress(result: StressResult) -> Json:
    return {
        "asset": result.asset,
        "probability": result.probability,
        "fall": finite(result.fall),
        "loss": result.loss,
        "loss_error": result.loss_error,
        "unbounded_shorts": result.unbounded_shorts,
        "assets": result.assets.to_dict(orient="index"),
        "crash_together": result.crash_together.tolist(),
        "holdings_together": result.holdings_together.tolist(),
    }


def horizon_record_values(asked: Decisions, horizon: Horizon) -> Json | None:
    """The backtest of the VaR over a horizon; None for one day, or where it cannot be tested."""
    if horizon.days > 1:
        with suppress(TailVizError):
            test = asked.horizon_record(horizon.days)
            counts = {key: getattr(test, key) for key in ("violations", "expected", "p_value", "verdict")}
            return {"periods": len(test.periods)} | counts
    return None


def replay_values(asked: Decisions, dates: Dates) -> Json:
    replay = asked.replay(dates)
    eve = replay.eve
    return {
        "from": iso(replay.path.index[0]),
        "to": iso(replay.path.index[-1]),
        "loss": replay.loss,
        "worst_day": iso(replay.worst_day),
        "worst_loss": replay.worst_loss,
        "holdings": _rows(replay.parts),
        "estimated": list(replay.estimated),
        "path": dict(zip(map(iso, replay.path.index), replay.path.tolist(), strict=True)),
        "eve": eve
        and {"next_day": figure_values(eve.next_day), "horizon": len(eve.dates) - 1, "loss": eve.loss}
        | figure_values(eve.ahead),
    }


def hedge_values(asked: Decisions, hedge: Hedge) -> Json:
    ranked = asked.hedges(hedge)
    table = ranked.table.assign(kind=kinds(asked, hedge).str.lower())
    now = {"shortfall": ranked.shortfall, "stress_loss": finite(ranked.stress_loss)}
    best = best_candidate(asked, hedge)
    trades = _trades(asked, hedge.applied(asked.portfolio, best)) if best else {}
    ranking = {"ranking": list(table.index), "assets": _rows(table), "best": best, "trades": trades}
    return asdict(hedge) | now | ranking


def protection_values(asked: Decisions, protection: Protection) -> Json:
    options = protective_moves(asked, protection)
    portfolios = {"before": asked.portfolio} | {move.kind: move.portfolio for move in options.moves}
    crises = _rows(crisis_losses(asked, portfolios)[0] * asked.portfolio.value)
    return {
        "size": options.size,
        "before": figure_values(options.before) | {"crises": crises["before"]},
        "moves": [
            {"kind": move.kind, "asset": move.asset, "share": move.share, "weights": move.portfolio.weights}
            | figure_values(move.answer)
            | {"crises": crises[move.kind], "trades": _trades(asked, move.portfolio)}
            for move in options.moves
        ],
    }


def comparison_values(asked: Decisions) -> Json:
    answers = asked.compared()
    return {
        name: {"value": each.value, "weights": each.weights} | answer_values(answers[name])
        for name, each in asked.analysis.question.compared
    }


def reweighting_values(asked: Decisions, limits: Limits) -> Json:
    best = asked.reweighting(limits)
    return asdict(limits) | {
        "weights": best.weights.to_dict(),
        "turnover": best.turnover,
        "trades": _trades(asked, best.portfolio),
        "before": figure_values(best.before),
        "after": figure_values(best.after),
        "record": _rows(asked.walk_forward(limits.max_weight).table),
    }


def figure_values(answer: Answer) -> Json:
    risk = answer.risk
    return {"var": risk.var, "shortfall": finite(risk.shortfall), "capped_shortfall": risk.capped_shortfall}


def _trades(asked: Decisions, after: Portfolio) -> Json:
    return trades_json(asked.portfolio, after, asked.analysis.dataset)


def _rows(table: pd.DataFrame) -> dict[Any, Any]:
    return table.astype(object).where(table.notna(), None).to_dict(orient="index")
