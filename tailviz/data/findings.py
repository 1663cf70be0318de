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


def leave_out(assets: Sequence[str]) -> Remedy:
    which = assets[0] if len(assets) == 1 else f"these {len(assets)} assets"
    return Remedy(f"Leave out {which}", drop=tuple(assets))


def iso(date: pd.Timestamp) -> str:
    return date.date().isoformat()
