"""What a user should know of the histories that a download uses."""

import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

from tailviz.data.findings import leave_out
from tailviz.data.yahoo_history import History, Split
from tailviz.notes import Note
from tailviz.notes.yahoo import YahooNote

# Cboe's Treasury yield indices, and CME's yield futures.
_YIELD = re.compile(r"\^(IRX|FVX|TNX|TYX)|(2YY|5YY|10Y|30Y)=F")
# A price in hundredths or thousandths has the same returns as in the whole unit.
_WHOLE_UNITS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ILA": "ILS", "USX": "USD", "KWF": "KWD"}


def review(
    histories: Mapping[str, History], splits: Mapping[str, list[Split]], first: str | None, last: str | None
) -> Iterator[Note]:
    """Notes on the days from `first` to `last`. `splits` are those that had to be adjusted."""

    def inside(day: str) -> bool:
        return (first or day) <= day <= (last or day)

    if mended := [
        YahooNote.SPLIT(symbol=symbol, day=day, new=new, old=old)
        for symbol in histories
        for day, new, old in splits[symbol]
        if inside(day)
    ]:
        yield YahooNote.SPLITS_ADJUSTED(splits=mended)
    if plain := [symbol for symbol, history in histories.items() if not history.adjusted]:
        yield YahooNote.NOT_ADJUSTED(symbols=plain)
    skipped = [(symbol, day) for symbol, history in histories.items() for day in history.skipped]
    unfinished = [(symbol, history.unfinished) for symbol, history in histories.items() if history.unfinished]
    for kind, cases in ((YahooNote.DAYS_NOT_ADJUSTED, skipped), (YahooNote.UNFINISHED, unfinished)):
        if days := [YahooNote.DAY(symbol=symbol, day=day) for symbol, day in cases if inside(day)]:
            yield kind(days=days)
    if yields := [symbol for symbol in histories if _YIELD.fullmatch(symbol)]:
        yield YahooNote.YIELDS(leave_out(yields), symbols=yields)


def currencies(histories: Mapping[str, History]) -> dict[str, str]:
    """A yield has none, and an exchange rate (=X) is itself the move between two."""
    return {
        symbol: _WHOLE_UNITS.get(history.currency, history.currency)
        for symbol, history in histories.items()
        if history.currency and not _YIELD.fullmatch(symbol) and not symbol.endswith("=X")
    }


def age(symbol: str, history: History) -> Note:
    minutes = max(int((datetime.now(UTC) - history.fetched).total_seconds() // 60), 0)
    size, unit = (1, "minute") if minutes < 60 else (60, "hour") if minutes < 48 * 60 else (24 * 60, "day")
    return YahooNote.AGE(symbol=symbol, count=minutes // size, unit=unit)
