"""The table inside a grid: its dated rows, without the titles above and the notes below."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tailviz.arrays import Integers
from tailviz.data.files import limits
from tailviz.data.files.date_columns import column_number
from tailviz.data.files.date_spelling import spell_date
from tailviz.data.files.dates import Dates, is_clock, read_clock, read_dates
from tailviz.data.files.grid import Grid, Mask, filled_down, is_filled, matches
from tailviz.data.files.headings import Header, find_header
from tailviz.data.files.log import Log, first_of, quoted
from tailviz.data.files.numbers import Numbers, has_numbers, parse_numbers
from tailviz.data.files.options import ReadOptions, control
from tailviz.data.files.vocabulary import is_date_heading
from tailviz.errors import TailVizError
from tailviz.formats import counted, listed
from tailviz.notes.files import DateNote, FileNote

_SEARCHED_ROWS = 1_000
# A few bad dates are slips. More than this share means that the column is not understood.
_TOLERATED_SHARE = 0.05
_TOLERATED_ROWS = 2


@dataclass(frozen=True, eq=False)
class Column:
    """`asset` is the name that a second row of headings gives the column, or is empty."""

    position: int
    heading: str
    asset: str
    cells: pa.Array
    numbers: Numbers

    @property
    def label(self) -> str:
        return self.heading or f"Column {self.position + 1}"

    def is_called(self, wanted: str) -> bool:
        return (
            wanted.strip().casefold() == self.label.casefold() or column_number(wanted) == self.position + 1
        )


@dataclass(frozen=True, eq=False)
class Table:
    """`columns` are all but the dates and those that have neither a heading nor cells."""

    columns: list[Column]
    date_position: int
    dates: Dates
    row_numbers: Integers
    title: str
    separator: str | None

    def find(self, wanted: str, option: str) -> Column:
        called = [column for column in self.columns if column.is_called(wanted)]
        if called:
            return min(called, key=lambda column: column.label != wanted)
        raise TailVizError(
            f"There is no column {quoted(wanted)}. Set {control(option)} to one of: {labels(self.columns)}."
        )


def labels(columns: Iterable[Column]) -> str:
    return listed(dict.fromkeys(quoted(column.label) for column in columns))


def find_table(grid: Grid, date_position: int, options: ReadOptions, log: Log) -> Table:
    first = _first_data_row(grid, date_position, options.header_row)
    header = find_header(grid, first, date_position, options.header_row, log)
    if titles := [row for row in range(first) if row not in header.rows]:
        log.note(FileNote.TITLES(rows=_cite_rows(grid, titles)))
    names = [heading or f"Column {position + 1}" for position, heading in enumerate(header.headings)]
    log.columns = log.columns or list(dict.fromkeys(names))
    log.settle("date_column", names[date_position])

    rows = np.arange(first, _end_of_table(grid, first, date_position, header, log))
    limits.check_shape(cells=len(rows) * max(grid.width, len(header.headings)))
    dates = read_dates(
        _date_cells(grid, rows, date_position, log), grid.numbers[rows], options.date_order, log
    )
    kept = _dated_rows(grid, rows, dates.days > 0, date_position, header, log)
    kept[kept] = _whole_rows(grid, rows[kept], header, log)
    rows = rows[kept]
    columns = [
        Column(position, heading, header.assets[position], cells, parse_numbers(cells, options.decimal))
        for position, heading in enumerate(header.headings)
        if position != date_position
        if is_filled(cells := grid.column(position, rows)).any() or heading
    ]
    title = " ".join(
        cell for row in range(min(first, 20)) if row not in header.rows for cell in grid.row(row)
    )
    clock = next((column.cells for column in columns if is_clock(column.cells)), None)
    dates = Dates(dates.days[kept], dates.seconds[kept] if clock is None else read_clock(clock))
    return Table(columns, date_position, dates, grid.numbers[rows], title, grid.separator)


def _date_cells(grid: Grid, rows: Integers, date_position: int, log: Log) -> pa.Array:
    """A long table may write each date once, above the other assets' rows of that day."""
    cells = grid.column(date_position, rows)
    blank = ~is_filled(cells)
    if blank.mean() < 0.4 or date_position + 1 == grid.width:
        return cells
    beside = grid.column(date_position + 1, rows[blank])
    if (
        not is_filled(beside).all()
        or parse_numbers(beside).is_numeric
        or len(beside.unique()) > blank.sum() / 2
    ):
        return cells
    log.note(DateNote.DATE_ABOVE())
    return filled_down(cells)


def _cite_rows(grid: Grid, rows: list[int] | Integers) -> str:
    def cite(row: int) -> str:
        return f"row {grid.numbers[row]} {quoted(' '.join(grid.row(row)[:8]))}"

    return first_of(map(cite, rows), len(rows))


def _first_data_row(grid: Grid, date_position: int, header_row: int | None) -> int:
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
    """A first row of data with a slip in its date must not pass for the headings."""
    return sum(map(str.isdigit, date_cell)) >= 4 and _has_values(grid, row, date_position)


