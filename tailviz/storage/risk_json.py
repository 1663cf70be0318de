"""What `tailviz risk --json` prints. A figure that is infinite or was refused is null."""

import math
from collections.abc import Mapping
from typing import Any

from tailviz.analysis.study import Study
from tailviz.data.findings import iso
from tailviz.risk.backtest import VarBacktest
from tailviz.risk.stress import StressResult
from tailviz.risk.what_if import Answer, backtest_table


def risk_values(study: Study, tests: Mapping[str, VarBacktest]) -> dict[str, Any]:
    dataset, question = study.contents.dataset, study.contents.question
    records = backtest_table(tests).to_dict(orient="index")
    return {
        "last_date": iso(dataset.returns.index[-1]),
        "period": dataset.period,
        "tau": question.tau,
        "value": question.portfolio.value,
        "weights": question.portfolio.weights,
        "models": {
            name: _answer(found) | {"backtest": records.get(name)} for name, found in study.answers.items()
        },
        "scenarios": {
            name: {"model": each.scenario.model} | _answer(each.after)
            for name, each in study.what_ifs.items()
        },
    }


def _answer(found: Answer) -> dict[str, Any]:
    risk = found.risk
    return {
        "var": risk.var,
        "var_error": risk.var_error,
        "shortfall": risk.shortfall if math.isfinite(risk.shortfall) else None,
        "capped_shortfall": risk.capped_shortfall,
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
    }
