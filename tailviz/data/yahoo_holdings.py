"""Finding the Yahoo symbol of each holding in a list, from its ticker, its ISIN or its name.

A bare ticker may be another company's on another exchange, so the list's own price and currency decide.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from tailviz.data.asset_names import AssetNames, has_ending, on_yahoo, ticker_and_ending
from tailviz.data.currency.units import Unit
from tailviz.data.listing import Entry, Listing
from tailviz.data.sample import ON_YAHOO
from tailviz.data.yahoo import download, is_isin, is_symbol
from tailviz.data.yahoo_search import Candidate, search
from tailviz.errors import TailVizError
from tailviz.notes import Note
from tailviz.notes.holdings import HoldingsNote
from tailviz.progress import Progress

MAX_FETCHED, MAX_SEARCHED = 500, 60
# Of a search's results, so many are downloaded to compare their prices with the list's.
MAX_TRIED = 3
# The list may be some weeks old, or in a neighbouring currency.
NEAR = 1.6
_TICKER = re.compile(r"[A-Za-z0-9^][\w^&=-]{0,11}([./][A-Za-z]{1,3}| [A-Za-z]){0,2}")


@dataclass(frozen=True)
class Matches:
    """What Yahoo has for a list's holdings, each by its name in the list.

    Attributes:
        symbols: The symbol of each holding whose prices were downloaded.
        candidates: For each holding that was searched for, the listings to choose from.
    """

    symbols: Mapping[str, str] = field(default_factory=dict)
    candidates: Mapping[str, tuple[Candidate, ...]] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    def applied(self, listing: Listing) -> Listing:
        entries = tuple(
            replace(each, symbol=self.symbols.get(each.symbol or each.name, each.symbol))
            for each in listing.entries
        )
        return replace(listing, entries=entries, notes=(*listing.notes, *self.notes))


def unpriced(listing: Listing, names: AssetNames) -> list[Entry]:
    """The holdings that none of the names matches, each once and the largest first."""
    held = (each for each in listing.entries if each.kind == "holding" and math.isfinite(each.amount))
    ranked = sorted(held, key=lambda each: -abs(each.amount))
    missing: dict[str, Entry] = {}
    for entry in ranked:
        if entry.name and entry.amount and not names.of(entry):
            # What the user put in a name's place is taken as they wrote it.
            entry = Entry(entry.symbol, entry.amount) if entry.symbol else entry
            missing.setdefault(entry.name, entry)
    return list(missing.values())


def find_on_yahoo(entries: list[Entry], progress: Progress | None = None) -> Matches:
    """Find each holding's symbol and download its prices to disk. A failure is a note, and never raises."""
    notes = [HoldingsNote.TOO_MANY(count=MAX_FETCHED)] if len(entries) > MAX_FETCHED else []
    entries = entries[:MAX_FETCHED]
    direct = {each.name: on_yahoo(each.name, each.ending) for each in entries if _is_ticker(each.name)}
    direct = {name: ON_YAHOO.get(symbol, symbol) for name, symbol in direct.items()}
    prices = _last_prices(direct.values(), progress)
    symbols = {name: symbol for name, symbol in direct.items() if symbol in prices}

    def is_certain(entry: Entry) -> bool:
        """An ending is the list's own word on the exchange. Without one, a bare ticker is an American one."""
        if entry.name not in symbols:
            return False
        is_abroad = entry.isin[:2] not in ("", "US") and entry.ending is None
        return bool(entry.ending) or (not is_abroad and _fits(entry, *prices[symbols[entry.name]]))

    doubtful = [each for each in entries if not is_certain(each)]
    candidates, searched = {}, []
    for done, entry in enumerate(doubtful[:MAX_SEARCHED]):
        if progress:
            progress(done, min(len(doubtful), MAX_SEARCHED), "Searching Yahoo for the other holdings")
        try:
            candidates[entry.name] = _candidates(entry)
        except TailVizError as error:
            notes.append(HoldingsNote.NOT_FETCHED(cause=str(error)))
            break
        symbol = _best(entry, candidates[entry.name], symbols.get(entry.name))
        if symbol and symbol != symbols.get(entry.name):
            symbols[entry.name] = symbol
            searched.append(f"{entry.description or entry.name} as {symbol}")
    if searched:
        notes.append(HoldingsNote.BY_SEARCH(assets=searched))
    return Matches(symbols, {name: each for name, each in candidates.items() if each}, tuple(notes))


