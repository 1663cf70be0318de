"""Assets that start late or stop early, when the history is extended and not cut to fit them."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from tailviz.data.alignment import LONG_GAP_DAYS
from tailviz.data.findings import iso
from tailviz.data.periods import usual_gap
from tailviz.data.sufficiency import MIN_REAL_RETURNS
from tailviz.notes import Note, Remedy
from tailviz.notes.data import DataNote

# A price that moves on fewer of its days than this only trades rarely, so a pause says nothing of its end.
LIVELY_SHARE = 0.6


def stopped_assets(values: pd.DataFrame, return_columns: Collection[str]) -> dict[str, Note]:
    """The assets whose prices end, or stand still, well before the others' end, each with the reason."""
    holds_returns = values.columns.isin(return_columns)
    usable = values.where(np.isfinite(values) & ((values > 0) | holds_returns))
    before = usable.ffill().shift()
    before.loc[:, holds_returns] = 0.0
    quoted = usable.notna()
    moved = quoted & before.notna() & (usable != before)
    is_lively = moved.sum() > LIVELY_SHARE * (quoted & moved[::-1].cummax()[::-1]).sum()
    last_price = pd.to_datetime(quoted[::-1].idxmax())[quoted.any()]
    ends = last_price.mask(is_lively, pd.to_datetime(moved[::-1].idxmax()))
    pause = pd.Timedelta(days=max(LONG_GAP_DAYS, 2 * usual_gap(values.index)))
    if len(ends) < 3:
        return {}
    limit = _common_end(ends, pause) - pause
    return {
        str(name): DataNote.ENDED(asset=name, date=iso(last_price[str(name)]))
        if last_price[str(name)] <= limit
        else DataNote.FROZEN(asset=name, date=iso(end))
        for name, end in ends[ends <= limit].items()
    }


def _common_end(ends: "pd.Series[pd.Timestamp]", pause: pd.Timedelta) -> pd.Timestamp:
    """The date on which the data as a whole ends.

    Assets are delisted one by one, but those of one file end together. So a few assets from a newer file do
    not make all the others count as stopped. At least two assets reach the date, so that a pair remains.
    """
    dates = ends.sort_values().to_numpy()
    first_alive = np.searchsorted(dates, dates - pause.to_numpy(), side="right")
    ending_together = np.searchsorted(dates, dates, side="right") - first_alive
    suits = (2 * ending_together >= ending_together.max()) & (len(dates) - first_alive >= 2)
    return pd.Timestamp(dates[suits][-1])


def too_young_assets(returns: pd.DataFrame) -> dict[str, Note]:
    """The late starters with too few returns to estimate their past from, each with its number of prices."""
    counts = returns.count()[returns.iloc[0].isna()]
    return {
        str(name): DataNote.HAS_ONLY(asset=name, count=count + 1 if count else 0)
        for name, count in counts[counts < MIN_REAL_RETURNS].items()
    }


def estimated_past_notes(returns: pd.DataFrame, levels: pd.DataFrame, period: str) -> list[Note]:
    """A note that names the assets whose past the fits will estimate, the youngest first."""
    missing = returns.isna().sum().sort_values(ascending=False, kind="stable")
    starts = pd.to_datetime(levels.notna().idxmax())
    young = [DataNote.FROM(asset=name, date=iso(starts[name])) for name in missing.index[missing > 0]]
    if not young:
        return []
    cut = Remedy("Use only the shared dates", extend=False)
    return [DataNote.ESTIMATED_PAST(cut, assets=young, first=returns.index[0].year, period=period)]
