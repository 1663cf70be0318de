"""Holdings as people write them, before they are matched with any prices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa

from tailviz.data.files.numbers import parse_numbers
from tailviz.data.files.vocabulary import CURRENCIES
from tailviz.errors import TailVizError
from tailviz.notes import Note

Unit = Literal["", "percent", "money", "quantity"]
MAX_LINE = 100_000
MAX_NAME = 200

_CURRENCY = rf"[$€£¥₹₩]|(?:{CURRENCIES})(?![a-z])"
_DIGITS = r"(?:\d{1,3}(?: \d{3})+|\d+|(?=[.,]\d))(?:[.,'’]\d+)*\.?(?:e[-+]?\d+)?"
_AMOUNT = (
    rf"(?P<number>[-+−(]?(?P<before>[$€£¥₹₩] ?)?[-−]?{_DIGITS}\)?)"
    rf"(?:(?P<size>[km])| ?(?P<percent>%)| ?(?P<after>{_CURRENCY})(?!\s*[=:]|\s+\d))?"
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
    size = {"k": 1e3, "m": 1e6, "": 1}[(match["size"] or "").lower()]
    return None if np.isnan(amount) else Entry(name.strip(), float(amount) * size, unit)
