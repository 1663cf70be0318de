"""The daily model's covariance, H_t = D_t (k_t R_t + (h_t − k_t) b_t b_t′) D_t, from earlier days only."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailviz.arrays import Floats, Integers
from tailviz.models.daily import scales
from tailviz.models.daily.correlations import DEFAULT_MIX, PARTS, Correlations
from tailviz.models.daily.sums import diagonals, fading_sums, unit_diagonal, whiten

# These days only start the means. A short history gives a quarter of its days.
HEAD_DAYS = 100
OWN_KEEP = 0.5 ** (1 / 250)
# Years of unchanged prices must not take an asset's scale to zero.
MIN_OWN_VARIANCE = 0.05
# One bad price must not set an asset's unit.
UNIT_CLIP = 12.0
MEAN_COUNT = len(scales.SIGNAL_KEEPS) * len(scales.SIGNALS)


@dataclass(frozen=True, eq=False)
class Recipe:
    """What training settles.

    Attributes:
        train_days: How many days it was fitted to.
        units: Each asset's usual size, near 1 for residuals.
        direction: w, the first eigenvector of the training correlation, which weighs the common move.
        mix: The weights of the correlations' parts.
        centres: The signals' training means.
        slopes: For log h and log k, the intercept and the slopes on the signals' weighted means.
        last_means: Those means after the last training day, so that later days need no pass over training.
    """

    train_days: int
    units: Floats
    direction: Floats
    mix: Floats
    centres: Floats
    slopes: Floats
    last_means: Floats

    @staticmethod
    def shapes(count: int) -> dict[str, tuple[int, ...]]:
        """Its arrays' shapes for this many assets."""
        by_signal = {"centres": (len(scales.SIGNALS),), "last_means": (MEAN_COUNT,)}
        return {"units": (count,), "direction": (count,), "mix": (len(PARTS),), **by_signal} | {
            "slopes": (2, 1 + MEAN_COUNT)
        }

    @property
    def head(self) -> int:
        return min(HEAD_DAYS, self.train_days // 4)

    def tables(self) -> dict[str, pd.DataFrame]:
        means = [
            f"Recent {name}, keeping {keep} a day" for keep in scales.SIGNAL_KEEPS for name in scales.SIGNALS
        ]
        columns = ["log h, common move", "log k, the rest"]
        return {
            "Mix of correlations": pd.DataFrame({"Weight": self.mix}, list(PARTS)),
            "Common scales": pd.DataFrame(self.slopes.T, ["Intercept", *means], columns),
        }


class Days(NamedTuple):
    """A run of days, a row each: x, log det L, b, and the signals' means before the day."""

    shocks: Floats
    log_volumes: Floats
    betas: Floats
    means: Floats


class _Whitened(NamedTuple):
    """With R = C C′ and y = e / d: C⁻¹y, the unit vector a along C′w, b = C a, and log det C."""

    values: Floats
    axes: Floats
    betas: Floats
    log_volumes: Floats

    def parts(self) -> tuple[Floats, Floats]:
        """f and q."""
        common = (self.values * self.axes).sum(axis=1)
        return common, np.maximum((self.values**2).sum(axis=1) - common**2, 0)

    def signals(self) -> Floats:
        common, rest = self.parts()
        return scales.signals(common, rest / (self.values.shape[1] - 1))


class Covariances:
    """A recipe run over residuals that begin with its training days, and on to the day after the last."""

    def __init__(self, recipe: Recipe, residuals: Floats, training: Days | None = None) -> None:
        self.recipe = recipe
        clipped = np.clip(residuals / recipe.units, -scales.CLIP, scales.CLIP)
        self.usual_squares = (clipped[: recipe.train_days] ** 2).mean(axis=0)
        self.own_variances = fading_sums((1 - OWN_KEEP) * clipped**2 / self.usual_squares, OWN_KEEP, 1.0)
        self._sizes = own_sizes(recipe.units, self.own_variances)
        self._scaled = np.vstack([residuals, np.zeros(residuals.shape[1])]) / self._sizes
        self._correlations = Correlations(clipped, recipe.direction, recipe.head)
        if training is not None:
            self.training = training

    @classmethod
    def fit(cls, values: Floats) -> "Covariances":
        total, count = values.shape
        units = usual_sizes(values)
        correlation = np.corrcoef(np.clip(values / units, -scales.CLIP, scales.CLIP), rowvar=False)
        direction = np.linalg.eigh(correlation)[1][:, -1]
        blank = {name: np.zeros(shape) for name, shape in Recipe.shapes(count).items()}
        known = {"units": units, "direction": direction * np.copysign(1, direction[0]), "mix": DEFAULT_MIX}
        run = cls(Recipe(total, **blank | known), values)
        run.recipe = replace(run.recipe, mix=run._correlations.best_mix(run._scaled[:total]))

        white = run._whitened(range(total))
        used = scales.has_moved(white.values) & (np.arange(total) >= run.recipe.head)
        run.recipe = replace(run.recipe, centres=white.signals()[used].mean(axis=0))
        means, (common, rest) = run._means(white, 0), white.parts()
        slopes = [
            scales.fit_slopes(means[:-1][used], squares[used], dimension)
            for squares, dimension in ((common**2, 1), (rest, count - 1))
        ]
        run.recipe = replace(run.recipe, slopes=np.array(slopes), last_means=means[-1])
        run.training = run._days(white, 0)
        return run

    @cached_property
    def training(self) -> Days:
        return self._days(self._whitened(range(self.recipe.train_days)), 0)

    @cached_property
    def _later(self) -> Days:
        first = self.recipe.train_days
        return self._days(self._whitened(range(first, len(self._scaled))), first)

    def on(self, days: Integers) -> Days:
        """The rows of these rising days."""
        later = days - self.recipe.train_days
        parts = [[field[days[later < 0]] for field in self.training]] if (later < 0).any() else []
        if not parts or (later >= 0).any():
            parts.append([field[later[later >= 0]] for field in self._later])
        return Days(*map(np.concatenate, zip(*parts, strict=True)))

    def correlations(self, days: Integers, count: int) -> Iterator[tuple[Integers, Floats]]:
        """Blocks of days with R, for the first `count` assets."""
        for block, matrices in self._correlations.mixed(self.recipe.mix, days, count):
            yield block, unit_diagonal(matrices)

    def spreads(self, days: Integers) -> Floats:
        """The lengths of L's rows, which need no factoring."""
        known = self.on(days)
        h, k = scales.variances(self.recipe.slopes, known.means)
        return self._sizes[days] * np.sqrt(k[:, None] + (h - k)[:, None] * known.betas**2)

    def roots(self, days: Integers, count: int) -> Iterator[Floats]:
        """Blocks of L, for the first `count` assets."""
        for block, matrices in self.correlations(days, count):
            known = self.on(block)
            (h, k), betas = scales.variances(self.recipe.slopes, known.means), known.betas[:, :count]
            matrices += (betas * (h / k - 1)[:, None])[:, :, None] * betas[:, None]
            roots = np.asarray(np.linalg.cholesky(matrices), dtype=float)
            roots *= (self._sizes[block, :count] * np.sqrt(k)[:, None])[:, :, None]
            yield roots

    def _whitened(self, days: range) -> _Whitened:
        parts = []
        for block, matrices in self._correlations.mixed(self.recipe.mix, np.array(days)):
            spreads = np.sqrt(diagonals(matrices))
            roots, values = whiten(matrices, self._scaled[block] * spreads)
            axes = ((self.recipe.direction / spreads)[:, None] @ roots)[:, 0]
            axes /= np.linalg.norm(axes, axis=1, keepdims=True)
            betas = (roots @ axes[..., None])[..., 0] / spreads
            parts.append((values.copy(), axes, betas, np.log(diagonals(roots) / spreads).sum(axis=1)))
        return _Whitened(*map(np.concatenate, zip(*parts, strict=True)))

    def _means(self, white: _Whitened, first: int) -> Floats:
        centred = (white.signals() - self.recipe.centres) * scales.has_moved(white.values)[:, None]
        if first:
            return scales.signal_means(centred, self.recipe.last_means)
        # The days that start the means look too calm against them.
        centred[: self.recipe.head] = 0
        return scales.signal_means(centred, np.zeros(MEAN_COUNT))

    def _days(self, white: _Whitened, first: int) -> Days:
        means, (total, count) = self._means(white, first)[:-1], white.values.shape
        h, k = scales.variances(self.recipe.slopes, means)
        shocks = scales.stretch(white.values, white.axes, h / k, inverse=True) / np.sqrt(k)[:, None]
        own = np.log(self._sizes[first : first + total]).sum(axis=1)
        return Days(
            shocks, white.log_volumes + own + (np.log(h) + (count - 1) * np.log(k)) / 2, white.betas, means
        )


def usual_sizes(values: Floats) -> Floats:
    """Each asset's root mean square, with no day counted as more than `UNIT_CLIP` mean sizes."""
    sizes = np.abs(values)
    return np.sqrt((np.minimum(sizes, UNIT_CLIP * sizes.mean(axis=0)) ** 2).mean(axis=0))


def own_sizes(units: Floats, own_variances: Floats) -> Floats:
    """d, in the residuals' own unit."""
    return units * np.sqrt(np.maximum(own_variances, MIN_OWN_VARIANCE))
