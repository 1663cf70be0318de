"""The paper's joint coverage test.

For each pair a model names a corner that should be hit on a share τ of days. A *violation* is a day on
which both residuals lie strictly beyond their thresholds. A model with too many is *too bold*: joint
extremes are more common than it says. One with too few is *too cautious*.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models.corners import corner_signs
from tailviz.models.path import DailyForecasts, Violations
from tailviz.scoring.kupiec import critical_value, kupiec

PASSES, TOO_BOLD, TOO_CAUTIOUS = "passes", "too bold", "too cautious"
COVERAGE_LABELS = {
    "a": "First",
    "b": "Second",
    "level": "τ*, tail level",
    "violations": "Violations",
    "expected": "Expected",
    "statistic": "Kupiec",
    "p_value": "p-value",
    "exact_p_value": "Exact p-value",
    "verdict": "Verdict",
}
MAX_TAU = 0.5


def check_question(tau: float, corner: str, confidence: float = 0.95) -> None:
    """Refuse a test that makes no sense, before any work is spent on it."""
    if not 0 < tau <= MAX_TAU:
        raise TailVizError(
            f"τ is the share of days in the corner, so it must be above 0 and at most {MAX_TAU}, "
            f"such as 0.01; got {tau}."
        )
    corner_signs(corner)
    critical_value(confidence)


def violations(path: DailyForecasts, days: range, pairs: Integers, tau: float, corner: str) -> Violations:
    """For each pair, which of these days were violations."""
    if len(pairs) == 0:
        return Violations.none(0, len(days))
    return path.violations(days, pairs, tau, corner)


def count(marked: Violations) -> Integers:
    """Each pair's number of violations."""
    return np.bitwise_count(marked.bits).sum(axis=1, dtype=np.int64)


def verdict_table(
    names: Sequence[str],
    positions: Integers,
    levels: Floats,
    counts: Integers,
    days: int,
    tau: float,
    confidence: float,
) -> pd.DataFrame:
    """Kupiec's verdict on each pair's count of violations in `days`, a row a pair.

    The columns are a, b, level (τ*, each asset's own chance of passing its threshold), violations, expected,
    statistic, p_value, exact_p_value, rejected and verdict.
    """
    tests = kupiec(counts, days, tau)
    rejected = tests.statistic > critical_value(confidence)
    labels = np.array(names, dtype=object)
    columns = {
        "a": labels[positions[:, 0]],
        "b": labels[positions[:, 1]],
        "level": levels,
        "violations": counts,
        "expected": np.full(len(counts), days * tau),
        "statistic": tests.statistic,
        "p_value": tests.p_value,
        "exact_p_value": tests.exact_p_value,
        "rejected": rejected,
        "verdict": np.where(rejected, np.where(counts > days * tau, TOO_BOLD, TOO_CAUTIOUS), PASSES),
    }
    return pd.DataFrame(columns, copy=False)
