"""The history of one exchange rate, pieced together from its sources."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import pandas as pd

from tailviz.notes import Note

# The ECB's longest holiday leaves five days between two rates. An older rate is not used.
MAX_CARRY = pd.Timedelta(days=7)

Source = Literal["ECB", "Yahoo", "column"]


@dataclass(frozen=True, eq=False)
class RateRun:
    """The rates of one pair from one source.

    Attributes:
        values: The price of one `base` in `quote`, on the days on which it was quoted.
        until: The last day that this run answers for. Another source may serve only after it.
        columns: The user's columns that the rates come from, if any.
        notes: What was mended in the rates, such as false spikes, or looks wrong.
    """

    base: str
    quote: str
    source: Source
    values: "pd.Series[float]"
    until: pd.Timestamp
    columns: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class RateHistory:
    """Runs of one pair, in order of time and without overlap.

    Attributes:
        remedy: A sentence on how to get the rates that are missing.
    """

    runs: tuple[RateRun, ...]
    remedy: str = ""

    @property
    def notes(self) -> list[Note]:
        return [note for run in self.runs for note in run.notes]

    @cached_property
    def values(self) -> "pd.Series[float]":
        return pd.concat([run.values for run in self.runs])

    def on(self, days: pd.DatetimeIndex) -> "pd.Series[float]":
        """Each day's rate, or else the last one before it. NaN where there is none within `MAX_CARRY`."""
        return self.values.reindex(days, method="ffill", tolerance=MAX_CARRY)
