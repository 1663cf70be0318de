"""One way to write each kind of number and list, for pages, reports and commands."""

import html
import math
import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

MISSING = "–"
# A note lists this many names or dates, and counts the rest.
MAX_LISTED = 8
UNTESTED = "untested"
"""What a table shows in place of a verdict when a young asset leaves too few test days."""
VERDICT_MARKS = {"passes": "✓", "too bold": "▲", "too cautious": "▼", UNTESTED: "?"}
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?[\d.,]+%?")


def number(value: float, digits: int = 2, *, signed: bool = False) -> str:
    """Fixed decimals with a true minus sign: −1,234.50. A value that rounds to zero has no sign."""
    if math.isnan(value):
        return MISSING
    text = "∞" if math.isinf(value) else f"{abs(value):,.{digits}f}"
    if not text.strip("0.,"):
        return text
    return ("−" if value < 0 else "+" if signed else "") + text


def share(value: float, *, signed: bool = False) -> str:
    """A probability such as λ, in percent: 34%, or with a decimal below a tenth, 3.4%.

    A value just above 0 or just below 1 reads <0.1% or >99%, so that rounding never claims certainty.
    """
    if math.isnan(value):
        return MISSING
    if not signed and 0 < value < 0.0005:
        return "<0.1%"
    if not signed and 0.995 <= value < 1:
        return ">99%"
    return number(100 * value, 1 if 0 < abs(value) < 0.0995 else 0, signed=signed) + "%"


def p_value(value: float) -> str:
    """A test's p-value with three decimals: 0.034, or <0.001."""
    return "<0.001" if value < 0.001 else number(value, 3)


def expected_count(value: float) -> str:
    """The number of violations that a model expects: 20.8, or with two decimals below one, 0.04."""
    return number(value, 2 if value < 1 else 1)


def verdict(outcome: str) -> str:
    """A coverage test's verdict with its mark in front: ▲ Too bold."""
    return f"{VERDICT_MARKS[outcome]} {outcome.capitalize()}"


def money(value: float, currency: str | None = None, *, signed: bool = False) -> str:
    """An amount in whole units, or with cents below 100, and its currency where that is known: 12,346 EUR."""
    amount = number(value, 2 if 0 < abs(value) < 100 else 0, signed=signed)
    return f"{amount} {currency}" if currency and amount != MISSING else amount


def money_label(label: str, currency: str | None) -> str:
    """The title of an axis or a column of bare amounts: "Loss (EUR)"."""
    return f"{label} ({currency or 'your currency'})"


def one_in(tau: float, period: str = "") -> str:
    """A tail level as odds: "1 in 100", or "1 day in 100" given the period."""
    odds = number(1 / tau, 0 if tau <= 0.05 else 1).removesuffix(".0")
    return f"1 {period} in {odds}" if period else f"1 in {odds}"


def day(when: date) -> str:
    """A date as a headline gives it: 28 Dec 2022. Tables and notes use ISO dates."""
    return f"{when.day} {when:%b %Y}"


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 day", "1,200 days"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str], limit: int = MAX_LISTED) -> str:
    """Items as a list in a sentence: "A and B", or beyond the `limit`, "A, B and 7 more"."""
    words = list(items)
    if len(words) > limit:
        words = [*words[:limit], f"{len(words) - limit:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def mid_sentence(text: str) -> str:
    """The text with a small first letter, so that it can follow a colon or a comma."""
    return text[0].lower() + text[1:]


def shortened(name: str, letters: int = 15) -> str:
    """A name cut to fit an axis or a title line."""
    return name if len(name) <= letters else name[: letters - 1] + "…"


def facts_text(title: str, facts: Mapping[str, str]) -> str:
    """A title and labelled facts, one on each line, for an object's `repr`."""
    lines = "".join(f"\n  {label}: {fact}" for label, fact in facts.items())
    return f"<{title}{lines}>"


def facts_html(title: str, facts: Mapping[str, str]) -> str:
    """A title and labelled facts as an HTML table, for a notebook. The text is escaped."""
    row = '<tr><th>{}</th><td style="text-align: left">{}</td></tr>'
    rows = "".join(row.format(*map(html.escape, fact)) for fact in facts.items())
    return f"<table><caption><b>{html.escape(title)}</b></caption>{rows}</table>"


def safe_csv(frame: "pd.DataFrame", *, index: bool | None = None) -> str:
    """CSV in which no cell, header or row name runs as a spreadsheet formula.

    By default the index is written unless it only counts the rows.
    """
    safe = frame.rename(index=_never_a_formula, columns=_never_a_formula)
    safe = safe.rename_axis(
        index=[_never_a_formula(name) for name in frame.index.names],
        columns=[_never_a_formula(name) for name in frame.columns.names],
    )
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "biufMm":
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(_never_a_formula).to_numpy())
    return safe.to_csv(index=has_row_names(frame) if index is None else index, lineterminator="\n")


def has_row_names(frame: "pd.DataFrame") -> bool:
    """Whether the index says more than the row's number."""
    return frame.index.name is not None or frame.index.dtype.kind != "i"


def _never_a_formula(cell: Any) -> Any:
    """The cell, with an apostrophe in front if a spreadsheet would run it as a formula."""
    would_run = isinstance(cell, str) and _FORMULA.match(cell) and not _PLAIN_NUMBER.fullmatch(cell)
    return f"'{cell}" if would_run else cell
