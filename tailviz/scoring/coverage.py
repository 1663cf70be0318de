"""The paper's joint coverage test.

For each pair a model names a corner that should be hit on a share τ of days. A *violation* is a day on
which both residuals lie strictly beyond their thresholds. A model with too many is *too bold*: joint
extremes are more common than it says. One with too few is *too cautious*.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.base import JointThresholds, Model, Pairs
from tailviz.models.corners import corner_signs
from tailviz.scoring.kupiec import critical_value, kupiec, passing_range

__all__ = ["coverage_table", "kupiec", "passing_range"]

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
# Pairs times days compared at once: small enough to stay in the processor's cache.
BLOCK_CELLS = 250_000


def all_pairs(asset_count: int) -> list[tuple[int, int]]:
    """Positions in the order 1&2, 1&3, …, 2&3, …"""
    return list(combinations(range(asset_count), 2))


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

    `pairs` holds positions and defaults to every pair. The columns are a, b, level (τ*), threshold_a,
    threshold_b, violations, expected, statistic, p_value, exact_p_value, rejected and verdict.
    """
    check_question(tau, corner, confidence)
    pairs = all_pairs(len(model.names)) if pairs is None else pairs
    positions = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    edges = thresholds(model, pairs, tau, corner)
    in_order = tuple(test.columns) == model.names
    values = inputs.scoring_table(test.to_numpy() if in_order else test, model.names)
    counts = np.zeros(len(positions), dtype=np.int64)
    for rows, hits in violation_blocks([(values, edges)], positions, corner):
        counts[rows] = hits.sum(axis=1)
    where = {"level": edges.level, "threshold_a": edges.first, "threshold_b": edges.second}
    return verdict_table(model.names, positions, counts, len(values), tau, confidence, where)


def thresholds(model: Model, pairs: Pairs, tau: float, corner: str) -> JointThresholds:
    """The model's corners. A NaN would count as no violations, so it is refused."""
    if len(pairs) == 0:
        return JointThresholds(np.empty(0), np.empty(0), np.empty(0))
    edges = model.joint_thresholds(pairs, tau, corner)
    if np.isnan(edges.first).any() or np.isnan(edges.second).any():
        raise TailVizError(f"The {model.family.name} model found no corner at τ = {tau:g}. Try a larger τ.")
    return edges


def violation_blocks(
    spans: Sequence[tuple[Floats, JointThresholds]], positions: Integers, corner: str
) -> Iterator[tuple[slice, NDArray[np.bool_]]]:
    """Which days are violations, for a block of pairs at a time: a row a pair and a column a day.

    Each span is a run of days (a row each, a column an asset) with the thresholds that were in force.
    """
    beyond_a, beyond_b = (np.less if sign < 0 else np.greater for sign in corner_signs(corner))
    by_asset = [(np.ascontiguousarray(values.T), edges) for values, edges in spans]
    step = max(1, BLOCK_CELLS // max(1, *(len(values) for values, _ in spans)))
    for start in range(0, len(positions), step):
        rows = slice(start, start + step)
        a, b = positions[rows].T
        hits = [
            beyond_a(series[a], edges.first[rows, None]) & beyond_b(series[b], edges.second[rows, None])
            for series, edges in by_asset
        ]
        yield rows, np.hstack(hits)


def verdict_table(
    names: Sequence[str],
    positions: Integers,
    counts: Integers,
    days: int,
    tau: float,
    confidence: float,
    details: Mapping[str, Any],
) -> pd.DataFrame:
    """Kupiec's verdict on each pair's count, with the columns in `details` after the pair's names."""
    tests = kupiec(counts, days, tau)
    rejected = tests.statistic > critical_value(confidence)
    labels = np.array(names, dtype=object)
    columns = {
        "a": labels[positions[:, 0]],
        "b": labels[positions[:, 1]],
        **details,
        "violations": counts,
        "expected": np.full(len(counts), days * tau),
        "statistic": tests.statistic,
        "p_value": tests.p_value,
        "exact_p_value": tests.exact_p_value,
        "rejected": rejected,
        "verdict": np.where(rejected, np.where(counts > days * tau, TOO_BOLD, TOO_CAUTIOUS), PASSES),
    }
    return pd.DataFrame(columns, copy=False)
