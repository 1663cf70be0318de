"""Estimates made by counting a model's simulated days, for questions that it has no formula for."""

import math
from collections.abc import Sequence

import numpy as np

from tailviz.arrays import Floats, Integers
from tailviz.models.base import Model
from tailviz.models.corners import Signs
from tailviz.models.protocols import Pairwise, Sampler, StressSampler

# The number of draws is this budget divided by the number of assets, held within the limits of `DRAWS`.
DRAW_BUDGET = 5_000_000
DRAWS = (40_000, 200_000)
BATCH = 20_000
# A fit that is scored on few days needs few batches, so frequent refits add little work.
DAYS_A_BATCH = 20


def corner_probabilities(
    model: Model, pairs: Integers, thresholds: Floats, signs: Signs, days: int
) -> Floats:
    """The probability that both assets of a pair are beyond their thresholds, indexed by level and pair.

    `thresholds` has a row for each level and a column for each asset. `days` is the number of days that will
    be scored with the result: the fewer they are, the fewer draws are made.
    """
    if isinstance(model, Pairwise):
        return model.chances_beyond(pairs, thresholds, signs)
    assets, places = np.unique(pairs, return_inverse=True)
    first, second = places.reshape(-1, 2).T
    counts, batches = np.zeros((len(thresholds), len(pairs))), _batches(model)
    if (enough := math.ceil(days / DAYS_A_BATCH)) < len(batches):
        # Each short window has draws of its own, so that their errors cancel over the windows.
        first_seed = int(1000 * np.abs(thresholds).sum())
        batches = range(first_seed, first_seed + enough)
    for seed in batches:
        draws = model.sample(BATCH, seed)[:, assets]
        for count, edges in zip(counts, thresholds[:, assets], strict=True):
            beyond = {sign: (sign * draws > sign * edges).astype(np.float32) for sign in set(signs)}
            count += (beyond[signs[0]].T @ beyond[signs[1]])[first, second]
    return counts / (BATCH * len(batches))


def given_market_fall(model: Model, assets: Sequence[int], tau: float, hidden: bool) -> Floats:
    """Each asset's τ-quantile and its mean, a row each, given that the market is at or below its own.

    The market is the first asset, or with `hidden` the model's hidden market.
    """
    edge = model.quantile(0, tau)

    def fallen(draws: Floats) -> Floats:
        return draws[draws[:, 0] <= max(edge, draws[:, 0].min())]

    if hidden:
        columns = list(model.sample_given_market_fall(tau, BATCH).T[list(assets)])
    elif isinstance(model, StressSampler) and (given := model.sample_given_fall(0, tau, BATCH)) is not None:
        columns = list(given.T[list(assets)])
    elif isinstance(model, Sampler):
        columns = list(
            np.vstack([fallen(model.sample(BATCH, seed)) for seed in _batches(model)]).T[list(assets)]
        )
    else:
        columns = [fallen(model.sample_pair(0, asset, DRAWS[1]))[:, 1] for asset in assets]
    return np.transpose([(np.quantile(column, tau), column.mean()) for column in columns])


def _batches(model: Model) -> range:
    """The seeds of the batches that make up a full sample."""
    return range(int(np.clip(DRAW_BUDGET // len(model.names), *DRAWS)) // BATCH)
