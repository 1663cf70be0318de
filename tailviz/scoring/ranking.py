"""Which model should I trust? One row a model, best first."""

import math

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.scoring.backtest import Backtest
from tailviz.scoring.coverage import TOO_BOLD, TOO_CAUTIOUS

RANKING_LABELS = {
    "rejections": "Rejected",
    "by_chance": "By chance",
    "too_bold": "Too bold",
    "too_cautious": "Too cautious",
    "exact_rejections": "Exact test",
    "clustered": "Clustered",
    "log_score": "Log score",
    "gap": "Gap to best",
    "gap_error": "± s.e.",
    "parameters": "Parameters",
    "fit_seconds": "Fit time (s)",
}
DEPENDENT_TESTS = (
    "Pairs share assets and days, so their tests are dependent: a correct model's rejections average the "
    "chance figure, but come in bunches, and a small difference between two models is no proof."
)
# Fewer days give no usable estimate of a variance.
MIN_GAP_DAYS = 20


def ranking_table(backtest: Backtest, confidence: float = 0.95) -> pd.DataFrame:
    """Models by fewest rejections, then by highest log score, indexed by registry name.

    Columns:
        rejections, too_bold, too_cautious: Pairs that fail Kupiec's test.
        by_chance: The pairs that a correct model would fail on average.
        exact_rejections: Pairs that fail the exact binomial test.
        clustered: Pairs that fail Christoffersen's independence test.
        log_score, gap, gap_error: NaN without a joint density. The gap is to the highest log score.
        parameters, fit_seconds: Of the latest fit, and of all fits together.
    """
    scores = {
        name: result.log_score
        for name, result in backtest.results.items()
        if result.log_score is not None and math.isfinite(result.log_score)
    }
    best = backtest.results[max(scores, key=scores.__getitem__)].log_densities if scores else None
    rows = {}
    for name, result in backtest.results.items():
        table, own = result.table(confidence), result.log_densities
        gap, error = math.nan, math.nan
        if name in scores and own is not None and best is not None:
            gap, error = score_gap(own, best)
        rows[name] = {
            "rejections": int(table["rejected"].sum()),
            "by_chance": backtest.pair_count * (1 - confidence),
            "too_bold": int((table["verdict"] == TOO_BOLD).sum()),
            "too_cautious": int((table["verdict"] == TOO_CAUTIOUS).sum()),
            "exact_rejections": int((table["exact_p_value"] < 1 - confidence).sum()),
            "clustered": int((result.independence_p_values < 1 - confidence).sum()),
            "log_score": math.nan if result.log_score is None else result.log_score,
            "gap": gap,
            "gap_error": error,
            "parameters": result.fits[-1].model.parameter_count,
            "fit_seconds": sum(fit.seconds for fit in result.fits),
        }
    ranking = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="model"), list(RANKING_LABELS))
    return ranking.sort_values(["rejections", "log_score"], ascending=[True, False], kind="stable")


def score_gap(own: Floats, other: Floats) -> tuple[float, float]:
    """The mean of `own` − `other`, and its Newey–West standard error, which allows for autocorrelation."""
    from arch.covariance.kernel import NeweyWest

    gaps = own - other
    if len(gaps) < MIN_GAP_DAYS:
        return float(gaps.mean()), math.nan
    if np.ptp(gaps) == 0:
        return float(gaps.mean()), 0.0
    long_run_variance = float(np.asarray(NeweyWest(gaps).cov.long_run).item())
    return float(gaps.mean()), math.sqrt(long_run_variance / len(gaps))
