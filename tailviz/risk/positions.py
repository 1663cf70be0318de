"""Positions: amounts held on a day, which move with their prices from then on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction

import pandas as pd

from tailviz.data.findings import iso
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.notes import Note
from tailviz.notes.holdings import HoldingsNote

# Dividends restate an earlier price by less than this factor, and the smallest usual split, 3 for 2, by more.
LEAST_SPLIT = 1.4


@dataclass(frozen=True)
class Position:
    """What is held of one asset, or of cash.

    Attributes:
        asset: Its name in the data; None for cash.
        amount: What it was worth on `day`. A short or a loan is negative.
        day: The date of that amount, as YYYY-MM-DD.
        currency: The currency of `amount`, where it is known.
        quantity: The number of shares where it is known, or of units of `cash_in`.
        quote: The data's price on `day`, as quoted. If later data gives another, the shares were split.
        by_quantity: Whether only the quantity was given, so that the data's last price gives the amount.
        cash_in: The currency that cash is held in, where it is known.
    """

    asset: str | None
    amount: float
    day: str
    currency: str | None = None
    quantity: float | None = None
    quote: float | None = None
    by_quantity: bool = False
    cash_in: str | None = None

    def __post_init__(self) -> None:
        if not all(math.isfinite(number or 0) for number in (self.amount, self.quantity, self.quote)):
            raise TailVizError(f"The position in {self.asset or 'cash'} must be a finite amount.")
        if self.quote is not None and self.quote < 0:
            raise TailVizError(f"The price of {self.asset} cannot be negative; got {self.quote:g}.")
        date.fromisoformat(self.day)


def last_day(dataset: Dataset) -> str:
    return iso(dataset.returns.index[-1])


def quote_on(dataset: Dataset, asset: str, day: str) -> float | None:
    """The asset's latest price up to that day, in the unit that it is quoted in; None without one."""
    if dataset.history is None or asset not in dataset.history.prices:
        return None
    if (prices := dataset.history.prices[asset].loc[:day].dropna()).empty:
        return None
    currencies = dataset.currencies
    return float(prices.iloc[-1]) / currencies.convert(1.0, currencies.of(asset), on=prices.index[-1])


def moved(positions: Sequence[Position], dataset: Dataset) -> tuple[tuple[Position, ...], list[Note]]:
    """The positions on the dataset's last day, in its home currency if it has one; and notes on splits.

    An amount is never moved back in time: if the data ends before its day, it keeps that day.
    """
    currencies, today = dataset.currencies, last_day(dataset)
    units = [currencies.of(each.asset) for each in positions if each.asset in dataset.names]
    shared = {unit.currency if unit else None for unit in units}
    shared_currency = shared.pop() if len(shared) == 1 else None
    moved_positions, notes = [], []
    for position in positions:
        unit = currencies.of(position.asset) if position.asset and position.quantity else None
        position = _in_home(position, dataset, unit.currency if unit else shared_currency)
        if position.asset is None:
            position = _cash_moved(position, dataset)
        elif position.asset in dataset.names:
            if ratio := _split(position, dataset):
                position = replace(position, quantity=position.quantity and position.quantity * ratio)
                notes.append(HoldingsNote.SPLIT(asset=position.asset, ratio=ratio))
            if position.day < today or position.by_quantity:
                position = _asset_moved(position, dataset)
        moved_positions.append(position)
    units_to_check = {
        each.asset: currencies.of(each.asset) for each in moved_positions if each.asset and not each.currency
    }
    if any(each.by_quantity for each in moved_positions) and units_to_check:
        notes += currencies.check_sum(units_to_check)
    return tuple(moved_positions), notes


def _in_home(position: Position, dataset: Dataset, unstated: str | None) -> Position:
    """In the home currency at the rate of its own day. `unstated` is its currency if it names none."""
    currencies = dataset.currencies
    if currencies.home in (None, position.currency):
        return position
    day = pd.Timestamp(min(position.day, last_day(dataset)))
    amount = currencies.convert(position.amount, position.currency or unstated, on=day)
    return replace(position, amount=amount, currency=currencies.home)


def _cash_moved(position: Position, dataset: Dataset) -> Position:
    """Cash on the dataset's last day. Foreign cash is converted again at that day's rate."""
    if position.day >= last_day(dataset):
        return position
    if dataset.currencies.home and position.cash_in and position.quantity:
        amount = dataset.currencies.convert(position.quantity, position.cash_in, on=dataset.returns.index[-1])
        position = replace(position, amount=amount)
    return replace(position, day=last_day(dataset))


def _split(position: Position, dataset: Dataset) -> float | None:
    """How many shares each has become, if the price on the position's day has been restated that much."""
    assert position.asset is not None
    if not position.quantity or not position.quote or position.day >= last_day(dataset):
        return None
    ratio = position.quote / (quote_on(dataset, position.asset, position.day) or position.quote)
    if 1 / LEAST_SPLIT < ratio < LEAST_SPLIT:
        return None
    whole = float(Fraction(max(ratio, 1 / ratio)).limit_denominator(2 if max(ratio, 1 / ratio) < 3 else 1))
    return whole if ratio > 1 else 1 / whole


def _asset_moved(position: Position, dataset: Dataset) -> Position:
    """A holding on the dataset's last day: its quantity at the last price, or its amount grown since."""
    asset, today = position.asset, last_day(dataset)
    assert asset is not None
    quote, currency = quote_on(dataset, asset, today), dataset.currencies.common([asset])
    is_comparable = None in (currency, position.currency) or currency == position.currency
    if position.by_quantity and position.quantity and asset in dataset.last_prices and is_comparable:
        amount = position.quantity * float(dataset.last_prices[asset])
    elif position.day < today:
        levels = dataset.levels[asset].loc[:today].dropna()
        earlier = levels.loc[: position.day]
        start = earlier.iloc[-1] if len(earlier) else levels.iloc[0]
        amount = position.amount * math.exp((levels.iloc[-1] - start) / 100)
        # Data that begins after the position's day is joined to it by the price.
        if earlier.empty and quote and position.quote:
            amount = position.amount * quote / position.quote
    else:
        return position
    return replace(position, amount=amount, day=today, quote=quote)
