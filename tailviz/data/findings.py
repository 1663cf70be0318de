"""Notes on market data, the remedies they offer, and wording that keeps them short."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd


@dataclass(frozen=True)
class Remedy:
    """A change of selection that answers a note.

    Attributes:
        label: What it does, as a short command.
        drop: Assets to leave out.
        repairs: Faults to repair, as ASSET@DATE.
        weekly: Whether to move to weekly returns.
    """

    label: str
    drop: tuple[str, ...] = ()
    repairs: tuple[str, ...] = ()
    weekly: bool = False


@dataclass(frozen=True)
class Finding:
    """A note in plain text, and what the user can do about it."""

    text: str
    remedies: tuple[Remedy, ...] = ()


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
