"""Delimited text to a grid."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice

from tailviz.data.files import limits
from tailviz.data.files.containers import foreign
from tailviz.data.files.date_spelling import DATE_SHAPE, spell_date
from tailviz.data.files.encoding import to_utf8
from tailviz.data.files.grid import Grid
from tailviz.data.files.log import Log
from tailviz.data.files.options import ReadOptions, control
from tailviz.errors import TailVizError
from tailviz.notes.files import DateNote, FileNote

# In order of precedence: a comma may be a decimal mark, and a space may be anything.
_DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 400_000
_LONGEST_CELL = 100_000  # below the csv module's own limit
_LONGEST_LINE = limits.MEGABYTE
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*$', re.IGNORECASE)
_WIDE_GAP = re.compile(r"\s{2,}")
_TIME_AFTER_DATE = re.compile(r"(?<=\d) (?=\d\d?:\d\d)")
_TWO_WORD_HEADING = re.compile(r"\b(Adj\.?|Adjusted|Stock|Capital) (?=Close|Splits|Gains)", re.IGNORECASE)
_SWALLOWED_ROW = re.compile(r"[\r\n].*\d[,;\t|]")


def text_grid(data: bytes, options: ReadOptions, log: Log) -> Grid:
    text = to_utf8(data, options.encoding, log)
    _check_is_table(text)
    grid = _split(text, options.separator, log)
    return replace(split_single_column(grid, options, log), ends_abruptly=not text.endswith((b"\n", b"\r")))


def split_single_column(grid: Grid, options: ReadOptions, log: Log) -> Grid:
    """Split a grid of one column again.

    A spreadsheet that expects another separator opens a CSV file with each whole line in one cell.
    """
    if grid.width != 1:
        return grid
    log.settled.pop("separator", None)
    inner = _split("\n".join(grid.column(0).to_pylist()).encode(), options.separator, log)
    if inner.width > 1:
        log.note(FileNote.SPLIT_CELLS())
    return inner


def _check_is_table(text: bytes) -> None:
    start = text[:2000].lstrip().lower()
    if not text.strip():
        raise TailVizError("The file is empty. Export it again.")
    if re.match(rb"<(!doctype|html|head|body|table|\?xml)", start):
        raise foreign("a web page or XML (perhaps the error page of a failed download)")
    if re.match(rb'\{\s*"|\[\s*[\[{]', start):
        raise foreign("JSON")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > len(start) / 20:
        raise foreign("a binary file")
    limits.check_shape(rows=max(text.count(b"\n"), text.count(b"\r")))


def _lines(text: bytes) -> Iterator[str]:
    for line in io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline=""):
        if len(line) > _LONGEST_LINE:
            raise TailVizError(
                f"A line is longer than the limit of {_LONGEST_LINE:,} characters. "
                f"A table has a row for each date, and at most {limits.COLUMNS:,} columns."
            )
        yield line


def _split(text: bytes, separator: str | None, log: Log) -> Grid:
    sample = list(islice(_lines(text), _SAMPLE_LINES))
    hint = _EXCEL_HINT.match(sample[0]) if sample else None
    hinted = next((name for name, mark in _DELIMITERS.items() if hint and hint[1] == mark), None)
    separator = separator or hinted or _guess_separator(sample)
    log.settle("separator", separator)
    limits.check_shape(cells=0 if separator == "space" else text.count(_DELIMITERS[separator].encode()))
    if separator != "space" and not hint and b'"' not in text:
        return replace(Grid.from_unquoted(_lines(text), _DELIMITERS[separator]), separator=separator)
    rows = _rows(_lines(text), separator, sample)
    return replace(Grid.from_rows(islice(rows, 1 if hint else 0, None)), separator=separator)


def _guess_separator(sample: list[str]) -> str:
    """The first separator that leaves a date alone in a cell on most rows."""
    lines = [line[: _SAMPLE_CHARACTERS // len(sample)] for line in sample]
    tables = {name: [_cells(line, name) for line in lines] for name in _DELIMITERS}
    if _is_aligned(lines):
        tables["space"] = [_WIDE_GAP.split(line.strip()) for line in lines]
    split_rows = {name: [row for row in rows if len(row) > 1] for name, rows in tables.items()}
    scores: Mapping[str, float] = {name: sum(map(_has_date, rows)) for name, rows in split_rows.items()}
    if max(scores.values()) <= len(lines) / 10:
        scores = {name: sum(map(_has_serial, rows)) for name, rows in split_rows.items()}
    if max(scores.values()) <= len(lines) / 10:
        scores = {name: len(rows) for name, rows in split_rows.items()} | {"space": 0}
    if not any(scores.values()):
        return "comma"
    return next(name for name, score in scores.items() if score >= 0.6 * max(scores.values()))


def _cells(line: str, separator: str) -> list[str]:
    return next(
        csv.reader(
            [line.strip(" \r\n")[:_LONGEST_CELL]], delimiter=_DELIMITERS[separator], skipinitialspace=True
        ),
        [],
    )


def _has_date(row: list[str]) -> float:
    """1 if a row has a date, and otherwise 0.

    A cell such as "Jan 15" gives 0.5, since it is either a month or what a comma leaves of "Jan 15, 2024".
    """
    cells = (cell.strip().strip("'") for cell in (*row[:8], row[-1]))
    spelling = next(filter(None, (spell_date(cell) for cell in cells if re.search(DATE_SHAPE, cell))), None)
    return 0 if spelling is None else 0.5 if spelling.oddity is DateNote.SHORT_MONTHS else 1


def _has_serial(row: list[str]) -> bool:
    """Whether a row begins with a number that could be a coded date."""
    return any(re.fullmatch(r"-?\d{5,}([.,]\d+)?([eE]\+?\d+)?", cell.strip()) for cell in row[:2])


def _rows(lines: Iterable[str], separator: str, sample: list[str]) -> Iterator[tuple[int, list[str]]]:
    if separator == "space":
        if _is_aligned(sample):
            yield from enumerate((_WIDE_GAP.split(line.strip()) for line in lines), start=1)
            return
        lines = (
            _TWO_WORD_HEADING.sub("\\1\u00a0", _TIME_AFTER_DATE.sub("T", line.strip())) for line in lines
        )
    reader = csv.reader(lines, delimiter=_DELIMITERS[separator], skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if reader.line_num > number and any(_SWALLOWED_ROW.search(cell[:2000]) for cell in row):
                raise csv.Error
            yield number, row
            number = reader.line_num + 1
    except csv.Error:
        raise TailVizError(
            f"Row {number} opens a quotation mark that it does not close, or has an enormous cell. "
            f"Mend that row, or set {control('separator')}."
        ) from None


def _is_aligned(sample: list[str]) -> bool:
    """Whether the columns are lined up two or more spaces apart, so that a cell may hold single spaces."""
    rows = [_WIDE_GAP.split(line.strip()) for line in sample[len(sample) // 2 :] if line.strip()]
    clean = [row for row in rows if len(row) > 1 and not any(map(_holds_two_values, row))]
    return len(clean) > 0.8 * len(rows) and not any('"' in line for line in sample)


def _holds_two_values(cell: str) -> bool:
    return bool(re.search(r"\d -?\d", cell)) and spell_date(cell) is None
