"""Workbooks and Parquet files to grids.

A stored number is written with an exponent (1.234e0), which has one reading under either decimal mark.
Numbers that were typed as text in the same column can then follow their own mark.
"""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailviz.data.files import limits
from tailviz.data.files.grid import Grid
from tailviz.errors import TailVizError

# Both formats store a repeated text once, so without a cap a small file could fill the memory.
_LONGEST_TEXT = 2_000
_PARQUET_BATCH_CELLS = 100_000


@contextmanager
def _damage_reported(what: str) -> Iterator[None]:
    """The parsers raise errors of every type on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except TailVizError:
        raise
    except Exception:
        raise TailVizError(f"It is not a readable {what}. Save it again, or as CSV.") from None


class Workbook:
    def __init__(self, data: bytes) -> None:
        import openpyxl

        with _damage_reported("Excel workbook"):
            self._book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            self._data = data
            visible_first = sorted(self._book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
            self.names: list[str] = [sheet.title for sheet in visible_first]

    def grid(self, name: str, rows: int | None = None) -> Grid:
        with _damage_reported("Excel workbook"):
            sheet = self._book[name]
            sheet.reset_dimensions()  # some programs state a size that is too small
            return Grid.from_rows(_filled_rows(sheet.iter_rows(max_row=rows, values_only=True)))

    def has_uncalculated_formulas(self) -> bool:
        """A formula's result is stored by the spreadsheet program, and a script stores none."""
        with _damage_reported("Excel workbook"), zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
            return any(re.search(rb"</f>(<v ?/>|<v></v>)?</c>", archive.read(name)) for name in parts)


def _filled_rows(rows: Iterable[tuple[Any, ...]]) -> Iterator[tuple[int, list[str]]]:
    """Empty rows and cells take no room in the file, so a small one can have millions."""
    total = 0
    for number, values in enumerate(rows, start=1):
        if values and (filled := [position for position, value in enumerate(values) if value is not None]):
            cells = [""] * (filled[-1] + 1)
            for position in filled:
                cells[position] = _cell_text(values[position])
            total += len(cells)
            yield number, cells
        limits.check_sheet(number, total)


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "e0" if "." in text and "e" not in text else text
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(value)[:_LONGEST_TEXT]


def as_shown(cell: str) -> str:
    """A cell without the exponent that marks a stored number."""
    return re.sub(r"^(-?\d+\.\d+)e0$", r"\1", cell)


def parquet_size(data: bytes) -> int:
    """The bytes that the file says it unpacks to."""
    import pyarrow.parquet as pq

    with _damage_reported("Parquet file"):
        about = pq.read_metadata(pa.BufferReader(data))
        return sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))


def parquet_grid(data: bytes) -> Grid:
    import pyarrow.parquet as pq

    with _damage_reported("Parquet file"):
        about = pq.read_metadata(pa.BufferReader(data))
        limits.check_shape(about.num_rows, about.num_columns, about.num_rows * about.num_columns)
        limits.check_unpacked(parquet_size(data))
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=about.schema.names)
        # pandas stores an index that has no name under this one.
        headings = [re.sub(r"^__index_level_\d+__$", "", name) for name in file.schema_arrow.names]
        chunks, size = [[pa.array([heading])] for heading in headings], 0
        for batch in file.iter_batches(max(1000, _PARQUET_BATCH_CELLS // len(headings))):
            for column, values in zip(chunks, batch.columns, strict=True):
                column.append(_column_text(values))
                size += column[-1].nbytes
                limits.check_unpacked(size)
        columns = [pa.concat_arrays(column) for column in chunks]
        return Grid.from_columns(columns, np.arange(1, len(columns[0]) + 1))


def _column_text(values: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(values.type):
        return _column_text(values.dictionary).take(values.indices).fill_null("")
    if pa.types.is_nested(values.type):
        return pa.array(["(nested)"] * len(values), pa.string())
    text = values.cast(pa.string()).fill_null("")
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        is_plain = pc.and_not(pc.match_substring(text, "."), pc.match_substring(text, "e", ignore_case=True))
        return pc.if_else(is_plain, pc.binary_join_element_wise(text, "e0", ""), text)
    return pc.utf8_slice_codeunits(text, 0, _LONGEST_TEXT)
