"""What fitted models say about one pair, in the shapes that are drawn beside the residuals."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.pairs.sweep import PairQuestion

CURVE_TAUS = (0.001, 0.0014, 0.002, 0.003, 0.005, 0.007, 0.01, 0.014, 0.02, 0.025, 0.035, 0.05, 0.07, 0.1)
QUANTILE_POINTS = 120
MAX_DRAWS = 12_000
# The frame reaches this multiple of the 1-in-1,000 move, so that one wild day does not shrink the cloud.
FRAME_LEVEL, FRAME_ROOM = 0.999, 1.5


@dataclass(frozen=True, eq=False)
class TailCurve:
    """A model's λ at each τ, its standard error (0 where integrated), and its limit (NaN if unknown)."""

    model: Model
    taus: tuple[float, ...]
    values: tuple[float, ...]
    errors: tuple[float, ...]
    limit: float

    def at(self, tau: float) -> tuple[float, float]:
        """λ and its error at one of `taus`."""
        return self.values[self.taus.index(tau)], self.errors[self.taus.index(tau)]


@dataclass(frozen=True)
class Clouds:
    """A pair's days beside as many draws from each model, with the data's corner and frame for all."""

    days: Floats
    draws: tuple[Floats, ...]
    edges: tuple[float, float]
    frame: tuple[tuple[float, float], tuple[float, float]]


def tail_curve(model: Model, question: PairQuestion) -> TailCurve:
    """The curve over `CURVE_TAUS` and the question's own τ."""
    taus = tuple(sorted({*CURVE_TAUS, question.tau}))
    return _tail_curve(model, question.first, question.second, taus, question.corner)


@lru_cache(maxsize=64)
def _tail_curve(model: Model, i: int, j: int, taus: tuple[float, ...], corner: str) -> TailCurve:
    points = [
        (model.tail_dependence(i, j, t, corner), model.tail_dependence_error(i, j, t, corner)) for t in taus
    ]
    values, errors = zip(*points, strict=True)
    return TailCurve(model, taus, values, errors, model.limit_tail_dependence(i, j, corner))


def clouds(models: Sequence[Model], residuals: pd.DataFrame, question: PairQuestion) -> Clouds:
    """A pair's real days, at most the last `MAX_DRAWS`, beside as many draws from each model."""
    pair = question.first, question.second
    days = residuals.iloc[-MAX_DRAWS:, list(pair)].dropna().to_numpy()
    first, second = (
        float(np.quantile(column, question.tau if sign < 0 else 1 - question.tau))
        for column, sign in zip(days.T, corner_signs(question.corner), strict=True)
    )
    x_reach, y_reach = (FRAME_ROOM * np.maximum(np.quantile(np.abs(days), FRAME_LEVEL, axis=0), 1)).tolist()
    draws = tuple(_draws(model, *pair, len(days)) for model in models)
    return Clouds(days, draws, (first, second), ((-x_reach, x_reach), (-y_reach, y_reach)))


@lru_cache(maxsize=32)
def _draws(model: Model, i: int, j: int, count: int) -> Floats:
    return model.sample_pair(i, j, count)


def quantile_pairs(
    models: Sequence[Model], residuals: pd.DataFrame, asset: int
) -> tuple[Floats, list[Floats]]:
    """Sorted residuals, all of the extreme ones and fewer in the middle, and each model's quantiles there."""
    ordered = np.sort(residuals.iloc[:, asset].dropna().to_numpy())
    reach = ndtri(1 / (len(ordered) + 1))
    ranks = np.unique(
        np.rint((len(ordered) + 1) * ndtr(np.linspace(reach, -reach, QUANTILE_POINTS))).astype(int)
    )
    return ordered[ranks - 1], [model.quantile(asset, ranks / (len(ordered) + 1)) for model in models]
