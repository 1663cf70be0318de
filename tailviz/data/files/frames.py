"""A DataFrame is read as a file, so that it gets the same guesses and checks as any other table."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailviz.data.files import ReadOptions, read_files
from tailviz.data.files.vocabulary import calendar_part, is_date_heading
from tailviz.data.tables import Quotes

_MARK = "tailviz_log_returns"
_MARKED_ROWS = 32
# 190001 is a month.
_MOST_ROW_NUMBER = 170_000


def read_frame(prices: "pd.DataFrame | pd.Series[Any]", options: ReadOptions) -> Quotes:
    frame = prices.to_frame() if isinstance(prices, pd.Series) else prices
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.set_axis(frame.index.end_time.normalize())
    if options.values is None and _is_marked(frame):
        options = replace(options, values="log-percent", layout=options.layout or "wide")
    if options.header_row is None and frame.columns.nlevels == 1 and frame.columns.dtype.kind in "iu":
        options = replace(options, header_row=1)
    has_index = options.date_column or options.date_format or not _numbers_rows(frame.index)
    text = frame.to_csv(index=bool(has_index))
    return replace(read_files([("DataFrame", text.encode())], options), source="A DataFrame")


def marked_as_returns(returns: pd.DataFrame) -> pd.DataFrame:
    """A copy that `read_frame` will recognise as percent log returns, which numbers alone cannot show.

    The mark is kept in `attrs`. pandas hands those on through arithmetic too, so the mark is a sample of the
    values themselves, which no longer matches once they are changed.
    """
    marked = returns.copy()
    marked.attrs[_MARK] = returns.to_numpy(float)[:: max(1, len(returns) // _MARKED_ROWS)].tobytes().hex()
    return marked


def _is_marked(frame: pd.DataFrame) -> bool:
    """Whether every column still has one of the values that `marked_as_returns` sampled."""
    known = np.frombuffer(bytes.fromhex(frame.attrs.get(_MARK, "")))
    values = frame.select_dtypes("float").to_numpy()
    return len(known) > 0 and values.size > 0 and bool(np.isin(values, known[known != 0]).any(axis=0).all())


def _numbers_rows(index: pd.Index) -> bool:
    """Whether an index only numbers the rows, and holds no dates."""
    name = str(index.name or "")
    is_named = is_date_heading(name) or calendar_part(name) is not None
    return index.dtype.kind in "iu" and not is_named and not (index >= _MOST_ROW_NUMBER).any()
