"""Parquet files to grids."""

import json
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailviz.data.files import limits
from tailviz.data.files.grid import Grid
from tailviz.data.files.log import Log, quoted
from tailviz.data.files.sheets import LONGEST_TEXT, damage_reported
from tailviz.errors import TailVizError
from tailviz.notes.files import FileNote

_BATCH_CELLS = 100_000


def parquet_size(data: bytes) -> int:
    """The bytes that the file says it unpacks to."""
    import pyarrow.parquet as pq

    with damage_reported("Parquet file"):
        about = pq.read_metadata(pa.BufferReader(data))
        return sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))


def parquet_grid(data: bytes, log: Log) -> Grid:
    import pyarrow.parquet as pq

    with damage_reported("Parquet file"):
        about = pq.read_metadata(pa.BufferReader(data))
        limits.check_shape(about.num_rows, about.num_columns, about.num_rows * about.num_columns)
        limits.check_unpacked(parquet_size(data))
        schema = about.schema.to_arrow_schema()
        flat = [
            field
            for field in schema
            if not pa.types.is_nested(getattr(field.type, "storage_type", field.type))
        ]
        names = [field.name for field in flat]
        # Spark's INT96 times are in UTC, and do not say so.
        in_utc = {column.path for column in about.schema if column.physical_type == "INT96" and log.rules > 1}
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=names, coerce_int96_timestamp_unit="us")
        # pandas stores an index that has no name under this one.
        chunks = {name: [pa.array([re.sub(r"^__index_level_\d+__$", "", name)])] for name in names}
        size = 0
        for batch in file.iter_batches(max(1000, _BATCH_CELLS // len(schema)), columns=names):
            for field in [field for field in flat if field.name in chunks]:
                try:
                    text = _column_text(_typed(batch[field.name], field, field.name in in_utc))
                except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
                    del chunks[field.name]
                    continue
                chunks[field.name].append(text)
                size += text.nbytes
                limits.check_unpacked(size)
        if skipped := [quoted(name) for name in schema.names if name not in chunks]:
            log.note(FileNote.NESTED(columns=skipped))
        if not chunks:
            raise TailVizError(
                "It has only nested or binary columns. Save the dates and prices as plain ones."
            )
        columns = [pa.concat_arrays(column) for column in chunks.values()]
        return Grid.from_columns(columns, np.arange(1, len(columns[0]) + 1))


def _typed(values: pa.Array, field: pa.Field, in_utc: bool) -> pa.Array:
    """A column with its periods as dates, and with its times marked if they are in UTC.

    pandas stores a period as a count, whose unit is in the field's type or else in its metadata.
    """
    about = field.metadata or {}
    values, unit = getattr(values, "storage", values), getattr(field.type, "freq", None)
    if about.get(b"ARROW:extension:name") == b"pandas.period":
        unit = json.loads(about[b"ARROW:extension:metadata"])["freq"]
    if unit:
        counts = values.fill_null(pd.NaT.value).to_numpy()
        return pa.array(pd.PeriodIndex.from_ordinals(counts, freq=unit).end_time.normalize()).cast(
            pa.date32()
        )
    return pc.binary_join_element_wise(values.cast(pa.string()), "Z", "") if in_utc else values


def _column_text(values: pa.Array) -> pa.Array:
    """A column as text. A stored number gets an exponent, for the reason that `sheets` gives."""
    if pa.types.is_dictionary(values.type):
        return _column_text(values.dictionary).take(values.indices).fill_null("")
    text = values.cast(pa.string()).fill_null("")
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        is_plain = pc.and_not(pc.match_substring(text, "."), pc.match_substring(text, "e", ignore_case=True))
        return pc.if_else(is_plain, pc.binary_join_element_wise(text, "e0", ""), text)
    return pc.utf8_slice_codeunits(text, 0, LONGEST_TEXT)
