"""Where a grid's first table begins and ends."""

import numpy as np

from tailviz.data.files.date_spelling import spell_date
from tailviz.data.files.grid import Grid, matches
from tailviz.data.files.headings import Header
from tailviz.data.files.log import Log
from tailviz.data.files.numbers import has_numbers
from tailviz.data.files.options import control
from tailviz.data.files.vocabulary import asset_heading_rank, calendar_part, is_date_heading
from tailviz.errors import TailVizError
from tailviz.notes.files import FileNote

_SEARCHED_ROWS = 1_000


def first_data_row(grid: Grid, date_position: int, header_row: int | None) -> int:
    """The position of the grid's first row of data, below any titles and headings."""
    start = int(np.searchsorted(grid.numbers, header_row or 0, side="right"))
    cells = grid.column(date_position, slice(start, start + _SEARCHED_ROWS)).to_pylist()
    dated = [spell_date(cell, numbers_too=True) is not None for cell in cells]
    for offset in np.flatnonzero(dated).tolist():
        # A title may hold a date as well, but headings follow it.
        following = cells[offset + 1 : offset + 4]
        if any(map(is_date_heading, following)) and not _has_values(grid, start + offset, date_position):
            continue
        if any(dated[offset + 1 : offset + 2]) or _has_values(grid, start + offset, date_position):
            while offset and _is_misdated(grid, start + offset - 1, cells[offset - 1], date_position):
                offset -= 1
            return start + offset
    raise TailVizError(
        "No row has a date with a number beside it. "
        f"Check {control('date_column')}, {control('header_row')} and {control('separator')}."
    )


def _has_values(grid: Grid, row: int, date_position: int) -> bool:
    cells = grid.row(row)
    return bool(has_numbers(cells[:date_position] + cells[date_position + 1 :]).any())


def _is_misdated(grid: Grid, row: int, date_cell: str, date_position: int) -> bool:
    """Whether a row is data with a slip in its date. Such a first row must not pass for the headings."""
    return sum(map(str.isdigit, date_cell)) >= 4 and _has_values(grid, row, date_position)


def end_of_table(grid: Grid, first: int, date_position: int, header: Header, log: Log) -> int:
    """The row after the first table's last. Repeated headings, as on a new page, do not end it."""
    if not header.rows:
        return len(grid)
    cells = grid.column(date_position, slice(first, None))
    known = [[cell for cell in grid.row(row) if cell] for row in header.rows]
    undated = first + np.flatnonzero(~matches(cells, r"\d"))
    for row in undated[:_SEARCHED_ROWS]:
        cell = cells[row - first].as_py()
        filled = [text for text in grid.row(row) if text]
        is_heading = is_date_heading(cell) or calendar_part(cell) or cell == header.headings[date_position]
        if len(filled) < 2 or not is_heading:
            continue
        if row + 1 == len(grid) or not any(map(str.isdigit, cells[row + 1 - first].as_py())):
            continue
        if filled in known:
            if len(known) > 1 or not _starts_anew(grid, first, int(row), date_position, log):
                continue
        elif not cell and _has_values(grid, row, date_position):
            continue
        log.note(FileNote.SECOND_TABLE(row=int(grid.numbers[row]), control=control("header_row")))
        return int(row)
    return len(grid)


def _starts_anew(grid: Grid, first: int, row: int, date_position: int, log: Log) -> bool:
    """Whether the rows below repeated headings are another table: the same dates again, or no such dates."""
    cells = grid.column(date_position, slice(first, row + 2)).to_pylist()
    is_titled, restarts = not _has_values(grid, row - 1, date_position), cells[-1] == cells[0]
    if log.rules == 1 or any(asset_heading_rank(heading) is not None for heading in grid.row(row)):
        return is_titled and restarts
    if is_titled and spell_date(cells[-1]) is None:
        return True
    if cells[-1] not in cells[:-1] or not (is_titled or restarts):
        return False
    # Downloads that were pasted together overlap, but agree.
    return (is_titled and restarts) or grid.row(first + cells.index(cells[-1])) != grid.row(row + 1)
