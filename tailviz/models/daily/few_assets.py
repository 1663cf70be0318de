"""Draws of a few assets of a large daily model, at a small part of the cost of drawing all.

They rest on the same normal scores as the whole model's draws, and equal those to single precision.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np

from tailviz.arrays import Floats, Integers
from tailviz.models.daily import stress
from tailviz.models.daily.day import DayModel
from tailviz.models.daily.links import Links
from tailviz.models.paper.pair import require_measurable

# Scores handled at once: small enough to stay in the processor's cache.
BLOCK_CELLS = 2**16
# The batches of one day's draws for the largest models. Each takes at most 8 MB.
KEPT_BATCHES = 12


@dataclass(frozen=True, eq=False)
class FewAssets(Links):
    """A day's links, whose draws have a column only for each of the `chosen` positions."""

    chosen: Integers

    @classmethod
    def in_model(cls, model: DayModel, chosen: Integers) -> "FewAssets":
        return cls(**{each.name: getattr(model._links, each.name) for each in fields(Links)}, chosen=chosen)

    def sample(self, assets: list[int] | slice, n: int, seed: int) -> Floats:
        return self.draws(assets, _normal_scores(len(self.a) + 1, n, seed))

    def given_fall(self, asset: int | None, level: float, n: int) -> Floats | None:
        """Draws with `asset`, or for None the hidden market, below its `level` quantile; None if too rare."""
        require_measurable(level)
        if asset is None:
            return stress.given_market_fall(self, level, n, 0)
        return stress.given_asset_fall(self, asset, level, n, 0)

    def draws(self, assets: list[int] | slice, scores: Floats) -> Floats:
        """Residuals of `assets` from rows of normal scores. A slice stands for the chosen assets.

        σ g(z | u, v) is σ z plus two bends σ z e^(rate · z) / A, so each kind of term is one matrix product.
        """
        rows = self.chosen[assets] if isinstance(assets, slice) else np.array(assets)
        felt = self.own_factor(int(rows.max())) + 1
        sigma, u, v = (each[rows, :felt] for each in (self.sigma, self.u, self.v))
        bends = [bend for rates in (np.log(u), -np.log(v)) for bend in _by_rate(rates, sigma / self.a[:felt])]
        straight, sums = sigma.T.astype(np.float32), np.empty((len(scores), len(rows)))
        for start in range(0, len(scores), step := max(1, BLOCK_CELLS // felt)):
            z = scores[start : start + step, 1 : felt + 1].astype(np.float32)
            total, bent = z @ straight, np.empty_like(z)
            for rates, loadings in bends:
                np.exp(np.multiply(z, rates, out=bent), out=bent)
                total += np.multiply(bent, z, out=bent) @ loadings
            sums[start : start + step] = total
        return self.mu[rows] + np.exp(self.shock * scores[:, [0]].astype(float)) * sums


def _by_rate(rates: Floats, loadings: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Split terms (a row an asset, a column a factor) into groups that have one rate a factor."""
    left = loadings != 0
    while left.any():
        shared = rates[left.argmax(axis=0), np.arange(rates.shape[1])]
        group = left & (rates == shared)
        yield shared.astype(np.float32), np.where(group, loadings, 0).T.astype(np.float32)
        left &= ~group


@lru_cache(maxsize=KEPT_BATCHES)
def _normal_scores(columns: int, n: int, seed: int) -> Floats:
    """The normal scores that `Links.sample` draws. They depend on no parameter, so sliders reuse them."""
    return np.random.default_rng(seed).standard_normal((n, columns)).astype(np.float32)
