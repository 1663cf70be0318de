"""One fit's distribution on each of a run of days.

`Path` serves a fit that never changes. A `Moving` model gives a subclass that overrides `on` and `spans`.
That is enough for every score, and it may override those too where it has a quicker way.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.protocols import Density, Moving

# Pairs times days compared at once: small enough to stay in the processor's cache.
BLOCK_CELLS = 250_000


@dataclass(frozen=True, eq=False)
class Violations:
    """The days on which pairs were in the corner that had probability τ.

    Attributes:
        bits: A row a pair and a bit a day, as `np.packbits` packs them.
        levels: Each pair's τ*; NaN where it changes from day to day.
    """

    bits: NDArray[np.uint8]
    levels: Floats


class Path:
    """Days count the rows of `residuals` from 0. A day's distribution rests on the days before it."""

    def __init__(self, model: Model, residuals: Floats) -> None:
        self.model, self.residuals = model, residuals

    def on(self, day: int) -> Model:
        """The distribution of this day, which may be the one after the last."""
        return self.model

    def spans(self, days: range) -> Iterator[tuple[range, Model]]:
        """`days` in runs that share one distribution."""
        yield days, self.model

    def log_densities(self, days: range) -> Floats | None:
        """One a day, or None without a joint density."""
        if not isinstance(self.model, Density):
            return None
        return np.concatenate([model.logpdf(self.residuals[run]) for run, model in self.spans(days)])

    def tail_dependence(self, days: range, i: int, j: int, tau: float, corner: str) -> Floats:
        """A pair's λ(τ) on each day."""
        runs = self.spans(days)
        return np.concatenate(
            [np.full(len(run), each.tail_dependence(i, j, tau, corner)) for run, each in runs]
        )

    def violations(self, days: range, pairs: Integers, tau: float, corner: str) -> Violations:
        """`pairs` has a row of two positions a pair. A violation lies strictly beyond both thresholds."""
        beyond_a, beyond_b = (np.less if sign < 0 else np.greater for sign in corner_signs(corner))
        runs = [
            (np.ascontiguousarray(self.residuals[run].T), model.joint_thresholds(pairs.tolist(), tau, corner))
            for run, model in self.spans(days)
        ]
        # A NaN would count as no violations.
        if any(np.isnan(edges.first).any() or np.isnan(edges.second).any() for _, edges in runs):
            name = self.model.family.name
            raise TailVizError(f"The {name} model found no corner at τ = {tau:g}. Try a larger τ.")
        bits = np.empty((len(pairs), (len(days) + 7) // 8), dtype=np.uint8)
        for rows in pair_blocks(len(pairs), len(days)):
            a, b = pairs[rows].T
            hits = [
                beyond_a(series[a], edges.first[rows, None]) & beyond_b(series[b], edges.second[rows, None])
                for series, edges in runs
            ]
            bits[rows] = np.packbits(np.hstack(hits), axis=1)
        return Violations(bits, runs[0][1].level if len(runs) == 1 else np.full(len(pairs), np.nan))


def path_of(model: Model, residuals: Floats) -> Path:
    return model.follow(residuals) if isinstance(model, Moving) else Path(model, residuals)


def pair_blocks(pairs: int, days: int) -> Iterator[slice]:
    step = max(1, BLOCK_CELLS // max(1, days))
    return (slice(start, start + step) for start in range(0, pairs, step))
