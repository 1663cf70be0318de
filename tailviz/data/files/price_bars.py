"""Recognise one asset's open, high, low and close by their numbers, where no heading names them."""

import numpy as np

from tailviz.data.files.dates import RowDates
from tailviz.data.files.table import Column

_MOST_FIELDS = 12
_FEWEST_ROWS = 5
_TELLING_ROWS = 20
# An open is one night from the close before it, and a close two days and a night from the open before it.
_CLEARLY_NEARER = 0.6


def open_and_close(columns: list[Column]) -> tuple[Column, Column] | None:
    """The open and the close, in either order, if four columns side by side look like price bars.

    Of the four, one is always the highest and one the lowest, and the other two take turns.
    """
    if not 4 <= len(columns) <= _MOST_FIELDS:
        return None
    values = np.column_stack([column.values for column in columns])
    for start in range(len(columns) - 3):
        four = values[:, start : start + 4]
        four = four[(four > 0).all(axis=1)]
        if len(four) < _FEWEST_ROWS:
            continue
        high, low = four.max(axis=1), four.min(axis=1)
        is_high, is_low = ((four == edge[:, None]).mean(axis=0) > 0.98 for edge in (high, low))
        inner = np.flatnonzero(~(is_high | is_low))
        if len(inner) == 2 and np.median(low / high) > 0.9:
            first, second = four[:, inner].T
            if (first > second).any() and (first < second).any():
                return columns[start + inner[0]], columns[start + inner[1]]
    return None


def close_of(pair: tuple[Column, Column], dates: RowDates) -> Column | None:
    """Which of the two is the close: the one that the other's next value lies near. None if unclear."""
    values = np.column_stack([column.values for column in pair])[np.lexsort((dates.seconds, dates.days))]
    values = np.log(values[(np.isfinite(values) & (values > 0)).all(axis=1)])
    if len(values) < _TELLING_ROWS:
        return None
    gaps = np.median(np.abs(values[1:, ::-1] - values[:-1]), axis=0)
    return pair[gaps.argmin()] if gaps.min() < _CLEARLY_NEARER * gaps.max() else None
