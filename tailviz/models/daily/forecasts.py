"""The daily model on each of a run of days."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tailviz.arrays import Floats, Integers
from tailviz.models import inputs
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.daily import likelihood, scales
from tailviz.models.daily.cloud import CHUNK_CELLS, point_count, sides_of
from tailviz.models.daily.linear_forecasts import LinearForecasts
from tailviz.models.daily.links import Links
from tailviz.models.daily.recipe import OWN_KEEP, Covariances, own_sizes
from tailviz.models.daily.shocks import Shocks
from tailviz.models.daily.violations import CornerTest
from tailviz.models.paper.curves import row_quantile
from tailviz.models.paper.rows import Row
from tailviz.models.paper.transform import g_inverse
from tailviz.models.path import Violations

# Points times assets in the coverage test. Only assets near their tails are counted on them, so the test
# can afford more points than a history of λ can.
TEST_BUDGET = 2**19


class HiddenMarketForecasts(LinearForecasts):
    """The daily model's forecasts, from each day's loadings L and one fixed `law` of the shocks.

    `usual` is L on the day after training, and `day` makes a day's model from its L.
    """

    def __init__(
        self,
        model: Model,
        residuals: Floats,
        covariances: Covariances,
        law: Shocks,
        usual: Floats,
        day: Callable[[Floats], Model],
    ) -> None:
        super().__init__(model, residuals, usual, law.shock)
        self._covariances, self._law, self._day = covariances, law, day

    def log_densities(self, days: range) -> Floats:
        rows = self._covariances.on(self._outcome_days(days))
        return likelihood.log_density(self._law, rows.values, rows.exposures) - rows.log_volumes

    def violations(self, days: range, pairs: Integers, tau: float, corner: str) -> Violations:
        violations = Violations.none(len(pairs), len(self._outcome_days(days)))
        if not len(pairs):
            return violations
        assets, turns, first, second = sides_of(pairs, corner_signs(corner))
        # τ* is a few times τ.
        cloud = self._cloud(
            assets, turns, 2 * inputs.probability(tau, "tau"), point_count(len(assets), TEST_BUDGET)
        )
        usual = self._usual_rows(assets, turns)
        test = CornerTest(cloud, usual / np.linalg.norm(usual, axis=1, keepdims=True), first, second, tau)
        each_day = (
            day for block in self._unit_rows(days, assets, turns, 1) for day in zip(*block, strict=True)
        )
        for place, (rows, sizes) in enumerate(each_day):
            violations.mark(place, test.hits(rows, turns * self.residuals[days[place], assets] / sizes))
        return violations

    def onward(
        self, assets: Sequence[int], horizon: int, n: int, seed: int = 0, start: int | None = None
    ) -> Iterator[tuple[Floats, Floats]]:
        """Simulate paths as `DailyForecasts.onward` does, with scales that react to each path's own moves.

        Those are the two common scales h and k (see `scales`) and each asset's slow scale d. The correlations
        stay those of the first day.
        """
        inputs.require_draws(n, seed)
        covariances, recipe, chosen = self._covariances, self._covariances.recipe, list(assets)
        tomorrow, count = np.array([len(self.residuals) if start is None else start]), len(self._usual)
        root = np.linalg.cholesky(next(covariances.correlations(tomorrow, count))[1][0])
        axis = recipe.direction @ root
        axis /= np.linalg.norm(axis)
        # Finding every asset's residual in order to clip it would cost n² a path, so its own part is clipped.
        limits = recipe.signal_clip / (
            np.diag(root) * own_sizes(np.ones(count), covariances.own_variances[tomorrow[0]])
        )
        means = np.tile(covariances.on(tomorrow).means, (n, 1))
        own_variances = np.tile(covariances.own_variances[tomorrow[0], chosen], (n, 1))
        units, usual, rng = (
            recipe.units[chosen],
            covariances.usual_squares[chosen],
            np.random.default_rng(seed),
        )
        step, betas = max(1, CHUNK_CELLS // (8 * count)), root[chosen] @ axis
        for _ in range(horizon):
            residuals, sizes = np.empty((n, len(chosen))), own_sizes(units, own_variances)
            spreads = sizes * scales.spreads(recipe.slopes, means, betas)
            for first in range(0, n, step):
                some = slice(first, first + step)
                market, common, k = recipe.variances(means[some])
                shocks = self._law.at(rng.standard_normal((len(k), len(self._law) + 1)).T).T
                white = (
                    scales.stretch(shocks[:, self._hidden_count :], axis, common / k) * np.sqrt(k)[:, None]
                )
                white += np.outer(np.sqrt(market) * shocks[:, 0], axis)
                residuals[some] = white @ root[chosen].T * sizes[some]
                signals = scales.signals(np.clip(white, -limits, limits, out=white), axis)
                means[some] = scales.next_means(means[some], signals - recipe.centres)
            squares = np.minimum((residuals / units) ** 2, scales.CLIP**2)
            own_variances += (1 - OWN_KEEP) * (squares / usual - own_variances)
            yield residuals, spreads

    def _roots(self, days: Integers, count: int) -> Iterator[Floats]:
        return self._covariances.roots(days, count)

    def _with_root(self, root: Floats) -> Model:
        return self._day(root)

    def _shocks(self, scores: Floats) -> Floats:
        return self._law.at(scores)

    def _shock_draws(self, n: int, seed: int) -> Floats:
        return Links.of(np.eye(len(self._law)), self._law).sample(slice(None), n, seed)

    def _scores_at(self, factor: int, values: Floats, shock_scores: Floats) -> Floats:
        row = self._law.rows[factor]
        standard = (values - row.mu) / row.own.sigma * np.exp(-self._law.shock * shock_scores)
        return g_inverse(standard, row.own.u, row.own.v, row.own.a)

    def _blend_quantile(self, blend: Floats, tau: float) -> float:
        rows = [row.scaled(weight) for row, weight in zip(self._law.rows, blend.tolist(), strict=False)]
        blended = Row(sum(row.mu for row in rows), tuple(row.own for row in rows))
        return float(row_quantile(blended, self._law.shock, np.array(tau)))
