"""Days on which a market was closed and its prices were copied forward.

They would count as calm days, which lowers volatility and hides failures of a model. A price that merely
did not move is data, so a day is taken for closed only where chance cannot explain it.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd
from scipy.special import bdtrc, gammaln

from tailviz.data.alignment import late_starters
from tailviz.data.periods import period_of, usual_gap

# On a holiday at least this many assets stand still, and this share of all. Other markets may be open.
FEWEST_STILL, LEAST_SHARE = 3, 1 / 3
# The share of the days found that may be chance (Benjamini and Hochberg's rule).
FALSE_SHARE = 0.01
# How often a price stands still changes with its tick size, so it is measured over a year.
NEARBY_DAYS = 251
WEEKEND_SHARE, WEEKEND_CHANCE = 0.9, 0.01
_FRIDAY, _SATURDAY, _SUNDAY = 4, 5, 6


def copied_prices(values: pd.DataFrame, return_columns: Collection[str]) -> pd.DataFrame:
    """True for each price, or return of zero, that only repeats the last on a closed day."""
    before = values.ffill().shift()
    before.loc[:, values.columns.isin(return_columns)] = 0.0
    is_still = values == before
    # A constant says nothing about the calendar, and a date that an asset lacks is left out anyway.
    telling = values.loc[:, (values.notna() & before.notna() & ~is_still).any()].dropna()
    still = is_still.loc[telling.index, telling.columns]
    if not still.any(axis=None) or period_of(usual_gap(still.index)) != "day":
        return is_still & False
    weekends = _filled_weekends(still)
    closed = weekends.union(_filled_holidays(still.drop(weekends)))
    return is_still & values.index.isin(closed)[:, None]


def copied_prices_by_age(values: pd.DataFrame, return_columns: Collection[str]) -> pd.DataFrame:
    """`copied_prices` for assets that start on different dates.

    That looks only at dates that all share, so ever fewer of the oldest assets are asked about earlier ones.
    """
    copied = copied_prices(values, return_columns)
    if not late_starters(values.notna()):
        return copied
    oldest = values.columns[np.argsort(values.notna().to_numpy().argmax(axis=0), kind="stable")]
    count = len(oldest)
    while count > 2:
        count = max(2, min(count - 1, 2 * count // 3 + 1))
        earlier = copied_prices(values[oldest[:count]], return_columns)
        copied |= earlier.reindex(columns=values.columns, fill_value=False)
    return copied


def _filled_weekends(still: pd.DataFrame) -> pd.Index:
    """The days of the week on which some asset all but never moves, though it does in midweek."""
    weekday, flat = pd.DatetimeIndex(still.index).day_of_week, still.to_numpy()
    usual = (flat[weekday < _FRIDAY].sum(axis=0) + 0.1) / ((weekday < _FRIDAY).sum() + 0.2)

    def rests(day: int) -> np.ndarray:
        count, days = flat[weekday == day].sum(axis=0), int((weekday == day).sum())
        return (count >= WEEKEND_SHARE * days) & (bdtrc(count - 1, days, usual) < WEEKEND_CHANCE)

    resting = {day: rests(day) for day in (_FRIDAY, _SATURDAY, _SUNDAY)}
    resting[_FRIDAY] &= ~resting[_SUNDAY] & (weekday == _SUNDAY).any()
    closed = [(weekday == day) & flat[:, assets].any(axis=1) for day, assets in resting.items()]
    return still.index[np.any(closed, axis=0)]


def _filled_holidays(still: pd.DataFrame) -> pd.Index:
    """The days on which more assets stood still than chance explains. `still` marks unchanged prices."""
    count, assets = still.to_numpy().sum(axis=1), still.shape[1]
    # Two assets are too few to tell, unless they are also quoted, unchanged, on every New Year's Day.
    new_years = count[pd.DatetimeIndex(still.index).day_of_year == 1]
    fewest = 2 if assets == 2 and len(new_years) and (new_years == 2).all() else FEWEST_STILL
    suspect = count >= max(fewest, LEAST_SHARE * assets)
    if not suspect.any():
        return still.index[:0]
    # Days on which nearly all stand still are the ones in question, so they do not set the usual rate.
    ordinary = still.astype(float).mul(np.where(count > 0.75 * assets, np.nan, 1), axis=0)
    nearby = ordinary.rolling(NEARBY_DAYS, center=True, min_periods=0)
    rates = ((nearby.sum() + 1) / (nearby.count() + 1)).to_numpy()[suspect]
    still_counts = count[suspect]
    choices = gammaln(assets + 1) - gammaln(still_counts + 1) - gammaln(assets - still_counts + 1)
    log_chance = choices + (np.log(rates) * still.to_numpy()[suspect]).sum(axis=1)
    ranked = np.sort(log_chance)
    significant = ranked[ranked <= np.log(FALSE_SHARE * np.arange(1, len(still_counts) + 1) / len(still))]
    # Once holidays are known to be filled, a day on which nothing moves is likelier one than not.
    is_filled = len(significant) > max(FEWEST_STILL, (still_counts == assets).sum() / 3, len(still) / 200)
    return still.index[suspect][
        (log_chance <= significant.max(initial=-np.inf)) | (is_filled & (still_counts == assets))
    ]
