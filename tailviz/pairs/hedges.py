"""Assets that rise when the others crash, counted on the real days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from tailviz.pairs.counted import SIGNIFICANCE, tail_size

# Fewer days could hardly show a hedge beyond chance, so a short history also counts milder ones.
LEAST_DAYS = 20
# The first asset is the odd one out if its correlations, its own 1 included, sum to less than minus this.
# An index beside a few hedges stays above it.
OUTWEIGHED = 0.5


@dataclass(frozen=True)
class HedgeRecord:
    """`asset` rose on `rises` of the worst `days` of `others`, and its mean simple return was `mean_move`."""

    asset: str
    others: tuple[str, ...]
    rises: int
    days: int
    mean_move: float


def find_hedges(sizes: pd.DataFrame, returns: pd.DataFrame, tau: float) -> tuple[HedgeRecord, ...]:
    """Those that rose on more of the others' worst days than their everyday share of rises explains.

    `sizes` are the percent log `returns` over their expected size. The others are the assets that move with
    the first, unless it is itself against the rest, and their worst days are those of their mean size. The
    level of the test is shared among the assets, so that hundreds of them yield no hedge by luck.
    """
    values, moves = sizes.to_numpy(), np.expm1(returns.to_numpy() / 100)
    with_first = sizes.corrwith(sizes.iloc[:, 0]).to_numpy()
    crowd = with_first >= 0
    if with_first.sum() < -OUTWEIGHED:
        crowd = ~crowd
    days = max(tail_size(len(values), tau), min(LEAST_DAYS, len(values) // 5))
    total, found = values[:, crowd].sum(axis=1), []
    for asset, name in enumerate(sizes.columns):
        others = crowd & (np.arange(len(crowd)) != asset)
        if not others.any():
            continue
        then = moves[np.argsort(total - crowd[asset] * values[:, asset], kind="stable")[:days], asset]
        rises, everyday = int((then > 0).sum()), max(0.5, (moves[:, asset] > 0).mean())
        if then.mean() > 0 and bdtrc(rises - 1, days, everyday) < SIGNIFICANCE / len(crowd):
            found.append(HedgeRecord(name, tuple(sizes.columns[others]), rises, days, float(then.mean())))
    return tuple(sorted(found, key=lambda hedge: -hedge.rises))
