"""Adjusted closes from Yahoo Finance: retried, kept on disk, and never replaced by other data."""

import re
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta

import pandas as pd

from tailviz.data import yahoo_cache
from tailviz.data.findings import iso
from tailviz.data.selection import date_range
from tailviz.data.tables import Quotes
from tailviz.data.yahoo_cache import History
from tailviz.data.yahoo_client import Cause, DownloadError, fetch_history
from tailviz.errors import TailVizError
from tailviz.formats import counted, listed
from tailviz.notes import verbatim
from tailviz.progress import Progress

MAX_TICKERS = 1000
RETRY_WAITS_SECONDS = (1.0, 3.0)
# After this many symbols in a row have failed, Yahoo is taken to be out of reach for the rest.
MAX_FAILURES_IN_A_ROW = 3
# A kept history serves without a request while it is this young, or, for dates that it fully covers,
# until Yahoo may have revised it.
FRESH = timedelta(hours=12)
SETTLED = timedelta(days=30)

# yfinance puts the symbol into the URL unescaped.
_SYMBOL = re.compile(r"[A-Z0-9^][A-Z0-9.^=&_-]{0,23}")
# yfinance has one session and one configuration for the whole process.
_request_lock = threading.Lock()


def parse_tickers(words: str | Iterable[str]) -> tuple[str, ...]:
    """Distinct symbols in capitals, in the order given. Spaces, commas or semicolons separate them."""
    text = words if isinstance(words, str) else " ".join(words)
    return tuple(dict.fromkeys(re.findall(r"[^\s,;]+", text.upper())))


def download(
    tickers: str | Iterable[str],
    start: str | date | None = None,
    end: str | date | None = None,
    progress: Progress | None = None,
    *,
    refresh: bool = False,
) -> Quotes:
    """Adjusted closes from `start` to `end`, both included, in the order of `tickers`.

    A symbol that fails is left out with a note; if all fail, the causes are raised. Each symbol's whole
    history is fetched and kept, so that any other dates work offline. `refresh` asks Yahoo even if the kept
    copy is fresh.
    """
    symbols = parse_tickers(tickers)
    first, last = date_range(start, end)
    if not symbols:
        raise TailVizError("No ticker was given. Type one or more, such as ^GSPC AAPL JPM.")
    if len(symbols) > MAX_TICKERS:
        raise TailVizError(f"One download takes at most {MAX_TICKERS:,} tickers; got {len(symbols):,}.")
    batch = _Batch(last, refresh)
    for done, symbol in enumerate(symbols):
        if progress:
            progress(done, len(symbols), "Downloading from Yahoo")
        batch.add(symbol)
    if progress:
        progress(len(symbols), len(symbols), "Downloading from Yahoo")

    problems = [cause.value.format(listed(names)) for cause, names in batch.failed.items()]
    prices, outside = {}, []
    for symbol, history in batch.histories.items():
        days = history.prices.index.to_numpy().astype("datetime64[D]")
        inside = (days >= days.dtype.type(first or days[0])) & (days <= days.dtype.type(last or days[-1]))
        if inside.any():
            prices[symbol] = history.prices[inside]
        else:
            outside.append(f"{symbol} (it has {days[0]} to {days[-1]})")
    if outside:
        span = f"from {first or 'the start'} to {last or 'today'}"
        problems.append(f"Yahoo has no prices {span} for {listed(outside)}. Choose other dates.")
    if not prices:
        raise TailVizError(" ".join(problems))
    notes = [f"{problem} The other tickers are kept." for problem in problems] + batch.notes(list(prices))
    if symbols[0] not in prices:
        notes.append(f"{next(iter(prices))} now comes first, as the market unless another is chosen.")
    oldest = min(batch.histories[symbol].fetched for symbol in prices)
    return Quotes(
        pd.concat(prices, axis=1, sort=True).rename_axis("Date"),
        f"Yahoo Finance, downloaded {oldest:%Y-%m-%d %H:%M} UTC",
        notes=tuple(map(verbatim, notes)),
        splits_adjusted=True,
        tickers=symbols,
    )


