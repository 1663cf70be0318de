"""The table inside a grid: its dated rows, without the titles above and the notes below."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from tailviz.arrays import Floats, Integers
from tailviz.data.files import limits
from tailviz.data.files.date_columns import column_number
from tailviz.data.files.dates import RowDates, read_dates
from tailviz.data.files.extent import end_of_table, first_data_row
from tailviz.data.files.grid import Grid, Mask, filled_down, is_filled, matches
from tailviz.data.files.headings import Header, find_header
from tailviz.data.files.log import Log, first_of, quoted
from tailviz.data.files.numbers import Numbers, parse_numbers
from tailviz.data.files.options import ReadOptions, control
from tailviz.data.files.times import on_trading_days, read_clock
from tailviz.errors import TailVizError
from tailviz.formats import counted, listed
from tailviz.notes.files import DateNote, FileNote

# A few bad dates are slips. More than this share means that the column is not understood.
_TOLERATED_SHARE = 0.05
_TOLERATED_ROWS = 2


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table. `asset` and `unit` come from further rows of headings, or are empty."""

    position: int
    heading: str
    asset: str
    cells: pa.Array
    numbers: Numbers
    unit: str = ""

    @property
    def values(self) -> Floats:
        """The numbers by this column's own decimal mark. `series.column_values` makes the final choice."""
        return self.numbers.under(self.numbers.evident_mark() or "point")

    @property
    def label(self) -> str:
        return self.heading or f"Column {self.position + 1}"

    def is_called(self, wanted: str) -> bool:
        return (
            wanted.strip().casefold() == self.label.casefold() or column_number(wanted) == self.position + 1
        )


@dataclass(frozen=True, eq=False)
class DatedTable:
    """The rows of a grid that have dates.

    Attributes:
        columns: All but the dates and those that have neither a heading nor cells.
        row_numbers: Each row's number as an editor shows it.
        title: The text above the headings.
    """

    columns: list[Column]
    date_position: int
    dates: RowDates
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


def find_table(grid: Grid, date_position: int, options: ReadOptions, log: Log) -> DatedTable:
    """Cut the first table out of a grid, and read its headings, dates and numbers."""
    first = first_data_row(grid, date_position, options.header_row)
    header = find_header(grid, first, date_position, options.header_row, log)
    if titles := [row for row in range(first) if row not in header.rows]:
        log.note(FileNote.TITLES(rows=_cite_rows(grid, titles)))
    names = [heading or f"Column {position + 1}" for position, heading in enumerate(header.headings)]
    log.columns = log.columns or list(dict.fromkeys(names))
    log.settle("date_column", names[date_position])

    rows = np.arange(first, end_of_table(grid, first, date_position, header, log))
    limits.check_shape(cells=len(rows) * max(grid.width, len(header.headings)))
    dates = read_dates(
        _date_cells(grid, rows, date_position, log), grid.numbers[rows], options.date_order, log
    )
    kept = _dated_rows(grid, rows, dates.days > 0, date_position, header, log)
    kept[kept] = _whole_rows(grid, rows[kept], header, log)
    rows = rows[kept]
    columns = [
        Column(
            position,
            heading,
            header.assets[position],
            cells,
            parse_numbers(cells, options.decimal),
            header.units.get(position, ""),
        )
        for position, heading in enumerate(header.headings)
        if position != date_position
        if is_filled(cells := grid.column(position, rows)).any() or heading
    ]
    title = " ".join(
        cell for row in range(min(first, 20)) if row not in header.rows for cell in grid.row(row)
    )
    dates = replace(dates, days=dates.days[kept], seconds=dates.seconds[kept])
    for column in columns:
        if (seconds := read_clock(column.heading, column.cells, dates, log)) is not None:
            dates, columns = replace(dates, seconds=seconds), [c for c in columns if c is not column]
            break
    if "%" not in (options.date_format or ""):
        dates = on_trading_days(dates, log)
    return DatedTable(columns, date_position, dates, grid.numbers[rows], title, grid.separator)


def _date_cells(grid: Grid, rows: Integers, date_position: int, log: Log) -> pa.Array:
    """The cells of the date column, filled down if a long table writes each date only once."""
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


def _dated_rows(
    grid: Grid, rows: Integers, dated: Mask, date_position: int, header: Header, log: Log
) -> Mask:
    """Note the rows that have no date, or refuse the table if too many of them have numbers."""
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
    """Whether the table's last column is numeric, so that any text beyond it is only a remark.

    After a column of text, it may have been pushed there by a stray separator.
    """
    return parse_numbers(grid.column(width - 1, rows)).is_numeric


def _ragged(grid: Grid, row: int, width: int) -> TailVizError:
    return TailVizError(
        f"Row {grid.numbers[row]} has {counted(int(grid.lengths[row]), 'cell')} where the table has "
        f"{counted(width, 'column')}, so its numbers cannot be placed. A number or name that contains the "
        f"separator needs quotation marks. Mend the row, "
        f"or set {control('separator')} or {control('header_row')}."
    )
