"""Pairs through time: their λ, their losses in a market crash, and the residuals that are counted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.forecasting.chains import Fit
from tailviz.forecasting.forecast import Forecast
from tailviz.forecasting.forecaster import Forecaster
from tailviz.models.base import Asset, Model
from tailviz.models.path import GivenFall, sampled_pairs
from tailviz.scoring.backtest import ModelResult
from tailviz.volatility import apply_filter

COVAR_MEASURES = ("covar", "mean_loss")
# A day of a large model is slow, so a history that is only drawn skips some.
ASSETS_A_SKIPPED_DAY = 50


@dataclass(frozen=True, eq=False)
class MarketFall:
    """Losses when the market crashes: the mean, and the CoVaR, which is exceeded with probability τ then.

    They are turned from log returns into shares of the price, which cannot fall by more than all of it.

    Attributes:
        market: The asset that crashes; None for the model's hidden market.
        next_day: `COVAR_MEASURES` of every other asset on the day after the last.
        history: Those of one asset, by date.
    """

    market: str | None
    next_day: pd.DataFrame
    history: pd.DataFrame


def pair_days(result: ModelResult, i: int, j: int) -> tuple[pd.DataFrame, tuple[float, float]]:
    """One pair's test days, and the two thresholds of its corner on the last of them.

    The table has a row a day, with the residuals "x" and "y" of assets `i` and `j`, and "violation".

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


def counted_residuals(forecaster: Forecaster) -> pd.DataFrame:
    """What every page counts crashes in: the latest filter's residuals, on all real days. No model enters."""
    filtered, dataset = forecaster.filters("latest").filtered[0], forecaster.dataset
    if len(filtered.residuals) == (days := len(dataset.returns)):
        return filtered.residuals
    # The filter was fitted to a window of the latest days, so it has yet to run over the earlier ones.
    return apply_filter(dataset.returns, days, filtered.parameters, forecaster.settings.volatility).residuals


def pair_history(
    forecast: Forecast, pairs: Integers, tau: float, every: int = 1, corner: str = "down"
) -> pd.DataFrame:
    """λ(τ) on one day in `every`, a column a pair. It is NaN before both assets had prices."""
    history = forecast.history(
        lambda fit, days: fit.path.pair_tail_dependence(days, pairs, tau, corner), every
    )
    real = _real_days(forecast, history)
    if real.all():
        return history
    return pd.DataFrame(np.where(real[:, pairs].all(axis=2), history, np.nan), history.index)


def tail_history(
    forecast: Forecast, pair: tuple[Asset, Asset] | None, tau: float, corner: str
) -> "pd.Series[float]":
    """λ(τ) by date under the backtest's models: a pair's, or with None the average over pairs.

    A pair takes part only on the days that both of its assets really have.
    """
    model = forecast.fits("backtest")[0].model
    if pair is None:
        if forecast.forecaster.dataset.young and len(pairs := sampled_pairs(len(model.names))):
            average = pair_history(forecast, pairs, tau, corner=corner).mean(axis=1).dropna()
        else:
            average = forecast.history(lambda fit, days: fit.path.mean_tail_dependence(days, tau, corner))[0]
        return average.rename("Average over pairs")
    i, j = map(model.position, pair)
    history = forecast.history(lambda fit, days: fit.path.tail_dependence(days, i, j, tau, corner))
    is_real = _real_days(forecast, history)
    return history[0][is_real[:, i] & is_real[:, j]].rename(f"{model.names[i]} & {model.names[j]}")


def covar_history(
    forecast: Forecast, assets: Sequence[Asset] | None, tau: float, every: int = 1, hidden: bool = False
) -> pd.DataFrame:
    """Losses by date, in percent log returns, given that the market is at or beyond its VaR.

    The market is the first asset, or with `hidden` the model's hidden market. The columns are
    `COVAR_MEASURES` over `assets`, by default all but the market. They are NaN before an asset had prices.
    """
    model = forecast.fits("backtest")[0].model
    positions = _beside_the_market(model, hidden) if assets is None else list(map(model.position, assets))
    if not positions:
        raise TailVizError("CoVaR takes an asset beside the market. Add one.")

    def losses(fit: Fit, days: range) -> Floats:
        mean, volatility = (each.to_numpy()[days] for each in (fit.filtered.mean, fit.filtered.volatility))
        given = fit.path.given_market_fall(days, positions, tau, hidden)
        # A young asset has no mean before its first return, and a young market has no crash.
        return _losses(given, mean if hidden else mean + 0 * mean[:, :1], volatility, positions)

    columns = pd.MultiIndex.from_product([COVAR_MEASURES, [model.names[i] for i in positions]])
    return forecast.history(losses, every).set_axis(columns, axis=1)


def market_fall(forecast: Forecast, asset: str, tau: float, hidden: bool = False) -> MarketFall:
    """The assets' losses if the market crashes on the next day, and those of `asset` through time."""
    fit = forecast.latest
    day, names, filtered = len(fit.dates), fit.model.names, fit.filtered
    positions = _beside_the_market(fit.model, hidden)
    given = fit.path.given_market_fall(range(day, day + 1), positions, tau, hidden)
    losses = _losses(given, np.asarray(filtered.next_mean), np.asarray(filtered.next_volatility), positions)
    history = covar_history(forecast, [asset], tau, 1 + len(names) // ASSETS_A_SKIPPED_DAY, hidden).dropna()
    shares = -np.expm1(losses.reshape(2, -1).T / -100)
    return MarketFall(
        None if hidden else names[0],
        pd.DataFrame(shares, [names[i] for i in positions], list(COVAR_MEASURES)),
        -(history.droplevel(1, axis=1) / -100).apply(np.expm1),
    )


def _beside_the_market(model: Model, hidden: bool) -> list[int]:
    return list(range(0 if hidden else 1, len(model.names)))


def _real_days(forecast: Forecast, history: pd.DataFrame) -> NDArray[np.bool_]:
    """For each date of `history` and each modelled asset, whether it has a real return."""
    names = list(forecast.fits("backtest")[0].model.names)
    return forecast.forecaster.dataset.real.loc[history.index, names].to_numpy()


def _losses(given: GivenFall, mean: Floats, volatility: Floats, positions: list[int]) -> Floats:
    """Turn residuals given a fall into losses in percent log returns: the CoVaRs, and then the means."""
    centre, size = mean[..., positions], volatility[..., positions]
    return -np.hstack([centre + size * given.quantile, centre + size * given.mean])
