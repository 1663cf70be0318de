"""Find where a grid keeps its dates, and rearrange it into tables with one column of dates each."""

import re
from itertools import dropwhile, pairwise

import numpy as np
import pyarrow.compute as pc

from tailviz.data.files.date_codes import decoded
from tailviz.data.files.date_spelling import DATE_SHAPE, spell_date
from tailviz.data.files.grid import Grid, matches
from tailviz.data.files.log import Log, quoted
from tailviz.data.files.numbers import parse_numbers
from tailviz.data.files.options import ReadOptions, control
from tailviz.data.files.vocabulary import calendar_part, field_of, is_date_heading
from tailviz.errors import TailVizError
from tailviz.notes.files import DateNote, FileNote

_SAMPLE_ROWS = 300
_HEAD_ROWS = 60
_SEARCHED_COLUMNS = 200
_CODED_MONTH = re.compile(r"(18|19|20)\d\d(0[1-9]|1[0-2])")


def arrange(grid: Grid, options: ReadOptions, log: Log) -> list[tuple[Grid, int]]:
    """Each table in the grid, with the position of its date column. Nearly always there is one."""
    if options.date_column is not None:
        column = _named_column(grid, options.date_column)
        if options.date_format or not _count_dates(grid, column, numbers_too=False):
            grid = _with_decoded(grid, [column], options.date_format, log) or _unchanged(
                grid, options.date_format
            )
        return [(grid, column)]
    columns = {} if options.date_format else _date_columns(grid)
    if max(columns.values(), default=0) <= 2 and (across := _date_row(grid)) is not None:
        log.note(FileNote.TRANSPOSED())
        grid = grid.transposed(across)
        columns = {} if options.date_format else _date_columns(grid)
    most = max(columns.values(), default=0)
    is_settled = any(count > 2 and _has_date_heading(grid, column) for column, count in columns.items())
    if not is_settled and most <= min(len(grid), _SAMPLE_ROWS) / 2:
        grid = _with_other_dates(grid, columns, options.date_format, log)
        columns = _date_columns(grid)
    if not columns and len(grid) == 1 and any(map(is_date_heading, grid.row(0))):
        raise TailVizError("It has headings but no rows below them. Export it again, with a range of dates.")
    if not columns:
        raise TailVizError(
            "No column of dates was found. The table needs one, such as 2024-12-31, beside the prices. "
            f"If it has one, set {control('date_column')}, {control('date_format')} or "
            f"{control('separator')}."
        )
    # Beside a column of days, a month or a quarter is a label, such as a future's delivery.
    if any(
        2 * count >= max(columns.values()) and not _holds_periods(grid, c) for c, count in columns.items()
    ):
        columns = {column: count for column, count in columns.items() if not _holds_periods(grid, column)}
    if len(starts := _block_starts(grid, list(columns))) > 1:
        log.note(FileNote.SIDE_BY_SIDE(count=len(starts)))
        return [(grid.select(range(start, end)), 0) for start, end in pairwise([*starts, grid.width])]
    full = [column for column, count in columns.items() if 2 * count >= max(columns.values())]
    return [(grid, min(full, key=lambda column: not _has_date_heading(grid, column)))]


def _with_other_dates(grid: Grid, written: dict[int, int], wanted: str | None, log: Log) -> Grid:
    """The grid with ISO dates, where its dates are numbers, in several columns or in the `wanted` format.

    Columns under a heading for dates are tried first, and then any whose numbers move as dates do. `written`
    counts the plainly written dates in each column that has some.
    """
    others = [column for column in range(min(grid.width, _SEARCHED_COLUMNS)) if column not in written]
    if with_dates := _with_decoded(grid, [c for c in others if _has_date_heading(grid, c)], wanted, log):
        return with_dates
    if not written and not wanted and (joined := _join_calendar(grid)):
        log.note(DateNote.FROM_PARTS())
        return joined
    if max(written.values(), default=0) > 2:
        return grid
    trials = (
        decoded(grid, c, bool({"year", "month"} & set(map(calendar_part, _head(grid, c)))), wanted, log)
        for c in others
    )
    return next(filter(None, trials), None) or _unchanged(grid, wanted)


def _with_decoded(grid: Grid, columns: list[int], wanted: str | None, log: Log) -> Grid | None:
    """The grid with ISO dates in each of `columns` that holds coded ones; None if none does."""
    with_dates = None
    for column in columns:
        with_dates = decoded(with_dates or grid, column, True, wanted, log) or with_dates
    return with_dates


