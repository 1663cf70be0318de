"""Adjusted closes from Yahoo Finance: kept on disk, and never replaced by other data."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from functools import partial

import pandas as pd

from tailviz.data import yahoo_cache
from tailviz.data.rules import RULES
from tailviz.data.selection import date_range
from tailviz.data.tables import Quotes
from tailviz.data.yahoo_client import DownloadError, fetch, recent_outage
from tailviz.data.yahoo_history import History
from tailviz.data.yahoo_mending import mend
from tailviz.data.yahoo_review import age, currencies, review
from tailviz.errors import TailVizError
from tailviz.notes import Note
from tailviz.notes.yahoo import Failure, YahooNote
from tailviz.progress import Progress

MAX_TICKERS = 1000
# How long one symbol is waited for: when an older copy could serve, on a refresh, and without a copy.
BRIEF_SECONDS = 3.0
REFRESH_SECONDS = 8.0
PATIENT_SECONDS = 15.0
# A kept history serves without a request while it is this young, or, for dates that it fully covers,
# until Yahoo may have revised it.
FRESH = timedelta(hours=12)
SETTLED = timedelta(days=30)

# yfinance puts the symbol into the URL unescaped.
_SYMBOL = re.compile(r"[A-Z0-9^][A-Z0-9.^=&_-]{0,23}")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")


def parse_tickers(words: str | Iterable[str]) -> tuple[str, ...]:
    """Distinct symbols in capitals, in the order given. Spaces, commas or semicolons separate them."""
    text = words if isinstance(words, str) else " ".join(words)
    return tuple(dict.fromkeys(re.findall(r"[^\s,;]+", text.upper())))


def is_symbol(text: str) -> bool:
    """Whether the text could be a ticker as Yahoo spells it."""
    return bool(_SYMBOL.fullmatch(text))


def is_isin(text: str) -> bool:
    return bool(_ISIN.fullmatch(text))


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
    copy is fresh. Exchange rates, such as EURUSD=X, come on their right dates: see `closing_rates`.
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
    return _quotes(batch, symbols, first, last, RULES)


def _quotes(
    batch: "_Batch", symbols: Sequence[str], first: str | None, last: str | None, rules: int
) -> Quotes:
    """Mend a batch's histories by a version of the `rules`, and cut them to the dates asked for."""
    problems = [cause(symbols=names) for cause, names in batch.failed.items()]
    prices, mended, outside = {}, {}, []
    for symbol, history in batch.histories.items():
        mended[symbol] = mend(symbol, history, rules)
        if (closes := mended[symbol].prices).empty:
            problems.append(Failure.EMPTY(symbols=[symbol]))
            continue
        days = closes.index.to_numpy().astype("datetime64[D]")
        inside = (days >= days.dtype.type(first or days[0])) & (days <= days.dtype.type(last or days[-1]))
        if inside.any():
            prices[symbol] = closes[inside]
        else:
            outside.append(YahooNote.SPAN(symbol=symbol, first=str(days[0]), last=str(days[-1])))
    if outside:
        problems.append(YahooNote.OUTSIDE(start=first or "the start", end=last or "today", spans=outside))
    if not prices:
        raise TailVizError(" ".join(map(str, problems)))
    used = {symbol: batch.histories[symbol] for symbol in prices}
    notes = [YahooNote.OTHERS_KEPT(problem=problem) for problem in problems]
    notes += [*batch.notes(used), *review(used, mended, first, last)]
    if symbols[0] not in prices:
        notes.append(YahooNote.NEW_MARKET(symbol=next(iter(prices))))
    oldest = min(history.fetched for history in used.values())
    return Quotes(
        pd.concat(prices, axis=1, sort=True).rename_axis("Date"),
        f"Yahoo Finance, downloaded {oldest:%Y-%m-%d %H:%M} UTC",
        notes=tuple(notes),
        splits_adjusted=True,
        tickers=tuple(symbols),
        currencies=currencies(used),
        by_rules=partial(_quotes, batch, symbols, first, last),
        wrong_payouts=tuple(payout for symbol in used for payout in mended[symbol].wrong_payouts),
    )


@dataclass
class _Batch:
    """The histories of one download, and what happened on the way.

    Attributes:
        failed: The symbols that have no history, by cause.
        from_disk: The symbols served by a kept copy, by the failure that made it serve; None if it was fresh.
        unsaved: The symbols whose download could not be written to disk.
        stopped: A failure that would hit every symbol, after which no more are asked for.
    """

    end: str | None
    refresh: bool
    histories: dict[str, History] = field(default_factory=dict)
    failed: dict[Failure, list[str]] = field(default_factory=dict)
    from_disk: dict[Failure | None, list[str]] = field(default_factory=dict)
    unsaved: list[str] = field(default_factory=list)
    stopped: Failure | None = None

    def add(self, symbol: str) -> None:
        if not is_symbol(symbol):
            self.failed.setdefault(Failure.ODD, []).append(repr(symbol[:30]))
            return
        if is_isin(symbol):
            self.failed.setdefault(Failure.ISIN, []).append(symbol)
            return
        kept, cause = yahoo_cache.read(symbol), None
        if kept is None or self.refresh or not self._is_fresh(kept):
            cause = self._fetch(symbol, has_copy=kept is not None)
            if cause is None:
                return
        if kept:
            self.histories[symbol] = kept
            self.from_disk.setdefault(cause, []).append(symbol)
        elif cause:
            self.failed.setdefault(cause, []).append(symbol)

    def notes(self, used: Collection[str]) -> Iterator[Note]:
        for cause, symbols in self.from_disk.items():
            if names := [name for name in symbols if name in used]:
                copies = YahooNote.FROM_DISK(ages=[age(name, self.histories[name]) for name in names])
                yield YahooNote.FALLBACK(problem=cause(symbols=names), copies=copies) if cause else copies
        if self.unsaved:
            yield YahooNote.UNSAVED(symbols=self.unsaved)

    def _is_fresh(self, kept: History) -> bool:
        """Whether a kept history can serve without asking Yahoo again."""
        now = datetime.now(UTC)
        if kept.payouts is None or now < kept.fetched:
            return False
        # Two days cover every time zone.
        if self.end is not None and self.end <= (kept.fetched - timedelta(days=2)).date().isoformat():
            return now < kept.fetched + SETTLED
        return now < kept.fetched + FRESH and (kept.next_close is None or now < kept.next_close)

    def _fetch(self, symbol: str, has_copy: bool) -> Failure | None:
        """Download one symbol into the batch. Gives the cause if that fails, and otherwise None."""
        brief = has_copy and not self.refresh
        patience = BRIEF_SECONDS if brief else REFRESH_SECONDS if has_copy else PATIENT_SECONDS
        if cause := self.stopped or (recent_outage() if brief else None):
            return cause
        try:
            self.histories[symbol], saved = fetch(symbol, patience)
        except DownloadError as error:
            # A line too slow for a brief wait may still bring a symbol that has no copy.
            if error.general and not brief:
                self.stopped = error.cause
            return error.cause
        if not saved:
            self.unsaved.append(symbol)
        return None
