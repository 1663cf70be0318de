"""Each day's correlations: a weighted average of six matrices from earlier days, scaled to a unit diagonal.

Four are means of the clipped residuals' products, which forget at different speeds. Two have a single factor,
and steady the estimate where there are many assets. The weights of the six are called the *mix*.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import optimize, special

from tailviz.arrays import Floats, Integers
from tailviz.models.daily.sums import diagonals, fading_sums, inverted, product_sums
from tailviz.models.elliptical.model import radial_log_density

HALF_LIVES = (math.inf, 360, 60, 10)
KEEPS = 0.5 ** (1 / np.array(HALF_LIVES))
PARTS = (
    "All earlier days",
    *(f"Half-life of {days} days" for days in HALF_LIVES[1:]),
    "One factor: the first {target}",
    "One factor: the common move",
)
# Near what long training periods of a few stocks give. They count as much as PRIOR_WEIGHT of log likelihood.
DEFAULT_MIX = np.array([0.25, 0.35, 0.2, 0.05, 0.1, 0.05])
PRIOR_WEIGHT = 10.0
# The mix is fitted to a sample of days whose six matrices hold this many numbers each.
SAMPLE_CELLS = 1_000_000
SAMPLE_DAYS = (12, 1500)
# Keeps every weight above 1e-9, and so every mix positive definite.
MAX_LOG_WEIGHT = 10.0
MAX_LOADING = 1 - 1e-7
DF_RANGE = (2.5, 200.0)


class Correlations:
    """The six matrices on each day of `clipped` and the day after. The first `head` days start the means.

    `factors` has a row for each of the two one-factor matrices, with the assets' weights in its factor.
    """

    def __init__(self, clipped: Floats, factors: Floats, head: int) -> None:
        self._clipped, self._head = clipped, head
        ones = np.ones(len(clipped))
        self._totals = np.column_stack([fading_sums(ones, keep, head) for keep in KEEPS])

        def running(values: Floats) -> Floats:
            return fading_sums(values, 1.0, values[:head].sum(axis=0))

        squares = running(clipped**2) + 1e-12
        loadings = [
            running(clipped * factor) / np.sqrt(squares * (running(factor**2) + 1e-12))
            for factor in (factors @ clipped.T)[..., None]
        ]
        self._loadings = MAX_LOADING * np.stack(loadings, axis=1)

    def mixed(
        self, mix: Floats, days: Integers, count: int | None = None
    ) -> Iterator[tuple[Integers, Floats]]:
        """Blocks of days with their mix, not yet scaled to a unit diagonal, of the first `count` assets."""
        shares = mix[: len(KEEPS)] / self._totals
        for block, matrices in product_sums(self._clipped[:, :count], KEEPS, shares, days, self._head):
            loadings, factor_weights = self._loadings[block, :, :count], mix[len(KEEPS) :]
            matrices += (loadings.transpose(0, 2, 1) * factor_weights) @ loadings
            diagonals(matrices)[:] += factor_weights @ (1 - loadings**2)
            yield block, matrices

    def parts(self, days: Integers) -> Floats:
        """The six matrices on these days, indexed by part and day."""
        count = self._clipped.shape[1]
        parts = np.empty((len(PARTS), len(days), count, count))
        for k, part in enumerate(parts[: len(KEEPS)]):
            blocks = product_sums(self._clipped, KEEPS[[k]], 1 / self._totals[:, [k]], days, self._head)
            np.concatenate([matrices for _, matrices in blocks], out=part)
        loadings = self._loadings[days].transpose(1, 0, 2)
        np.multiply(loadings[..., None], loadings[..., None, :], out=parts[len(KEEPS) :])
        diagonals(parts[len(KEEPS) :])[:] = 1
        return parts

    def best_mix(self, values: Floats) -> Floats:
        """The weights that maximise a t likelihood of `values`, drawn towards the defaults."""
        total, count = values.shape
        # Means of fewer days than a few an asset need more shrinkage than the forecasts will.
        first = max(self._head, min(4 * count, 2 * total // 3))
        size = min(int(np.clip(SAMPLE_CELLS // count**2, *SAMPLE_DAYS)), total - first)
        days = np.linspace(first, total - 1, size).astype(np.int64)
        best = optimize.minimize(
            _mix_loss,
            np.array([*np.log(DEFAULT_MIX), math.log(8), -0.2]),
            args=(self.parts(days), values[days]),
            jac=True,
            method="L-BFGS-B",
            bounds=[(-MAX_LOG_WEIGHT, MAX_LOG_WEIGHT)] * len(PARTS) + [tuple(np.log(DF_RANGE)), (-3, 3)],
            options={"ftol": 1e-6, "maxfun": 60},
        )
        return special.softmax(best.x[: len(PARTS)])


def t_slopes(distances: Floats, dimension: int, df: float) -> tuple[Floats, float]:
    """Derivatives of `radial_log_density`: each day's in its log scale, and their sum's in log ν."""
    by_scale = ((df + dimension) * distances / (df + distances) - dimension) / 2
    constant = special.digamma((df + dimension) / 2) - special.digamma(df / 2)
    return by_scale, float((df * (constant - np.log1p(distances / df)) / 2 + by_scale).sum())


def _mix_loss(theta: Floats, parts: Floats, values: Floats) -> tuple[float, Floats]:
    """Minus the penalised log likelihood a day, and its gradient, in the log weights, log ν and log scale."""
    mix, df, scale = special.softmax(theta[:-2]), math.exp(theta[-2]), math.exp(theta[-1])
    days, count = values.shape
    flat = parts.reshape(len(mix), -1)
    matrices = (mix @ flat).reshape(parts.shape[1:])
    variances = diagonals(matrices).copy()
    inverses, log_volume = inverted(matrices)
    scaled = values * np.sqrt(variances / scale)
    pulls = (inverses @ scaled[..., None])[..., 0]
    distances = (pulls * scaled).sum(axis=1)
    log_volume += days * count * theta[-1] - np.log(variances).sum()
    value = radial_log_density(distances, count, df).sum() - log_volume / 2
    value += PRIOR_WEIGHT * DEFAULT_MIX @ np.log(mix)

    weighted = pulls * ((df + count) / (df + distances))[:, None]
    by_matrix = weighted[:, :, None] * pulls[:, None]
    by_matrix -= inverses
    diagonals(by_matrix)[:] += (1 - weighted * scaled) / variances
    by_log_mix = mix * (flat @ by_matrix.ravel()) / 2 + PRIOR_WEIGHT * DEFAULT_MIX
    by_scale, by_df = t_slopes(distances, count, df)
    return -value / days, -np.array([*(by_log_mix - mix * by_log_mix.sum()), by_df, by_scale.sum()]) / days