def _unchanged(grid: Grid, wanted: str | None) -> Grid:
    """The grid as it is, unless the user gave a format of dates that no column has."""
    if wanted:
        raise TailVizError(
            f"No column has dates in the format {quoted(wanted)}. Change {control('date_format')}, or "
            "leave it out."
        )
    return grid


def _holds_periods(grid: Grid, column: int) -> bool:
    """Whether a column has weeks, months or quarters, under a heading that does not call them dates."""
    last = next(filter(None, map(spell_date, _head(grid, column)[::-1])), None)
    periods = (DateNote.MONTHS, DateNote.SHORT_MONTHS, DateNote.QUARTERS, DateNote.WEEKS)
    return last is not None and last.oddity in periods and not _has_date_heading(grid, column)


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
    """The number in "3" or "Column 3", counted from 1; None for any other text."""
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
    # The sieve misses some spellings, and a spreadsheet may leave some dates as serial numbers.
    for column in range(min(grid.width, _SEARCHED_COLUMNS)):
        if _has_date_heading(grid, column) and (
            count := _count_dates(grid, column, _is_partly_written(grid, column))
        ):
            written[column] = count
    return dict(sorted(written.items()))


def _is_partly_written(grid: Grid, column: int) -> bool:
    """Whether dates in words or with separators stand among the numbers, and not just in titles above."""
    cells = dropwhile(lambda cell: not cell.isdigit(), grid.column(column, slice(_SAMPLE_ROWS)).to_pylist())
    return sum(not cell.isdigit() and spell_date(cell) is not None for cell in cells) > 2


def _with_digits(grid: Grid, column: int) -> list[str]:
    return [cell for cell in grid.column(column, slice(_SAMPLE_ROWS)).to_pylist() if re.search(r"\d", cell)]


def _count_dates(grid: Grid, column: int, numbers_too: bool) -> int:
    """How many of a column's first cells are dates; 0 if bare numbers outnumber them."""
    cells = _with_digits(grid, column)
    # A volume is now and then a valid 20110203, so a glance at the end weeds those columns out.
    if len(cells) > 20 and sum(spell_date(cell, numbers_too) is not None for cell in cells[-20:]) < 6:
        cells = cells[:-20] if any(spell_date(cell, numbers_too) for cell in cells[:20]) else []
    is_date = [spell_date(cell, numbers_too) is not None for cell in cells]
    numbers = sum(cell.isdigit() and not dated for cell, dated in zip(cells, is_date, strict=True))
    return sum(is_date) if sum(is_date) > numbers else 0


def _date_row(grid: Grid) -> int | None:
    """The row of dates, in a table whose dates run across the top."""
    for position in range(min(len(grid), 10)):
        cells = grid.row(position)[:_SAMPLE_ROWS]
        dates = sum(bool(spell_date(cell) or _CODED_MONTH.fullmatch(cell)) for cell in cells)
        if dates > max(2, 0.7 * len(cells)):
            return position
    return None


def _join_calendar(grid: Grid) -> Grid | None:
    """The grid with its columns of years, months and days made into one; None if it has none."""
    for position in range(min(len(grid), _HEAD_ROWS)):
        parts = [calendar_part(cell) for cell in grid.row(position)[:20]]
        if "year" in parts and {"month", "quarter"} & set(parts):
            names = ("year", "month", "day") if "month" in parts else ("year", "quarter")
            used = [parts.index(part) for part in names if part in parts]
            dates = pc.binary_join_element_wise(*map(grid.column, used), "-" if "month" in parts else "-Q")
            dates = pc.replace_substring(dates, "QQ", "Q")
            others = [grid.column(column) for column in range(grid.width) if column not in used]
            return Grid.from_columns([pc.utf8_trim(dates, "-"), *others], grid.numbers)
    return None


def _block_starts(grid: Grid, columns: list[int]) -> list[int]:
    """The first column of each of the tables that stand side by side.

    Under the headings Date, AAPL, Date, MSFT, each price belongs to the dates on its left, which may differ.
    """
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
    """Whether over half of a column's first cells that hold a digit are dates."""
    return 2 * _count_dates(grid, column, numbers_too=True) > len(_with_digits(grid, column))
