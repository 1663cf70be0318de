"""Random draws. Each factor has its own stream, so a seed gives the same shocks for any parameters."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.paper.curves import latent_curve, within_grid
from tailviz.models.paper.rows import Row, Rows

# Samples up to this size are kept, so a slider redraws only the asset that it moved.
MAX_CACHED_DRAWS = 100_000
CACHED_COLUMNS = 64
# The common shock's stream stands before the factors'.
SHOCK = -1


def sample(rows: Rows, shock: float, n: int, seed: int) -> Floats:
    """`n` draws of the assets that `rows` describe, a row a draw. `shock` is the common shock's s."""
    if n <= MAX_CACHED_DRAWS:
        return np.array([_cached_column(row, shock, n, seed) for row in rows]).T
    streams = streams_for(rows, n, seed)
    return np.array([column(row, shock, streams) for row in rows]).T


def _stream(factor: int, n: int, seed: int) -> Floats:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=[factor + 1])).standard_normal(n)


_cached_stream = lru_cache(maxsize=CACHED_COLUMNS)(_stream)


def streams_for(rows: Rows, n: int, seed: int) -> Callable[[int], Floats]:
    """A function that gives a factor's `n` normal scores.

    For a large sample it remembers only as many factors as one row needs, to save memory.
    """
    if n <= MAX_CACHED_DRAWS:
        return lambda factor: _cached_stream(factor, n, seed)
    return lru_cache(max(len(row.terms) for row in rows) + 2)(lambda factor: _stream(factor, n, seed))


def column(row: Row, shock: float, streams: Callable[[int], Floats]) -> Floats:
    """One asset's draws, made from the scores that `streams` gives for each factor."""

    def latent(factor: int, df: float) -> Floats:
        return streams(factor) if math.isinf(df) else latent_curve(df)(within_grid(streams(factor)))

    total = sum(term.at(latent(term.factor, term.df)) for term in row.terms)
    return np.asarray(row.mu + (total * np.exp(shock * streams(SHOCK)) if shock else total))


@lru_cache(maxsize=CACHED_COLUMNS)
def _cached_column(row: Row, shock: float, n: int, seed: int) -> Floats:
    return column(row, shock, streams_for((row,), n, seed))
