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
from tailviz.models import inputs
from tailviz.models.base import Model, Pairs
from tailviz.models.corners import corner_signs
from tailviz.models.path import Path, Violations, all_pairs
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


def coverage_table(
    model: Model,
    test: pd.DataFrame,
    tau: float,
    corner: str = "down",
    confidence: float = 0.95,
    pairs: Pairs | None = None,
) -> pd.DataFrame:
    """Test one model on the residuals of days that it has not seen, a row a pair.

    `pairs` holds positions and defaults to every pair. The columns are a, b, level (τ*), violations,
    expected, statistic, p_value, exact_p_value, rejected and verdict.
    """
    check_question(tau, corner, confidence)
    positions = all_pairs(len(model.names)) if pairs is None else np.array(pairs, dtype=np.int64)
    in_order = tuple(test.columns) == model.names
    values = inputs.scoring_table(test.to_numpy() if in_order else test, model.names)
    found = violations(Path(model, values), range(len(values)), positions, tau, corner)
    return verdict_table(model.names, positions, found.levels, count(found), len(values), tau, confidence)


def violations(path: Path, days: range, pairs: Integers, tau: float, corner: str) -> Violations:
    if len(pairs) == 0:
        return Violations.none(0, len(days))
    return path.violations(days, pairs, tau, corner)


def count(found: Violations) -> Integers:
    return np.bitwise_count(found.bits).sum(axis=1, dtype=np.int64)


def verdict_table(
    names: Sequence[str],
    positions: Integers,
    levels: Floats,
    counts: Integers,
    days: int,
    tau: float,
    confidence: float,
) -> pd.DataFrame:
    """Kupiec's verdict on each pair's count."""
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
