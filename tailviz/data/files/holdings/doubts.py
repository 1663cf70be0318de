"""Warnings on a table that can be read in more than one way, where no sum or product tells which is right."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from tailviz.data.files.holdings import words
from tailviz.data.files.holdings.columns import Column, Layout
from tailviz.data.files.holdings.rows import Rows
from tailviz.data.files.log import quoted
from tailviz.data.listing import Entry
from tailviz.notes import Note
from tailviz.notes.holdings import HoldingsNote

# Two accounts may be valued at different hours, but one asset's prices are no further apart than this.
_SAME_PRICE = 1.05
_LIKE_AN_AMOUNT = re.compile(r"\D{0,5}\d[\d,.' ]*\D{0,5}")
_MAYBE_THOUSANDS = re.compile(r"\D*[1-9]\d{0,2}\.\d{3}\D*")


def doubts(entries: Sequence[Entry], rows: Rows) -> Iterator[Note]:
    layout, column = rows.layout, rows.layout.roles[rows.source]
    read = {each.line for each in entries}
    unread = [
        quoted(cell)
        for line, cell, number in zip(layout.table.lines, column.cells, column.numbers, strict=True)
        if line.number not in read and np.isnan(number) and _LIKE_AN_AMOUNT.fullmatch(cell)
    ]
    if unread:
        yield HoldingsNote.UNREAD(cells=unread)
    if layout.is_ledger or rows.are_purchases:
        counts = Counter(each.name for each in entries if each.kind == "holding")
        has_sides = "side" in layout.roles or any(each.amount < 0 for each in entries)
        if not has_sides and _may_tell_sides(layout) and max(counts.values(), default=0) > 1:
            yield HoldingsNote.MAYBE_SALES(assets=[name for name, count in counts.items() if count > 1])
    elif unlike := _unlike_rows(entries):
        yield HoldingsNote.UNLIKE_ROWS(assets=unlike)
    if rows.source == "weight" or layout.multiplies:
        return
    if "weight" not in layout.roles and (rivals := _rivals(column, layout)):
        yield HoldingsNote.RIVAL_COLUMNS(column=quoted(column.title), others=rivals)
    marked = [cell for each in layout.columns if each.is_numeric for cell in each.cells if {*cell} & {*".,"}]
    example = next((cell for cell in column.cells if cell in marked), None)
    if example and layout.table.separator != "semicolon" and all(map(_MAYBE_THOUSANDS.fullmatch, marked)):
        yield HoldingsNote.MAYBE_THOUSANDS(cell=quoted(example))


def price_of(entry: Entry) -> float | None:
    return abs(entry.amount / entry.quantity) if entry.quantity and entry.amount else None


def _may_tell_sides(layout: Layout) -> bool:
    """Whether a column of no known meaning holds a few different words, as "buy" and "sell" would be."""
    unknown = (each for each in layout.columns if not each.heading.role and each not in layout.roles.values())
    return any(1 < len({cell for cell in each.cells if cell[:1].isalpha()}) <= 6 for each in unknown)


def _unlike_rows(entries: Sequence[Entry]) -> list[str]:
    """The tickers whose rows differ in price or in side, as a share and an option on it do."""
    groups = defaultdict[tuple[str | None, ...], list[Entry]](list)
    for each in entries:
        if each.kind == "holding" and each.name:
            groups[each.name, each.currency, each.ending].append(each)

    def differ(rows: list[Entry]) -> bool:
        if prices := list(filter(None, map(price_of, rows))):
            return max(prices) > _SAME_PRICE * min(prices)
        return min(each.amount for each in rows) < 0 < max(each.amount for each in rows)

    return [rows[0].name for rows in groups.values() if differ(rows)]


def _rivals(column: Column, layout: Layout) -> list[str]:
    """The headings of columns that might as well give the amounts, such as those of another account."""
    heading = column.heading
    # A heading of one word, such as "Quantity", or a total stands for the whole position.
    if not heading.role or " " not in column.title or words.is_total(column.title) or heading.is_present:
        return []
    return [
        quoted(each.title)
        for each in layout.columns
        if each.position != column.position and each.heading == heading
        if not {"long", "short"} & set(each.title.casefold().split())
        if np.any((np.abs(each.numbers) > 0) & (each.numbers != column.numbers))
    ]
