"""Where a grid keeps its dates, and its rearrangement into grids with one column of dates each."""

import re
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from tailviz.data.files.date_spelling import DATE_SHAPE, spell_date
from tailviz.data.files.grid import Grid, matches
from tailviz.data.files.log import Log
from tailviz.data.files.numbers import parse_numbers
from tailviz.data.files.options import ReadOptions, control
from tailviz.data.files.vocabulary import calendar_part, field_of, is_date_heading
from tailviz.errors import TailVizError
from tailviz.notes.files import DateNote, FileNote

_SAMPLE_ROWS = 300
_HEAD_ROWS = 60
_LONGEST_STEP = 31


def arrange(grid: Grid, options: ReadOptions, log: Log) -> list[tuple[Grid, int]]:
    """Each table in the grid, with the position of its date column. Nearly always there is one."""
    if options.date_column is not None:
        return [(grid, _named_column(grid, options.date_column))]
    columns = _date_columns(grid)
    if max(columns.values(), default=0) <= 2 and (across := _date_row(grid)) is not None:
        log.note(FileNote.TRANSPOSED())
        grid = grid.transposed(across)
        columns = _date_columns(grid)
    if not columns and (joined := _join_calendar(grid)):
        log.note(DateNote.FROM_PARTS())
        return [(joined, 0)]
    if not columns and len(grid) == 1 and any(map(is_date_heading, grid.row(0))):
        raise TailVizError("It has headings but no rows below them. Export it again, with a range of dates.")
    if not columns:
        raise TailVizError(
            "No column of dates was found. The table needs one, such as 2024-12-31, beside the prices. "
            f"If it has one, set {control('date_column')} or {control('separator')}."
        )
    if len(starts := _block_starts(grid, list(columns))) > 1:
        log.note(FileNote.SIDE_BY_SIDE(count=len(starts)))
        return [(grid.select(range(start, end)), 0) for start, end in pairwise([*starts, grid.width])]
    full = [column for column, count in columns.items() if 2 * count >= max(columns.values())]
    return [(grid, min(full, key=lambda column: not _has_date_heading(grid, column)))]


def _head(grid: Grid, column: int) -> list[str]:
    return grid.column(column, slice(_HEAD_ROWS)).to_pylist()


def _has_date_heading(grid: Grid, column: int) -> bool:
    return any(map(is_date_heading, _head(grid, column)))


def _named_column(grid: Grid, wanted: str) -> int:
    for position in range(min(len(grid), _HEAD_ROWS)):
        cells = [cell.casefold() for cell in grid.row(position)]
        if wanted.strip().casefold() in cells and not wanted.isdecimal():
            return cells.index(wanted.strip().casefold())
    if (number := column_number(wanted)) and number <= grid.width:
        return number - 1
    raise TailVizError(
        f"There is no column {wanted!r}. Set {control('date_column')} to a heading or a number."
    )


def column_number(wanted: str) -> int | None:
    match = re.fullmatch(r"(?:column )?([0-9]{1,6})", wanted.strip(), re.IGNORECASE)
    return int(match[1]) if match else None


def _date_columns(grid: Grid) -> dict[int, int]:
    """The columns that hold dates, with how many each has among the first rows."""
    rows = min(len(grid), _SAMPLE_ROWS)
    starts = grid.starts[:rows]
    sample = grid.cells[: starts[-1] + grid.lengths[rows - 1]]
    hits = np.flatnonzero(matches(sample, DATE_SHAPE))
    shaped = np.unique(hits - starts[np.searchsorted(starts, hits, side="right") - 1])
    written = {int(column): count for column in shaped if (count := _count_dates(grid, column, False))}
    if max(written.values(), default=0) > rows / 2:
        return written
    counted = {
        column: count
        for column in range(min(grid.width, 200))
        if (column < 2 and _counts_days(grid, column)) or _has_date_heading(grid, column)
        if (count := _count_dates(grid, column, True))
    }
    return dict(sorted((written | counted).items()))


def _count_dates(grid: Grid, column: int, numbers_too: bool) -> int:
    cells = [cell for cell in grid.column(column, slice(_SAMPLE_ROWS)).to_pylist() if re.search(r"\d", cell)]
    # A volume is now and then a valid 20110203, so a glance at the end weeds those columns out.
    if len(cells) > 20 and sum(spell_date(cell, numbers_too) is not None for cell in cells[-20:]) < 6:
        cells = cells[:-20] if any(spell_date(cell, numbers_too) for cell in cells[:20]) else []
    is_date = [spell_date(cell, numbers_too) is not None for cell in cells]
    numbers = sum(cell.isdigit() and not dated for cell, dated in zip(cells, is_date, strict=True))
    return sum(is_date) if sum(is_date) > numbers else 0


def _counts_days(grid: Grid, column: int) -> bool:
    """Without a heading, numbers are dates only if they step steadily one way, as prices do not."""
    cells = grid.column(column, slice(_SAMPLE_ROWS)).to_pylist()
    spellings = [spelling for cell in cells if (spelling := spell_date(cell, numbers_too=True))]
    steps = np.diff([max(spelling.days) for spelling in spellings])
    steps = steps[steps != 0]
    return len(steps) > 1 and abs(np.sign(steps).mean()) > 0.9 and np.median(np.abs(steps)) <= _LONGEST_STEP


def _date_row(grid: Grid) -> int | None:
    for position in range(min(len(grid), 10)):
        cells = grid.row(position)[:_SAMPLE_ROWS]
        if sum(spell_date(cell) is not None for cell in cells) > max(2, 0.7 * len(cells)):
            return position
    return None


def _join_calendar(grid: Grid) -> Grid | None:
    for position in range(min(len(grid), _HEAD_ROWS)):
        parts = [calendar_part(cell) for cell in grid.row(position)[:20]]
        if {"year", "month", "day"} <= set(parts):
            used = [parts.index(part) for part in ("year", "month", "day")]
            dates = pc.binary_join_element_wise(*map(grid.column, used), "-")
            others = [grid.column(column) for column in range(grid.width) if column not in used]
            return Grid.from_columns([pc.utf8_trim(dates, "-"), *others], grid.numbers)
    return None


def _block_starts(grid: Grid, columns: list[int]) -> list[int]:
    """Date, AAPL, Date, MSFT: each price belongs to the dates on its left, which may differ."""
    starts = [
        column
        for column in columns
        if _is_mostly_dates(grid, column)
        and column + 1 not in columns
        and parse_numbers(grid.column(column + 1, slice(_SAMPLE_ROWS))).readable.any()
    ]
    # One asset's table may carry a second date, such as an expiry, but it names each field only once.
    fields = [
        {
            cell.casefold()
            for column in range(start, end)
            for cell in _head(grid, column)[:8]
            if _is_field(cell)
        }
        for start, end in (pairwise([*starts, grid.width]) if len(starts) > 1 else ())
    ]
    return starts if fields and (not any(fields) or set.intersection(*fields)) else starts[:1]


def _is_field(cell: str) -> bool:
    return field_of(cell) is not None


def _is_mostly_dates(grid: Grid, column: int) -> bool:
    cells = [cell for cell in grid.column(column, slice(_SAMPLE_ROWS)).to_pylist() if re.search(r"\d", cell)]
    return 2 * _count_dates(grid, column, numbers_too=True) > len(cells)
