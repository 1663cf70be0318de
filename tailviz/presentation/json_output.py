"""What `--json` prints. A figure that is missing, infinite or refused is null."""

import math
from typing import Any

import pandas as pd

from tailviz.analysis.assessment import Assessment
from tailviz.data.findings import iso
from tailviz.presentation.risk import assessment_headline
from tailviz.risk.stress import StressResult
from tailviz.risk.what_if import Answer, backtest_table
from tailviz.scoring.backtest import Backtest, ModelResult
from tailviz.scoring.ranking import ranking_table

_SCORE_FIELDS = (
    "crash_score",
    "crash_gap",
    "crash_gap_error",
    "violation_rate",
    "violation_rate_error",
    "by_chance",
)
_PAIR_FIELDS = ("a", "b", "violations", "expected", "statistic", "rejected", "verdict", "p_value")


def backtest_values(backtest: Backtest, confidence: float = 0.95) -> dict[str, Any]:
    """Values for strict JSON: None where a number is missing or infinite, and no timings."""
    ranking, log_volatility = ranking_table(backtest, confidence), backtest.mean_log_volatility
    rows = ranking.to_dict("index")
    models = {}
    for name, result in backtest.results.items():
        row = rows[name]
        models[name] = {
            **{key: _finite(row[key]) for key in _SCORE_FIELDS},
            "top_set": row["top_set"],
            "rejections": row["rejections"],
            "too_bold": row["too_bold"],
            "too_cautious": row["too_cautious"],
            "log_score": _finite(row["log_score"]),
            "log_score_gap": _finite(row["gap"]),
            "log_score_gap_error": _finite(row["gap_error"]),
            "returns_log_score": _finite(row["log_score"] - log_volatility),
            "parameters": row["parameters"],
            "pairs": _pairs(result, confidence),
        }
    return {
        "test_days": backtest.test_days,
        "test_start": iso(backtest.test.index[0]),
        "test_end": iso(backtest.test.index[-1]),
        "fits": len(backtest.filters),
        "tau": backtest.question.tau,
        "corner": backtest.question.corner,
        "confidence": confidence,
        "assets": list(backtest.names),
        "ranking": list(ranking.index),
        "failures": dict(backtest.failures),
        "models": models,
    }


def _pairs(result: ModelResult, confidence: float) -> list[dict[str, Any]]:
    table: pd.DataFrame = result.table(confidence).round({"expected": 10})
    columns = {field: table[field].tolist() for field in (*_PAIR_FIELDS, "exact_p_value")}
    columns["independence_p_value"] = list(map(_finite, result.independence_p_values.tolist()))
    columns["tau_star"] = list(map(_finite, table["level"].tolist()))
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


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
            name: {"model": each.scenario.model} | fit | _answer(each.after)
            for name, each in found.what_ifs.items()
        },
    }


def _answer(found: Answer) -> dict[str, Any]:
    risk = found.risk
    return {
        "var": risk.var,
        "var_error": risk.var_error,
        "shortfall": _finite(risk.shortfall),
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
