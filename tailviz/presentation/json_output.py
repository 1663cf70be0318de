"""What `tailviz backtest --json` prints. A figure that is missing, infinite or refused is null."""

import math
from typing import Any

import pandas as pd

from tailviz.data.findings import iso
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
            **{key: finite(row[key]) for key in _SCORE_FIELDS},
            "top_set": row["top_set"],
            "rejections": row["rejections"],
            "too_bold": row["too_bold"],
            "too_cautious": row["too_cautious"],
            "log_score": finite(row["log_score"]),
            "log_score_gap": finite(row["gap"]),
            "log_score_gap_error": finite(row["gap_error"]),
            "returns_log_score": finite(row["log_score"] - log_volatility),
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
        "untested": backtest.untested is not None,
        "models": models,
    }


def _pairs(result: ModelResult, confidence: float) -> list[dict[str, Any]]:
    table: pd.DataFrame = result.table(confidence).round({"expected": 10})
    columns = {field: table[field].tolist() for field in (*_PAIR_FIELDS, "exact_p_value")}
    columns["independence_p_value"] = list(map(finite, result.independence_p_values.tolist()))
    columns["tau_star"] = list(map(finite, table["level"].tolist()))
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
