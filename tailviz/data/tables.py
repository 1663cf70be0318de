"""What the data layer hands on."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from tailviz.data.currency.amounts import Currencies
from tailviz.data.currency.rates import RateRun
from tailviz.data.findings import Flag, WrongPayout
from tailviz.data.sufficiency import MIN_REAL_RETURNS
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
        currencies: What the source says that assets are quoted in, such as "USD", or "GBp" for pence.
        by_rules: Reads the same files or download by another version of the rules; None for other sources.
        rates: The exchange rates that a saved analysis used. They serve before any other.
        wrong_payouts: The wrong adjustments for payouts that are in the prices, for the user to repair.
    """

    values: pd.DataFrame
    source: str
    return_columns: frozenset[str] = frozenset()
    notes: tuple[Note, ...] = ()
    splits_adjusted: bool = False
    tickers: tuple[str, ...] = ()
    currencies: Mapping[str, str] = field(default_factory=dict)
    by_rules: Callable[[int], "Quotes"] | None = field(default=None, repr=False)
    rates: tuple[RateRun, ...] = field(default=(), repr=False)
    wrong_payouts: tuple[WrongPayout, ...] = ()


@dataclass(frozen=True, eq=False)
class PriceHistory:
    """The chosen assets on their way from quotes to returns. Each step of `prepare` hands one to the next.

    Attributes:
        levels: 100·log(price), or the sum of given returns, with NaN where an asset has no price. Only its
            differences have a meaning, since a repair may shift it.
        prices: What one share cost on each date. Once converted, that is in the home currency, or else in
            whole units of the asset's own. Assets that were given as returns have no column.
        currencies: The home currency, what each asset was quoted in, and the rates between them.
        findings: The notes of the steps so far.
        flags: Every suspect price, by asset and date.
    """

    levels: pd.DataFrame
    prices: pd.DataFrame
    currencies: Currencies = field(default_factory=Currencies)
    findings: tuple[Note, ...] = ()
    flags: tuple[Flag, ...] = ()


@dataclass(frozen=True, eq=False)
class Dataset:
    """Aligned returns, ready to model, and all that later steps need to know of the prices.

    Attributes:
        returns: 100·log(P_t / P_t−1), with the market first. Every number is real. If the selection extends
            the history, a younger asset's column begins with NaN; there is no NaN anywhere else.
        source: Where they came from, in a few words of plain text.
        period: "day", "week", "month", "quarter" or "year", the span of one return.
        findings: What was guessed, dropped or flagged, from the reading on, each with its remedies.
        flags: Every suspect price, by asset and date.
        history: The levels and prices behind the returns; None for returns that were not made from quotes.
        left_out: For each chosen asset that is too young or whose prices have stopped, the reason.
    """

    returns: pd.DataFrame
    source: str
    period: str = "day"
    findings: tuple[Note, ...] = ()
    flags: tuple[Flag, ...] = ()
    history: PriceHistory | None = field(default=None, repr=False)
    left_out: Mapping[str, Note] = field(default_factory=dict)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(str, self.findings))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.returns.columns)

    @property
    def currency(self) -> str | None:
        """The currency of all the assets; None if it is unknown or they differ."""
        return self.currencies.common(self.names)

    @cached_property
    def currencies(self) -> Currencies:
        """What each asset was quoted in, and how to convert an amount on the last day."""
        if self.history is None:
            return Currencies()
        return replace(self.history.currencies, last_day=self.returns.index[-1])

    @property
    def levels(self) -> pd.DataFrame:
        """100·log(price) of each asset, up to a constant, on all its own chosen dates and NaN on others."""
        return self.history.levels if self.history else self.returns.cumsum()

    @cached_property
    def last_prices(self) -> "pd.Series[float]":
        """Each asset's latest price up to the last return. Assets that were given as returns are absent."""
        prices = self.history.prices.loc[: self.returns.index[-1]] if self.history else pd.DataFrame()
        return prices.ffill().iloc[-1].dropna() if len(prices) else pd.Series(dtype=float)

    @property
    def real(self) -> pd.DataFrame:
        """For each date and asset, whether it has a real return."""
        return self.returns.notna()

    @cached_property
    def young(self) -> "dict[str, pd.Timestamp]":
        """The assets whose past is missing, each with the date of its first return."""
        real = self.real
        return {name: real.index[int(real[name].argmax())] for name in real.columns[~real.all()]}

    @cached_property
    def shared_days(self) -> int:
        """On how many of the latest dates every asset has a real return."""
        return int(self.real.all(axis=1).sum())

    def until(self, day: str) -> "Dataset":
        """The same with no return after this date, and without the assets that were too young by then."""
        returns = self.returns.loc[:day]
        too_young = [name for name in self.young if returns[name].count() < MIN_REAL_RETURNS]
        return replace(self, returns=returns.drop(columns=too_young))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the names, dates and values: the key of every cache of results."""
        digest = hashlib.sha256(repr(self.names).encode())
        digest.update(self.returns.index.to_numpy().astype("datetime64[D]").tobytes())
        digest.update(self.returns.to_numpy(dtype=float).tobytes())
        return digest.hexdigest()
