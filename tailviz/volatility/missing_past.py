"""Estimate the returns that a young asset would have had before its first price, from the older assets.

From the oldest young asset to the youngest, each is regressed on the assets before it, over its m real
training days. A missing day t is the regression's value plus c_t √(m / (m − 3)) e, where c_t says how
turbulent the older assets were just before t, and e is drawn from the regression's residuals divided by c.

A saved analysis stores no estimate and makes it again, so any change here needs a new version of the rules.
"""

import hashlib

import numpy as np
import pandas as pd

from tailviz.arrays import Floats, Integers
from tailviz.volatility.accruing import accruing_filter
from tailviz.volatility.thin_trading import thin_filter

# The ridge pulls the slopes towards 0 as strongly as this many days without a link would.
RIDGE_DAYS = 10
# About what the regression's slopes use up, in days.
SPENT_DAYS = 3
TURBULENCE_HALF_LIFE = 20
# More regressors than one for this many days would explain a short history by chance.
DAYS_A_REGRESSOR = 15
FEWEST_REGRESSORS, MOST_REGRESSORS = 5, 30


def with_drawn_past(returns: pd.DataFrame, train_days: int) -> pd.DataFrame:
    """The returns with each column's leading NaN replaced by a plausible past, for a model to learn from.

    Only the first `train_days` rows shape the estimate. Each column must vary on its real days among them.
    """
    return _completed(returns, train_days, with_draws=True)


def with_expected_past(returns: pd.DataFrame) -> pd.DataFrame:
    """The returns with each column's leading NaN replaced by the regression's value alone, for a replay."""
    return _completed(returns, len(returns), with_draws=False)


def _completed(returns: pd.DataFrame, train_days: int, with_draws: bool) -> pd.DataFrame:
    """Fill in each young asset's past, the oldest asset first. `with_draws` adds noise to the regression."""
    values = np.array(returns.to_numpy(dtype=float), order="F")
    missing = np.isnan(values).sum(axis=0)
    if not missing.any():
        return returns
    # Names break ties, so that the order of the columns has no effect.
    order = sorted(range(len(missing)), key=lambda column: (missing[column], str(returns.columns[column])))
    train = np.asfortranarray(values[:train_days, order])
    squares = (train / np.nanstd(train, axis=0)) ** 2
    older_squares, older_count = np.nancumsum(squares, axis=1), np.isfinite(squares).cumsum(axis=1)
    for place, column in enumerate(order):
        if not (first := missing[column]):
            continue
        expected = _regression(train[:, :place], train[first:, place])
        past = expected[:first]
        if with_draws:
            mean_squares = older_squares[:, place - 1] / np.maximum(older_count[:, place - 1], 1)
            turbulence = _turbulence(mean_squares) if place else np.ones(train_days)
            past = _drawn(str(returns.columns[column]), train[first:, place], expected, turbulence)
        train[:first, place] = values[:first, column] = past
    return pd.DataFrame(values, returns.index, returns.columns)


def _drawn(asset: str, real: Floats, expected: Floats, turbulence: Floats) -> Floats:
    """The missing days, each with the residual of a random real day. The real days are the last rows."""
    first = len(expected) - len(real)
    rows = _random_rows(asset, first, len(real))
    errors = real - expected[first:]
    pool = (errors - errors.mean()) / turbulence[first:] * np.sqrt(len(real) / (len(real) - SPENT_DAYS))
    past = expected[:first] + turbulence[:first] * pool[rows]
    # The filter has rules for assets that only accrue or rarely trade, so their past must look the same.
    if accruing_filter(real):
        return real[rows]
    return np.where(real[rows] == 0, 0.0, past) if thin_filter(real) else past


def _regression(older: Floats, young: Floats) -> Floats:
    """The young asset's expected return on every row of `older`. Its real returns are on the last rows."""
    regressors = _regressors(older, young)
    recent = regressors[-len(young) :]
    products = recent.T @ recent
    ridge = RIDGE_DAYS / len(young) * np.diag(products) + np.finfo(float).tiny
    return regressors @ np.linalg.solve(products + np.diag(ridge), recent.T @ young)


def _regressors(older: Floats, young: Floats) -> Floats:
    """A few older assets as they are. Of many, the closest few and one blend of them all."""
    most = int(np.clip(len(young) // DAYS_A_REGRESSOR, FEWEST_REGRESSORS, MOST_REGRESSORS))
    if older.shape[1] <= most:
        return older
    recent = older[-len(young) :]
    sizes = np.maximum(np.linalg.norm(recent, axis=0), np.finfo(float).eps)
    closeness = young @ recent / sizes
    closest = np.argsort(-np.abs(closeness), kind="stable")[: most - 1]
    return np.column_stack([older[:, closest], older @ (closeness / sizes)])


def _turbulence(mean_squares: Floats) -> Floats:
    """c_t, the fourth root of the recent mean of earlier days' squares, which is 1 on a usual day."""
    recent = pd.Series(np.r_[1.0, mean_squares[:-1]]).ewm(halflife=TURBULENCE_HALF_LIFE, adjust=False).mean()
    return np.maximum(recent.to_numpy(), np.finfo(float).eps) ** 0.25


def _random_rows(asset: str, count: int, rows: int) -> Integers:
    """`count` positions below `rows`, which look random but depend on the asset's name alone."""
    # They come from a hash of the name, since NumPy does not promise its random streams for ever.
    draws = np.frombuffer(hashlib.shake_128(f"past of {asset}".encode()).digest(4 * count), "<u4")
    return draws.astype(np.int64) * rows >> 32
