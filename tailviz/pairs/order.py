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
from tailviz.parallel import run_tasks
from tailviz.progress import Progress
from tailviz.scoring.coverage import coverage_table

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
        coverage = coverage_table(model, test, tau, corner, confidence, [positions]).iloc[0]
        return {
            "order": model.names,
            "tail_dependence": model.tail_dependence(*pair, tau, corner),
            "error": model.tail_dependence_error(*pair, tau, corner),
            **{column: coverage[column] for column in ("violations", "expected", "verdict")},
            "train_score": model.logpdf(train).mean() if model.family.has_density else math.nan,
            "test_score": model.logpdf(test).mean() if model.family.has_density else math.nan,
        }

    return pd.DataFrame([row(model) for model in fits])
