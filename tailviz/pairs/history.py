"""One pair through the test days: its violations, and its tail dependence at each refit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailviz.forecasting.folds import Fold
from tailviz.models.base import JointThresholds
from tailviz.scoring.backtest import ModelResult
from tailviz.scoring.coverage import violation_blocks


def pair_days(result: ModelResult, i: int, j: int) -> pd.DataFrame:
    """A row a test day: the residuals x and y of assets `i` and `j`, their thresholds, and violation.

    A result holds each pair with the earlier asset first. So for i > j, pass that of the mirrored corner.
    """
    row = [result.pair_row(i, j)]
    edges = [
        JointThresholds(each.level[row], each.first[row], each.second[row]) for each in result.chain.corners
    ]
    spans = [(test.to_numpy(), own) for test, own in zip(result.tests, edges, strict=True)]
    ((_, hits),) = violation_blocks(spans, result.positions[row], result.question.corner)
    in_force = np.repeat([(own.first[0], own.second[0]) for own in edges], list(map(len, result.tests)), 0)
    days = pd.concat([test.iloc[:, [i, j]] for test in result.tests]).set_axis(["x", "y"], axis=1)
    of_i, of_j = in_force.T if i < j else in_force.T[::-1]
    return days.assign(threshold_x=of_i, threshold_y=of_j, violation=hits[0])


def tail_dependence_path(folds: Sequence[Fold], i: int, j: int, tau: float, corner: str) -> pd.DataFrame:
    """λ(τ) of each fit, a column a model, indexed by the first day that the fit forecast."""
    return pd.DataFrame(
        [
            {name: model.tail_dependence(i, j, tau, corner) for name, model in fold.models.items()}
            for fold in folds
        ],
        index=pd.DatetimeIndex([fold.filtered.test.index[0] for fold in folds], name="date"),
    )
