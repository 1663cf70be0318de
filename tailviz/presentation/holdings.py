"""A list of holdings as it was understood, for the page and the command."""

import math
from functools import partial

import pandas as pd

from tailviz.data.listing import COUNTED
from tailviz.formats import counted, money, number, share
from tailviz.presentation.tables import ReportTable, Writer
from tailviz.risk.valuing import Row, ValuedList

# What each kind of row is called. The user picks from these to correct one.
KINDS = {
    "holding": "Holding",
    "cash": "Cash",
    "exposure": "Future",
    "option": "Option",
    "derivative": "Derivative",
    "bond": "Bond",
    "total": "Total",
    "lot": "Lot",
    "skipped": "Skip",
}
ROLES = {
    "name": "Ticker",
    "quantity": "Quantity",
    "price": "Price",
    "value": "Value",
    "weight": "Weight",
    "currency": "Currency",
    "side": "Long or short",
    "multiplier": "Multiplier",
}


def rows_table(reading: ValuedList) -> ReportTable:
    """A row for each of the list's, in its order. Columns that would be empty are left out."""
    rows, whole = reading.rows, reading.whole
    is_converted = not reading.adds_up or any(
        row.unit and row.worth != row.entry.amount for row in rows if row.entry.unit == "money"
    )
    has_share = [row.entry.kind in (*COUNTED, "exposure", "derivative") for row in rows]
    columns = {
        "Understood as": list(map(outcome, rows)),
        "Quantity": list(map(quantity_of, rows)),
        "In the list": [_as_listed(row) if is_converted else None for row in rows],
        "Worth": [row.worth if reading.is_money else math.nan for row in rows],
        "Share": [
            row.worth / whole if counts else math.nan for row, counts in zip(rows, has_share, strict=True)
        ],
    }
    names = pd.Index([row.entry.name or f"Row {row.entry.line}" for row in rows], name="Row")
    formats: dict[str, Writer] = {
        "Quantity": _quantity,
        "Worth": partial(money, currency=reading.currency),
        "Share": share,
    }
    frame = pd.DataFrame(columns, index=names).dropna(axis=1, how="all")
    if not reading.adds_up:
        frame = frame.drop(columns=["Worth", "Share"], errors="ignore")
    return ReportTable("The list, as it was understood", frame, formats, [total_sentence(reading)])


def total_sentence(reading: ValuedList) -> str:
    held = counted(len({row.asset for row in reading.rows if row.is_held}), "holding")
    if not reading.adds_up:
        return "The rows are in different currencies, so they have no total."
    if not reading.is_money:
        return f"The weights add up to {share(reading.total)}, with {held} modelled."
    stated, amounts = (
        reading.listing.stated_total,
        [r.entry.amount for r in reading.rows if r.entry.kind in COUNTED],
    )
    agrees = stated is not None and math.isclose(
        stated, math.fsum(filter(math.isfinite, amounts)), rel_tol=0.002
    )
    check = ", which agrees with the list's own total" if agrees else ""
    return f"The rows add up to {money(reading.total, reading.currency)}{check}. {held} can be modelled."


def outcome(row: Row) -> str:
    """What becomes of a row, in a few words."""
    kind = row.entry.kind
    if row.is_held:
        return (
            f"{row.asset}{', short' if row.worth < 0 else ''}{', as a future' if kind == 'exposure' else ''}"
        )
    if row.is_cash:
        return "Cash"
    if row.lacks_prices:
        return "Left out: no prices"
    if kind in ("option", "derivative", "bond"):
        return f"Left out: {kind}"
    others = {"total": "A total, not added", "lot": "A lot, already counted", "skipped": "Skipped"}
    return others.get(kind, "Left out: no amount")


def quantity_of(row: Row) -> float:
    entry = row.entry
    return entry.amount if entry.unit == "quantity" and entry.kind != "cash" else entry.quantity or math.nan


def _as_listed(row: Row) -> str | None:
    is_money = row.entry.unit == "money" and math.isfinite(row.entry.amount)
    return money(row.entry.amount, row.unit.code if row.unit else None) if is_money else None


def _quantity(count: float) -> str:
    return number(count, 4).rstrip("0").rstrip(".")
