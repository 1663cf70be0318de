"""Where exchange rates come from: a saved analysis, the user's own columns, the ECB and Yahoo."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import pandas as pd

from tailviz.data.currency.rates import MAX_CARRY, RateHistory, RateRun, Source
from tailviz.data.currency.units import pair_named
from tailviz.data.findings import iso
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.notes import Note
from tailviz.notes.currency import CurrencyNote
from tailviz.notes.yahoo import YahooNote

# Honest quotes from different hours of a day differ by far less than this, in the median.
MAX_DISAGREEMENT = 0.03
# Yahoo quotes these in dollars, and every other currency per dollar.
_IN_DOLLARS = ("EUR", "GBP", "AUD", "NZD")
_SAVED_REMEDY = "These are the rates of the saved analysis. Load the prices again for others."
_ROUTINE_NOTES = (YahooNote.FROM_DISK, YahooNote.UNFINISHED)


@dataclass(eq=False)
class RateBook:
    """Finds the rates of any pair for one set of quotes, up to `last_day`. Each pair is looked up once.

    The rates that a saved analysis kept come first, then the user's columns, then the ECB. Yahoo is asked
    only if days are still missing at the end, and only if `may_download`.
    """

    quotes: Quotes
    last_day: pd.Timestamp
    may_download: bool
    histories: dict[tuple[str, str], RateHistory] = field(default_factory=dict)

    def __call__(self, base: str, quote: str) -> RateHistory:
        if (base, quote) not in self.histories:
            self.histories[base, quote] = self._history(base, quote)
        return self.histories[base, quote]

    def _history(self, base: str, quote: str) -> RateHistory:
        """Join the sources' rates in order of preference. Each serves days that the earlier ones lack."""
        runs = [run for run in self.quotes.rates if (run.base, run.quote) == (base, quote)]
        if runs and runs[-1].until >= self.last_day:
            return RateHistory(tuple(runs), _SAVED_REMEDY)
        users_rates, public = self._from_columns(base, quote), ecb_rates(base, quote)
        if users_rates and (doubt := _disagreement(users_rates, public)):
            # Joining the two would put a jump into the returns.
            users_rates, public = replace(users_rates, notes=(doubt,)), None
        if users_rates and public and not runs:
            runs = _part(public, public.values.index < users_rates.values.index[0])
        for run in (
            users_rates,
            public,
            None if public or users_rates else self._through_a_column(base, quote),
        ):
            runs += _continuing(runs, run)
        remedy = f"Add a column named {base}{quote} to the prices, with the price of one {base} in {quote}."
        if not self.may_download:
            remedy += " Or let Yahoo supply the rates (--yahoo-rates)."
        elif not runs or runs[-1].until < self.last_day:
            first_day = (runs[-1].until if runs else self.quotes.values.index[0]) - MAX_CARRY
            try:
                runs += _continuing(runs, yahoo_rates(base, quote, first_day))
            except TailVizError as error:
                remedy = f"Yahoo gave none: {error} {remedy}"
        if not runs:
            lacking = next((code for code in (base, quote) if code not in ecb_table()), base)
            raise TailVizError(
                f"There are no exchange rates from {base} to {quote}, as the ECB publishes none for "
                f"{lacking}. Check the code. {remedy}"
            )
        return RateHistory(tuple(runs), remedy)

    def _columns(self) -> Iterator[RateRun]:
        """Each of the user's columns of rates, read both ways."""
        for name in self.quotes.values.columns:
            pair = None if name in self.quotes.return_columns else pair_named(name)
            if pair and (run := _run(*pair, "column", _usable(self.quotes.values[name]), (name,))):
                yield run
                yield _inverse(run)

    def _from_columns(self, base: str, quote: str) -> RateRun | None:
        """From one column, or from two that meet in a third currency."""
        columns = {(run.base, run.quote): run for run in self._columns()}
        crosses = (
            _cross(first, columns[first.quote, quote])
            for first in columns.values()
            if first.base == base and (first.quote, quote) in columns
        )
        return columns.get((base, quote)) or next(filter(None, crosses), None)

    def _through_a_column(self, base: str, quote: str) -> RateRun | None:
        """From one column, such as USDTWD, and the ECB's rate between its other currency and ours."""
        for run in self._columns():
            if run.base == base and (rest := ecb_rates(run.quote, quote)):
                return _cross(run, rest)
            if run.quote == quote and (rest := ecb_rates(base, run.base)):
                return _cross(rest, run)
        return None


