"""Series from one or more files as one table."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from tailviz.data.files import limits
from tailviz.data.files.date_spelling import UNIX_DAY_ZERO
from tailviz.data.files.dates import iso
from tailviz.data.files.series import Series
from tailviz.data.tables import Quotes
from tailviz.notes import Note
from tailviz.notes.files import FileNote


def with_unique_names(series: Iterable[Series], join: bool) -> tuple[list[Series], list[Note]]:
    """Series that share a name become one if they agree, and are numbered if they do not.

    Series with no date in common agree only if `join`: a file for each year, say.
    """
    by_name: dict[str, Series] = {}
    joined, renamed = [], []
    for one in series:
        earlier = by_name.get(one.name)
        if earlier is None:
            by_name[one.name] = one
        elif merged := _merged(earlier, one, join):
            by_name[one.name] = merged
            joined.append(one.name)
        else:
            name = next(
                name for n in range(2, len(by_name) + 2) if (name := f"{one.name} ({n})") not in by_name
            )
            by_name[name] = replace(one, name=name)
            renamed.append(name)
    notes = [FileNote.JOINED(assets=list(dict.fromkeys(joined)))] if joined else []
    notes += [FileNote.NUMBERED(assets=renamed)] if renamed else []
    return list(by_name.values()), notes


def _merged(first: Series, second: Series, join: bool) -> Series | None:
    days = np.union1d(first.days, second.days)
    one, other = _on(days, first), _on(days, second)
    both = ~np.isnan(one) & ~np.isnan(other)
    if first.is_returns != second.is_returns or (one[both] != other[both]).any() or not (join or both.any()):
        return None
    return replace(first, days=days, values=np.where(np.isnan(one), other, one))


def _on(days: np.ndarray, series: Series) -> np.ndarray:
    values = np.full(len(days), np.nan)
    values[np.searchsorted(days, series.days)] = series.values
    return values


def as_frame(series: list[Series]) -> pd.DataFrame:
    days = np.unique(np.concatenate([one.days for one in series]))
    limits.check_shape(len(days), len(series), len(days) * len(series))
    dates = (days - UNIX_DAY_ZERO).astype("datetime64[D]").astype("datetime64[us]")
    return pd.DataFrame(
        np.array([_on(days, one) for one in series]).T,
        index=pd.DatetimeIndex(dates, name="Date"),
        columns=[one.name for one in series],
        copy=False,
    )


def as_series(quotes: Quotes) -> list[Series]:
    days = quotes.values.index.to_numpy().astype("datetime64[D]").astype(np.int64) + UNIX_DAY_ZERO
    return [
        Series(
            name,
            days,
            quotes.values[name].to_numpy(),
            name in quotes.return_columns,
            currency=quotes.currencies.get(name, ""),
        )
        for name in quotes.values.columns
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
