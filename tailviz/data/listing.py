"""Holdings as people write them, before they are matched with any prices."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from tailviz.data.currency.units import Unit
from tailviz.data.files.numbers import parse_numbers
from tailviz.data.files.vocabulary import CURRENCIES
from tailviz.errors import TailVizError, WrongTypeError
from tailviz.notes import Note
from tailviz.notes.holdings import HoldingsNote

Measure = Literal["", "percent", "money", "quantity"]
# An "exposure", such as a future, moves like its asset but ties up no money.
RowKind = Literal["holding", "cash", "exposure", "option", "derivative", "bond", "total", "lot", "skipped"]
# The kinds of row that have a part in the list's value.
COUNTED = ("holding", "cash", "option", "bond")
# Bare numbers are percent if they add up to this, and money if they are this large.
ABOUT_100 = (90, 110)
LEAST_MONEY = 500
# Beyond this many times the value, percentages or amounts of money were given in place of shares.
MAX_WEIGHT = 20.0
MAX_LINE = 100_000
MAX_NAME = 200

_CURRENCY = rf"[$€£¥₹₩]|(?:{CURRENCIES})(?![a-z])"
_DIGITS = r"(?:\d{1,3}(?: \d{3})+|\d+|(?=[.,]\d))(?:[.,'’]\d+)*\.?(?:e[-+]?\d+)?"
_AMOUNT = (
    rf"(?P<number>[-+−(]?(?P<before>[$€£¥₹₩] ?)?[-−]?{_DIGITS}\)?)"
    rf"(?:(?P<size>[km])| ?(?P<percent>%)| (?P<count>shares?|units?)"
    rf"| ?(?P<after>{_CURRENCY})(?!\s*[=:]|\s+\d))?"
)
_VALUE = re.compile(rf"(?:(?:{CURRENCIES}) ?)?{_AMOUNT}[,;]?", re.IGNORECASE)
_ENTRY = re.compile(rf"[\"']?\s*[=:;,\s]\s*{_AMOUNT}(?=[\s,;]|$)(?!\s*=)", re.IGNORECASE)
_BETWEEN = " \t,;\"'"


@dataclass(frozen=True)
class Entry:
    """One row of a list, or one typed weight.

    Attributes:
        amount: NaN where the row has none. A short or a sale is negative.
        unit: What the amount counts. A bare one may be a share, percent or money: only the whole list tells.
        currency: The code of the amount's currency where the list states it, or a bare "$".
        quantity: The number of shares, where the list gives it beside an amount of money.
        line: The row's number in its file; 0 for typed text.
        quoted_in: The currency that the list gives for the asset's price.
        ending: The ending that its ticker has at Yahoo, such as ".L"; None where the list does not say.
        rate: Its value over quantity × price, where the list has converted the one and not the other.
        symbol: The asset that a search or the user matched it with, which then serves in place of its name.
    """

    name: str
    amount: float
    unit: Measure = ""
    kind: RowKind = "holding"
    currency: str | None = None
    quantity: float | None = None
    description: str = ""
    line: int = 0
    quoted_in: str | None = None
    isin: str = ""
    ending: str | None = None
    rate: float | None = None
    symbol: str = ""


@dataclass(frozen=True)
class Listing:
    """A list as it was read.

    Attributes:
        headings: Those of the table that was used; none for typed text.
        columns: The position among them of the column that plays each role, such as "name" or "value".
        stated_total: The total that the list itself gives.
        in_one_currency: Whether its own figures show that all the amounts are in one currency.
    """

    entries: tuple[Entry, ...]
    notes: tuple[Note, ...] = ()
    headings: tuple[str, ...] = ()
    columns: Mapping[str, int] = field(default_factory=dict)
    stated_total: float | None = None
    in_one_currency: bool = False

    @property
    def is_bare(self) -> bool:
        """Whether nothing says if its numbers are shares, percent or money."""
        return all(not each.unit for each in self.entries) and "weight" not in self.columns

    def measured_in(self, unit: Measure) -> "Listing":
        """With the user's word on what its bare numbers count."""
        return replace(self, entries=tuple(replace(each, unit=each.unit or unit) for each in self.entries))

    def corrected(self, rows: Mapping[int, Mapping[str, Any]]) -> "Listing":
        """With the user's own values for some fields of some entries, which `rows` gives by position."""
        if not rows:
            return self
        entries = tuple(replace(each, **rows.get(at, {})) for at, each in enumerate(self.entries))
        names = [each.name for at, each in enumerate(entries) if at in rows]
        return replace(self, entries=entries, notes=(*self.notes, HoldingsNote.CORRECTED(assets=names)))


