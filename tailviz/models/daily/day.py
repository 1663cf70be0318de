"""One day of the daily model: a lower-triangular model with a common shock, at any number of assets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Self, cast

import numpy as np

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models import inputs
from tailviz.models.base import Asset
from tailviz.models.corners import corner_signs
from tailviz.models.daily import likelihood, stress
from tailviz.models.daily.cloud import Cloud, point_count, sides_of, tilted_scores
from tailviz.models.daily.links import Links
from tailviz.models.paper import adjusting, pair
from tailviz.models.paper.rows import Row, Rows
from tailviz.models.paper.shock import LowerTriangularShock
from tailviz.models.paper.transform import g
from tailviz.models.protocols import Knob

# Up to this many assets a matrix of λ is found pair by pair. Above, all pairs share one set of points.
MAX_PAIRWISE_ASSETS = 4
MATRIX_BUDGET = 2**22
MATRIX_POINTS = (2**14, 2**17)


class DayModel(LowerTriangularShock):
    """One day's distribution under the daily model.

    Questions about one or two assets use the paper's integrals, and those about all use matrices.

    `sigma`, `u` and `v` have a column a factor: the hidden market first, then each asset's own shock. In
    sliders' keys and symbols, factor 1 is the market, 0 the first asset's own shock, and j asset j's own.
    """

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
        return np.where(self._links.felt(), self._links.u, 1.0)

    @property
    def v(self) -> Floats:
        return np.where(self._links.felt(), self._links.v, 1.0)

    @property
    def has_hidden_market(self) -> bool:
        return self._links.market is not None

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
        values = cloud.values(links.distinct.loadings[assets] * (turns / sizes)[:, None])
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
        return stress.given_asset_fall(self._links, self.position(asset), level, n, seed)

    def latent_values(self, x: inputs.TableLike) -> Floats:
        if self.has_hidden_market:
            raise TailVizError(
                "A day's returns do not tell a hidden market's z. Use one of the paper's models."
            )
        return super().latent_values(x)

    def knobs(self, assets: Sequence[int] | None = None) -> tuple[Knob, ...]:
        positions = range(len(self.names)) if assets is None else sorted({self.position(i) for i in assets})
        first, knobs = self._links.own_factor(0), []
        for i in positions:
            for term in self._links[i].terms:
                # A knob names its factor by the asset that owns it, which for the market is MARKET_FACTOR.
                owned, number = term._replace(factor=term.factor - first), self._key_number(term.factor)
                for kind in ("sigma", "u", "v"):
                    knob = adjusting.term_knob(kind, i, owned, self._symbol(kind, i, term.factor), tied=False)
                    knobs.append(replace(knob, key=f"{kind}_{i + 1}_{number}"))
        return (*knobs, adjusting.shock_knob(self._shock))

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

    def _sample_given_market_fall(self, level: float, n: int, seed: int) -> Floats:
        pair.require_measurable(level)
        return stress.given_market_fall(self._links, level, n, seed)

    def _logpdf(self, values: Floats) -> Floats:
        return likelihood.untied_log_density(self._links, values)

    def _key_number(self, column: int) -> int:
        """The number that sliders' keys give the factor in this column."""
        if not self.has_hidden_market:
            return column + 1
        return column if column > 1 else 1 - column

    def _symbol(self, kind: str, i: int, j: int) -> str:
        return super()._symbol(kind, i, self._key_number(j) - 1)

    def _place_of(self, key: str) -> tuple[str, int, int]:
        kind, i, j = adjusting.parse_key(key)
        columns = range(self._links.own_factor(i) + 1) if 0 <= i < len(self.names) else ()
        for column in columns:
            if self._key_number(column) == j + 1:
                return kind, i, column
        raise TailVizError(f"This {self.family.name} model has no parameter {key!r}. Reset the sliders.")

    def _adjusted(self, values: Mapping[str, float], crash_shift: float, keep_moments: bool) -> Self:
        before = self._links
        links = replace(before, sigma=self.sigma, u=self.u, v=self.v)
        for key, value in values.items():
            if key == adjusting.SHOCK_KEY:
                links = replace(links, shock=adjusting.checked_shock(value))
            else:
                kind, i, j = self._place_of(key)
                getattr(links, kind)[i, j] = value
                row = links[i]
                as_keyed = tuple(
                    term._replace(factor=self._key_number(term.factor) - 1) for term in row.terms
                )
                adjusting.checked_row(Row(row.mu, as_keyed), i)
        shift = adjusting.checked_shift(crash_shift) * links.felt(with_own=False)
        u, v = links.u + shift * (links.sigma < 0), links.v + shift * (links.sigma >= 0)
        links = replace(links, u=u.clip(1, adjusting.MAX_TAIL_VALUE), v=v.clip(1, adjusting.MAX_TAIL_VALUE))
        return self._from_links(links.matched(before) if keep_moments else links, self.names)
