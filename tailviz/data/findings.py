"""Suspect prices, and the remedies that notes on market data offer."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from tailviz.notes import Remedy


class Flag(NamedTuple):
    """One suspect price or run of prices. Notes name the largest; `Dataset.flags` has them all.

    Attributes:
        action: "kept", "repaired" or "left out".
        repair: What repairs it, as ASSET@DATE; empty where there is nothing to repair.
    """

    asset: str
    first: str
    last: str
    kind: str
    event: str
    action: str
    repair: str = ""


class WrongPayout(NamedTuple):
    """A dividend or capital gain that an asset's adjusted prices allow for wrongly, and its repair.

    Attributes:
        cause: The name of a `PayoutCause`.
        move, repaired_move: The day's percent log return, as given and after the repair.
        factor: What the repair multiplies the prices by, from `start` up to the day before `end`.
        start: Empty for all the prices before `end`.
    """

    asset: str
    day: str
    cause: str
    move: float
    repaired_move: float
    factor: float
    start: str
    end: str

    def rows(self, dates: pd.DatetimeIndex) -> slice:
        """The positions in `dates` that the repair rescales."""
        first = int(dates.searchsorted(pd.Timestamp(self.start))) if self.start else 0
        return slice(first, int(dates.searchsorted(pd.Timestamp(self.end))))


def leave_out(assets: Sequence[str]) -> Remedy:
    which = assets[0] if len(assets) == 1 else f"these {len(assets)} assets"
    return Remedy(f"Leave out {which}", drop=tuple(assets))


def iso(date: pd.Timestamp) -> str:
    return date.date().isoformat()
