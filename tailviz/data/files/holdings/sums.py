"""What the rows are to one another: totals, lots and footers, and whether the stated sums come out."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, groupby

import numpy as np
import pyarrow as pa

from tailviz.data.files.date_spelling import spell_date
from tailviz.data.files.holdings import words
from tailviz.data.files.holdings.columns import Known, Layout, proportional
from tailviz.data.files.holdings.tables import Line, Table
from tailviz.data.files.log import quoted
from tailviz.data.files.numbers import parse_numbers
from tailviz.data.files.vocabulary import is_date_heading
from tailviz.data.listing import COUNTED, Entry
from tailviz.formats import money, share
from tailviz.notes import Note
from tailviz.notes.holdings import HoldingsNote

# A subtotal is looked for over this many rows.
_LONGEST_SECTION = 500
_TICKER = re.compile(r"[A-Z0-9^][A-Z0-9.^=&/ *-]{0,14}")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}")


def _is_same(first: float, second: float, rows: int = 1) -> bool:
    """Whether two amounts are equal within the rounding of so many rows, which may be to whole units."""
    return abs(first - second) <= min(0.002 * abs(second), 0.51 * (rows + 1)) + 1e-9


def _sizes(entries: Sequence[Entry]) -> list[float]:
    """What each row adds to a total."""
    return [each.amount if each.kind in COUNTED and math.isfinite(each.amount) else 0.0 for each in entries]


def _sums_a_run(amount: float, sizes: Sequence[float], least: int = 1) -> bool:
    """Whether the first so many of the sizes, and at least `least` of them, add up to the amount."""
    sums = enumerate(accumulate(size for size in sizes if size), start=1)
    return any(count >= least and _is_same(total, amount, count) for count, total in sums)


def with_lots(entries: list[Entry], layout: Layout, known: Known) -> tuple[list[Entry], list[Note]]:
    """Mark the lots that make up a position which the list also gives, so that it is counted once."""
    cells = {line.number: line.cells for line in layout.table.lines}
    described = [each.position for each in layout.columns if not words.speaks_of_accounts(each.title)]

    def marks(entry: Entry) -> set[str]:
        return {words.class_of(cell) for cell in cells[entry.line]} & {"lot", "summary"}

    def shape(entry: Entry) -> list[bool]:
        return [bool(cells[entry.line][at]) for at in described]

    # A lot may stand under its position without a name, or under the date of its purchase.
    owners: list[str] = []
    for entry in entries:
        owners.append(owners[-1] if owners and _is_bare(entry.name) else entry.name)
    marked_entries, doubtful = [], []
    for name, group in groupby(zip(owners, entries, strict=True), key=lambda pair: pair[0]):
        run = [entry for _, entry in group]
        for whole in (run[0], run[-1]) if len(run) > 1 else ():
            parts = [each for each in run if each is not whole and each.kind != "total"]
            if not parts or not _is_same(math.fsum(each.amount for each in parts), whole.amount, len(parts)):
                continue
            is_marked = "summary" in marks(whole) or all("lot" in marks(p) or _is_bare(p.name) for p in parts)
            if is_marked or (len(parts) > 1 and all(shape(each) != shape(whole) for each in parts)):
                run = [replace(each, name=name, kind="lot") if each in parts else each for each in run]
                break
            if len(parts) > 1 and known.has_prices(name) and not layout.is_ledger:
                doubtful.append(name)
        marked_entries += run
    # Lots that the list marks as such need not stand next to their position.
    summed = {each.name for each in marked_entries if "summary" in marks(each)}
    marked_entries = [
        replace(e, kind="lot") if e.name in summed and "lot" in marks(e) else e for e in marked_entries
    ]
    lots = list(dict.fromkeys(each.name for each in marked_entries if each.kind == "lot"))
    notes = [HoldingsNote.LOTS(assets=lots)] if lots else []
    return marked_entries, notes + ([HoldingsNote.MAYBE_LOTS(assets=doubtful)] if doubtful else [])


def on_latest_day(entries: list[Entry], layout: Layout) -> tuple[list[Entry], list[Note]]:
    """Only the last day's rows, where the list repeats its holdings for several days.

    A plain date may be that of a purchase. It is the day of a valuation only if the prices differ by it.
    """
    by_line = {each.line: each for each in entries if each.kind == "holding"}
    for column in layout.columns:
        is_as_of = words.speaks_of_a_day(column.title)
        if layout.is_ledger or not (
            is_as_of or (is_date_heading(column.title) and not column.heading.is_past)
        ):
            continue
        spellings = {cell: spell_date(cell) for cell in set(column.cells)}
        # Each spelling has a day for every order of day, month and year. The first that fits all serves.
        orders = zip(*(each.days for each in spellings.values() if each), strict=True)
        days = next((order for order in orders if all(order)), ())
        day_of = dict(zip((cell for cell, each in spellings.items() if each), days, strict=False))
        cells = {line.number: cell for line, cell in zip(layout.table.lines, column.cells, strict=True)}
        latest = max(day_of, key=day_of.__getitem__, default="")
        now = {e.name: e for line, e in by_line.items() if cells[line] == latest}
        before = [e for line, e in by_line.items() if cells[line] in day_of and cells[line] != latest]
        again = [(each, now[each.name]) for each in before if each.name in now]
        is_repriced = (
            a.quantity and b.quantity and abs(a.amount * b.quantity / (b.amount * a.quantity) - 1) > 0.001
            for a, b in again
            if b.amount
        )
        is_held_again = len(again) > max(1, len(before) / 2)
        if is_held_again and (is_as_of or ("value" in layout.roles and any(is_repriced))):
            kept = [each for each in entries if cells[each.line] == latest or cells[each.line] not in day_of]
            return kept, [HoldingsNote.LATEST_DAY(day=latest)]
    return entries, []


def _is_bare(name: str) -> bool:
    return not name or bool(_DATE.match(name))


def with_totals(entries: list[Entry], known: Known) -> tuple[list[Entry], list[Note]]:
    """Mark a row of words, in any language, as a total if it adds up the rows above or below it."""
    entries, sizes, doubtful = list(entries), _sizes(entries), []
    whole = math.fsum(sizes)
    # Weights that come to the whole with every row have no total among them.
    is_whole = any(each.unit != "money" for each in entries) and any(_is_same(whole, n) for n in (1, 100))
    for at, entry in enumerate(entries):
        is_ticker = known.has_prices(entry.name) or (_TICKER.fullmatch(entry.name) and len(entry.name) < 6)
        if entry.kind != "holding" or entry.unit == "quantity" or entry.isin or is_ticker:
            continue
        # A total has no quantity, unless it adds up the quantities too.
        above = entries[max(at - _LONGEST_SECTION, 0) : at][::-1] if entry.quantity else []
        if entry.quantity and not _sums_a_run(entry.quantity, [each.quantity or 0 for each in above], 2):
            continue
        neighbours = [each for each in entries[max(at - 1, 0) : at + 2] if each is not entry]
        lacks_quantity = any(each.quantity for each in neighbours)
        is_last = at == len(entries) - 1
        # Among rows that are all words, a sum may well be chance.
        stands_out = lacks_quantity or any(_TICKER.fullmatch(each.name) for each in neighbours)
        if entry.name and (is_whole or not (stands_out or is_last)):
            continue
        least = 1 if lacks_quantity or not entry.name else 2
        runs = sizes[max(at - _LONGEST_SECTION, 0) : at][::-1], sizes[at + 1 : at + _LONGEST_SECTION]
        is_sum = (stands_out or not entry.name) and any(_sums_a_run(entry.amount, run, least) for run in runs)
        if is_sum or (is_last and at > 2 and _is_same(math.fsum(sizes[:at]), entry.amount, at)):
            doubtful += [quoted(entry.name)] if entry.name and not lacks_quantity else []
        elif entry.name:
            continue
        entries[at] = replace(entry, kind="total" if is_sum or is_last else "skipped")
        sizes[at] = 0.0
    return entries, [HoldingsNote.MAYBE_TOTAL(lines=doubtful)] if doubtful else []


def without_footer(entries: list[Entry], lines: Sequence[Line], known: Known) -> list[Entry]:
    """Mark as skipped the rows of words that come after the last ticker and below a total or a gap."""
    gaps = [line.number for line in lines if line.follows_gap]
    held = [
        at
        for at, each in enumerate(entries)
        if known.has_prices(each.name) or each.quantity or each.isin or _TICKER.fullmatch(each.name)
    ]
    for at in range(max(held, default=len(entries)) + 1, len(entries)):
        above = entries[at - 1]
        if above.kind == "total" or any(above.line < gap <= entries[at].line for gap in gaps):
            has_cash = any(each.kind == "cash" for each in entries[:at])
            kept = ("total",) if has_cash else ("total", "cash")
            return entries[:at] + [e if e.kind in kept else replace(e, kind="skipped") for e in entries[at:]]
    return entries


def labelled_amounts(lines: Sequence[Line], is_comma: bool) -> Iterator[Entry]:
    """The lines outside the table that give an amount beside a label, such as "Total cash: 1,000"."""
    for line in lines:
        filled = [cell for cell in line.cells if cell]
        label = next((cell for cell in filled if words.is_cash(cell) and len(cell) > 3), None)
        label = label or next(filter(words.is_total, filled), filled[0] if filled else "")
        if not line.has_numbers or not any(map(str.isalpha, label)):
            continue
        cells = filled[filled.index(label) + 1 :]
        numbers = _numbers_among(cells, is_comma)
        if len(numbers) == 1 or (numbers and "ending" in label.casefold()):
            amount = -abs(numbers[0]) if words.is_loan(label) else numbers[0]
            currency = next(filter(None, map(words.currency_in, [*cells, label])), None)
            yield Entry(label.rstrip(": "), amount, "money", currency=currency, line=line.number)


def cash_columns(table: Table, is_comma: bool) -> Iterator[Entry]:
    """The cash in a summary of accounts, which stands under a heading such as "Cash in USD"."""
    lines = [line for line in table.lines if not any(map(words.is_total, line.cells))]
    for at, title in enumerate(table.headings):
        if len(title) > 3 and words.is_cash(title):
            amount = math.fsum(_numbers_among([line.cells[at] for line in lines], is_comma))
            yield Entry(title, amount, "money", currency=words.currency_in(title), line=table.first_line)


def _numbers_among(cells: list[str], is_comma: bool) -> list[float]:
    numbers = parse_numbers(pa.array(cells, pa.string())).under("comma" if is_comma else "point")
    return [float(each) for each in numbers if math.isfinite(each)]


def cash_outside(entries: Sequence[Entry], outside: Sequence[Entry]) -> tuple[list[Entry], list[Note]]:
    """The lines outside the table that are called cash, or the one that a stated total needs.

    A summary often repeats the cash, so one line counts for each currency. Beside cash in the table, a line
    counts only if a stated total needs it. Any other amount that is called cash gets a warning.
    """
    held, rows = math.fsum(_sizes(entries)), len(entries)
    totals = [each.amount for each in outside if not _is_same(held, each.amount, rows)]
    closing = [each for each in outside if any(_is_same(held + each.amount, t, rows) for t in totals)]
    called = [each for each in outside if words.is_cash(each.name) and each.amount]
    # Cost + gain is the value too, so an amount that is not called cash must not be called anything else.
    unnamed = [each for each in closing if words.heading_of(each.name).role != "other" and each.amount > 0]
    inside = [each.amount for each in entries if each.kind == "cash"]
    if needed := [each for each in called if each in closing]:
        counted = needed[:1]
    elif inside:
        counted = []
    else:
        # Beside the cash in each of several currencies, a line that names none is their total.
        is_split = len({each.currency for each in called} - {None, "$"}) > 1
        called = [each for each in called if each.currency not in (None, "$") or not is_split]
        firsts = {(is_split and each.currency, words.is_loan(each.name)): each for each in reversed(called)}
        counted = list(firsts.values())[::-1] or unnamed[:1]
    known = [*inside, *(each.amount for each in counted)]
    is_settled = bool(needed) or any(_is_same(held, each.amount, rows) for each in outside)
    skipped = [each for each in entries if each.kind == "skipped" and words.is_cash(each.name)]
    uncounted = [
        f"{quoted(each.name)} ({money(each.amount, each.currency)})"
        for each in (*called, *skipped)
        if not is_settled and math.isfinite(each.amount)
        if not any(_is_same(each.amount, amount) for amount in (0, *known, math.fsum(known)))
    ]
    notes = [HoldingsNote.CASH_OUTSIDE(label=quoted(each.name), row=each.line) for each in counted]
    notes += [HoldingsNote.OTHER_CASH(lines=uncounted)] if uncounted else []
    return [replace(each, kind="cash") for each in counted], notes


def stated_total(entries: Sequence[Entry], outside: Sequence[Entry]) -> tuple[float | None, list[Note]]:
    """The total that the list states for all its rows, and a warning if a stated total does not come out."""
    if any(each.unit != "money" for each in entries if each.kind in COUNTED and math.isfinite(each.amount)):
        return None, []
    sizes = _sizes(entries)
    whole, without_cash = math.fsum(sizes), math.fsum(_sizes([e for e in entries if e.kind != "cash"]))
    inside = [(at, e) for at, e in enumerate(entries) if e.kind == "total" and e.unit == "money" and e.amount]
    inside = [(at, each) for at, each in inside if math.isfinite(each.amount)]
    labelled = [each for each in outside if words.is_total(each.name) and _is_of_values(each.name)]
    stated = [each.amount for each in (*(each for _, each in inside), *labelled)]
    if agreeing := [each for each in stated if _is_same(whole, each, len(sizes))]:
        return agreeing[0], []
    if len(currencies := {each.currency for each in entries if each.kind in COUNTED}) > 1:
        return None, []
    currency = next(iter(currencies), None)
    for at, total in inside:
        is_subtotal = _sums_a_run(total.amount, sizes[:at][::-1]) or _sums_a_run(
            total.amount, sizes[at + 1 :]
        )
        if not is_subtotal and _is_of_values(total.name) and total.currency in (None, currency):
            return total.amount, [
                HoldingsNote.WRONG_TOTAL(stated=money(total.amount, currency), sum=money(whole, currency))
            ]
    if labelled and not any(_is_same(without_cash, each.amount, len(sizes)) for each in labelled):
        amount = max(each.amount for each in labelled)
        return amount, [HoldingsNote.WRONG_TOTAL(stated=money(amount, currency), sum=money(whole, currency))]
    return None, []


def _is_of_values(label: str) -> bool:
    """Whether a total may be that of the values, as "Total cost" and "Total gain" are not."""
    heading = words.heading_of(label)
    return heading.role in ("", "value", "amount", "weight") and not heading.is_past


def check_weights(entries: Sequence[Entry], layout: Layout) -> tuple[bool, list[Note]]:
    """Whether the amounts give the list's own weights, and a warning if they do not."""
    if "weight" not in layout.roles:
        return False, []
    stated = dict(zip((line.number for line in layout.table.lines), layout.numbers("weight"), strict=True))
    counted = [each for each in entries if each.kind in ("holding", "cash", "bond") and each.unit == "money"]
    amounts = np.array([each.amount for each in counted])
    weights = np.array([stated.get(each.line, np.nan) for each in counted])
    gross = float(np.nansum(np.abs(weights)))
    if proportional(amounts, weights):
        is_part = 2.1 < gross < 90 and len(counted) == sum(each.kind in COUNTED for each in entries)
        return True, [HoldingsNote.PART(share=share(gross / 100))] if is_part else []
    # Each of several accounts may have weights of its own, and amounts in several currencies give none.
    if np.isfinite(amounts * weights).sum() < 2 or gross > 150 or len({e.currency for e in counted}) > 1:
        return False, []
    return False, [HoldingsNote.WRONG_WEIGHTS(column=layout.roles["weight"].title)]