def typed_entries(text: str, names: Sequence[str]) -> list[Entry]:
    """From "AAPL=60 JPM=40", "AAPL 60,5%" a line, and the like. `names` may hold digits and separators."""
    entries, known = [], sorted((name.casefold() for name in names), key=len, reverse=True)
    for line in text.splitlines():
        rest = line.strip(_BETWEEN)
        while rest:
            start = rest[:MAX_NAME].casefold()
            ends = [len(name) for name in known if start.startswith(name)] + list(range(1, len(start)))
            match = next(filter(None, (_ENTRY.match(rest, end) for end in ends)), None)
            entry = match and len(line) <= MAX_LINE and _entry(rest[: match.start()], match)
            if not match or not entry:
                raise TailVizError(
                    f"Cannot read the weight {rest[:60]!r}. Write an asset and then its share, such as "
                    f"{names[-1]}=0.25 or {names[-1]}=25%."
                )
            entries.append(entry)
            rest = rest[match.end() :].lstrip(_BETWEEN)
    return entries


def typed_amount(text: str, name: str = "") -> Entry | None:
    """From "250,000", "$1.5m" or "60,5%"; None if it is no number."""
    match = _VALUE.fullmatch(text.strip()[:MAX_NAME].replace("_", ""))
    return match and _entry(name, match)


def typed_value(value: float | str) -> float:
    """A portfolio's value, given as a number or as text."""
    if not isinstance(value, str):
        return value
    if (entry := typed_amount(value)) is None or entry.unit == "percent":
        raise TailVizError(f"The portfolio's value must be an amount, such as 250,000; got {value[:40]!r}.")
    return entry.amount


def typed_currency(value: float | str | None) -> str | None:
    """The currency that a typed value names. A bare "$" names none, since many currencies have one."""
    text = value.strip() if isinstance(value, str) else ""
    code = (entry := typed_amount(text)) and entry.currency
    unit = Unit.parse(code or text[:3]) if entry and code != "$" else None
    return unit.code if unit else None


def _entry(name: str, match: re.Match[str]) -> Entry | None:
    # Nobody holds thousands of percent, so there 33,333 has a decimal comma.
    text = match["number"].replace(",", ".") if match["percent"] else match["number"]
    amount = parse_numbers(pa.array([text])).under("point")[0]
    is_money = match["before"] or match["after"] or match["size"]
    unit: Measure = "percent" if match["percent"] else "money" if is_money else ""
    unit = "quantity" if match["count"] else unit
    size = {"k": 1e3, "m": 1e6, "": 1}[(match["size"] or "").lower()]
    sign = (match["before"] or match["after"] or "").strip()
    stated = Unit.parse(sign)
    currency = "$" if sign == "$" else stated.code if stated else None
    return None if np.isnan(amount) else Entry(name.strip(), float(amount) * size, unit, currency=currency)


def given_entry(name: object, weight: object) -> Entry:
    if isinstance(weight, Real) and math.isfinite(weight):
        return Entry(str(name), float(weight))
    if isinstance(weight, str) and (entry := typed_amount(weight, str(name))):
        return entry
    raise WrongTypeError(f"The weight of {name} must be a number, such as 0.25; got {weight!r}.")


def value_of(amounts: Sequence[float]) -> float:
    """What weights are shares of: the sum, or the gross size where longs and shorts all but cancel."""
    net = math.fsum(amounts)
    return net if net * MAX_WEIGHT > max(map(abs, amounts)) else math.fsum(map(abs, amounts))


def in_one_measure(entries: Sequence[Entry]) -> tuple[list[Entry], list[Note]]:
    """The entries either all as money and quantities, or all as bare shares of the value, such as 0.25."""
    counted = [each for each in entries if each.kind in COUNTED and math.isfinite(each.amount)]
    units = {each.unit for each in counted}
    net, gross = math.fsum(each.amount for each in counted), math.fsum(abs(each.amount) for each in counted)
    is_money = bool(units & {"money", "quantity"})
    if is_money and "percent" in units:
        raise TailVizError("Some weights are percent and others money. Give all of them in one way.")
    # In "A=95% B=0.05" the bare number is a share.
    has_bare_percent = units == {""} or any(abs(each.amount) > 2 for each in counted if not each.unit)
    if not is_money and has_bare_percent and ABOUT_100[0] <= net <= ABOUT_100[1]:
        shares = [replace(each, amount=each.amount / 100, unit="") for each in entries]
        return shares, [HoldingsNote.PERCENT(total=round(net, 6))]
    if is_money or (units == {""} and gross >= LEAST_MONEY):
        return [replace(each, unit=each.unit or "money") for each in entries], []
    return [replace(each, amount=each.amount / (100 if each.unit else 1), unit="") for each in entries], []
