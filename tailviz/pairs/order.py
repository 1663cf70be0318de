"""How much a model's results move with the order of the assets.

Each asset is filtered alone, so every order is a refit to the same residuals.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd

from tailviz.models.base import Model
from tailviz.models.options import FitOptions
from tailviz.models.path import path_of
from tailviz.parallel import run_tasks
from tailviz.progress import Progress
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


def fits_by_order(
    fitted: Model, train: pd.DataFrame, options: FitOptions, progress: Progress | None = None
) -> tuple[Model, ...]:
    """`fitted`, then its family fitted to `train` in each of `other_orders`."""
    tables = [train[list(order)] for order in other_orders(fitted.names)]
    fit = partial(type(fitted).fit_with, options=options)
    return fitted, *run_tasks(fit, tables, progress=progress, what="Fitting other orders")


def order_table(
    fits: Sequence[Model],
    train: pd.DataFrame,
    test: pd.DataFrame,
    pair: tuple[str, str],
    tau: float,
    corner: str = "down",
    confidence: float = 0.95,
) -> pd.DataFrame:
    """One pair's results, a row a fit.

    The columns are order, tail_dependence, error, violations, expected, verdict, and the mean log densities
    of all assets, train_score and test_score.
    """

    def row(model: Model) -> dict[str, object]:
        positions = model.position(pair[0]), model.position(pair[1])
        path = path_of(model, pd.concat([train, test])[list(model.names)].to_numpy())
        days, pairs = range(len(train), len(path.residuals)), np.array([positions])
        found = violations(path, days, pairs, tau, corner)
        coverage = verdict_table(
            model.names, pairs, found.levels, count(found), len(days), tau, confidence
        ).iloc[0]
        scores = path.log_densities(range(days.stop))
        return {
            "order": model.names,
            "tail_dependence": model.tail_dependence(*pair, tau, corner),
            "error": model.tail_dependence_error(*pair, tau, corner),
            **{column: coverage[column] for column in ("violations", "expected", "verdict")},
            "train_score": math.nan if scores is None else scores[: days.start].mean(),
            "test_score": math.nan if scores is None else scores[days.start :].mean(),
        }

    return pd.DataFrame([row(model) for model in fits])
