"""How much the reader takes. Each check runs before the work that it bounds."""

from collections.abc import Sequence

from tailviz.errors import TailVizError

MEGABYTE = 1_000_000
FILE_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 300 * MEGABYTE
FILES = 1_000
ROWS = 5_000_000
COLUMNS = 10_000
CELLS = 50_000_000
# More than the unpacked size can hold, unless most are empty. Even those are slow to read.
WORKBOOK_CELLS = 15_000_000

_REMEDY = "Keep only the assets, columns and years that you need."


def check_batch(sizes: Sequence[int]) -> None:
    check_file_count(len(sizes))
    if sum(sizes) > FILE_BYTES:
        what = "The file is" if len(sizes) == 1 else "Together the files are"
        raise TailVizError(f"{what} larger than the limit of {FILE_BYTES // MEGABYTE} MB. {_REMEDY}")


def check_file_count(count: int) -> None:
    if count > FILES:
        raise TailVizError(f"There are more files than the limit of {FILES:,}. Put the assets in one table.")


def check_unpacked(size: int, together: bool = False) -> None:
    if size > UNPACKED_BYTES:
        what = "Together the files unpack" if together else "It unpacks"
        raise TailVizError(f"{what} to more than the limit of {UNPACKED_BYTES // MEGABYTE} MB. {_REMEDY}")


def check_sheet(rows: int, cells: int) -> None:
    if rows > ROWS:
        check_shape(rows=rows)
    if cells > WORKBOOK_CELLS:
        raise TailVizError(f"The sheet has more cells than the limit of {WORKBOOK_CELLS:,}. Save it as CSV.")


def check_shape(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, limit, what in ((rows, ROWS, "rows"), (columns, COLUMNS, "columns"), (cells, CELLS, "cells")):
        if count > limit:
            raise TailVizError(f"The table has more {what} than the limit of {limit:,}. {_REMEDY}")
