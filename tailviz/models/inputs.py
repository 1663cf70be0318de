"""Checks on what callers hand to a model."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailviz.arrays import Floats
from tailviz.errors import TailVizError, WrongTypeError

TableLike = pd.DataFrame | ArrayLike

# Fewer days hold no tail to learn from.
MIN_FIT_DAYS = 50
# An asset whose own share of its spread is below this is a copy of the others.
TWIN_TOLERANCE = 1e-6


def asset_names(names: Sequence[object] | None, count: int) -> tuple[str, ...]:
    """Distinct names for `count` assets; y1, y2, … when none are given."""
    if names is None:
        return tuple(f"y{position + 1}" for position in range(count))
    if not isinstance(names, Iterable):
        raise WrongTypeError(f"names must be a list of names; got {names!r}.")
    labels = tuple(str(name) for name in names)
    if len(labels) != count or len(set(labels)) != count:
        raise TailVizError(f"names must be {count} different names, one an asset; got {', '.join(labels)}.")
    return labels


def float_array(values: TableLike, what: str) -> Floats:
    """A copy of `values` as floats."""
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise WrongTypeError(f"{what} must hold only numbers, in rows of equal length.") from None


def finite_array(values: TableLike, what: str) -> Floats:
    """A copy of `values` as floats, all finite."""
    array = float_array(values, what)
    if not np.isfinite(array).all():
        count = int((~np.isfinite(array)).sum())
        raise TailVizError(f"{what} has {count} missing or infinite values. Remove or replace them.")
    return array


def training_table(x: TableLike) -> tuple[Floats, tuple[str, ...]]:
    """The values and asset names of a table that a model can be fitted to."""
    values = finite_array(x, "x")
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or values.shape[1] == 0:
        raise TailVizError(f"x must have a row a day and a column an asset; got shape {values.shape}.")
    names = asset_names(list(x.columns) if isinstance(x, pd.DataFrame) else None, values.shape[1])
    if len(values) < MIN_FIT_DAYS:
        raise TailVizError(f"A fit needs at least {MIN_FIT_DAYS} days; got {len(values)}. Use more days.")
    for name, spread in zip(names, np.ptp(values, axis=0), strict=True):
        if spread == 0:
            raise TailVizError(f"{name} never changes, so it has no tails. Leave it out.")
    return values, names


def require_full_rank(values: Floats, names: Sequence[str]) -> None:
    """Refuse data with too few days, or in which an asset is an exact mix of others.

    A model that relates every asset to every other has no density on such data.
    """
    days, count = values.shape
    if days <= count:
        raise TailVizError(
            f"This model needs more days than assets; got {days} days for {count} assets. "
            "Use more days, fewer assets or the one-factor model."
        )
    standard = (values - values.mean(axis=0)) / values.std(axis=0)
    own_share = np.abs(np.diag(np.linalg.qr(standard, mode="r"))) / np.sqrt(days)
    for name, share in zip(names, own_share, strict=True):
        if share < TWIN_TOLERANCE:
            raise TailVizError(f"{name} is a copy or an exact mix of the assets before it. Leave it out.")


def scoring_table(x: TableLike, names: tuple[str, ...]) -> Floats:
    """Rows to score, with a DataFrame's columns put in the model's order where the names match."""
    if isinstance(x, pd.DataFrame) and set(names) <= set(map(str, x.columns)):
        x = x.rename(columns=str)[list(names)]
    values = finite_array(x, "x")
    if values.ndim == 1:
        values = values[:, None] if len(names) == 1 else values[None, :]
    if values.ndim != 2 or values.shape[1] != len(names):
        raise TailVizError(f"x must have {len(names)} columns, one an asset; got shape {values.shape}.")
    return values


def followed_table(x: ArrayLike, names: tuple[str, ...], train_days: int) -> Floats:
    """Check the residuals that a moving model is to run through. They must begin with its training days."""
    values = scoring_table(x, names)
    if len(values) < train_days:
        raise TailVizError(
            f"The residuals must begin with the {train_days:,} training days; got {len(values):,}."
        )
    return values


def probability(value: float, what: str) -> float:
    """`value`, if it lies strictly between 0 and 1."""
    if not 0 < value < 1:
        raise TailVizError(f"{what} must be between 0 and 1, such as 0.01; got {value}.")
    return float(value)


def require_draws(n: int, seed: int) -> None:
    if not all(isinstance(x, int | np.integer) and x >= 0 for x in (n, seed)):
        raise TailVizError(f"n and seed must be whole numbers, 0 or more; got n = {n!r}, seed = {seed!r}.")


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn whatever the reading of a damaged saved model raises into one message."""
    try:
        yield
    except (LookupError, TypeError, ValueError, OverflowError) as fault:
        raise TailVizError(f"The saved model is damaged ({fault}). Fit it again.") from None
