"""Finding the tables in a file: each row of headings, the rows under it, and the lines around them."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain

from tailviz.data.files.containers import kind_of, unpack
from tailviz.data.files.encoding import to_utf8
from tailviz.data.files.grid import Grid
from tailviz.data.files.holdings.words import heading_of
from tailviz.data.files.log import Log, tidy
from tailviz.data.files.numbers import has_numbers
from tailviz.data.files.options import ReadOptions
from tailviz.data.files.reading import open_workbook
from tailviz.data.files.text import split_single_column, text_grid
from tailviz.data.listing import MAX_NAME
from tailviz.errors import TailVizError

MAX_ROWS, MAX_COLUMNS = 20_000, 80
_SEPARATORS = {"tab": b"\t", "semicolon": b";", "pipe": b"|", "comma": b",", "space": b" "}
_BLANKS = ("", "-", "--", "---", "n/a", "null")
_AMOUNT_ROLES = {"value", "weight", "quantity", "amount"}
# A quoted cell that runs over a few lines.
_BROKEN_CELL = re.compile(rb'(?m)(?:^|(?<=[,;\t|]))"(?![,;\t|\n])(?:[^"]|""){0,2000}"(?=[,;\t|]|$)')


@dataclass(frozen=True)
class Line:
    """A row that is not empty, with its `number` as an editor or a spreadsheet shows it."""

    number: int
    cells: list[str]
    has_numbers: bool
    follows_gap: bool


@dataclass(frozen=True, eq=False)
class Table:
    """A row of headings and the lines under it.

    Sections that repeat their headings are one table. The lines before any headings have blank ones.
    """

    headings: list[str]
    first_line: int
    separator: str | None
    lines: list[Line] = field(default_factory=list)


def ways_to_split(name: str, data: bytes) -> Iterator[list[Grid]]:
    """A workbook's sheets; or text split by each separator that it holds, one at a time."""
    for _, content in unpack(name, data):
        if book := open_workbook(content):
            yield [split_single_column(book.grid(sheet), ReadOptions(), Log()) for sheet in book.names]
        elif kind_of(content) == "text":
            text = _one_line_a_row(to_utf8(content, None, Log()))
            guessed = text_grid(text, ReadOptions(), Log())
            yield [guessed]
            # That guess looks for dates, which a title may have and the list has not.
            for separator, mark in _SEPARATORS.items():
                if separator != guessed.separator and mark in text:
                    with suppress(TailVizError):
                        yield [text_grid(text, ReadOptions(separator=separator), Log())]


def _one_line_a_row(text: bytes) -> bytes:
    """With the line breaks inside quoted cells as spaces, and without quotation marks that never close."""
    joined = _BROKEN_CELL.sub(lambda cell: cell[0].replace(b"\n", b" "), b"\n".join(text.splitlines()))
    return b"\n".join(
        line.replace(b'"', b"") if line.count(b'"') % 2 else line for line in joined.split(b"\n")
    )


def tables_in(grid: Grid, is_known: Callable[[str], bool]) -> list[Table]:
    if len(grid) > MAX_ROWS:
        raise TailVizError(f"A list of holdings has at most {MAX_ROWS:,} rows; this has {len(grid):,}.")
    if (width := min(grid.width, MAX_COLUMNS)) < 2:
        return []
    lines = _lines(grid, width)
    current = Table([""] * width, 0, grid.separator)
    tables = {tuple(current.headings): current}
    for line, below in zip(lines, [*lines[1:], None], strict=True):
        if below and _is_headings(line, below, current, is_known):
            current = tables.setdefault(tuple(line.cells), Table(line.cells, line.number, grid.separator))
        else:
            current.lines.append(line)
    return [table for table in tables.values() if table.lines]


def _lines(grid: Grid, width: int) -> list[Line]:
    rows = [list(map(_cleaned, grid.row(at, width)[:width])) for at in range(len(grid))]
    numeric = has_numbers(list(chain.from_iterable(rows))).reshape(len(rows), width)
    numbers = grid.numbers.tolist()
    return [
        Line(numbers[at], row, bool(numeric[at].any()), at > 0 and numbers[at] > numbers[at - 1] + 1)
        for at, row in enumerate(rows)
    ]


def _cleaned(cell: str) -> str:
    cell = cell[:MAX_NAME]
    cell = cell if cell.isprintable() and "  " not in cell else tidy(cell)
    return "" if cell.casefold() in _BLANKS else cell


def _is_headings(line: Line, below: Line, above: Table, is_known: Callable[[str], bool]) -> bool:
    """Whether a line starts a new table.

    That it holds only words is not enough: a holding may have no amount, and a section may have a title.
    """
    filled = [cell for cell in line.cells if cell]
    if line.has_numbers or len(filled) < 2:
        return False
    roles = {heading_of(cell).role for cell in filled} - {""}
    has_ticker = any(is_known(cell) and cell.isupper() and not heading_of(cell).role for cell in filled)
    if has_ticker:
        return len(roles) > 2
    starts_afresh = (
        line.follows_gap or not above.first_line or not any(each.has_numbers for each in above.lines)
    )
    if len(roles) > 2 or (roles & _AMOUNT_ROLES and (len(roles) > 1 or starts_afresh)):
        return True
    # Headings in an unknown language stand over as many cells. Some statements mark their headings.
    is_as_wide = below.has_numbers and len(filled) >= sum(map(bool, below.cells)) - 1
    return "Header" in filled[:2] or (starts_afresh and is_as_wide)
