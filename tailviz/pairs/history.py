"""Pairs through time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.forecasting.chains import Fit
from tailviz.forecasting.forecast import Forecast
from tailviz.models.base import Asset
from tailviz.models.path import GivenFall
from tailviz.scoring.backtest import ModelResult

COVAR_MEASURES = ("covar", "mean_loss")
# A day of a large model is slow, so a history that is only drawn skips some.
ASSETS_A_SKIPPED_DAY = 50


@dataclass(frozen=True, eq=False)
class MarketFall:
    """`COVAR_MEASURES` for each asset but the first on the day after the last, and for one asset by date.

    They are turned from log returns into shares of the price, which cannot fall by more than all of it.
    """

    next_day: pd.DataFrame
    history: pd.DataFrame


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
    corner = (first, second) if i < j else (second, first)
    return days.assign(violation=result.hits(slice(row, row + 1))[0]), corner


def tail_history(
    forecast: Forecast, pair: tuple[Asset, Asset] | None, tau: float, corner: str
) -> "pd.Series[float]":
    """λ(τ) by date under the backtest's models: a pair's, or with None the average over pairs."""
    if pair is None:
        history = forecast.history(lambda fit, days: fit.path.mean_tail_dependence(days, tau, corner))
        return history[0].rename("Average over pairs")
    model = forecast.fits("backtest")[0].model
    i, j = map(model.position, pair)
    history = forecast.history(lambda fit, days: fit.path.tail_dependence(days, i, j, tau, corner))
    return history[0].rename(f"{model.names[i]} & {model.names[j]}")


def covar_history(
    forecast: Forecast, assets: Sequence[Asset] | None, tau: float, every: int = 1
) -> pd.DataFrame:
    """Losses by date, in percent log returns, given that the first asset is at or beyond its VaR.

    The columns are `COVAR_MEASURES` over `assets`, by default all but the first.
    """
    model = forecast.fits("backtest")[0].model
    positions = list(range(1, len(model.names)) if assets is None else map(model.position, assets))
    if not positions:
        raise TailVizError("CoVaR takes an asset beside the market. Add one.")

    def losses(fit: Fit, days: range) -> Floats:
        mean, volatility = (each.to_numpy()[days] for each in (fit.filtered.mean, fit.filtered.volatility))
        return _losses(fit.path.given_market_fall(days, positions, tau), mean, volatility, positions)

    columns = pd.MultiIndex.from_product([COVAR_MEASURES, [model.names[i] for i in positions]])
    return forecast.history(losses, every).set_axis(columns, axis=1)


def market_fall(forecast: Forecast, asset: str, tau: float) -> MarketFall:
    fit = forecast.latest
    day, names, filtered = len(fit.dates), fit.model.names, fit.filtered
    positions = list(range(1, len(names)))
    given = fit.path.given_market_fall(range(day, day + 1), positions, tau)
    losses = _losses(given, np.asarray(filtered.next_mean), np.asarray(filtered.next_volatility), positions)
    history = covar_history(forecast, [asset], tau, 1 + len(names) // ASSETS_A_SKIPPED_DAY)
    return MarketFall(
        pd.DataFrame(-np.expm1(losses.reshape(2, -1).T / -100), list(names[1:]), list(COVAR_MEASURES)),
        -(history.droplevel(1, axis=1) / -100).apply(np.expm1),
    )


def _losses(given: GivenFall, mean: Floats, volatility: Floats, positions: list[int]) -> Floats:
    centre, size = mean[..., positions], volatility[..., positions]
    return -np.hstack([centre + size * given.quantile, centre + size * given.mean])
