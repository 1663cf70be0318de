"""One day of the daily model: a lower-triangular model with a common shock, at any number of assets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Self, cast

import numpy as np
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats
from tailviz.models import inputs
from tailviz.models.base import Asset
from tailviz.models.corners import corner_signs
from tailviz.models.daily.cloud import Cloud, point_count, sides_of, tilted_scores
from tailviz.models.daily.links import SHARED_LUMP, Links
from tailviz.models.paper import adjusting, pair, stressed_draws
from tailviz.models.paper.curves import row_quantile, term_curve, within_grid
from tailviz.models.paper.rows import Rows
from tailviz.models.paper.sampling import SHOCK
from tailviz.models.paper.shock import LowerTriangularShock
from tailviz.models.paper.transform import g

# Up to this many assets a matrix of λ is found pair by pair. Above, all pairs share one set of points.
MAX_PAIRWISE_ASSETS = 4
MATRIX_BUDGET = 2**22
MATRIX_POINTS = (2**14, 2**17)


class DayModel(LowerTriangularShock):
    """Members that touch one or two assets are the ordinary ones. Those that touch all use matrices."""

    _links: Links

    @classmethod
    def _from_links(cls, links: Links, names: tuple[str, ...]) -> Self:
        model = cls._from_rows(cast(Rows, links), names, links.shock)
        model._links = links
        return model

    @property
    def mu(self) -> Floats:
        return self._links.mu.copy()

    @property
    def sigma(self) -> Floats:
        return self._links.sigma.copy()

    @property
    def u(self) -> Floats:
        return np.where(np.tri(len(self.names)), self._links.u, 1.0)

    @property
    def v(self) -> Floats:
        return np.where(np.tri(len(self.names)), self._links.v, 1.0)

    def correlation(self) -> Floats:
        return self._correlation(slice(None))

    def pair_correlation(self, i: Asset, j: Asset) -> float:
        return float(self._correlation([self.position(i), self.position(j)])[0, 1])

    def tail_dependence_matrix(self, tau: float, corner: str = "down") -> Floats:
        links, count, signs = self._links, len(self.names), corner_signs(corner)
        if count <= MAX_PAIRWISE_ASSETS:
            return super().tail_dependence_matrix(tau, corner)
        matrix = np.full((count, count), self.tail_dependence(0, 0, tau, corner))
        pair.require_measurable(tau)
        mirrored = signs[0] == signs[1]
        pairs = np.argwhere(np.tri(count, k=-1) if mirrored else 1 - np.eye(count))
        assets, turns, first, second = sides_of(pairs, signs)
        rows = turns[:, None] * links.sigma[assets]
        points = point_count(count, MATRIX_BUDGET, *MATRIX_POINTS)
        cloud = Cloud(*tilted_scores(rows, links.shock, tau, points), links.bent)
        sizes = np.linalg.norm(rows, axis=1) * g(1.0, 1.5, 1.5)
        values = cloud.values(links.columns.loadings[assets] * (turns / sizes)[:, None])
        matrix[*pairs.T] = cloud.tail_dependence(values, first, second, tau)
        if mirrored:
            matrix[*pairs.T[::-1]] = matrix[*pairs.T]
        return matrix

    def sample_pair(self, i: Asset, j: Asset, n: int, seed: int = 0) -> Floats:
        inputs.require_draws(n, seed)
        return self._links.sample([self.position(i), self.position(j)], n, seed)

    def sample_given_fall(self, asset: Asset, level: float, n: int, seed: int = 0) -> Floats | None:
        inputs.require_draws(n, seed)
        pair.require_measurable(inputs.probability(level, "level"))
        links, i, rng = self._links, self.position(asset), np.random.default_rng(seed)
        (row,) = links.short_rows(i)
        edge = float(row_quantile(row, links.shock, np.array(level)))
        given = stressed_draws.causes(row, links.shock, edge - row.mu, rng.random(n), seed)
        if given is None:
            return None
        scores = rng.standard_normal((len(given[SHOCK]), len(links) + 1))
        if (lump := given.pop(SHARED_LUMP, None)) is not None:
            # The lumped factors move together, each by its share.
            axis = np.append(0, links.term_moments(i)[1])
            axis[[factor + 1 for factor in (*given, i)]] = 0
            axis /= np.linalg.norm(axis)
            scores += np.outer(lump - scores @ axis, axis)
        scores[:, [factor + 1 for factor in given]] = np.transpose(list(given.values()))
        uniforms, scores[:, i + 1] = ndtr(scores[:, i + 1]), 0
        room = (edge - links.draws([i], scores)[:, 0]) * np.exp(-links.shock * scores[:, 0])
        scores[:, i + 1] = within_grid(ndtri(uniforms * ndtr(term_curve(row.own).score(room))))
        return links.draws(slice(None), scores)

    def mean_exp_is_finite(self, asset: Asset, scale: float) -> bool:
        return self._shock == 0 and super().mean_exp_is_finite(asset, scale)

    def _correlation(self, assets: list[int] | slice) -> Floats:
        covariance = self._links.covariance(assets)
        spreads = np.sqrt(np.diag(covariance))
        matrix = np.clip(covariance / np.outer(spreads, spreads), -1, 1)
        np.fill_diagonal(matrix, 1.0)
        return matrix

    def _tail_rows(self, *assets: int) -> Rows:
        rows = dict(zip(sorted(assets), self._links.short_rows(*sorted(assets)), strict=True))
        return tuple(rows[i] for i in assets)

    def _sample(self, n: int, seed: int) -> Floats:
        return self._links.sample(slice(None), n, seed)

    def _adjusted(self, values: Mapping[str, float], crash_shift: float, keep_moments: bool) -> Self:
        before = self._links
        links = replace(before, sigma=self.sigma, u=self.u, v=self.v)
        for key, value in values.items():
            if key == adjusting.SHOCK_KEY:
                links = replace(links, shock=adjusting.checked_shock(value))
            else:
                kind, i, j = self._place_of(key)
                getattr(links, kind)[i, j] = value
                adjusting.checked_row(links[i], i)
        shift = adjusting.checked_shift(crash_shift) * np.tri(len(links), k=-1)
        u, v = links.u + shift * (links.sigma < 0), links.v + shift * (links.sigma >= 0)
        links = replace(links, u=u.clip(1, adjusting.MAX_TAIL_VALUE), v=v.clip(1, adjusting.MAX_TAIL_VALUE))
        return self._from_links(links.matched(before) if keep_moments else links, self.names)
