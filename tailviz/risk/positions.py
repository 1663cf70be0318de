"""Positions: amounts held on a day, which move with their prices from then on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from tailviz.data.findings import iso
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError


@dataclass(frozen=True)
class Position:
    """What is held of one asset, or of cash.

    Attributes:
        asset: Its name in the data; None for cash.
        amount: What it was worth on `day`. A short or a loan is negative.
        day: The date of that amount, as YYYY-MM-DD.
        currency: The currency of `amount`, where it is known.
        quantity: The number of shares, where it is known.
        by_quantity: Whether only the quantity was given, so that the data's last price gives the amount.
    """

    asset: str | None
    amount: float
    day: str
    currency: str | None = None
    quantity: float | None = None
    by_quantity: bool = False

    def __post_init__(self) -> None:
        if not math.isfinite(self.amount) or not math.isfinite(self.quantity or 0):
            raise TailVizError(f"The position in {self.asset or 'cash'} must be a finite amount.")
        date.fromisoformat(self.day)


def moved(positions: Sequence[Position], dataset: Dataset) -> tuple[Position, ...]:
    """The positions on the dataset's last day. One that is dated later, or has no prices, stays as it is."""
    last_day = iso(dataset.returns.index[-1])

    def move(position: Position) -> Position:
        if position.asset not in dataset.names or position.day >= last_day:
            return position
        since = dataset.returns[position.asset][dataset.returns.index > position.day]
        return replace(position, amount=position.amount * math.exp(since.sum() / 100), day=last_day)

    return tuple(map(move, positions))
