"""Series from one or more files as one table."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd

from tailviz.data.files import limits
from tailviz.data.files.date_spelling import UNIX_DAY_ZERO
from tailviz.data.files.dates import iso
from tailviz.data.files.series import Series
from tailviz.data.joining import joined_prices, same_prices, same_returns
from tailviz.data.rules import RULES
from tailviz.data.tables import Quotes
from tailviz.notes import Note
from tailviz.notes.files import FileNote


def with_unique_names(
    series: Iterable[Series], join: bool, rules: int = RULES
) -> tuple[list[Series], list[Note]]:
    """Series that share a name become one if they are copies of one history, and are numbered if not.

    Args:
        join: Whether the series come from several files. They may then have no date in common, as with a file
            for each year, and a newer copy updates an older one. Otherwise their values must be equal.
    """
    given, may_update = list(series), join and rules >= 3
    order = sorted(range(len(given)), key=lambda at: _last_day(given[at]) if may_update else 0)
    # Each history stands at the position of its first copy, so that the order of assets stays as given.
    histories: dict[str, dict[int, Series]] = {}
    joined, updated = [], []
    for at in order:
        newer = given[at]
        namesakes = histories.setdefault(newer.name, {})
        for place, older in list(namesakes.items())[: None if may_update else 1]:
            if merged := _merged(older, newer, join):
                joined.append(newer.name)
            elif may_update and (merged := _updated(older, newer)):
                updated.append(newer.name)
            else:
                continue
            del namesakes[place]
            namesakes[min(place, at)] = merged
            break
        else:
            namesakes[at] = newer
    by_place = {place: one for namesakes in histories.values() for place, one in namesakes.items()}
    by_name: dict[str, Series] = {}
    numbered = []
    for place in sorted(by_place):
        one = by_place[place]
        if one.name in by_name:
            one = replace(
                one, name=next(name for n in count(2) if (name := f"{one.name} ({n})") not in by_name)
            )
            numbered.append(one.name)
        by_name[one.name] = one
    groups = (
        (FileNote.JOINED, [name for name in joined if name not in updated]),
        (FileNote.UPDATED, updated),
        (FileNote.NUMBERED, numbered),
    )
    return list(by_name.values()), [
        kind(assets=list(dict.fromkeys(names))) for kind, names in groups if names
    ]


def are_one_history(first: Series, second: Series) -> bool:
    """Whether two files' series of one name would be joined."""
    return bool(_merged(first, second, join=True) or _updated(first, second))


def _last_day(series: Series) -> int:
    return int(series.days[~np.isnan(series.values)].max(initial=0))


def _merged(first: Series, second: Series, join: bool) -> Series | None:
    """Both series as one, if no day has two different values."""
    days = np.union1d(first.days, second.days)
    one, other = _on(days, first), _on(days, second)
    both = ~np.isnan(one) & ~np.isnan(other)
    if first.is_returns != second.is_returns or (one[both] != other[both]).any() or not (join or both.any()):
        return None
    values = np.where(np.isnan(one), other, one)
    return replace(first, days=days, values=values, currency=first.currency or second.currency)


def _updated(older: Series, newer: Series) -> Series | None:
    """The newer series with the older one's other days, if both have the same returns."""
    if older.is_returns != newer.is_returns or len({older.currency, newer.currency} - {""}) > 1:
        return None
    days = np.union1d(older.days, newer.days)
    old, new = _on(days, older), _on(days, newer)
    if not (same_returns if newer.is_returns else same_prices)(old, new):
        return None
    values = np.where(np.isnan(new), old, new) if newer.is_returns else joined_prices(old, new)
    return replace(newer, days=days, values=values, currency=newer.currency or older.currency)


def _on(days: np.ndarray, series: Series) -> np.ndarray:
    """The series' values on `days`, which include its own, with NaN on the others."""
    values = np.full(len(days), np.nan)
    values[np.searchsorted(days, series.days)] = series.values
    return values


def as_frame(series: list[Series]) -> pd.DataFrame:
    """The series as one table, with a row for each day that any of them has."""
    days = np.unique(np.concatenate([one.days for one in series]))
    limits.check_shape(len(days), len(series), len(days) * len(series))
    dates = (days - UNIX_DAY_ZERO).astype("datetime64[D]").astype("datetime64[us]")
    return pd.DataFrame(
        np.array([_on(days, one) for one in series]).T,
        index=pd.DatetimeIndex(dates, name="Date"),
        columns=[one.name for one in series],
        copy=False,
    )


def as_series(quotes: Quotes, names: Iterable[str] | None = None) -> list[Series]:
    """The columns of a table, or only those with these `names`."""
    days = quotes.values.index.to_numpy().astype("datetime64[D]").astype(np.int64) + UNIX_DAY_ZERO
    return [
        Series(
            name,
            days,
            quotes.values[name].to_numpy(),
            name in quotes.return_columns,
            currency=quotes.currencies.get(name, ""),
        )
        for name in (quotes.values.columns if names is None else names)
    ]


def overview(series: list[Series]) -> pd.DataFrame:
    """A row for each series, with enough of it to check against the file."""
    rows = {}
    for one in series:
        present = np.flatnonzero(~np.isnan(one.values))
        first, last = present[0], present[-1]
        rows[one.name] = {
            "Holds": "Log returns, %" if one.is_returns else "Prices",
            "Dates": len(present),
            "First date": iso(one.days[first]),
            "First value": one.values[first],
            "Last date": iso(one.days[last]),
            "Last value": one.values[last],
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Asset")
