"""What `tailviz risk --json` prints. A figure that is missing, infinite or refused is null."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

import pandas as pd

from tailviz.analysis.assessment import Assessment
from tailviz.analysis.decisions import Decisions, Replay
from tailviz.data.findings import iso
from tailviz.errors import TailVizError
from tailviz.presentation.json_output import finite
from tailviz.presentation.risk import assessment_headline
from tailviz.risk.hedges import Hedges
from tailviz.risk.questions import Limits
from tailviz.risk.stress import StressResult
from tailviz.risk.what_if import Answer, backtest_table


def risk_values(found: Assessment) -> dict[str, Any]:
    dataset, question = found.analysis.dataset, found.analysis.question
    tests = backtest_table(found.var_tests).to_dict(orient="index")
    fit = {"fitted_from": iso(found.fit.dates[0]), "fitted_to": iso(found.fit.dates[-1])}
    records = {
        name: {
            "backtest": tests.get(name),
            "record": {
                "var_failed": each.var_failed,
                "shortfall_failed": each.shortfall_failed,
                "pairs_failed": each.pairs_failed,
            }
            | {"rejections": each.rejections, "pairs": each.pair_count},
            "headline": assessment_headline(found, name),
        }
        for name, each in found.records.items()
    }
    return {
        "last_date": iso(dataset.returns.index[-1]),
        "period": dataset.period,
        "tau": question.tau,
        "value": question.portfolio.value,
        "weights": question.portfolio.weights,
        "model_in_force": found.analysis.model_in_force,
        "headline": records[found.analysis.model_in_force]["headline"],
        "models": {name: fit | _answer(each) | records[name] for name, each in found.answers.items()},
        "scenarios": {
            name: {"model": each.scenario.model, "unmoved": _figures(each.before)} | fit | _answer(each.after)
            for name, each in found.what_ifs.items()
        },
        **_further(Decisions.of(found.analysis)),
    }


def _answer(found: Answer) -> dict[str, Any]:
    risk, paths = found.risk, found.paths
    on_the_way = paths and {
        "drawdown": paths.horizon.drawdown,
        "drawdown_chance": paths.drawdown_chance,
        "fan": {f"{level:g}": values.tolist() for level, values in paths.fan.items()},
    }
    return {
        **_figures(found),
        **(on_the_way or {}),
        "var_error": risk.var_error,
        "shortfall_error": risk.shortfall_error,
        "unbounded_shorts": risk.unbounded_shorts,
        "draws": risk.draws,
        "contributions": risk.contributions[["var", "shortfall"]].to_dict(orient="index"),
        "stress": _stress(found.stress) if found.stress else None,
    }


def _stress(result: StressResult) -> dict[str, Any]:
    return {
        "asset": result.asset,
        "probability": result.probability,
        "fall": result.fall,
        "loss": result.loss,
        "loss_error": result.loss_error,
        "unbounded_shorts": result.unbounded_shorts,
        "assets": result.assets.to_dict(orient="index"),
        "crash_together": result.crash_together.tolist(),
        "holdings_together": result.holdings_together.tolist(),
    }


def _further(asked: Decisions) -> dict[str, Any]:
    question = asked.analysis.question
    record = None
    if question.horizon and question.horizon.days > 1:
        with suppress(TailVizError):
            test = asked.horizon_record(question.horizon.days)
            record = {"periods": len(test.periods)} | {
                key: getattr(test, key) for key in ("violations", "expected", "p_value", "verdict")
            }
    compared = asked.compared() if question.compared else {}
    return {
        "horizon": question.horizon.days if question.horizon else 1,
        "horizon_backtest": record,
        "replay": question.replay and _replay(asked.replay(question.replay)),
        "hedges": question.hedge and _hedges(asked.hedges(question.hedge)),
        "least_shortfall": question.limits and _reweighting(asked, question.limits),
        "portfolios": {
            name: {"value": each.value, "weights": each.weights} | _answer(compared[name])
            for name, each in question.compared
        },
    }


def _replay(found: Replay) -> dict[str, Any]:
    eve = found.eve
    return {
        "from": iso(found.path.index[0]),
        "to": iso(found.path.index[-1]),
        "loss": found.loss,
        "worst_day": iso(found.worst_day),
        "worst_loss": found.worst_loss,
        "holdings": _rows(found.parts),
        "path": dict(zip(map(iso, found.path.index), found.path.tolist(), strict=True)),
        "eve": eve
        and {"next_day": _figures(eve.next_day), "horizon": len(eve.dates) - 1, "loss": eve.loss}
        | _figures(eve.ahead),
    }


def _hedges(found: Hedges) -> dict[str, Any]:
    now = {"shortfall": found.shortfall, "stress_loss": finite(found.stress_loss)}
    return asdict(found.hedge) | now | {"ranking": list(found.table.index), "assets": _rows(found.table)}


def _reweighting(asked: Decisions, limits: Limits) -> dict[str, Any]:
    found = asked.reweighting(limits)
    return asdict(limits) | {
        "weights": found.weights.to_dict(),
        "turnover": found.turnover,
        "before": _figures(found.before),
        "after": _figures(found.after),
        "record": _rows(asked.walk_forward(limits.max_weight).table),
    }


def _figures(found: Answer) -> dict[str, Any]:
    risk = found.risk
    return {"var": risk.var, "shortfall": finite(risk.shortfall), "capped_shortfall": risk.capped_shortfall}


def _rows(table: pd.DataFrame) -> dict[Any, Any]:
    return table.astype(object).where(table.notna(), None).to_dict(orient="index")
