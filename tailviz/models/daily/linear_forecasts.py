"""Answers for a run of days, for any model of the form e_t = L_t x_t.

e_t holds day t's residuals, x_t its shocks, and the matrix L_t each asset's loading on each shock. Only the
loadings change from day to day. So one set of points of the shocks serves all the days, and a day costs one
product of matrices.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.daily.cloud import CHUNK_CELLS, Cloud, point_count, sides_of, tilted_scores
from tailviz.models.path import DailyForecasts, GivenFall

# Points times assets a day. One pair's λ is then good to about 0.005.
POINT_BUDGET = 2**16
# Thresholds are taken to lie near this tail probability when points are placed.
THRESHOLD_LEVEL = 0.04
# The first asset's fall is worked out at angles this many radians apart, with straight lines between them.
ANGLE_STEP = 0.08


class LinearForecasts(DailyForecasts, ABC):
    """A subclass gives L_t and the law of the shocks x, each of which has a variance near 1.

    L_t has a row an asset and a column a shock. It is lower-triangular, after a first column for the hidden
    market if there is one. A tail of an asset comes with a *turn*, 1 or −1, that makes it a lower tail.
    """

    def __init__(self, model: Model, residuals: Floats, usual: Floats, shock: float) -> None:
        """`usual` is L on the day after training, and `shock` about the standard deviation of log W."""
        super().__init__(model, residuals)
        self._usual, self._shock = usual, shock
        self._hidden_count = usual.shape[1] - len(usual)
        self._last_roots: tuple[Hashable, list[Floats]] | None = None

    @abstractmethod
    def _roots(self, days: Integers, count: int) -> Iterator[Floats]:
        """L on these days, for the first `count` assets, in blocks of days."""

    @abstractmethod
    def _with_root(self, root: Floats) -> Model:
        """The distribution of `root` times x."""

    @abstractmethod
    def _shocks(self, scores: Floats) -> Floats:
        """x from normal scores, a column a draw: W's, then those of the leading shocks."""

    @abstractmethod
    def _shock_draws(self, n: int, seed: int) -> Floats:
        """The x behind a day's `sample`, a row a draw."""

    @abstractmethod
    def _scores_at(self, factor: int, values: Floats, shock_scores: Floats) -> Floats:
        """The normal scores at which one shock takes these values, each given its score of W."""

    @abstractmethod
    def _blend_quantile(self, blend: Floats, tau: float) -> float:
        """The τ-quantile of the sum of the leading shocks with the weights `blend`, a unit vector."""

    def on(self, day: int) -> Model:
        return next(self.spans(range(day, day + 1)))[1]

    def spans(self, days: range) -> Iterator[tuple[range, Model]]:
        roots = (root for block in self._roots(self._checked(days), len(self._usual)) for root in block)
        for day, root in zip(days, roots, strict=True):
            model = self._with_root(root.copy())
            model.findings = self.model.findings
            model.fitted_from, model.fitted_to = self.model.fitted_from, self.model.fitted_to
            yield range(day, day + 1), model

    def _tail_dependences(
        self, days: range, pairs: Integers, tau: float, corner: str, effort: int = 1
    ) -> Floats:
        assets, turns, first, second = sides_of(pairs, corner_signs(corner))
        cloud = self._cloud(
            assets, turns, tau, point_count(len(assets), effort * POINT_BUDGET, effort * 2**12)
        )
        shares = [np.empty((0, len(pairs)))]
        for rows, _ in self._unit_rows(days, assets, turns, len(cloud)):
            starts = len(assets) * np.arange(len(rows))[:, None]
            values = cloud.values(rows.reshape(-1, rows.shape[2]))
            block_shares = cloud.tail_dependence(
                values, (starts + first).ravel(), (starts + second).ravel(), tau
            )
            shares.append(block_shares.reshape(len(rows), -1))
        return np.concatenate(shares)

    def crashes(self, days: range, assets: Integers, tau: float) -> NDArray[np.bool_]:
        turns, outcomes = np.ones(len(assets)), self.residuals[self._outcome_days(days)][:, assets]
        level = inputs.probability(tau, "tau")
        cloud = self._cloud(assets, turns, level, point_count(len(assets), 4 * POINT_BUDGET, 2**14, 2**15))
        # Rows of length 1 have much the same quantile on all days, so most outcomes need no points.
        usual = self._usual_rows(assets, turns)
        mildest = cloud.tails(cloud.values(usual / np.linalg.norm(usual, axis=1)[:, None]), level)[0].max()
        cut = mildest + 0.3 * abs(mildest) + 0.1
        crashed, start = np.zeros(outcomes.shape, bool), 0
        for rows, sizes in self._unit_rows(days, assets, turns, 1):
            scaled = outcomes[start : start + len(rows)] / sizes
            near = np.argwhere(scaled < cut)
            for day, asset in (part.T for part in np.array_split(near, 1 + len(near) // 64)):
                below = cloud.below(cloud.values(rows[day, asset]), scaled[day, asset])
                crashed[start + day, asset] = cloud.chance(below) < level
            start += len(rows)
        return crashed

    def corner_probabilities(
        self, days: range, pairs: Integers, thresholds: Floats, corner: str = "down"
    ) -> Floats:
        if not len(pairs) or not len(days):
            return np.empty((len(thresholds), len(pairs), len(days)))
        assets, turns, first, second = sides_of(pairs, corner_signs(corner))
        cloud = self._cloud(
            assets, turns, THRESHOLD_LEVEL, point_count(len(assets), 2 * POINT_BUDGET, most=2**14)
        )
        blocks = []
        for rows, sizes in self._unit_rows(days, assets, turns, len(cloud)):
            starts = len(assets) * np.arange(len(thresholds) * len(rows))[:, None]
            edges = (turns * thresholds[:, None, assets] / sizes).reshape(len(thresholds), -1)
            bits = cloud.below(cloud.values(rows.reshape(-1, rows.shape[2])), edges)
            chances = cloud.joint_chance(
                np.vstack(list(bits)), (starts + first).ravel(), (starts + second).ravel()
            )
            blocks.append(chances.reshape(len(thresholds), len(rows), -1).transpose(0, 2, 1))
        return np.concatenate(blocks, axis=2)

    def draws(
        self, days: range, assets: Sequence[int], n: int, seed: int = 0
    ) -> Iterator[tuple[range, Floats]]:
        count = max(assets) + 1
        shocks = self._shock_draws(n, seed)[:, : count + self._hidden_count].T.astype(np.float32, order="C")
        roots = (root for block in self._kept_roots(self._checked(days), count) for root in block)
        for day, root in zip(days, roots, strict=True):
            yield range(day, day + 1), root[list(assets)].astype(np.float32) @ shocks

    def _kept_roots(self, days: Integers, count: int) -> Iterable[Floats]:
        """`_roots`, kept for the next call if they are few.

        A VaR backtest draws more for the days whose loss is near their VaR, and so asks for those days again.
        """
        if len(days) * count**2 > CHUNK_CELLS:
            return self._roots(days, count)
        key, last = (days.tobytes(), count), self._last_roots
        if last is None or last[0] != key:
            last = self._last_roots = key, [block.copy() for block in self._roots(days, count)]
        return last[1]

    def given_market_fall(
        self, days: range, assets: Sequence[int], tau: float, hidden: bool = False
    ) -> GivenFall:
        """The market's fall is the lower tail of a blend of the first two shocks, set by an angle.

        For the hidden market that angle is 0. For the first asset it moves a little from day to day.
        """
        if hidden:
            self.model.require_hidden_market()
        chosen, level = np.array(assets), inputs.probability(tau, "tau")
        is_blend = bool(self._hidden_count) and not hidden
        count = point_count(len(chosen), POINT_BUDGET, most=2**14) // (2 if is_blend else 1)
        scores, weights = self._tilted(chosen, np.ones(len(chosen)), level, count)
        # A fall is likelier under a large W, so the points are moved there.
        lift = min(2.0, -0.7 * self._shock * ndtri(min(level, 0.5)) ** 3 / 2.3)
        weights *= np.exp(-lift * scores[0] - lift**2 / 2)
        scores[0] += lift
        cloud_at = cache(lambda angle: self._fallen_cloud(angle, scores, weights, level))
        results = [np.empty((2, 0, len(chosen)))]
        for rows, sizes in self._unit_rows(days, np.append(0, chosen), np.ones(len(chosen) + 1), count):
            steps = np.arctan2(rows[:, 0, 1], rows[:, 0, 0]) / ANGLE_STEP if is_blend else np.zeros(len(rows))
            quantiles, means = block = np.zeros((2, len(rows), len(chosen)))
            for step in np.unique([np.floor(steps), np.ceil(steps)]).tolist():
                (cloud, centre), near = cloud_at(step * ANGLE_STEP), np.abs(steps - step) < 1
                middles, shares = rows[near, 1:] @ centre, 1 - np.abs(steps[near, None] - step)
                # About its mean, a row is again of a size near 1.
                values = cloud.values(rows[near, 1:].reshape(-1, rows.shape[2]))
                values -= middles.reshape(-1, 1).astype(np.float32)
                quantiles[near] += shares * (cloud.tails(values, level)[0].reshape(middles.shape) + middles)
                means[near] += shares * middles
            results.append(block * sizes[:, 1:])
        return GivenFall(*np.concatenate(results, axis=1))

    def _fallen_cloud(
        self, angle: float, scores: Floats, weights: Floats, tau: float
    ) -> tuple[Cloud, Floats]:
        """The points given that a blend of the first two shocks is below its τ-quantile, and x's mean then.

        Either shock can cause the fall. So each point is used once for each of them, with that shock moved
        into the tail that the other leaves it, and is weighted by the chances of both routes to it.
        """
        blend = np.array([math.cos(angle), math.sin(angle)] if angle else [1.0])
        edge, signs = self._blend_quantile(blend, tau), np.sign(blend)

        def chances(points: Floats) -> Floats:
            """For each shock, the chance that it completes the fall, given W and the other."""
            leading = points[: len(blend) + 1].astype(float)
            parts = blend[:, None] * self._shocks(leading)
            limits = (edge - parts.sum(axis=0) + parts) / blend[:, None]
            edges = np.array([self._scores_at(j, limit, leading[0]) for j, limit in enumerate(limits)])
            return np.maximum(ndtr(signs[:, None] * edges), 1e-300)

        routes = []
        for j, (sign, chance) in enumerate(zip(signs, chances(scores), strict=True)):
            routes.append(moved := scores.copy())
            uniforms = ndtr(sign * scores[j + 1].astype(float))
            moved[j + 1] = sign * ndtri(np.clip(uniforms * chance, 1e-17, 1 - 1e-16))
        points = np.hstack(routes)
        weights = np.tile(weights, len(blend)) / (1 / chances(points)).sum(axis=0)
        weights /= weights.sum()
        return Cloud(points, weights, self._shocks), self._shocks(points) @ weights

    def _checked(self, days: range, last: int | None = None) -> Integers:
        """The days as an array, refusing any beyond `last`, which by default is the day after the data."""
        last = len(self.residuals) if last is None else last
        if days and not 0 <= days[0] <= days[-1] <= last:
            raise TailVizError(f"Days run from 0 to {last:,}, in order; got {days[0]:,} to {days[-1]:,}.")
        return np.array(days, dtype=np.int64)

    def _outcome_days(self, days: range) -> Integers:
        """The days as an array, refusing any whose residuals are not known yet."""
        return self._checked(days, len(self.residuals) - 1)

    def _usual_rows(self, assets: Integers, turns: Floats) -> Floats:
        """The assets' turned rows of L on the day after training, up to the last shock that they feel."""
        return turns[:, None] * self._usual[assets, : assets.max() + 1 + self._hidden_count]

    def _tilted(self, assets: Integers, turns: Floats, level: float, count: int) -> tuple[Floats, Floats]:
        """`count` points of normal scores that crowd these assets' tails, and their weights."""
        return tilted_scores(self._usual_rows(assets, turns), self._shock, level, count)

    def _cloud(self, assets: Integers, turns: Floats, level: float, count: int) -> Cloud:
        return Cloud(*self._tilted(assets, turns, level, count), self._shocks)

    def _unit_rows(
        self, days: range, assets: Integers, turns: Floats, points: int
    ) -> Iterator[tuple[Floats, Floats]]:
        """A few days at a time, the assets' rows of L, turned and scaled to length 1, and their lengths."""
        count = int(assets.max()) + 1
        # With many factors, reading the points costs more than the values that leave the cache.
        step = max(1, max(2 * CHUNK_CELLS // points, count // 8) // len(assets))
        for roots in self._roots(self._checked(days), count):
            rows = roots[:, assets]
            sizes = np.sqrt(np.einsum("dij,dij->di", rows, rows))
            rows *= (turns / sizes)[..., None]
            for start in range(0, len(rows), step):
                yield rows[start : start + step], sizes[start : start + step]