@dataclass
class _Batch:
    """The histories of one download, and what happened on the way."""

    end: str | None
    refresh: bool
    histories: dict[str, History] = field(default_factory=dict)
    failed: dict[Cause, list[str]] = field(default_factory=dict)
    from_disk: dict[Cause | None, list[str]] = field(default_factory=dict)
    unsaved: list[str] = field(default_factory=list)
    streak: list[Cause] = field(default_factory=list)

    def add(self, symbol: str) -> None:
        if not _SYMBOL.fullmatch(symbol):
            self.failed.setdefault(Cause.ODD, []).append(repr(symbol[:30]))
            return
        cause = self.streak[-1] if len(self.streak) >= MAX_FAILURES_IN_A_ROW else None
        if self._use_fresh_copy(symbol):
            return
        cause = cause or self._fetch_with_retries(symbol)
        if cause is None:
            return
        if kept := yahoo_cache.read(symbol):
            self.histories[symbol] = kept
            self.from_disk.setdefault(cause, []).append(symbol)
        else:
            self.failed.setdefault(cause, []).append(symbol)

    def notes(self, used: list[str]) -> list[str]:
        notes = []
        for cause, symbols in self.from_disk.items():
            ages = [f"{name} ({_age(self.histories[name])} old)" for name in symbols if name in used]
            why = "" if cause is None else cause.value.format(listed(symbols)).split(". ")[0] + ". "
            if ages:
                notes.append(f"{why}Using the download kept on disk for {listed(ages)}.")
        if self.unsaved:
            notes.append(
                f"The download of {listed(self.unsaved)} could not be kept for offline use. "
                "Set TAILVIZ_CACHE_DIR to a folder that can be written to."
            )
        if live := [name for name in used if self._ends_on_fetch_day(self.histories[name])]:
            day = iso(self.histories[live[0]].prices.index[-1])
            notes.append(
                f"The last price of {listed(live)}, on {day}, is kept but may be from before the close."
            )
        return notes

    def _ends_on_fetch_day(self, history: History) -> bool:
        day = iso(history.prices.index[-1])
        return history.fetched.date().isoformat() <= day <= (self.end or day)

    def _use_fresh_copy(self, symbol: str) -> bool:
        kept = None if self.refresh else yahoo_cache.read(symbol)
        if kept is None:
            return False
        # Two days cover every time zone.
        covered = self.end is not None and self.end <= (kept.fetched - timedelta(days=2)).date().isoformat()
        if not timedelta(0) <= datetime.now(UTC) - kept.fetched < (SETTLED if covered else FRESH):
            return False
        self.histories[symbol] = kept
        self.from_disk.setdefault(None, []).append(symbol)
        return True

    def _fetch_with_retries(self, symbol: str) -> Cause | None:
        # Waiting helped nothing for the symbol before, so this one gets a single try.
        waits = [] if self.streak else list(RETRY_WAITS_SECONDS)
        while True:
            try:
                self._fetch(symbol)
            except DownloadError as error:
                if not (error.cause.may_pass and waits):
                    self.streak = [*self.streak, error.cause] if error.cause.may_pass else []
                    return error.cause
                time.sleep(waits.pop(0))
            else:
                self.streak = []
                return None

    def _fetch(self, symbol: str) -> None:
        with _request_lock:
            # Another visitor may have fetched it while this one waited.
            if self._use_fresh_copy(symbol):
                return
            self.histories[symbol] = History(fetch_history(symbol), datetime.now(UTC))
            try:
                yahoo_cache.write(symbol, self.histories[symbol])
            except OSError:
                self.unsaved.append(symbol)


def _age(history: History) -> str:
    minutes = max(int((datetime.now(UTC) - history.fetched).total_seconds() // 60), 0)
    if minutes < 60:
        return counted(minutes, "minute")
    return counted(minutes // 60, "hour") if minutes < 48 * 60 else counted(minutes // (24 * 60), "day")
