"""The crash score: a proper score of joint extremes that every model has, copulas included.

For a pair, a level and a test day it is log p if both assets were beyond their thresholds, and log(1 − p)
if not, where p is the model's probability of that. The thresholds are quantiles of the training residuals,
so they are the same for all models. Higher is better.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.forecasting.chains import Fit
from tailviz.models.corners import corner_signs
from tailviz.models.path import sampled_pairs

LEVELS = np.array([0.1, 0.05, 0.02])


def crash_scores(fit: Fit, corner: str) -> Floats | None:
    """Each test day's mean over the levels and `sampled_pairs`; None with one asset."""
    pairs, signs = sampled_pairs(len(fit.model.names)), corner_signs(corner)
    if not len(pairs):
        return None
    train, test = fit.filtered.train.to_numpy(), fit.filtered.test.to_numpy()
    edges = {sign: np.quantile(train, LEVELS if sign < 0 else 1 - LEVELS, axis=0) for sign in set(signs)}
    # No model is held to rule out what its training days were too few to show.
    least = 0.5 / (len(train) + 1)
    total = np.zeros(len(test))
    for group, is_second in _groups(pairs, len(fit.model.names), signs[0] != signs[1]):
        thresholds, sides = (np.where(is_second, of[1], of[0]) for of in ([edges[s] for s in signs], signs))
        chances = fit.path.corner_probabilities(fit.test_days, group, thresholds, corner)
        for chance, level in zip(chances, thresholds, strict=True):
            beyond = (sides * test > sides * level).T
            p = np.clip(chance, least, 1 - least)
            total += np.log(np.where(beyond[group[:, 0]] & beyond[group[:, 1]], p, 1 - p)).sum(axis=0)
    return total / (len(LEVELS) * len(pairs))


def _groups(pairs: Integers, assets: int, mixed: bool) -> Iterator[tuple[Integers, NDArray[np.bool_]]]:
    """Split the pairs into groups in which each asset needs only one threshold.

    In a `mixed` corner a pair's first asset falls and its second rises, or the reverse. Each group comes with
    a mask of the assets that are second in its pairs.
    """
    if not mixed:
        yield pairs, np.zeros(assets, dtype=bool)
        return
    # In the highest bit where a pair's positions differ, the earlier has a 0 and the later a 1.
    highest = np.log2(pairs[:, 0] ^ pairs[:, 1]).astype(int)
    for bit in np.unique(highest):
        yield pairs[highest == bit], (np.arange(assets) >> bit) % 2 == 1
