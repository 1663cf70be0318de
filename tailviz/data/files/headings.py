"""The headings of a table, which may take several rows."""

from dataclasses import dataclass

import numpy as np

from tailviz.data.files.grid import Grid, is_filled
from tailviz.data.files.log import Log, tidy
from tailviz.data.files.numbers import has_numbers
from tailviz.data.files.options import control
from tailviz.data.files.vocabulary import (
    field_of,
    is_date_heading,
    is_detail_heading,
    is_symbol_heading,
    is_unit,
)
from tailviz.errors import TailVizError

_SEARCHED_ROWS = 6
_SAMPLE_ROWS = 300
_LONGEST_NAME = 100


@dataclass(frozen=True)
class Header:
    """What the rows above a table say of each column.

    Attributes:
        headings: Each column's heading, or an empty text.
        assets: Each column's asset, where a second row of headings names one.
        rows: The rows of the grid that these came from.
        units: What any rows of units say, by column.
    """

    headings: list[str]
    assets: list[str]
    rows: tuple[int, ...]
    units: dict[int, str]


def as_name(text: str) -> str:
    """A cell or a file name as a short, printable name on one line."""
    return tidy(text[: 10 * _LONGEST_NAME])[:_LONGEST_NAME]


def find_header(grid: Grid, first: int, date_position: int, header_row: int | None, log: Log) -> Header:
    """The headings above the grid's row `first`, where the data begin."""
    body = slice(first, first + _SAMPLE_ROWS)
    used = [p for p in range(int(grid.lengths[body].max())) if is_filled(grid.column(p, body)).any()]
    values = [position for position in used if position != date_position]
    usual_length = int(np.median(grid.lengths[body]))
    above = {
        row: _aligned(grid.row(row), usual_length, used, date_position, grid)
        for row in range(max(0, first - _SEARCHED_ROWS), first)
    }
    if header_row is None:
        main = _best_row(above, values, date_position, log)
    elif header_row == 0:
        main = None
    elif header_row in grid.numbers[:first]:
        main = int(np.searchsorted(grid.numbers, header_row))
        above[main] = _aligned(grid.row(main), usual_length, used, date_position, grid)
    else:
        raise TailVizError(f"Row {header_row} is empty. Set {control('header_row')} to the row of headings.")
    log.settle("header_row", 0 if main is None else grid.numbers[main])

    if main is None:
        width = max(usual_length if grid.separator else grid.width, date_position + 1)
        return Header([""] * width, [""] * width, (), {})
    # A spreadsheet's rows end at their last value; in text, the headings say how long a row may be.
    width = max(len(above[main]) if grid.separator else grid.width, date_position + 1)
    above = {row: [as_name(cell) for cell in (cells + [""] * width)[:width]] for row, cells in above.items()}
    headings, assets, rows = above[main], [""] * width, [main]
    values = [position for position in values if position < width]
    if _names_fields(headings, values):
        for row in sorted(above.keys() - {main}, key=lambda row: (abs(row - main), -row)):
            if names := _asset_row(above[row], headings, values, date_position):
                headings, assets = _spread(headings, date_position), names
                rows.append(row)
                break
    for row, cells in above.items():
        # pandas gives the date column's name a row of its own.
        if row > main and is_date_heading(cells[date_position]) and sum(map(bool, cells)) == 1:
            headings[date_position] = cells[date_position]
            rows.append(row)
    described = [
        cells for row, cells in above.items() if row != main and _is_units(cells, values, date_position)
    ]
    return Header(
        headings, assets, tuple(rows), {at: " ".join(cells[at] for cells in described) for at in values}
    )


def _is_units(cells: list[str], values: list[int], date_position: int) -> bool:
    """Whether a row gives units, frequencies or sources. Beside "Date", distinct currencies are assets."""
    words, label = [cells[position] for position in values if cells[position]], cells[date_position]
    if is_date_heading(label) and len(set(words)) == len(words) and all(word.isupper() for word in words):
        return False
    return is_detail_heading(label) or 2 * sum(map(is_unit, words)) > len(words)


def _aligned(
    cells: list[str], usual_length: int, used: list[int], date_position: int, grid: Grid
) -> list[str]:
    """A row of headings, moved one place to the right if it lacks a cell for the first column.

    R writes no heading for its row names, and text that is separated by spaces cannot show an empty cell.
    """
    if not grid.separator or len(cells) != usual_length - 1 or used[-1] != usual_length - 1:
        return cells
    dates_at = [position for position, cell in enumerate(cells) if is_date_heading(cell)]
    is_shifted = dates_at == [date_position - 1] if dates_at else date_position == 0
    is_title = len(cells) == 1 and " " in cells[0]
    return ["", *cells] if is_shifted and not is_title else cells


def _best_row(above: dict[int, list[str]], values: list[int], date_position: int, log: Log) -> int | None:
    """The row that looks most like headings, or the lowest of several that look alike.

    `values` are the positions of the columns other than the dates. In `merit`, each sign outranks the next.
    """

    def merit(row: int) -> tuple[int, ...]:
        cells = above[row] + [""] * (max([*values, date_position]) + 1)
        names = [cells[position] for position in values]
        label = cells[date_position]
        is_fields = _names_fields(cells, values) and (len(values) > 1 or is_date_heading(label) or not label)
        # A row of fields stands over most columns. A few such words are the tops of tall headings.
        covered = _spread(cells, date_position)
        is_fields &= log.rules < 3 or 2 * sum(bool(covered[position]) for position in values) >= len(values)
        return (
            # A row of assets may hold a field's word too, as in Value and Growth.
            is_fields and sum(field_of(name) is not None for name in names),
            log.rules == 1 or not _is_units(cells, values, date_position),
            2 * len(set(names) - {""}) > len(names),
            is_date_heading(label),
            is_symbol_heading(label),
            all(names),
            log.rules == 1 or len(set(names)) == len(names),
            not has_numbers(names).any(),
        )

    candidates = [
        row
        for row, cells in reversed(above.items())
        if any(any(map(str.isalnum, cells[position])) for position in values if position < len(cells))
    ]
    return max(candidates, key=merit, default=None)


def _names_fields(cells: list[str], values: list[int]) -> bool:
    """Whether a row says Close, Volume and the like."""
    fields = [field_of(cells[position]) for position in values if cells[position]]
    known = [field for field in fields if field is not None]
    return 2 * len(known) >= len(fields) and any(field.usable for field in known)


def _asset_row(
    cells: list[str], headings: list[str], values: list[int], date_position: int
) -> list[str] | None:
    """The asset of each column, if this row names them. A title or a row of units does not."""
    label = cells[date_position]
    names, fields = _spread(cells, date_position), _spread(headings, date_position)
    pairs = {(names[position], fields[position]) for position in values}
    if not all(name for name, _ in pairs) or len(pairs) < len(values):
        return None
    if all(field_of(name) is not None and not name.isupper() for name, _ in pairs):
        return None
    fields_repeat = len({field for _, field in pairs}) < len(values)
    names_one = len({name for name, _ in pairs}) == 1
    return names if fields_repeat or (names_one and is_symbol_heading(label)) else None


def _spread(cells: list[str], date_position: int) -> list[str]:
    """The row with each empty cell filled from its left, as a merged cell has its text only there."""
    spread = list(cells)
    for position in range(date_position + 2, len(spread)):
        spread[position] = spread[position] or spread[position - 1]
    return spread
