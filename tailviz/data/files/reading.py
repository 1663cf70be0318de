"""One file from bytes to series, and several files to quotes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from tailviz.data.files import limits
from tailviz.data.files.combine import as_frame, as_series, with_unique_names
from tailviz.data.files.containers import kind_of, unpack
from tailviz.data.files.date_columns import arrange
from tailviz.data.files.grid import Grid
from tailviz.data.files.headings import as_name
from tailviz.data.files.layouts import Pick, pick_assets
from tailviz.data.files.log import Log, quoted
from tailviz.data.files.options import ReadOptions, control
from tailviz.data.files.parquet import parquet_grid
from tailviz.data.files.plausibility import refuse_holdings
from tailviz.data.files.returns import interpret
from tailviz.data.files.series import Series, by_date, column_values, without_empty
from tailviz.data.files.sheets import Ods, Workbook, Xls, Xlsx, as_shown
from tailviz.data.files.table import DatedTable, find_table
from tailviz.data.files.text import split_single_column, text_grid
from tailviz.data.files.units import currency_of
from tailviz.data.files.vocabulary import is_detail_heading
from tailviz.data.rules import RULES
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.notes.files import FileNote

_EXCERPT_ROWS, _EXCERPT_COLUMNS = 12, 20
_SHEET_GLANCE_ROWS = 100
_WORKBOOKS: dict[str, Callable[[bytes], Workbook]] = {"xlsx": Xlsx, "xls": Xls, "ods": Ods}
_EXTENSIONS = re.compile(
    r"(\.(csv|tsv|tab|txt|dat|prn|xlsx|xlsm|xls|ods|parquet|pq|gz|bz2|xz|zip))+$", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Reading:
    """The result of reading one file.

    Attributes:
        by_rules: Reads the same file again, by another version of the rules.
        problem: The message that stopped the reading; `series` is then empty.
    """

    name: str
    series: list[Series]
    log: Log
    by_rules: Callable[[int], "Reading"]
    problem: str | None = None


def read_file(name: str, data: bytes, options: ReadOptions, rules: int = RULES) -> Reading:
    name, log, by_rules = as_name(name) or "file", Log(rules), partial(read_file, name, data, options)
    try:
        members = unpack(name, data)
        series = []
        for member, content in members:
            try:
                series += _read_content(as_name(member), content, options, log)
            except TailVizError as error:
                raise error if len(members) == 1 else TailVizError(f"{as_name(member)}: {error}") from None
        series, notes = with_unique_names(series, len(members) > 1, rules)
    except TailVizError as error:
        return Reading(name, [], log, by_rules, f"{name}: {error}")
    log.notes += notes
    return Reading(name, series, log, by_rules)


def quotes_from(readings: Iterable[Reading], rules: int = RULES) -> Quotes:
    """Join the files, or raise the first one's problem."""
    names, series, files_by_note, readers = [], [], defaultdict(list), []
    for reading in readings:
        if reading.problem:
            raise TailVizError(reading.problem)
        names.append(reading.name)
        readers.append(reading.by_rules)
        series += reading.series
        limits.check_shape(columns=len(series), cells=sum(len(one.days) for one in series))
        for note in (reading.log.summary(), *reading.log.notes):
            files_by_note[note].append(reading.name)
    if not names:
        raise TailVizError("No file was given. Choose at least one.")
    series, joining_notes = with_unique_names(series, join=True, rules=rules)
    return Quotes(
        values=as_frame(series),
        source=_source(names),
        return_columns=frozenset(one.name for one in series if one.is_returns),
        notes=(
            *(FileNote.OF_FILES(files=files, note=note) for note, files in files_by_note.items()),
            *joining_notes,
        ),
        currencies={one.name: one.currency for one in series if one.currency},
        by_rules=partial(_quotes_by_rules, readers),
    )


def _quotes_by_rules(files: list[Callable[[int], Reading]], rules: int) -> Quotes:
    return quotes_from((read(rules) for read in files), rules)


def joined_quotes(tables: Sequence[Quotes], rules: int = RULES) -> Quotes:
    """Join tables that were read earlier, when their files are no longer at hand."""
    series, notes = with_unique_names(
        (one for table in tables for one in as_series(table)), join=True, rules=rules
    )
    return Quotes(
        as_frame(series),
        _source([table.source for table in tables]),
        frozenset(one.name for one in series if one.is_returns),
        (*(note for table in tables for note in table.notes), *notes),
        currencies={one.name: one.currency for one in series if one.currency},
        by_rules=partial(joined_quotes, tables),
        wrong_payouts=tuple(payout for table in tables for payout in table.wrong_payouts),
    )


