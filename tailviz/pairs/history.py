"""One pair through time."""

import numpy as np
import pandas as pd

from tailviz.forecasting.forecast import Forecast
from tailviz.models.base import Asset
from tailviz.scoring.backtest import ModelResult


def pair_days(result: ModelResult, i: int, j: int) -> tuple[pd.DataFrame, tuple[float, float]]:
    """A row a test day with the residuals x and y of assets `i` and `j` and violation; and the last corner.

    A result holds each pair with the earlier asset first. So for i > j, pass that of the mirrored corner.
    """
    row, last, question = result.pair_row(i, j), result.fits[-1], result.question
    days = pd.concat([fit.filtered.test.iloc[:, [i, j]] for fit in result.fits]).set_axis(["x", "y"], axis=1)
    edges = last.on(last.test_days[-1]).joint_thresholds(
        [(min(i, j), max(i, j))], question.tau, question.corner
    )
    first, second = float(edges.first[0]), float(edges.second[0])
    return days.assign(violation=result.hits(slice(row, row + 1))[0]), (first, second) if i < j else (
        second,
        first,
    )


def tail_history(forecast: Forecast, i: Asset, j: Asset, tau: float, corner: str) -> "pd.Series[float]":
    """λ(τ) by date under the backtest's models."""
    model = forecast.fits("backtest")[0].model
    pair = model.position(i), model.position(j)
    history = forecast.history(
        lambda fit, days: np.asarray(fit.path.tail_dependence(days, *pair, tau, corner))
    )
    return history[0].rename(" & ".join(model.names[asset] for asset in pair))
