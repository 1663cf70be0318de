"""The one reader of people's files, for the upload, the commands and the library."""

import io
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tailviz.data.files.options import ReadOptions
from tailviz.data.tables import Quotes

__all__ = ["ReadOptions", "read_files", "read_paths"]

_GUESS = ReadOptions()


def read_files(files: Sequence[tuple[str, bytes]], options: ReadOptions = _GUESS) -> Quotes:
    """Read clean CSV files: a date column, then a price column for each asset."""
    tables = [
        pd.read_csv(
            io.BytesIO(data),
            index_col=0,
            parse_dates=True,
            compression="gzip" if name.endswith(".gz") else None,
        )
        for name, data in files
    ]
    return Quotes(pd.concat(tables, axis=1, sort=True), ", ".join(name for name, _ in files))


def read_paths(paths: Sequence[str | Path], options: ReadOptions = _GUESS) -> Quotes:
    return read_files([(Path(path).name, Path(path).read_bytes()) for path in paths], options)
