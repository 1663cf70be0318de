"""The record of the headline: when a model said "B crashes too p of the time", how often did it?

On each day an asset *crashes* if it falls below that day's forecast τ-quantile. Each crash of one asset of a
pair is a *trial*: the model *said* that day's λ(τ), and it *happened* if the other asset crashed too.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import betaincinv

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.forecasting.forecast import Forecast
from tailviz.models.path import DailyForecasts, all_pairs, sampled_assets

# Trials are grouped by what was said, between these edges.
EDGES = (0.0, 0.1, 0.2, 0.35, 0.5, 0.7, 1.0)
CONFIDENCE = 0.95
# With crashes on fewer days than this, a band is too wide to judge a forecast by.
LEAST_DAYS = 15
# Days times assets between two reports of progress, at each of which the work can be cancelled.
CELLS_A_STEP = 250_000
COLUMNS = ("said", "happened", "low", "high", "crashes")


@dataclass(frozen=True)
class Outcome:
    """How a group of forecasts turned out. Without a trial, the shares are NaN.

    Attributes:
        span: The least and the most that a forecast in the group can have said.
        said: The mean forecast.
        happened: The share of the trials in which the other asset crashed too.
        low, high: The 95% band of `happened`.
        crashes: The number of trials. One asset's crash is a trial for each of its pairs.
        days: The number of days on which those trials fell.
    """

    span: tuple[float, float]
    said: float
    happened: float
    low: float
    high: float
    crashes: int
    days: int

    @property
    def is_enough(self) -> bool:
        return self.days >= LEAST_DAYS

    @property
    def side(self) -> int:
        """1 if the model said more than the band allows, −1 if less, and 0 if neither or too few days."""
        return int(self.said > self.high) - int(self.said < self.low) if self.is_enough else 0


@dataclass(frozen=True, eq=False)
class Reliability:
    """The trials, summed by day and group. Arrays have a row a day with a crash and a column a group.

    Attributes:
        trials: The number of trials.
        said: The sum of their forecasts.
        happened: How many of them came true.
        is_test: For each day, whether its model was fitted on earlier days only.
    """

    trials: Floats
    said: Floats
    happened: Floats
    is_test: NDArray[np.bool_]

    @classmethod
    def joined(cls, parts: Iterable["Reliability"]) -> "Reliability":
        """The record of several runs of days, or of several panels."""
        arrays = zip(*((each.trials, each.said, each.happened, each.is_test) for each in parts), strict=True)
        return cls(*map(np.concatenate, arrays))

    @property
    def on_test_days(self) -> "Reliability":
        kept = self.is_test
        return Reliability(self.trials[kept], self.said[kept], self.happened[kept], kept[kept])

    @property
    def pooled(self) -> Outcome:
        """All the forecasts as one group."""
        return self._outcome(0, len(EDGES) - 1)

    @property
    def groups(self) -> list[Outcome]:
        """The groups that hold a trial, from the lowest forecasts to the highest."""
        outcomes = (self._outcome(group, group + 1) for group in range(len(EDGES) - 1))
        return [outcome for outcome in outcomes if outcome.crashes]

    def near(self, forecast: float) -> Outcome:
        """The group in which this forecast would fall."""
        group = int(_group_of(np.array(forecast)))
        return self._outcome(group, group + 1)

    def table(self) -> pd.DataFrame:
        """A row a group, named like "35–50%", with `COLUMNS`."""
        groups = self.groups
        names = pd.Index([span_name(outcome.span) for outcome in groups], name="forecast")
        table = pd.DataFrame({name: [getattr(each, name) for each in groups] for name in COLUMNS}, names)
        return table.astype({"crashes": int})

    def _outcome(self, first: int, stop: int) -> Outcome:
        """How the forecasts in the groups from `first` up to, but not including, `stop` turned out."""
        trials, said, happened = (
            each[:, first:stop].sum(axis=1) for each in (self.trials, self.said, self.happened)
        )
        span, total, used = (EDGES[first], EDGES[stop]), float(trials.sum()), trials > 0
        if not total:
            return Outcome(span, np.nan, np.nan, np.nan, np.nan, 0, 0)
        low, high = band_over_days(happened[used], trials[used])
        shares = float(said.sum()) / total, float(happened.sum()) / total
        return Outcome(span, *shares, low, high, round(total), int(used.sum()))


def span_name(span: tuple[float, float]) -> str:
    return f"{100 * span[0]:.0f}–{100 * span[1]:.0f}%"


def band_over_days(happened: Floats, trials: Floats) -> tuple[float, float]:
    """The 95% band of the share that happened, given each day's sums.

    One market crash makes many trials come true at once, so trials are far from independent. Leaving out
    one whole day at a time (the jackknife) gives the share's variance, and so the number of independent
    trials that would be as informative. The band is Clopper and Pearson's for that number.
    """
    days, total = len(trials), trials.sum()
    share = happened.sum() / total
    # If every day gave the same share there is no variance to measure, so a day counts as one trial.
    informative = total**2 / (trials**2).sum()
    if days > 1:
        without_each = (happened.sum() - happened) / (total - trials)
        if (variance := (days - 1) * without_each.var()) > 1e-12:
            informative = min(share * (1 - share) / variance, total)
    hits, misses, outside = share * informative, (1 - share) * informative, (1 - CONFIDENCE) / 2
    low = betaincinv(hits, misses + 1, outside) if hits else 0.0
    high = betaincinv(hits + 1, misses, 1 - outside) if misses else 1.0
    return float(low), float(high)


def path_reliability(
    path: DailyForecasts,
    days: range,
    tau: float,
    assets: Integers | None = None,
    first_test_day: int = 0,
    is_real: NDArray[np.bool_] | None = None,
) -> Reliability:
    """The record of one fit on some of its days.

    Args:
        assets: The positions whose pairs are tried. By default all, or 40 evenly spaced ones of more.
        first_test_day: The first day that the fit did not see.
        is_real: False where a residual was estimated, in the shape of the path's residuals. A pair has no
            trial on such a day.
    """
    chosen = sampled_assets(len(path.model.names)) if assets is None else assets
    if len(chosen) < 2:
        raise TailVizError("Crashing together takes two assets, and there is one. Add another.")
    pairs = all_pairs(len(chosen))
    first, second = pairs.T
    real = np.ones((len(days), len(chosen)), bool) if is_real is None else is_real[days][:, chosen]
    crashed = path.crashes(days, chosen, tau) & real
    rows = np.flatnonzero(crashed.any(axis=1))
    crashed, real, crash_days = crashed[rows], real[rows], np.array(days, dtype=np.int64)[rows]
    said = path.pair_tail_dependence(crash_days.tolist(), chosen[pairs], tau)
    trials = (crashed[:, first] * 1.0 + crashed[:, second]) * (real[:, first] & real[:, second])
    happened = 2.0 * (crashed[:, first] & crashed[:, second])
    shape = len(rows), len(EDGES) - 1
    cells = (shape[1] * np.arange(len(rows))[:, None] + _group_of(said)).ravel()

    def summed(values: NDArray[np.floating]) -> Floats:
        return np.bincount(cells, values.ravel(), shape[0] * shape[1]).reshape(shape).astype(float)

    return Reliability(summed(trials), summed(trials * said), summed(happened), crash_days >= first_test_day)


def measure_reliability(forecast: Forecast, tau: float, assets: Integers | None = None) -> Reliability:
    """The record of a model's backtest on all days. The first fit's training days are in sample."""
    fits, progress = forecast.fits("backtest"), forecast.forecaster.progress
    spans = [(fit, fit.test_days if number else range(len(fit.dates))) for number, fit in enumerate(fits)]
    step = max(1, CELLS_A_STEP // len(fits[0].model.names))
    steps = [(fit, days[start : start + step]) for fit, days in spans for start in range(0, len(days), step)]
    parts: list[Reliability] = []
    for fit, days in steps:
        if progress:
            progress(len(parts), len(steps), "Checking past forecasts")
        is_real = fit.filtered.residuals.notna().to_numpy()
        parts.append(path_reliability(fit.path, days, tau, assets, fit.test_days.start, is_real))
    return Reliability.joined(parts)


def _group_of(said: Floats) -> Integers:
    """The number of the group, between two `EDGES`, in which each forecast falls."""
    return np.searchsorted(EDGES[1:-1], said, side="right")