def _is_ticker(name: str) -> bool:
    """Whether a name is written like a ticker: "aapl" and "AAPL" are, and "Apple" is not."""
    ticker, _ = ticker_and_ending(name)
    is_word = ticker.istitle() and ticker.isalpha() and len(ticker) > 1
    return bool(_TICKER.fullmatch(ticker)) and not is_word and not is_isin(ticker)


def _last_prices(
    symbols: Iterable[str], progress: Progress | None = None
) -> dict[str, tuple[float, Unit | None]]:
    """The last price and its unit, of those symbols that Yahoo has."""
    try:
        quotes = download(list(filter(is_symbol, symbols)), progress=progress)
    except TailVizError:
        # The search that follows meets the same trouble, and reports it.
        return {}
    last = quotes.values.ffill().iloc[-1]
    return {
        str(name): (price, Unit.parse(quotes.currencies.get(str(name), ""))) for name, price in last.items()
    }


def _fits(entry: Entry, price: float, unit: Unit | None) -> bool:
    """Whether nothing that the list says of a holding speaks against this listing."""
    if entry.quoted_in and unit and Unit(entry.quoted_in).currency != unit.currency:
        return False
    if entry.unit != "money" or not entry.quantity:
        return True
    if unit and entry.currency not in (None, "$") and Unit(entry.currency or "").currency != unit.currency:
        return True
    listed = abs(entry.amount / entry.quantity)
    return any(1 / NEAR < listed * size / price < NEAR for size in (1, unit.per_whole if unit else 1))


def _candidates(entry: Entry) -> tuple[Candidate, ...]:
    """The listings that may be this holding. For a ticker alone, those are only the ones that have it."""
    if isin := entry.isin or (entry.name if is_isin(entry.name) else ""):
        if by_isin := search(isin):
            return by_isin
        if name := entry.description or (entry.name != isin and entry.name):
            return search(name)
    if not _is_ticker(entry.name):
        return search(entry.name)
    # Funds' filings name a holding by its CUSIP, which Yahoo does not know.
    if entry.description and re.fullmatch(r"\d{3}\w{5}\d", entry.name):
        return search(entry.description)
    # Some brokers write Berkshire's class B as BRKB.
    if (
        re.search(rf"(?i)\b(cl|class) {re.escape(entry.name[-1])}\b", entry.description)
        and entry.name.isalpha()
    ):
        return (Candidate(f"{entry.name[:-1]}-{entry.name[-1]}".upper(), entry.description, "", ""),)
    by_ticker = search(entry.name)
    same = AssetNames([each.symbol for each in by_ticker]).listings(entry.name)
    return tuple(each for each in by_ticker if each.symbol in same)


def _best(entry: Entry, candidates: tuple[Candidate, ...], direct: str | None) -> str | None:
    """The first candidate that fits, or else the ticker as written, or else the first that has prices."""
    symbols = [each.symbol for each in candidates]
    # Without the list's word on the exchange, an American company is taken on its own.
    ending = "" if entry.ending is None and entry.isin.startswith("US") else entry.ending
    if ending is not None:
        symbols.sort(key=lambda symbol: not symbol.endswith(ending) if ending else has_ending(symbol))
    first = None
    for symbol in symbols[:MAX_TRIED]:
        if last := _last_prices([symbol]).get(symbol):
            if _fits(entry, *last):
                return symbol
            first = first or symbol
    # A mere ticker that fits no listing is more likely a slip than one of them.
    return direct or (first if entry.isin or not _is_ticker(entry.name) else None)
