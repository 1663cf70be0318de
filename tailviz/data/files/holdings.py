"""A broker's or a fund's list: tickers beside a value, a weight or a quantity, among titles and footers."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
import pyarrow as pa

from tailviz.arrays import Floats, Integers
from tailviz.data.files import limits
from tailviz.data.files.containers import kind_of, unpack
from tailviz.data.files.encoding import to_utf8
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
        if width > 1 and (found := _listing(rows, grid.numbers, is_known)):
            return found
    return None


def is_total(name: str) -> bool:
    return bool(_TOTAL.match(name))


def _grids(name: str, data: bytes) -> Iterator[Grid]:
    for _, content in unpack(name, data):
        if book := open_workbook(content):
            yield from (split_single_column(book.grid(sheet), ReadOptions(), Log()) for sheet in book.names)
        elif kind_of(content) == "text":
            lines = to_utf8(content, None, Log()).splitlines()
            # A disclaimer's quotation marks may span lines, and no holding's do.
            text = b"\n".join(line.replace(b'"', b"") if line.count(b'"') % 2 else line for line in lines)
            yield text_grid(text, ReadOptions(), Log())
            # That guess looks for dates, which a title may have and the list has not.
            for separator in _SEPARATORS:
                with suppress(TailVizError):
                    yield text_grid(text, ReadOptions(separator=separator), Log())


def _listing(rows: list[list[str]], lines: Integers, is_known: Callable[[str], bool]) -> Listing | None:
    rows = [[cell if cell.casefold() not in _BLANKS else "" for cell in row] for row in rows]
    heads = [at for at, row in enumerate(rows[:-1]) if _columns(row) and not has_numbers(row).any()]
    if not heads:
        return None
    known = np.array([list(map(is_known, row)) for row in rows])
    # A title may look like headings too, but it names fewer columns. Sections repeat theirs.
    head = max(heads, key=lambda at: (known[at + 1 :].any(), len(_columns(rows[at]) | _labels(rows[at]))))
    headings, columns, labels = rows[head], _columns(rows[head]), list(_labels(rows[head]).values())
    counts = known[head + 1 :].sum(axis=0)
    key = int(counts.argmax()) if counts.any() else [*labels, 0][0]
    end = _footer([row[key] for row in rows], lines, int(np.flatnonzero(known[:, key]).max(initial=head)))
    body = rows[head + 1 : end]
    numbers = _numbers(body, columns)
    kind = next((kind for kind in ("value", "weight", "quantity", "amount") if kind in numbers), None)
    if kind is None or columns[kind] == key:
        return None
    amounts, cells = numbers[kind], [row[columns[kind]] for row in body]
    unit = _unit(kind, headings[columns[kind]], cells, float(np.nansum(np.abs(amounts))))
    priced = amounts * (numbers.get("price", np.nan) if kind == "quantity" else np.nan)
    entries, blank = [], []
    for row, amount, worth in zip(body, amounts.tolist(), priced.tolist(), strict=True):
        name = as_shown(row[key]) or next((row[at] for at in labels if row[at]), "")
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
    skipped = [quoted(row[key] or next(filter(None, row))) for row in rows[end:] if row[columns[kind]]]
    notes += [HoldingsNote.SKIPPED(lines=skipped)] if skipped else []
    return Listing(tuple(entries), tuple(notes)) if entries else None


def _footer(names: list[str], lines: Integers, last_known: int) -> int:
    """The first row of words, below a total or an empty line, after which no ticker follows."""
    tickers = (at for at, name in enumerate(names) if name.isupper() or "cash" in name.casefold())
    after = range(max(last_known, *tickers, 0) + 1, len(names))
    return next((at for at in after if is_total(names[at - 1]) or lines[at] > lines[at - 1] + 1), len(names))


def _labels(row: list[str]) -> dict[str, int]:
    """The columns that name assets, the best first."""
    ranked = sorted(
        (rank, at) for at, cell in enumerate(row) if (rank := asset_heading_rank(cell)) is not None
    )
    return {row[at]: at for _, at in ranked}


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


def _unit(kind: str, heading: str, cells: list[str], gross: float) -> Unit:
    # A spreadsheet stores the 25% that it shows as 0.25. With their total, such shares add up to 2.
    most_in_shares = 2.1 if re.search("%|percent|pct", heading, re.IGNORECASE) else 5
    if any("%" in cell for cell in cells) or (kind == "weight" and gross > most_in_shares):
        return "percent"
    if kind == "value" or (kind == "amount" and gross > 220):
        return "money"
    return "quantity" if kind == "quantity" else ""
