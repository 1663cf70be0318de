"""A file's first rows beside what was read from them."""

from typing import Any

import pandas as pd
import streamlit as st

from tailviz.data.files.combine import overview
from tailviz.data.files.reading import Reading
from tailviz.formats import MISSING

_ROW_PIXELS = 28
_SHOWN_ROWS = 4


def preview(reading: Reading) -> None:
    if reading.series:
        st.caption("What was read")
        digits = st.column_config.NumberColumn(format="%.7g")
        _table(overview(reading.series), "What was read", {"First value": digits, "Last value": digits})
    if reading.log.excerpt:
        rows = pd.DataFrame.from_dict(reading.log.excerpt, orient="index").fillna("")
        rows.columns = pd.Index([f"Column {number}" for number in range(1, rows.shape[1] + 1)])
        st.caption("The first rows of the file")
        _table(rows.rename_axis("Row"), "The first rows of the file", {})


def _table(frame: pd.DataFrame, name: str, columns: dict[str, Any]) -> None:
    st.dataframe(
        frame,
        column_config=columns,
        row_height=_ROW_PIXELS,
        height="auto" if len(frame) <= _SHOWN_ROWS else (_SHOWN_ROWS + 2) * _ROW_PIXELS,
        placeholder=MISSING,
        alt=name,
    )
