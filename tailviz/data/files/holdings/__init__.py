"""A broker's or a fund's list of holdings, among titles, totals, other tables and footers.

`tables` finds the tables, `columns` chooses their columns, `rows` reads each row, and `sums` relates the rows
to one another. `doubts` warns of what they cannot settle. This module picks the table that holds the
positions and puts the steps together.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Literal

import numpy as np

from tailviz.data.files import limits
from tailviz.data.files.holdings import sums, words
from tailviz.data.files.holdings.columns import Known, Layout, layout_of
from tailviz.data.files.holdings.doubts import doubts, price_of
from tailviz.data.files.holdings.rows import Rows
from tailviz.data.files.holdings.tables import Table, tables_in, ways_to_split
from tailviz.data.files.log import quoted
from tailviz.data.listing import COUNTED, Entry, Listing
from tailviz.notes import Note
from tailviz.notes.holdings import HoldingsNote

__all__ = ["Known", "read_holdings"]


def read_holdings(
    name: str, data: bytes, known: Known, columns: Mapping[str, int | None] | None = None
) -> Listing | None:
    """The list in a file, or None if it has no table of holdings.

    Args:
        known: What the loaded data says of each name.
        columns: The user's own choice of columns, by role, as positions in `Listing.headings`.
    """
    limits.check_batch([len(data)])
    known = Known(cache(known.has_prices), cache(known.last_price))
    best: tuple[Layout, list[Table]] | None = None
    for grids in ways_to_split(name, data):
        tables = [table for grid in grids for table in tables_in(grid, known.has_prices)]
        for layout in filter(None, (layout_of(table, known, {}) for table in tables)):
            if best is None or _merit(layout, known) > _merit(best[0], known):
                best = layout, tables
        if best and len(best[0].roles) > 2:
            break
    if best is None:
        return None
    guessed, tables = best
    if (chosen := layout_of(guessed.table, known, columns) if columns else guessed) is None:
        return Listing((), headings=_headings(guessed))
    listing = _listing(chosen, [table for table in tables if table is not chosen.table], known)
    return listing or (Listing((), headings=_headings(guessed)) if columns else None)


def _merit(layout: Layout, known: Known) -> tuple[float, ...]:
    """A key that is highest for the likeliest table of holdings.

    Positions beat trades, and a table whose numbers multiply out beats one that only has the headings.
    """
    names = set(layout.roles["name"].cells) - {""}
    has_tickers = any(map(known.has_prices, names)) or layout.roles["name"].heading.role == "symbol"
    return (
        has_tickers,
        not layout.is_ledger,
        layout.multiplies,
        len(layout.roles.keys() & {"value", "weight"}) > 0,
        sum(map(known.has_prices, names)),
        len(layout.roles),
        len(names),
    )


def _listing(layout: Layout, others: Sequence[Table], known: Known) -> Listing | None:
    """The list from the chosen table, with any further positions, cash and totals in the `others`."""
    layout = _with_unit_of_title(layout, others)
    entries, notes, in_one_currency = _entries(layout, known)
    if not any(each.kind in COUNTED and math.isfinite(each.amount) for each in entries):
        return None
    amounts: list[Entry] = []
    unused, is_comma = [], layout.table.separator == "semicolon"
    for table in others:
        other = layout_of(table, known, {})
        more = _entries(other, known) if other and _continues(other, layout) else None
        relation = _relation(more[0], entries) if more else ""
        start = str(table.first_line or table.lines[0].number)
        if more and relation == "more":
            entries, notes = entries + more[0], notes + more[1][1:]
        elif relation == "unclear":
            notes.append(HoldingsNote.OTHER_POSITIONS(row=start))
        elif other and any(map(known.has_prices, other.roles["name"].cells)):
            unused.append(start)
        else:
            amounts += [*sums.labelled_amounts(table.lines, is_comma), *sums.cash_columns(table, is_comma)]
    currencies = Counter(each.currency for each in entries if each.kind in COUNTED and each.unit == "money")
    if currencies or any(each.unit == "quantity" for each in entries):
        cash, on_cash = sums.cash_outside(entries, amounts)
        usual = max(currencies, key=currencies.__getitem__, default=None)
        entries += [replace(each, currency=each.currency or usual) for each in cash]
        notes += on_cash
    total, on_total = sums.stated_total(entries, amounts)
    if unused:
        notes.append(HoldingsNote.OTHER_TABLES(rows=unused))
    columns = {role: column.position for role, column in layout.roles.items()}
    return Listing(tuple(entries), (*notes, *on_total), _headings(layout), columns, total, in_one_currency)


def _with_unit_of_title(layout: Layout, others: Sequence[Table]) -> Layout:
    """With the values in the currency or the thousands that a line above gives, unless they say otherwise."""
    above = (line for table in others for line in table.lines if line.number < layout.table.first_line)
    titles = " ".join(cell for line in above if not line.has_numbers for cell in line.cells if cell)
    value, unit = layout.roles.get("value"), words.unit_in_title(titles)
    # A column of currencies, or prices that multiply out, may show that the values are each in their own.
    is_settled = "currency" in layout.roles or layout.multiplies
    if not value or not unit or is_settled or value.heading.currency or value.heading.scale > 1:
        return layout
    return replace(layout, roles={**layout.roles, "value": replace(value, title=f"{value.title} ({unit})")})


def _continues(other: Layout, layout: Layout) -> bool:
    """Whether a table is one more section of the positions, such as the funds below the shares."""
    if other.is_ledger or "value" not in other.roles or "value" not in layout.roles:
        return False
    return other.multiplies or all(other.roles[r].title == layout.roles[r].title for r in ("name", "value"))


def _relation(later: Sequence[Entry], earlier: Sequence[Entry]) -> Literal["more", "same", "unclear"]:
    """Whether a later table has more positions, as another account does, or the same ones again.

    Other amounts of the same assets are more only if they are at the same prices, and so of the same day.
    """
    first, second = ([each for each in rows if each.kind == "holding"] for rows in (earlier, later))
    if not (shared := {each.name for each in first} & {each.name for each in second}):
        return "more"

    def totals(rows: Sequence[Entry]) -> list[float]:
        return [math.fsum(each.amount for each in rows if each.name == name) for name in sorted(shared)]

    if np.allclose(totals(first), totals(second), rtol=0.002):
        return "same" if all(each.name in shared for each in second) else "unclear"
    prices = {each.name: price_of(each) or math.nan for each in first}
    ratios = [(price_of(each) or math.nan) / prices[each.name] for each in second if each.name in shared]
    return "more" if np.allclose(ratios, 1, atol=0.001) else "unclear"


def _entries(layout: Layout, known: Known) -> tuple[list[Entry], list[Note], bool]:
    """One table's rows and notes, and whether its amounts prove to be in one currency."""
    rows = Rows(layout, known)
    entries, on_days = sums.on_latest_day(list(rows.entries()), layout)
    entries, on_lots = sums.with_lots(entries, layout, known)
    entries, on_totals = sums.with_totals(entries, known)
    entries = sums.without_footer(entries, layout.table.lines, known)
    # Titles and disclaimers have no amount. A ticker without one is worth a remark.
    entries = [each for each in entries if math.isfinite(each.amount) or known.has_prices(each.name)]
    gives_weights, on_weights = sums.check_weights(entries, layout)
    in_one_currency = gives_weights or bool(rows.converted)
    if in_one_currency and len({each.currency for each in entries if each.kind in COUNTED}) > 1:
        entries = [replace(each, currency=rows.base_currency) for each in entries]
    sources = [rows.source, *(["price"] if rows.source == "quantity" and "price" in layout.roles else [])]
    sources = ["quantity"] if rows.are_purchases else sources
    titles = [quoted(_headings(layout)[layout.roles[role].position]) for role in sources]
    names = quoted(_headings(layout)[layout.roles["name"].position])
    notes = [
        HoldingsNote.COLUMNS(names=names, amounts=" × ".join(titles)),
        *on_days,
        *on_lots,
        *on_totals,
        *on_weights,
        *([HoldingsNote.PURCHASES()] if rows.are_purchases and not rows.cash_flows else []),
        *doubts(entries, rows),
    ]
    if sides := rows.cash_flows or (layout.is_ledger and layout.roles.get("side")):
        notes.append(HoldingsNote.TRADES(column=quoted(sides.title)))
    counted = {each.name for each in entries if each.kind in COUNTED}
    if mismatched := [name for name in dict.fromkeys(rows.mismatched) if name in counted]:
        notes.append(HoldingsNote.WRONG_PRODUCT(assets=mismatched, column=titles[0]))
    return entries, notes, in_one_currency


def _headings(layout: Layout) -> tuple[str, ...]:
    return tuple(each.title or f"Column {each.position + 1}" for each in layout.columns)