def _end_of_table(grid: Grid, first: int, date_position: int, header: Header, log: Log) -> int:
    """Where a second table begins. The same headings again, as on a new page, continue the first."""
    if not header.rows:
        return len(grid)
    cells = grid.column(date_position, slice(first, None))
    known = [[cell for cell in grid.row(row) if cell] for row in header.rows]
    undated = first + np.flatnonzero(~matches(cells, r"\d"))
    for row in undated[:_SEARCHED_ROWS]:
        cell = cells[row - first].as_py()
        filled = [text for text in grid.row(row) if text]
        if len(filled) < 2 or not (is_date_heading(cell) or cell == header.headings[date_position]):
            continue
        if row + 1 == len(grid) or not any(map(str.isdigit, cells[row + 1 - first].as_py())):
            continue
        if filled in known:
            restarts = cells[row + 1 - first] == cells[0]
            if not (restarts and not _has_values(grid, row - 1, date_position) and len(known) == 1):
                continue
        elif not cell and _has_values(grid, row, date_position):
            continue
        log.note(FileNote.SECOND_TABLE(row=int(grid.numbers[row]), control=control("header_row")))
        return int(row)
    return len(grid)


def _dated_rows(
    grid: Grid, rows: Integers, dated: Mask, date_position: int, header: Header, log: Log
) -> Mask:
    end = len(dated) - int(dated[::-1].argmax())
    undated = rows[~dated]
    if not len(undated):
        return dated
    width = len(header.headings)
    readable = parse_numbers(pa.concat_arrays([grid.column(p, undated) for p in range(width)])).readable
    has_values = np.delete(readable.reshape(width, -1), date_position, axis=0).any(axis=0)
    # Totals and averages below the table are expected; their labels have no digits.
    is_footer = (undated >= rows[0] + end) & ~matches(grid.column(date_position, undated), r"\d.*\d|^$")
    lost = undated[has_values & ~is_footer]
    if len(lost) > max(_TOLERATED_ROWS, _TOLERATED_SHARE * len(rows)) or not dated.any():
        example = lost[0] if len(lost) else rows[0]
        cell = grid.row(example, date_position + 1)[date_position]
        raise TailVizError(
            f"{counted(len(lost), 'row')} of numbers lack a readable date, such as {quoted(cell)} in row "
            f"{grid.numbers[example]}. Give each a date such as 2024-12-31, or set {control('date_column')}."
        )
    if len(lost):
        log.note(DateNote.UNDATED(count=len(lost), rows=_cite_rows(grid, lost)))
    if len(others := np.setdiff1d(undated, lost)):
        log.note(FileNote.REMARKS(rows=_cite_rows(grid, others)))
    return dated


def _whole_rows(grid: Grid, rows: Integers, header: Header, log: Log) -> Mask:
    """Refuse rows whose cells may have slid into the wrong columns, and drop a last one that was cut off."""
    whole = np.ones(len(rows), dtype=bool)
    lengths = grid.lengths[rows]
    width = len(header.headings)
    if grid.separator is None:
        return whole
    for position in range(width, int(lengths.max())):
        cells = grid.column(position, rows)
        spilled = is_filled(cells)
        is_remark = ~parse_numbers(cells).readable
        if grid.separator != "space" and (is_remark | ~spilled).all() and _last_is_number(grid, rows, width):
            if spilled.any():
                log.note(FileNote.MARGIN(rows=_cite_rows(grid, rows[spilled])))
        elif spilled.any():
            raise _ragged(grid, rows[spilled.argmax()], width)
    needed = max((position + 1 for position, heading in enumerate(header.headings) if heading), default=width)
    short = lengths < needed
    if short[-1] and short.sum() == 1 and len(rows) > 1 and grid.ends_abruptly and rows[-1] == len(grid) - 1:
        log.note(FileNote.CUT_SHORT(rows=_cite_rows(grid, rows[-1:])))
        whole[-1] = False
    elif short.any() and grid.separator == "space":
        raise _ragged(grid, rows[short.argmax()], width)
    elif short.any():
        log.note(FileNote.SHORT_ROWS(rows=_cite_rows(grid, rows[short])))
    return whole


def _last_is_number(grid: Grid, rows: Integers, width: int) -> bool:
    """If the last column holds text, text beyond it may have been pushed there by a stray separator."""
    return parse_numbers(grid.column(width - 1, rows)).is_numeric


def _ragged(grid: Grid, row: int, width: int) -> TailVizError:
    return TailVizError(
        f"Row {grid.numbers[row]} has {counted(int(grid.lengths[row]), 'cell')} where the table has "
        f"{counted(width, 'column')}, so its numbers cannot be placed. A number or name that contains the "
        f"separator needs quotation marks. Mend the row, "
        f"or set {control('separator')} or {control('header_row')}."
    )
