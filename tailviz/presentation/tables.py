"""A table of exact values under the names that users see, for the page, the report and the command."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from tailviz.formats import MISSING, number

Writer = Callable[[Any], str]
Columns = dict[str, tuple["pd.Series[Any]", Writer]]


@dataclass(frozen=True, eq=False)
class ReportTable:
    """A table of exact values, how to write each column, and what to say under it."""

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, Writer]
    notes: Sequence[str] = ()

    def writer(self, column: object) -> Writer:
        """How to write one column's cells. Decimals without a format get three places."""
        decimals = self.frame[column].dtype.kind == "f"
        write = self.formats.get(str(column), partial(number, digits=3) if decimals else str)
        return lambda cell: MISSING if pd.isna(cell) else write(cell)

    def cells(self) -> pd.DataFrame:
        """The table as text."""
        text = {column: list(map(self.writer(column), cells)) for column, cells in self.frame.items()}
        return pd.DataFrame(text, index=self.frame.index)


def table_of(
    title: str,
    columns: Columns,
    rows: "pd.Index[Any] | pd.Series[str]",
    notes: Sequence[str] = (),
) -> ReportTable:
    """A table from `columns`, which maps each heading to its values and the function that writes them.

    `rows` gives the rows in order. As a Series, it gives their labels too.
    """
    keys = rows.index if isinstance(rows, pd.Series) else rows
    frame = pd.DataFrame({name: values.reindex(keys) for name, (values, _) in columns.items()}, index=keys)
    frame.index = pd.Index(rows)
    return ReportTable(title, frame, {name: writer for name, (_, writer) in columns.items()}, notes)


def unsigned(percent: float) -> str:
    return number(percent, 1)


def move(percent: float) -> str:
    return number(percent, 1, signed=True)
