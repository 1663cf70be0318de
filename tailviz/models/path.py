"""One fit's distribution on each of a run of days.

`DailyForecasts` itself serves a fit that never changes. A `Moving` model gives a subclass that overrides `on`
and `spans`. That is enough for every score, and it may override the scores too where it has a quicker way.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models import counting, inputs
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.protocols import Density, Moving

# Pairs times days compared at once: small enough to stay in the processor's cache.
BLOCK_CELLS = 250_000
# Above this many assets, an average over pairs takes the pairs of this many.
MAX_SAMPLED_ASSETS = 40


@dataclass(frozen=True, eq=False)
class Violations:
    """The days on which pairs were in the corner that had probability τ.

    Attributes:
        bits: A row a pair and a bit a day, as `np.packbits` packs them.
        levels: Each pair's τ*; NaN where it changes from day to day.
    """

    bits: NDArray[np.uint8]
    levels: Floats

    @classmethod
    def none(cls, pairs: int, days: int) -> "Violations":
        """No violations yet. A moving model starts from this, and calls `mark` for each day."""
        return cls(np.zeros((pairs, (days + 7) // 8), dtype=np.uint8), np.full(pairs, np.nan))

    def mark(self, place: int, hits: NDArray[np.bool_]) -> None:
        """Record a violation on the day at `place`, for the pairs where `hits` is true."""
        self.bits[hits, place // 8] |= 128 >> place % 8


@dataclass(frozen=True, eq=False)
class GivenFall:
    """Residuals given that the market is at or below its τ-quantile.

    Attributes:
        quantile: Each asset's τ-quantile then, from which its CoVaR follows. A row a day, a column an asset.
        mean: Its mean then.
    """

    quantile: Floats
    mean: Floats


class DailyForecasts:
    """The distribution that one fit forecasts for each day, and the scores that follow from it.

    Days count the rows of `residuals` from 0. A day's distribution rests only on the days before it.
    """

    def __init__(self, model: Model, residuals: Floats) -> None:
        self.model, self.residuals = model, residuals

    def on(self, day: int) -> Model:
        """The distribution of this day, which may be the one after the last."""
        return self.model

    def spans(self, days: range) -> Iterator[tuple[range, Model]]:
        """`days` in runs that share one distribution."""
        yield days, self.model

    def log_densities(self, days: range) -> Floats | None:
        """The log density of each day's residuals under that day's forecast; None without a density."""
        if not isinstance(self.model, Density):
            return None
        return np.concatenate([model.logpdf(self.residuals[run]) for run, model in self.spans(days)])

    def tail_dependence(self, days: range, i: int, j: int, tau: float, corner: str) -> Floats:
        """A pair's λ(τ) on each day."""
        pair = np.array([[self.model.position(i), self.model.position(j)]])
        if pair[0, 0] == pair[0, 1]:
            return np.full(len(days), self.model.tail_dependence(i, j, tau, corner))
        return np.array(self._tail_dependences(days, pair, inputs.probability(tau, "tau"), corner)[:, 0])

    def mean_tail_dependence(self, days: range, tau: float, corner: str) -> Floats:
        """The mean of λ(τ) over `sampled_pairs` on each day."""
        pairs = sampled_pairs(len(self.model.names))
        if not len(pairs):
            raise TailVizError("Tail dependence takes two assets. Add a second.")
        return self._tail_dependences(days, pairs, inputs.probability(tau, "tau"), corner).mean(axis=1)

    def pair_tail_dependence(
        self, days: Sequence[int], pairs: Integers, tau: float, corner: str = "down"
    ) -> Floats:
        """λ(τ), a row a day and a column a pair. The days must rise, and may have gaps.

        Uses four times the points of `mean_tail_dependence`, since each pair is shown by itself.
        """
        level = inputs.probability(tau, "tau")
        return self._tail_dependences(cast(range, days), pairs, level, corner, effort=4)

    def crashes(self, days: range, assets: Integers, tau: float) -> NDArray[np.bool_]:
        """Whether each asset fell below that day's τ-quantile, a row a day and a column an asset."""
        edges = self._by_day(days, lambda model: np.array([model.quantile(i, tau) for i in assets.tolist()]))
        return self.residuals[days][:, assets] < edges

    def _tail_dependences(
        self, days: range, pairs: Integers, tau: float, corner: str, effort: int = 1
    ) -> Floats:
        """λ(τ), a row a day and a column a pair. `effort` multiplies the points, where any are counted."""

        def each(model: Model) -> Floats:
            if len(pairs) == 1:
                return np.array([model.tail_dependence(pairs[0, 0], pairs[0, 1], tau, corner)])
            return model.tail_dependence_matrix(tau, corner)[*pairs.T]

        return self._by_day(days, each)

    def corner_probabilities(
        self, days: range, pairs: Integers, thresholds: Floats, corner: str = "down"
    ) -> Floats:
        """P(both of a pair are beyond their thresholds), indexed by level, pair and day. It may be 0.

        `thresholds` has a row a level and a column an asset.
        """
        signs = corner_signs(corner)
        answers = self._by_day(
            days, lambda model: counting.corner_probabilities(model, pairs, thresholds, signs, len(days))
        )
        return np.moveaxis(answers, 0, -1)

    def given_market_fall(
        self, days: range, assets: Sequence[int], tau: float, hidden: bool = False
    ) -> GivenFall:
        """Each asset's τ-quantile and mean on each day, given that the market is in its own τ-tail.

        The market is the first asset, or with `hidden` the model's hidden market.
        """
        if hidden:
            self.model.require_hidden_market()
        tau = inputs.probability(tau, "tau")
        answers = self._by_day(days, lambda model: counting.given_market_fall(model, assets, tau, hidden))
        return GivenFall(answers[:, 0], answers[:, 1])

    def draws(
        self, days: range, assets: Sequence[int], n: int, seed: int = 0
    ) -> Iterator[tuple[range, Floats]]:
        """Runs of days, each with the draws of its `sample`: a row an asset, perhaps in single precision."""
        for run, model in self.spans(days):
            yield run, model.sample(n, seed).T[list(assets)]

    def onward(
        self, assets: Sequence[int], horizon: int, n: int, seed: int = 0, start: int | None = None
    ) -> Iterator[tuple[Floats, Floats]]:
        """Simulate `n` paths for `horizon` days, from `start` or from the day after the last.

        Each day gives the residuals, and how wide each one's distribution was on its path, near 1 on a usual
        day. Both have a row a path and a column an asset. The first day is that day's `sample`, and here
        the others are drawn afresh from the same distribution.
        """
        model = self.on(len(self.residuals) if start is None else start)
        for day in range(horizon):
            fresh = int(np.random.SeedSequence([seed, day]).generate_state(1)[0]) if day else seed
            yield model.sample(n, fresh)[:, list(assets)], np.broadcast_to(1.0, (n, len(assets)))

    def _by_day(self, days: range, answer: Callable[[Model], Floats | float]) -> Floats:
        """An answer for each day, along the first axis. One that never changes is not copied."""
        answers = [(len(run), np.asarray(answer(model))) for run, model in self.spans(days)]
        runs = [np.broadcast_to(each, (count, *each.shape)) for count, each in answers]
        return runs[0] if len(runs) == 1 else np.concatenate(runs)

    def violations(self, days: range, pairs: Integers, tau: float, corner: str) -> Violations:
        """The days on which each pair fell into its corner of probability τ.

        `pairs` has a row of two positions a pair. A violation lies strictly beyond both thresholds.
        """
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


def forecasts_of(model: Model, residuals: Floats) -> DailyForecasts:
    """The model's forecasts for the days of `residuals`, whether or not it moves from day to day."""
    return model.follow(residuals) if isinstance(model, Moving) else DailyForecasts(model, residuals)


def all_pairs(asset_count: int) -> Integers:
    """A row of two positions a pair, in the order 1&2, 1&3, …, 2&3, …"""
    return np.transpose(np.triu_indices(asset_count, 1))


def sampled_assets(asset_count: int) -> Integers:
    """Every asset's position, or at large sizes evenly spaced ones, whose draws a day can afford."""
    return np.linspace(0, asset_count - 1, min(asset_count, MAX_SAMPLED_ASSETS)).round().astype(np.int64)


def sampled_pairs(asset_count: int) -> Integers:
    """The pairs of `sampled_assets`."""
    assets = sampled_assets(asset_count)
    return assets[all_pairs(len(assets))]


def pair_blocks(pairs: int, days: int) -> Iterator[slice]:
    """Slices of the pairs, each small enough for its pairs times `days` to fit in the processor's cache."""
    step = max(1, BLOCK_CELLS // max(1, days))
    return (slice(start, start + step) for start in range(0, pairs, step))
