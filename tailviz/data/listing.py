"""Holdings as people write them, before they are matched with any prices."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np
import pyarrow as pa

from tailviz.data.files.numbers import parse_numbers
from tailviz.data.files.vocabulary import CURRENCIES
from tailviz.errors import TailVizError, WrongTypeError
from tailviz.formats import money
from tailviz.notes import Note
from tailviz.notes.holdings import HoldingsNote

Unit = Literal["", "percent", "money", "quantity"]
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
    """An `amount` without a unit may be a share, percent or money: only the whole list tells."""

    name: str
    amount: float
    unit: Unit = ""


@dataclass(frozen=True)
class Listing:
    entries: tuple[Entry, ...]
    notes: tuple[Note, ...] = ()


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
    if (found := typed_amount(value)) is None or found.unit == "percent":
        raise TailVizError(f"The portfolio's value must be an amount, such as 250,000; got {value[:40]!r}.")
    return found.amount


def typed_share(text: str) -> float:
    """0.25, 25% and 25 are all a quarter, for what cannot exceed the whole."""
    if (found := typed_amount(text)) is None or found.unit == "money":
        raise TailVizError(f"Cannot read the share {text[:40]!r}. Write it as 0.25 or 25%.")
    return found.amount / 100 if found.unit or found.amount >= 2 else found.amount


def _entry(name: str, match: re.Match[str]) -> Entry | None:
    # Nobody holds thousands of percent, so there 33,333 has a decimal comma.
    text = match["number"].replace(",", ".") if match["percent"] else match["number"]
    amount = parse_numbers(pa.array([text])).under("point")[0]
    is_money = match["before"] or match["after"] or match["size"]
    unit: Unit = "percent" if match["percent"] else "money" if is_money else ""
    unit = "quantity" if match["count"] else unit
    size = {"k": 1e3, "m": 1e6, "": 1}[(match["size"] or "").lower()]
    return None if np.isnan(amount) else Entry(name.strip(), float(amount) * size, unit)


def given_entry(name: object, weight: object) -> Entry:
    if isinstance(weight, Real) and math.isfinite(weight):
        return Entry(str(name), float(weight))
    if isinstance(weight, str) and (found := typed_amount(weight, str(name))):
        return found
    raise WrongTypeError(f"The weight of {name} must be a number, such as 0.25; got {weight!r}.")


def value_of(amounts: Sequence[float]) -> float:
    """What weights are shares of: the sum, or the gross size where longs and shorts all but cancel."""
    net = math.fsum(amounts)
    return net if net * MAX_WEIGHT > max(map(abs, amounts)) else math.fsum(map(abs, amounts))


def shares_of(entries: Sequence[Entry]) -> tuple[list[float], float | None, list[Note]]:
    """Each entry's share of the value; and that value, if the entries are money."""
    amounts, units = [each.amount for each in entries], {each.unit for each in entries}
    net, gross = math.fsum(amounts), math.fsum(map(abs, amounts))
    if {"money", "percent"} <= units:
        raise TailVizError("Some weights are percent and others money. Give all of them in one way.")
    if "money" not in units and "" in units and ABOUT_100[0] <= net <= ABOUT_100[1]:
        bare = [each.amount for each in entries if not each.unit]
        # In "A=95% B=0.05" the bare number is a share.
        if units == {""} or max(map(abs, bare)) > 2:
            return [amount / 100 for amount in amounts], None, [HoldingsNote.PERCENT(total=round(net, 6))]
    if gross and ("money" in units or (units == {""} and gross >= LEAST_MONEY)):
        total = value_of(amounts)
        note = HoldingsNote.MONEY(total=money(net))
        if total != net:
            note = HoldingsNote.GROSS(net=money(net), gross=money(gross))
        return [amount / total for amount in amounts], total, [note]
    return [each.amount / (100 if each.unit else 1) for each in entries], None, []
