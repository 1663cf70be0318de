"""Which model should I trust? One row a model, best first."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tailviz.arrays import Floats, Integers
from tailviz.scoring.backtest import Backtest, ModelResult
from tailviz.scoring.coverage import TOO_BOLD, TOO_CAUTIOUS

# Fewer days give no usable estimate of a variance.
MIN_ERROR_DAYS = 20
# The chance that the best model is left out of the top set.
TOP_SET_RISK = 0.05
COLUMNS = (
    *("rejections", "by_chance", "too_bold", "too_cautious", "exact_rejections", "clustered"),
    *("log_score", "gap", "gap_error", "parameters", "fit_seconds"),
    *("crash_score", "crash_gap", "crash_gap_error", "top_set", "violation_rate", "violation_rate_error"),
)


def ranking_table(backtest: Backtest, confidence: float = 0.95) -> pd.DataFrame:
    """Models by crash score, or with one asset by log score, indexed by registry name.

    Columns:
        crash_score, crash_gap, crash_gap_error: The mean, its gap to the highest, and that gap's error.
        top_set: Whether the model is the best or too close to it to call.
        log_score, gap, gap_error: Likewise for the log density; NaN without a joint density.
        violation_rate, violation_rate_error: The share of pairs and days in the corner, which should be τ.
        rejections, too_bold, too_cautious: Pairs that fail Kupiec's test.
        by_chance: The pairs that a correct model would fail on average.
        exact_rejections: Pairs that fail the exact binomial test.
        clustered: Pairs that fail Christoffersen's independence test.
        parameters, fit_seconds: Of the last fit, and of all fits together.
    """
    results = backtest.results
    crash = _against_best({name: each.crash_scores for name, each in results.items()})
    log = _against_best({name: each.log_densities for name, each in results.items()})
    rows = [_diagnostics(each, confidence) for each in results.values()]
    ranking = pd.DataFrame(rows, pd.Index(list(results), name="model"), list(COLUMNS))
    ranking[["crash_score", "crash_gap", "crash_gap_error"]] = crash
    ranking[["log_score", "gap", "gap_error"]] = log
    ranking["top_set"] = _top_set(crash if backtest.pair_count else log)
    return ranking.sort_values(["crash_score", "log_score"], ascending=False, kind="stable")


def mean_and_error(values: Floats) -> tuple[float, float]:
    """A mean over days, and its Newey–West standard error, which allows for autocorrelation.

    The bandwidth is their rule of 1994. Tests hold it to arch's, whose import would double Ranking's wait.
    """
    if len(values) < MIN_ERROR_DAYS:
        return float(values.mean()), math.nan
    if np.ptp(values) == 0:
        return float(values.mean()), 0.0
    days, centred = len(values), values - values.mean()

    def products(lags: Integers) -> Floats:
        return np.array([centred[lag:] @ centred[:-lag] for lag in lags])

    squares, lags = centred @ centred, np.arange(1, int(4 * (days / 100) ** (2 / 9)) + 1)
    pilot = products(lags)
    persistence = 2 * (lags @ pilot) / (squares + 2 * pilot.sum())
    width = min(1.1447 * (persistence**2 * days) ** (1 / 3), days - 1)
    lags = np.arange(1, math.ceil(width))
    return float(values.mean()), math.sqrt(squares + 2 * ((1 - lags / width) @ products(lags))) / days


def _against_best(daily: Mapping[str, Floats | None]) -> pd.DataFrame:
    """Each model's mean score, its gap to the best, and that gap's error. A missing score gives NaN."""
    known = {name: each for name, each in daily.items() if each is not None and np.isfinite(each).all()}
    best = max(known.values(), key=np.mean, default=np.empty(0))
    rows = {name: (each.mean(), *mean_and_error(each - best)) for name, each in known.items()}
    table = pd.DataFrame(list(rows.values()), list(rows), ["score", "gap", "error"], dtype=float)
    return table.reindex(list(daily))


def errors_allowed(models: int) -> float:
    """A gap's margin in standard errors: a one-sided test, widened for the number of rivals to the best."""
    return float(-ndtri(TOP_SET_RISK / max(2, models - 1)))


def _top_set(scores: pd.DataFrame) -> "pd.Series[bool]":
    """Whether each model is within its margin of the best. Unlike a bootstrap, this needs no seed."""
    margins = errors_allowed(scores["score"].count()) * scores["error"]
    return scores["score"].notna() & ~(scores["gap"] < -margins)


def _diagnostics(result: ModelResult, confidence: float) -> dict[str, float]:
    """The ranking's columns that come from one model's violations and fits, with no rival involved."""
    table = result.table(confidence)
    rate, error = mean_and_error(result.daily_rates) if len(table) else (math.nan, math.nan)
    return {
        "rejections": int(table["rejected"].sum()),
        "by_chance": len(table) * result.chance_of_rejection(confidence),
        "too_bold": int((table["verdict"] == TOO_BOLD).sum()),
        "too_cautious": int((table["verdict"] == TOO_CAUTIOUS).sum()),
        "exact_rejections": int((table["exact_p_value"] < 1 - confidence).sum()),
        "clustered": int((result.independence_p_values < 1 - confidence).sum()),
        "violation_rate": rate,
        "violation_rate_error": error,
        "parameters": result.fits[-1].model.parameter_count,
        "fit_seconds": sum(fit.seconds for fit in result.fits),
    }
