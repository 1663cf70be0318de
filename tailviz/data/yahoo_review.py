"""What a user should know of the histories that a download uses."""

import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

from tailviz.data.findings import leave_out
from tailviz.data.yahoo_history import LATE_SINCE, History, is_rate
from tailviz.data.yahoo_mending import Mended
from tailviz.notes import Note
from tailviz.notes.yahoo import YahooNote

# Cboe's Treasury yield indices, and CME's yield futures.
_YIELD = re.compile(r"\^(IRX|FVX|TNX|TYX)|(2YY|5YY|10Y|30Y)=F")


def review(
    histories: Mapping[str, History], mended: Mapping[str, Mended], first: str | None, last: str | None
) -> Iterator[Note]:
    """Notes on the days from `first` to `last`. `mended` says what was done to each history."""

    def inside(day: str) -> bool:
        return (first or day) <= day <= (last or day)

    unadjusted: list[Note] = []
    twice: list[Note] = []
    runs: list[Note] = []
    for symbol in histories:
        for split in mended[symbol].splits:
            facts = {"symbol": symbol, "day": split.day, "new": split.new, "old": split.old}
            if split.last and (inside(split.day) or inside(split.last)):
                runs.append(
                    YahooNote.RUN(**facts, last=split.last)
                    if split.last > split.day
                    else YahooNote.SPLIT(**facts)
                )
            elif inside(split.day):
                (twice if split.twice else unadjusted).append(YahooNote.SPLIT(**facts))
    for kind, splits in (
        (YahooNote.SPLITS_ADJUSTED, unadjusted),
        (YahooNote.SPLITS_TWICE, twice),
        (YahooNote.RUNS_RESCALED, runs),
    ):
        if splits:
            yield kind(splits=splits)
    if redated := [symbol for symbol in histories if mended[symbol].redated and (last or "9") >= LATE_SINCE]:
        yield YahooNote.RATES_REDATED(symbols=redated)
    if inherited := [
        YahooNote.DAYS_OF(symbol=symbol, count=history.inherited)
        for symbol, history in histories.items()
        if history.inherited
    ]:
        yield YahooNote.INHERITED(days=inherited)
    if plain := [symbol for symbol, history in histories.items() if not history.adjusted]:
        yield YahooNote.NOT_ADJUSTED(symbols=plain)
    skipped = [(symbol, day) for symbol, history in histories.items() for day in history.skipped]
    unfinished = [(symbol, history.unfinished) for symbol, history in histories.items() if history.unfinished]
    payouts = [(symbol, payout.day) for symbol in histories for payout in mended[symbol].repaired_payouts]
    spikes = [(symbol, day) for symbol in histories for day in mended[symbol].spikes]
    for kind, cases in (
        (YahooNote.PAYOUTS_REPAIRED, payouts),
        (YahooNote.SPIKES, spikes),
        (YahooNote.DAYS_NOT_ADJUSTED, skipped),
        (YahooNote.UNFINISHED, unfinished),
    ):
        if days := [YahooNote.DAY(symbol=symbol, day=day) for symbol, day in cases if inside(day)]:
            yield kind(days=days)
    if yields := [symbol for symbol in histories if _YIELD.fullmatch(symbol)]:
        yield YahooNote.YIELDS(leave_out(yields), symbols=yields)


def currencies(histories: Mapping[str, History]) -> dict[str, str]:
    """The currency of each symbol's prices. Yields and exchange rates are not prices in a currency."""
    return {
        symbol: history.currency
        for symbol, history in histories.items()
        if history.currency and not _YIELD.fullmatch(symbol) and not is_rate(symbol)
    }


def age(symbol: str, history: History) -> Note:
    minutes = max(int((datetime.now(UTC) - history.fetched).total_seconds() // 60), 0)
    size, unit = (1, "minute") if minutes < 60 else (60, "hour") if minutes < 48 * 60 else (24 * 60, "day")
    return YahooNote.AGE(symbol=symbol, count=minutes // size, unit=unit)
