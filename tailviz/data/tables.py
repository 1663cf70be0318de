"""What the data layer hands on."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from tailviz.data.findings import Flag
from tailviz.notes import Note


@dataclass(frozen=True, eq=False)
class Quotes:
    """Series as a source gave them, before alignment.

    Attributes:
        values: A row a date (ascending, unique, no time zone) and a column an asset; NaN where missing.
        source: Where they came from, in a few words of plain text.
        return_columns: The columns that hold percent log returns. The others hold prices.
        notes: What was guessed, dropped or changed while reading.
        splits_adjusted: Whether the source says that its prices allow for splits.
        tickers: The symbols that were asked of Yahoo; empty for any other source.
        currencies: Of the assets whose currency is known.
        by_rules: Reads the same files by another version of the rules; None for other sources.
    """

    values: pd.DataFrame
    source: str
    return_columns: frozenset[str] = frozenset()
    notes: tuple[Note, ...] = ()
    splits_adjusted: bool = False
    tickers: tuple[str, ...] = ()
    currencies: Mapping[str, str] = field(default_factory=dict)
    by_rules: Callable[[int], "Quotes"] | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Aligned returns, ready to model.

    Attributes:
        returns: 100·log(P_t / P_t−1) on the dates that all assets share, with the market first.
        source: Where they came from, in a few words of plain text.
        period: "day", "week", "month", "quarter" or "year", the span of one return.
        findings: What was guessed, dropped or flagged, from the reading on, each with its remedies.
        flags: Every suspect price, by asset and date.
    """

    returns: pd.DataFrame
    source: str
    period: str = "day"
    findings: tuple[Note, ...] = ()
    flags: tuple[Flag, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(str, self.findings))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.returns.columns)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the names, dates and values: the key of every cache of results."""
        digest = hashlib.sha256(repr(self.names).encode())
        digest.update(self.returns.index.to_numpy().astype("datetime64[D]").tobytes())
        digest.update(self.returns.to_numpy(dtype=float).tobytes())
        return digest.hexdigest()
