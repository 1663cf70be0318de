"""Matching a name in a list of holdings with an asset in the data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

# NASDAQ:AAPL, AAPL US Equity and AAPL** are AAPL. An ending such as .L names another listing, and stays.
_TRIMMINGS = re.compile(r"(?i)^(nasdaq|nyse\w*|amex|arca|bats):| u[nswq]( equity)?$| equity$|\*+$|\.$")
# Yahoo's endings for exchanges. A, B and C are classes of shares.
_ENDING = re.compile(r"\.([D-Z]|[A-Z]{2,3})$")


def trimmed(name: str) -> str:
    return _TRIMMINGS.sub("", name.strip())


def plain(name: str) -> str:
    """BRK.B, BRK/B and brk-b are one ticker."""
    return re.sub(r"[./ ]", "-", trimmed(name)).casefold()


def has_ending(ticker: str) -> bool:
    return bool(_ENDING.search(ticker))


@dataclass(frozen=True, eq=False)
class AssetNames:
    names: Sequence[str]

    def spelled(self, name: str) -> str | None:
        """The one asset that has this name, in any letter case and with any mark before its class."""
        matches = self._spellings.get(name) or self._spellings.get(plain(name), [])
        return matches[0] if len(matches) == 1 else None

    def listed(self, name: str, ending: str | None = None) -> str | None:
        """The same for a broker's ticker, which lacks its exchange's ending. The list may tell it."""
        if ending and (asset := self.spelled(trimmed(name) + ending)):
            return asset
        if asset := self.spelled(name):
            return asset
        # An American ticker has no ending, so BA there is never BA.L.
        matches = self.listings(name) if ending != "" else []
        return matches[0] if len(matches) == 1 else None

    def listings(self, name: str) -> list[str]:
        """The assets that have this ticker before an exchange's ending."""
        return self._without_endings.get(plain(name), [])

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        spellings: dict[str, list[str]] = {}
        for name in self.names:
            spellings.setdefault(plain(name), []).append(name)
            if re.fullmatch(r"[A-Z]+[-.][A-C]", name):  # Some funds write a share class as BRKB.
                spellings.setdefault(plain(name).replace("-", ""), []).append(name)
        return spellings | {name: [name] for name in self.names}

    @cached_property
    def _without_endings(self) -> dict[str, list[str]]:
        listings: dict[str, list[str]] = {}
        for name in filter(has_ending, self.names):
            listings.setdefault(plain(_ENDING.sub("", name)), []).append(name)
        return listings
