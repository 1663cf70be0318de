"""Which orders of the assets to try, and how a pair's results compare across them."""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.forecasting.chains import Fit
from tailviz.scoring.coverage import count, verdict_table, violations

# All the orders of three assets.
MAX_ORDERS = 6

Order = tuple[str, ...]


def other_orders(names: Order) -> list[Order]:
    """Every other order of up to three assets; of more, the reverse and some fixed shuffles."""
    if math.factorial(len(names)) <= MAX_ORDERS:
        return list(permutations(names))[1:]
    orders, generator = dict.fromkeys([names, names[::-1]]), np.random.default_rng(0)
    while len(orders) < MAX_ORDERS:
        orders[tuple(names[i] for i in generator.permutation(len(names)))] = None
    return list(orders)[1:]


def order_table(
    fits: Sequence[Fit], pair: tuple[str, str], tau: float, corner: str, confidence: float
) -> pd.DataFrame:
    """One pair's results under each fit, a row each.

    The columns are order, tail_dependence, its error, and the coverage test's violations, expected and
    verdict. Last come train_score and test_score, the mean log density of all the assets on those days.
    """

    def row(fit: Fit) -> dict[str, object]:
        model, days = fit.model, fit.test_days
        pairs = np.array([[model.position(name) for name in pair]])
        hits = violations(fit.path, days, pairs, tau, corner)
        coverage = verdict_table(model.names, pairs, hits.levels, count(hits), len(days), tau, confidence)
        # A young asset's estimated days come first, and are not scored.
        first_real_day = int(fit.filtered.residuals.notna().all(axis=1).to_numpy().argmax())
        return {
            "order": model.names,
            "tail_dependence": model.tail_dependence(*pair, tau, corner),
            "error": model.tail_dependence_error(*pair, tau, corner),
            **{column: coverage[column].iloc[0] for column in ("violations", "expected", "verdict")},
            "train_score": _mean(fit.path.log_densities(range(first_real_day, days.start))),
            "test_score": _mean(fit.log_densities),
        }

    return pd.DataFrame([row(fit) for fit in fits])


def _mean(scores: Floats | None) -> float:
    return math.nan if scores is None else float(scores.mean())
