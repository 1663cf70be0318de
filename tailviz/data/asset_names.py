"""Matching a name in a list of holdings with an asset in the data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from tailviz.data.currency.units import Unit
from tailviz.data.files.holdings.exchanges import ending_named
from tailviz.data.listing import Entry

# AAPL Equity and AAPL** are AAPL, and London's BP. is BP.
_TRIMMINGS = re.compile(r"(?i) equity$|\*+$|\.$")
# An exchange may stand before or after the ticker: NASDAQ:AAPL, AAPL:xnas or VOD LN.
_WITH_EXCHANGE = (r"(?P<exchange>\w+):(?P<ticker>\S+)", r"(?P<ticker>\S+)[: ](?P<exchange>\w+)")
# Yahoo's endings for exchanges. A, B and C are classes of shares.
_ENDING = re.compile(r"\.([D-Z]|[A-Z]{2,3})$")


def ticker_and_ending(name: str) -> tuple[str, str | None]:
    """Split a name into its ticker and Yahoo's ending for its exchange.

    "VOD LN Equity" gives VOD and ".L". An American exchange gives "", and a name without an exchange None.
    """
    name = _TRIMMINGS.sub("", name.strip())
    for pattern in _WITH_EXCHANGE:
        if (match := re.fullmatch(pattern, name)) and (ending := ending_named(match["exchange"])) is not None:
            return match["ticker"].rstrip("./"), ending
    return name, None


def plain(name: str) -> str:
    """The form in which tickers are compared, so that BRK.B, BRK/B and brk-b are equal."""
    ticker, ending = ticker_and_ending(name)
    return re.sub(r"[./ ]", "-", ticker + (ending or "")).casefold()


def on_yahoo(name: str, ending: str | None) -> str:
    """A broker's ticker as Yahoo spells it. `ending` serves if the name itself has no exchange."""
    ticker, own_ending = ticker_and_ending(name.upper())
    if has_ending(ticker):
        return ticker
    ending = (ending or "") if own_ending is None else own_ending
    ticker = re.sub(r"[./ ]", "-", ticker)
    return (ticker.zfill(4) if ending == ".HK" else ticker) + ending


def has_ending(ticker: str) -> bool:
    return bool(_ENDING.search(ticker))


def without_unit(name: str) -> str:
    """The ticker in a heading that gives its currency too, such as "SHEL.L (GBp)"."""
    match = re.fullmatch(r"(.+?) ?[(\[](?:in )?([^()\[\]]+)[)\]]", name)
    return match[1] if match and Unit.parse(match[2]) else name


@dataclass(frozen=True, eq=False)
class AssetNames:
    """Finds which of the data's `names` a user or a broker means."""

    names: Sequence[str]

    def spelled(self, name: str) -> str | None:
        """The one asset that has this name, in any letter case and with any mark before its class."""
        matches = self._spellings.get(name) or self._spellings.get(plain(name), [])
        return matches[0] if len(matches) == 1 else None

    def listed(self, name: str, ending: str | None = None) -> str | None:
        """The one asset that a broker's ticker names, though the ticker may lack Yahoo's `ending`."""
        if ending and (asset := self.spelled(on_yahoo(name, ending))):
            return asset
        if asset := self.spelled(name):
            return asset
        # An American ticker has no ending, so BA there is never BA.L.
        matches = self.listings(name) if ending != "" else []
        return matches[0] if len(matches) == 1 else None

    def of(self, entry: Entry) -> str | None:
        return self.listed(entry.symbol) if entry.symbol else self.listed(entry.name, entry.ending)

    def listings(self, name: str) -> list[str]:
        """The assets that have this ticker before an exchange's ending."""
        ticker, ending = ticker_and_ending(name)
        return self._without_endings.get(plain(ticker), []) if ending is None else []

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        spellings: dict[str, list[str]] = {}
        for name in self.names:
            for spelling in {plain(name), plain(without_unit(name))}:
                spellings.setdefault(spelling, []).append(name)
            if re.fullmatch(r"[A-Z]+[-.][A-C]", name):  # Some funds write a share class as BRKB.
                spellings.setdefault(plain(name).replace("-", ""), []).append(name)
        return spellings | {name: [name] for name in self.names}

    @cached_property
    def _without_endings(self) -> dict[str, list[str]]:
        listings: dict[str, list[str]] = {}
        for name in self.names:
            if has_ending(ticker := without_unit(name)):
                listings.setdefault(plain(_ENDING.sub("", ticker)), []).append(name)
        return listings