@cache
def ecb_table() -> pd.DataFrame:
    """The ECB's reference rates, in units per euro: a row a day from 1999, and a column a currency."""
    from currency_converter import CURRENCY_FILE

    table = pd.read_csv(CURRENCY_FILE, index_col="Date", parse_dates=True)
    return table.dropna(axis=1, how="all").sort_index().assign(EUR=1.0)


def ecb_rates(base: str, quote: str) -> RateRun | None:
    table = ecb_table()
    if base not in table or quote not in table:
        return None
    return _run(base, quote, "ECB", (table[quote] / table[base]).dropna())


def yahoo_rates(base: str, quote: str, first_day: pd.Timestamp) -> RateRun | None:
    """Yahoo's closing rates. A pair without the dollar goes through it, since crosses are thinly quoted."""
    if base == "USD":
        return _per_dollar(quote, first_day)
    to_dollars = _inverse(_per_dollar(base, first_day))
    return to_dollars if quote == "USD" else _cross(to_dollars, _per_dollar(quote, first_day))


def _per_dollar(currency: str, first_day: pd.Timestamp) -> RateRun:
    from tailviz.data.yahoo import download

    symbol = f"{currency}USD=X" if currency in _IN_DOLLARS else f"{currency}=X"
    # The download puts late closes on their own days, and leaves out false spikes with a note.
    quotes = download([symbol], first_day.date())
    values = _usable(quotes.values[symbol])
    notes = tuple(note for note in quotes.notes if note.kind not in _ROUTINE_NOTES)
    if not (run := _run("USD", currency, "Yahoo", values, notes=notes)):
        raise TailVizError(f"{symbol} has no rate above zero.")
    return replace(run, values=1 / values) if currency in _IN_DOLLARS else run


def _usable(column: "pd.Series[float]") -> "pd.Series[float]":
    return column[np.isfinite(column) & (column > 0)]


def _run(
    base: str,
    quote: str,
    source: Source,
    values: "pd.Series[float]",
    columns: tuple[str, ...] = (),
    notes: tuple[Note, ...] = (),
) -> RateRun | None:
    return RateRun(base, quote, source, values, values.index[-1], columns, notes) if len(values) else None


def _inverse(run: RateRun) -> RateRun:
    return replace(run, base=run.quote, quote=run.base, values=1 / run.values)


def _cross(first: RateRun, second: RateRun) -> RateRun | None:
    """The rate from `first`'s base to `second`'s quote, on the days on which both were quoted."""
    columns, notes = first.columns + second.columns, first.notes + second.notes
    values = (first.values * second.values).dropna()
    return _run(first.base, second.quote, "column" if columns else first.source, values, columns, notes)


def _part(run: RateRun, days: np.ndarray) -> list[RateRun]:
    """The run on the days that the mask `days` keeps, as a list that is empty if there are none."""
    values = run.values[days]
    return [replace(run, values=values, until=values.index[-1])] if len(values) else []


def _continuing(runs: list[RateRun], run: RateRun | None) -> list[RateRun]:
    """The part of `run` that comes after `runs`."""
    if run is None:
        return []
    return _part(run, run.values.index > runs[-1].until) if runs else [run]


def _disagreement(users_rates: RateRun, public: RateRun | None) -> Note | None:
    """A note if the user's rates are far from the ECB's, as when their name has the pair reversed."""
    if public is None:
        return None
    ratios = (users_rates.values / public.values).dropna()
    if ratios.empty:
        ratios = users_rates.values.iloc[:1] / public.values.iloc[-1]
        limit = 10 * MAX_DISAGREEMENT  # They are of different days.
    else:
        limit = MAX_DISAGREEMENT
    if np.median(np.abs(np.log(ratios))) <= limit:
        return None
    day = ratios.index[-1]
    ecb_rate = float(users_rates.values[day] / ratios[day])
    facts = {
        "base": users_rates.base,
        "quote": users_rates.quote,
        "ours": float(users_rates.values[day]),
        "theirs": ecb_rate,
    }
    return CurrencyNote.COLUMN_DIFFERS(columns=list(users_rates.columns), date=iso(day), **facts)