def _source(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more files"


def open_workbook(data: bytes) -> Workbook | None:
    return _WORKBOOKS[kind](data) if (kind := kind_of(data)) in _WORKBOOKS else None


def _read_content(name: str, data: bytes, options: ReadOptions, log: Log) -> list[Series]:
    default_name = _EXTENSIONS.sub("", name).removesuffix(" Historical Data").strip() or "Asset"
    if book := open_workbook(data):
        return _read_workbook(book, default_name, options, log)
    grid = parquet_grid(data, log) if kind_of(data) == "parquet" else text_grid(data, options, log)
    return _read_grid(grid, default_name, options, log)


def _read_workbook(book: Workbook, default_name: str, options: ReadOptions, log: Log) -> list[Series]:
    log.sheets, log.counts_from_1904 = book.names, book.counts_from_1904
    sheets = _choose_sheets(book, options)
    log.settle("sheet", listed(sheets))
    if others := [quoted(name) for name in book.names if name not in sheets]:
        log.note(FileNote.OTHER_SHEETS(sheets=others, control=control("sheet")))
    advice = FileNote.FORMULAS()
    series = []
    try:
        for sheet in sheets:
            grid = split_single_column(book.grid(sheet), options, log)
            series += _read_grid(grid, as_name(sheet) if len(sheets) > 1 else default_name, options, log)
    except TailVizError as error:
        raise TailVizError(f"{error} {advice}") if book.has_uncalculated_formulas else error from None
    if book.has_uncalculated_formulas:
        log.note(advice)
    return series


def _choose_sheets(book: Workbook, options: ReadOptions) -> list[str]:
    """The first sheet with a table, and any others that hold one asset each under the same headings."""
    if options.sheet is not None:
        if chosen := [name for name in book.names if name.casefold() == options.sheet.casefold()]:
            return chosen
        raise TailVizError(
            f"There is no sheet {quoted(options.sheet)}. "
            f"Set {control('sheet')} to one of: {listed(book.names)}."
        )
    if not book.names:
        raise TailVizError("The workbook has no sheet of cells. Save the table as CSV or xlsx.")
    if len(book.names) == 1:
        return book.names
    limits.check_file_count(len(book.names))
    glances = {name: _glance(book, name, options) for name in book.names}
    # A cover sheet may show a date and a number, so the fullest glance wins, and the first among equals.
    best = max(book.names, key=lambda name: min(glances[name][0], _SHEET_GLANCE_ROWS // 5))
    log = glances[best][1]
    if log.settled.get("layout") != "single":
        return [best]
    return [
        name
        for name, (rows, other) in glances.items()
        if name == best or (rows and other.columns == log.columns)
    ]


def _glance(book: Workbook, sheet: str, options: ReadOptions) -> tuple[int, Log]:
    """Try the first rows of a sheet. Gives how many of them belong to a table, and how they were read."""
    log = Log()
    grid = book.grid(sheet, _SHEET_GLANCE_ROWS)
    try:
        return max(len(one.days) for one in _read_grid(grid, sheet, options, log)), log
    except TailVizError:
        # A table that needs a correction is still the table.
        return len(grid) if "date_column" in log.settled else 0, log


def _read_grid(grid: Grid, default_name: str, options: ReadOptions, log: Log) -> list[Series]:
    if not len(grid):
        raise TailVizError("It has no cells with anything in them. Export it again.")
    log.excerpt = log.excerpt or {
        int(grid.numbers[row]): [as_name(as_shown(cell)) for cell in grid.row(row)[:_EXCERPT_COLUMNS]]
        for row in range(min(len(grid), _EXCERPT_ROWS))
    }
    if options.date_column is None and log.rules > 1:
        refuse_holdings(grid)
    series = []
    blocks = arrange(grid, options, log)
    for block, date_position in blocks:
        table = find_table(block, date_position, options, log)
        # Tables side by side are named by the title above each.
        picks = pick_assets(table, (len(blocks) > 1 and as_name(table.title)) or default_name, options, log)
        values = column_values(table, picks, options, log)
        in_file_order = [
            Series(pick.name, table.dates.days[pick.rows], values[pick.column][pick.rows], currency=currency)
            for pick, currency in zip(picks, _currencies(picks, table), strict=True)
        ]
        in_file_order = interpret(in_file_order, picks, f"{default_name} {table.title}", options.values, log)
        series += without_empty(by_date(table, picks, in_file_order, log), log)
    return series


def _currencies(picks: list[Pick], table: DatedTable) -> Iterator[str]:
    """Each asset's currency, from its name, its heading, a row or column of units, or a price's sign."""
    stated = [column for column in table.columns if is_detail_heading(column.heading)]
    for pick in picks:
        cells = (column.cells[int(pick.rows[-1])].as_py() for column in (*stated, pick.column))
        heading = pick.column.heading if pick.field is not None else ""
        yield currency_of(pick.name, (heading, pick.column.unit, *cells))
