"""The daily model's covariance H_t, made from earlier days only, and its split into market and own parts.

    H_t = D_t (k_t R_t + (h_t − k_t) p_t p_t′) D_t = b_t b_t′ + C_t C_t′

R_t is the day's correlation, and the diagonal D_t holds each asset's own slow scale d. With y = e / d and
fixed weights w, the *common move* is f = w′y / √(w′R w), and p = R w / √(w′R w) is each asset's beta on it.
h is the variance of f, and k that of every other direction. The hidden market takes the share S / (1 + S) of
the common move's variance, which gives its loadings b. C is the Cholesky factor of what remains.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.models.daily import scales
from tailviz.models.daily.correlations import DEFAULT_MIX, PARTS, Correlations
from tailviz.models.daily.market import fit_market
from tailviz.models.daily.sums import diagonals, fading_sums, unit_diagonal, whiten

# These days only start the means. A short history gives a quarter of its days.
HEAD_DAYS = 100
OWN_KEEP = 0.5 ** (1 / 250)
# Years of unchanged prices must not take an asset's scale to zero.
MIN_OWN_VARIANCE = 0.05
# One bad price must not set an asset's unit.
UNIT_CLIP = 12.0
MEAN_COUNT = len(scales.SIGNAL_KEEPS) * len(scales.SIGNALS)
# Factoring R is most of a large fit's work, and a large R moves slowly. So on training days it is held for
# one more day for every so many assets, up to a limit.
ASSETS_A_HELD_DAY = 30
MAX_HELD_DAYS = 15


@dataclass(frozen=True, eq=False)
class Recipe:
    """What training settles about the covariance.

    Attributes:
        train_days: How many days it was fitted to.
        held_days: For how many training days in a row one R serves. Each later day has its own.
        units: Each asset's usual size, near 1 for residuals.
        direction: w, the assets' weights in the common move.
        strength: S. At 0 there is no hidden market, and the first asset's shock stands in for it.
        target: The assets' weights in the other factor that the correlations are shrunk towards.
        mix: The weights of the correlations' parts.
        signal_clip: The largest residual, in units, that the common scales take at its full size.
        centres: The signals' training means.
        slopes: For log h and log k, the intercept and the slopes on the signals' weighted means.
        last_means: Those means after the last training day, so that later days need no pass over training.
    """

    train_days: int
    held_days: int
    units: Floats
    direction: Floats
    strength: float
    target: Floats
    mix: Floats
    signal_clip: float
    centres: Floats
    slopes: Floats
    last_means: Floats

    @staticmethod
    def shapes(count: int) -> dict[str, tuple[int, ...]]:
        """Its arrays' shapes for this many assets."""
        return dict.fromkeys(("units", "direction", "target"), (count,)) | {
            "mix": (len(PARTS),),
            "centres": (len(scales.SIGNALS),),
            "slopes": (2, 1 + MEAN_COUNT),
            "last_means": (MEAN_COUNT,),
        }

    @property
    def head(self) -> int:
        return min(HEAD_DAYS, self.train_days // 4)

    def variances(self, means: Floats) -> tuple[Floats, Floats, Floats]:
        """For each row of the signals' means: the market's part of h, the own shocks' part of h, and k."""
        h, k = scales.variances(self.slopes, means)
        return h * self.strength / (1 + self.strength), h / (1 + self.strength), k

    def tables(self) -> dict[str, pd.DataFrame]:
        means = [
            f"Recent {name}, keeping {keep} a day" for keep in scales.SIGNAL_KEEPS for name in scales.SIGNALS
        ]
        columns = ["log h, common move", "log k, the rest"]
        parts = [part.format(target="component" if self.strength else "asset") for part in PARTS]
        return {
            "Mix of correlations": pd.DataFrame({"Weight": self.mix}, parts),
            "Common scales": pd.DataFrame(self.slopes.T, ["Intercept", *means], columns),
        }


class Days(NamedTuple):
    """A run of days, a row each.

    Attributes:
        values: C⁻¹e, the residuals with the own shocks' links undone.
        exposures: C⁻¹b, how much of the hidden market each of those values holds.
        log_volumes: log det C.
        betas: p.
        means: The signals' weighted means before the day.
        has_moved: False where the day's prices seem to have been copied from the day before.
    """

    values: Floats
    exposures: Floats
    log_volumes: Floats
    betas: Floats
    means: Floats
    has_moved: NDArray[np.bool_]


class _Whitened(NamedTuple):
    """A run of days, a row each, with the correlation undone by its Cholesky factor K.

    Attributes:
        values: K⁻¹y.
        signals: What the day tells the common scales.
        axes: The unit vector along K′w, on which `values` has the common move.
        betas: p.
        log_volumes: log det K.
    """

    values: Floats
    signals: Floats
    axes: Floats
    betas: Floats
    log_volumes: Floats


class Covariances:
    """A recipe run over residuals that begin with its training days, and on to the day after the last."""

    def __init__(self, recipe: Recipe, residuals: Floats, training: Days | None = None) -> None:
        self.recipe = recipe
        clipped = np.clip(residuals / recipe.units, -scales.CLIP, scales.CLIP)
        self.usual_squares = (clipped[: recipe.train_days] ** 2).mean(axis=0)
        self.own_variances = fading_sums((1 - OWN_KEEP) * clipped**2 / self.usual_squares, OWN_KEEP, 1.0)
        self._sizes = own_sizes(recipe.units, self.own_variances)
        self._scaled = np.vstack([residuals, np.zeros(residuals.shape[1])]) / self._sizes
        self._correlations = Correlations(clipped, np.stack([recipe.target, recipe.direction]), recipe.head)
        if training is not None:
            self.training = training

    @classmethod
    def fit(cls, values: Floats) -> "Covariances":
        """Fit the market's weights, then the mix of correlations, then the common scales."""
        total, count = values.shape
        units = usual_sizes(values)
        market = fit_market(np.clip(values / units, -scales.CLIP, scales.CLIP))
        unfitted = Recipe(
            train_days=total,
            held_days=min(1 + count // ASSETS_A_HELD_DAY, MAX_HELD_DAYS, 1 + total // HEAD_DAYS),
            units=units,
            direction=market.weights,
            strength=market.strength,
            target=market.component,
            mix=DEFAULT_MIX,
            signal_clip=scales.CLIP,
            centres=np.zeros(len(scales.SIGNALS)),
            slopes=np.zeros((2, 1 + MEAN_COUNT)),
            last_means=np.zeros(MEAN_COUNT),
        )
        covariances = cls(unfitted, values)
        covariances.recipe = replace(
            covariances.recipe, mix=covariances._correlations.best_mix(covariances._scaled[:total])
        )

        white = covariances._whitened(range(total), covariances.recipe.held_days)
        used = scales.has_moved(white.values) & (np.arange(total) >= covariances.recipe.head)
        covariances.recipe = replace(covariances.recipe, centres=white.signals[used].mean(axis=0))
        means, (common, rest) = covariances._means(white, 0), scales.split_moves(white.values, white.axes)
        slopes = [
            scales.fit_slopes(means[:-1][used], squares[used], dimension)
            for squares, dimension in ((common**2, 1), (rest, count - 1))
        ]
        covariances.recipe = replace(covariances.recipe, slopes=np.array(slopes), last_means=means[-1])
        covariances.training = covariances._days(white, 0)
        return covariances

    @cached_property
    def training(self) -> Days:
        return self._days(self._whitened(range(self.recipe.train_days), self.recipe.held_days), 0)

    @cached_property
    def _later(self) -> Days:
        first = self.recipe.train_days
        return self._days(self._whitened(range(first, len(self._scaled)), 1), first)

    def on(self, days: Integers) -> Days:
        """The `Days` values of these days, which must be in rising order."""
        later = days - self.recipe.train_days
        parts = [[field[days[later < 0]] for field in self.training]] if (later < 0).any() else []
        if not parts or (later >= 0).any():
            parts.append([field[later[later >= 0]] for field in self._later])
        return Days(*map(np.concatenate, zip(*parts, strict=True)))

    def correlations(self, days: Integers, count: int) -> Iterator[tuple[Integers, Floats]]:
        """The correlations R of the first `count` assets, in blocks. Each block comes with its days."""
        recipe, start = self.recipe, 0
        renewed = np.where(days < recipe.train_days, days - days % recipe.held_days, days)
        for block, matrices in self._correlations.mixed(recipe.mix, renewed, count):
            yield days[start : start + len(block)], unit_diagonal(matrices)
            start += len(block)

    def roots(self, days: Integers, count: int) -> Iterator[Floats]:
        """Blocks of L for the first `count` assets: the column b if there is a hidden market, and then C."""
        for block, matrices in self.correlations(days, count):
            day_rows = self.on(block)
            (market, common, k), betas = self.recipe.variances(day_rows.means), day_rows.betas[:, :count]
            matrices += (betas * (common / k - 1)[:, None])[:, :, None] * betas[:, None]
            roots = np.asarray(np.linalg.cholesky(matrices), dtype=float)
            if self.recipe.strength:
                roots = np.concatenate([(betas * np.sqrt(market / k)[:, None])[:, :, None], roots], axis=2)
            roots *= (self._sizes[block, :count] * np.sqrt(k)[:, None])[:, :, None]
            yield roots

    def _whitened(self, days: range, held_days: int) -> _Whitened:
        """Undo each day's correlation. One correlation matrix serves `held_days` days in a row."""
        recipe, parts = self.recipe, []
        for block, matrices in self._correlations.mixed(recipe.mix, np.array(days[::held_days])):
            served = np.minimum(block[:, None] + np.arange(held_days), days[-1])
            moves, limits = self._scaled[served], recipe.signal_clip * recipe.units / self._sizes[served]
            spreads = np.sqrt(diagonals(matrices))
            rows = np.concatenate([moves, np.clip(moves, -limits, limits)], axis=1) * spreads[:, None]
            roots, rows = whiten(matrices, rows)
            axes = ((recipe.direction / spreads)[:, None] @ roots)[:, 0]
            axes /= np.linalg.norm(axes, axis=1, keepdims=True)
            betas = (roots @ axes[..., None])[..., 0] / spreads
            shared = (axes, betas, np.log(diagonals(roots) / spreads).sum(axis=1))
            values, clipped = (np.concatenate(half) for half in np.split(rows, 2, axis=1))
            parts.append((values, clipped, *(each.repeat(held_days, axis=0) for each in shared)))
        values, clipped, axes, betas, log_volumes = (
            np.concatenate(field)[: len(days)] for field in zip(*parts, strict=True)
        )
        return _Whitened(values, scales.signals(clipped, axes), axes, betas, log_volumes)

    def _means(self, white: _Whitened, first: int) -> Floats:
        """The signals' weighted means before each day and after the last, for a run from day `first`."""
        centred = (white.signals - self.recipe.centres) * scales.has_moved(white.values)[:, None]
        if first:
            return scales.signal_means(centred, self.recipe.last_means)
        # The days that start the means look too calm against them.
        centred[: self.recipe.head] = 0
        return scales.signal_means(centred, np.zeros(MEAN_COUNT))

    def _days(self, white: _Whitened, first: int) -> Days:
        """Undo the common scales h and k too, for a whitened run of days that begins at day `first`."""
        means, (total, count) = self._means(white, first)[:-1], white.values.shape
        market, common, k = self.recipe.variances(means)
        values, exposures = (
            scales.stretch(each, white.axes, common / k, inverse=True) / np.sqrt(k)[:, None]
            for each in (white.values, white.axes * np.sqrt(market)[:, None])
        )
        log_sizes = np.log(self._sizes[first : first + total]).sum(axis=1)
        log_volumes = white.log_volumes + log_sizes + (np.log(common) + (count - 1) * np.log(k)) / 2
        return Days(values, exposures, log_volumes, white.betas, means, scales.has_moved(white.values))


def usual_sizes(values: Floats) -> Floats:
    """Each asset's root mean square, with no day counted as more than `UNIT_CLIP` mean sizes."""
    sizes = np.abs(values)
    return np.sqrt((np.minimum(sizes, UNIT_CLIP * sizes.mean(axis=0)) ** 2).mean(axis=0))


def own_sizes(units: Floats, own_variances: Floats) -> Floats:
    """Each asset's slow scale d, in the residuals' own unit."""
    return units * np.sqrt(np.maximum(own_variances, MIN_OWN_VARIANCE))
