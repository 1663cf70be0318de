"""A broker's or a fund's list: tickers beside a value, a weight or a quantity, among titles and footers."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
import pyarrow as pa

from tailviz.arrays import Floats
from tailviz.data.files import limits
from tailviz.data.files.containers import unpack
from tailviz.data.files.grid import Grid
from tailviz.data.files.log import Log, quoted, tidy
from tailviz.data.files.numbers import has_numbers, parse_numbers
from tailviz.data.files.options import ReadOptions
from tailviz.data.files.reading import open_workbook
from tailviz.data.files.sheets import as_shown
from tailviz.data.files.text import split_single_column, text_grid
from tailviz.data.files.vocabulary import asset_heading_rank
from tailviz.data.listing import MAX_NAME, Entry, Listing, Unit
from tailviz.errors import TailVizError
from tailviz.notes import Note
from tailviz.notes.holdings import HoldingsNote

MAX_ROWS, MAX_COLUMNS = 20_000, 80
_SEPARATORS = ("tab", "semicolon", "comma", "space")
# Headings by what they hold, the most telling first.
_HEADINGS = {
    kind: re.compile(pattern, re.IGNORECASE)
    for kind, pattern in {
        "value": r"m(ar)?ke?t\.? ?val|^(current |position |total |net )?value\b|"
        r"wert\b|valeur|valor|市值|評価額",
        "weight": r"weight|alloc|(%|percent|pct).*(assets|account|acct|portfolio|fund|nav|total)|"
        r"(portfolio|holdings?) (%|percent)|^(%|percent(age)?|pct|share)$|gewicht|anteil|poids|peso|权重",
        "quantity": r"quantity|qty|shares|units|^(position|holding)s?$|anzahl|stück|quantité|cantidad|数量",
        "amount": r"^(amount|balance|exposure|betrag|montant|importe)\b",
        "price": r"^(last |current |market |close |closing |mark )?(price|last|close|kurs)\b",
    }.items()
}
_NOT_HELD = re.compile(
    r"change|gain|loss|cost|p[&/]l|profit|income|yield|outstanding|\bpar value|return", re.I
)
# Total SE and a total-market fund are holdings.
_TOTAL = re.compile(
    r"(?i)(account |grand |portfolio |sub[- ]?)?(totals?|sum|summe|gesamt\w*|合计|合計)\b"
    r"(?!.*\b(s[ae]|etf|fund)\b)|.*\btotal:?$|net assets"
)
_BLANKS = ("", "-", "--", "n/a")


def read_holdings(name: str, data: bytes, is_known: Callable[[str], bool]) -> Listing | None:
    """The first list in the file, or None. `is_known` says which tickers have prices."""
    limits.check_batch([len(data)])
    for grid in _grids(name, data):
        if len(grid) > MAX_ROWS:
            raise TailVizError(f"A list of holdings has at most {MAX_ROWS:,} rows; this has {len(grid):,}.")
        width = min(grid.width, MAX_COLUMNS)
        rows = [[tidy(cell[:MAX_NAME]) for cell in grid.row(at, width)[:width]] for at in range(len(grid))]
        if width > 1 and (found := _listing(rows, is_known)):
            return found
    return None


def is_total(name: str) -> bool:
    return bool(_TOTAL.match(name))


def _grids(name: str, data: bytes) -> Iterator[Grid]:
    for _, content in unpack(name, data):
        if book := open_workbook(content):
            yield from (split_single_column(book.grid(sheet), ReadOptions(), Log()) for sheet in book.names)
        else:
            # The reader's guess looks for dates, which a title may have and the list has not.
            yield text_grid(content, ReadOptions(), Log())
            for separator in _SEPARATORS:
                with suppress(TailVizError):
                    yield text_grid(content, ReadOptions(separator=separator), Log())


def _listing(rows: list[list[str]], is_known: Callable[[str], bool]) -> Listing | None:
    """Its headings are the last row that names an amount before the first known ticker, or else the first."""
    rows = [[cell if cell.casefold() not in _BLANKS else "" for cell in row] for row in rows]
    counts = [sum(map(is_known, column)) for column in zip(*rows, strict=True)]
    key = int(np.argmax(counts))
    first = next((at for at, row in enumerate(rows) if is_known(row[key])), len(rows))
    heads = [at for at in range(first) if _columns(rows[at]) and not has_numbers(rows[at]).any()]
    if not heads:
        return None
    head = heads[-1] if any(counts) else heads[0]
    # Sections repeat their headings, and one may come before the first known ticker.
    head = rows.index(rows[head])
    headings, body, columns = rows[head], rows[head + 1 :], _columns(rows[head])
    labels = sorted(
        (rank, at) for at, cell in enumerate(headings) if (rank := asset_heading_rank(cell)) is not None
    )
    if not any(counts):
        key = labels[0][1] if labels else 0
    numbers = _numbers(body, columns)
    kind = next((kind for kind in ("value", "weight", "quantity", "amount") if kind in numbers), None)
    if kind is None or columns[kind] == key:
        return None
    amounts, cells = numbers[kind], [row[columns[kind]] for row in body]
    unit = _unit(kind, headings[columns[kind]], cells, float(np.nanmax(np.abs(amounts))))
    priced = amounts * (numbers.get("price", np.nan) if kind == "quantity" else np.nan)
    entries, blank = [], []
    for row, amount, worth in zip(body, amounts.tolist(), priced.tolist(), strict=True):
        name = as_shown(row[key]) or next((row[at] for _, at in labels if row[at]), "")
        name = name or next((cell for cell in row if cell[:1].isalpha()), "")
        if not is_known(name) and (not name or is_total(name)):
            continue
        if not np.isnan(worth):
            entries.append(Entry(name, worth, "money"))
        elif not np.isnan(amount):
            entries.append(Entry(name, amount, unit))
        elif is_known(name):
            blank.append(name)
    notes: list[Note] = [
        HoldingsNote.COLUMNS(names=quoted(headings[key]), amounts=quoted(headings[columns[kind]]))
    ]
    notes += [HoldingsNote.NO_AMOUNT(assets=blank)] if blank else []
    return Listing(tuple(entries), tuple(notes)) if entries else None


def _columns(row: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for at, cell in enumerate(row):
        heading = cell.replace("_", " ")
        kinds = [kind for kind, pattern in _HEADINGS.items() if pattern.search(heading)]
        if kinds and not _NOT_HELD.search(heading):
            found.setdefault(
                "weight" if "weight" in kinds or (kinds[0] == "value" and "%" in cell) else kinds[0], at
            )
    return found if found.keys() - {"price"} and sum(map(bool, row)) > 1 else {}


def _numbers(body: list[list[str]], columns: dict[str, int]) -> dict[str, Floats]:
    """The columns that hold numbers, under the decimal mark that most of their cells need."""
    parsed = {
        kind: parse_numbers(pa.array([row[at] for row in body], pa.string())) for kind, at in columns.items()
    }
    points, commas = np.sum([each.votes() for each in parsed.values()], axis=0)
    mark = "comma" if commas > points else "point"
    return {kind: each.under(mark) for kind, each in parsed.items() if each.readable.any()}


def _unit(kind: str, heading: str, cells: list[str], largest: float) -> Unit:
    # A spreadsheet stores the 25% that it shows as 0.25.
    is_headed = kind == "weight" and re.search("%|percent|pct", heading, re.IGNORECASE) and largest > 1
    if is_headed or any("%" in cell for cell in cells):
        return "percent"
    return "money" if kind == "value" else "quantity" if kind == "quantity" else ""
