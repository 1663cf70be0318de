"""The daily model on each of a run of days."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tailviz.arrays import Floats, Integers
from tailviz.models import inputs
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.daily import scales
from tailviz.models.daily.cloud import CHUNK_CELLS, point_count, sides_of
from tailviz.models.daily.linear_path import LinearPath
from tailviz.models.daily.recipe import OWN_KEEP, Covariances, own_sizes
from tailviz.models.daily.shocks import Shocks
from tailviz.models.daily.violations import CornerTest
from tailviz.models.paper.transform import g_inverse
from tailviz.models.path import Violations

# Points times assets. Only assets near their tails use them, so a test affords more than a history.
TEST_BUDGET = 2**19


class DailyPath(LinearPath):
    def __init__(
        self,
        model: Model,
        residuals: Floats,
        run: Covariances,
        law: Shocks,
        usual: Floats,
        day: Callable[[Floats], Model],
    ) -> None:
        super().__init__(model, residuals, usual, law.shock)
        self._run, self._law, self._day = run, law, day

    def log_densities(self, days: range) -> Floats:
        known = self._run.on(self._outcome_days(days))
        return self._law.log_density(known.shocks) - known.log_volumes

    def spreads(self, days: range) -> Floats:
        return self._run.spreads(self._checked(days))

    def violations(self, days: range, pairs: Integers, tau: float, corner: str) -> Violations:
        found = Violations.none(len(pairs), len(self._outcome_days(days)))
        if not len(pairs):
            return found
        assets, turns, first, second = sides_of(pairs, corner_signs(corner))
        # τ* is a few times τ.
        cloud = self._cloud(
            assets, turns, 2 * inputs.probability(tau, "tau"), point_count(len(assets), TEST_BUDGET)
        )
        usual = turns[:, None] * self._usual[assets, : assets.max() + 1]
        test = CornerTest(cloud, usual / np.linalg.norm(usual, axis=1, keepdims=True), first, second, tau)
        each_day = (
            day for block in self._unit_rows(days, assets, turns, 1) for day in zip(*block, strict=True)
        )
        for place, (rows, sizes) in enumerate(each_day):
            found.mark(place, test.hits(rows, turns * self.residuals[days[place], assets] / sizes))
        return found

    def onward(
        self, assets: Sequence[int], horizon: int, n: int, seed: int = 0, start: int | None = None
    ) -> Iterator[Floats]:
        """Each path's own moves drive its three scales. The correlations stay those of the first day."""
        inputs.require_draws(n, seed)
        run, recipe, chosen = self._run, self._run.recipe, list(assets)
        tomorrow, count = np.array([len(self.residuals) if start is None else start]), len(self._usual)
        root = np.linalg.cholesky(next(run.correlations(tomorrow, count))[1][0])
        axis = recipe.direction @ root
        axis /= np.linalg.norm(axis)
        means = np.tile(run.on(tomorrow).means, (n, 1))
        own = np.tile(run.own_variances[tomorrow[0], chosen], (n, 1))
        units, usual, rng = recipe.units[chosen], run.usual_squares[chosen], np.random.default_rng(seed)
        step = max(1, CHUNK_CELLS // (8 * count))
        for _ in range(horizon):
            residuals = np.empty((n, len(chosen)))
            for first in range(0, n, step):
                some = slice(first, first + step)
                h, k = scales.variances(recipe.slopes, means[some])
                shocks = self._law.at(rng.standard_normal((len(h), count + 1)).T).T
                white = scales.stretch(shocks, axis, h / k) * np.sqrt(k)[:, None]
                residuals[some] = white @ root[chosen].T * own_sizes(units, own[some])
                common = white @ axis
                rest = np.maximum(np.einsum("ij,ij->i", white, white) - common**2, 0) / (count - 1)
                means[some] = scales.next_means(means[some], scales.signals(common, rest) - recipe.centres)
                squares = np.minimum((residuals[some] / units) ** 2, scales.CLIP**2)
                own[some] += (1 - OWN_KEEP) * (squares / usual - own[some])
            yield residuals

    def _roots(self, days: Integers, count: int) -> Iterator[Floats]:
        return self._run.roots(days, count)

    def _with_root(self, root: Floats) -> Model:
        return self._day(root)

    def _shocks(self, scores: Floats) -> Floats:
        return self._law.at(scores)

    def _first_scores(self, value: float, shock_scores: Floats) -> Floats:
        law = self._law
        return g_inverse(
            (value - law.mu[0]) / law.sigma[0] * np.exp(-law.shock * shock_scores), law.u[0], law.v[0]
        )
