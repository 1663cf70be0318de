"""From what someone typed or listed to a portfolio of the assets that have prices."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import pandas as pd

from tailviz.data.files.containers import kind_of
from tailviz.data.files.encoding import to_utf8
from tailviz.data.files.holdings import is_total, read_holdings
from tailviz.data.files.log import Log, quoted
from tailviz.data.files.vocabulary import CURRENCIES
from tailviz.data.findings import iso
from tailviz.data.listing import (
    Entry,
    Listing,
    given_entry,
    shares_of,
    typed_amount,
    typed_entries,
    typed_value,
)
from tailviz.data.selection import find_assets
from tailviz.data.tables import Dataset, Quotes
from tailviz.errors import TailVizError, WrongTypeError
from tailviz.formats import counted, listed, money, share
from tailviz.notes import Note
from tailviz.notes.data import DataNote
from tailviz.notes.holdings import HoldingsNote
from tailviz.risk.portfolio import DEFAULT_VALUE, Portfolio

Weights: TypeAlias = "Mapping[Any, float | str] | Sequence[Any] | str | pd.Series[float]"

NOTED_LEVERAGE = 5
_CASH = re.compile(
    rf"(?i)\W*({CURRENCIES})\W*$|.*money market|"
    rf"\W*(({CURRENCIES}|net|total)\W+)?cash(\W*$|\W+(&|and|bal|equiv|{CURRENCIES}))"
)
# NASDAQ:AAPL, AAPL US Equity and AAPL** are AAPL. A suffix such as .L names another listing, and stays.
_TRIMMINGS = re.compile(r"(?i)^(nasdaq|nyse\w*|amex|arca|bats):| u[nswq]( equity)?$| equity$|\*+$")


@dataclass(frozen=True, eq=False)
class Universe:
    """What can be held.

    Attributes:
        assets: The market comes first.
        constant: Series that never move, and so count as cash.
        prices: As the source gave them. They value quantities.
        others: Assets that have prices, and could be loaded.
    """

    assets: Sequence[str]
    constant: Sequence[str] = ()
    prices: pd.DataFrame = field(default_factory=pd.DataFrame)
    others: Sequence[str] = ()

    @classmethod
    def of(cls, assets: Sequence[str], dataset: Dataset, quotes: Quotes | None) -> "Universe":
        flat = [dict(note.facts)["assets"] for note in dataset.findings if note.kind is DataNote.CONSTANT]
        prices = pd.DataFrame() if quotes is None else quotes.values.drop(columns=list(quotes.return_columns))
        return cls(
            assets,
            [name for names in flat for name in names],
            prices.loc[: dataset.returns.index[-1]] if len(prices) else prices,
        )

    def typed(
        self, weights: Weights, value: float | str | None = None, usual: float = DEFAULT_VALUE
    ) -> Portfolio:
        """Weights in any form that has one meaning. An unknown name is a slip, and is refused.

        Without a `value`, the portfolio is worth the sum of its money, or else `usual`.
        """
        listing = self._typed(weights)
        named = [each.name for each in listing.entries if not self._is_cash(each.name)]
        found = [self._find(name) or find_assets([name], self.assets)[0] for name in named]
        if twice := [name for name, count in Counter(found).items() if count > 1]:
            raise TailVizError(f"{twice[0]} has two weights. Give each asset one.")
        return self._portfolio(listing, value, usual)

    def listed(
        self, name: str, data: bytes, value: float | str | None = None, usual: float = DEFAULT_VALUE
    ) -> Portfolio:
        """A file, or pasted text. Holdings without prices are named and left out."""
        listing = read_holdings(name, data, lambda cell: self._find(cell) is not None)
        if listing is None and kind_of(data) == "text":
            text = to_utf8(data, None, Log()).decode()
            listing = self._pasted(text) if re.search(r"[^\W\d]", text) else self._typed(text)
        if listing is None or not listing.entries:
            raise TailVizError(
                f"No holdings were found in {name}. Give a ticker and an amount a line, such as "
                f"“{self.assets[-1]} 25%”, or a table with headings such as Ticker and Weight, Value or "
                "Quantity."
            )
        return self._portfolio(listing, value, usual)

    def _pasted(self, text: str) -> Listing:
        """Lines without headings, among which a title, a company's name or a total may stand."""
        entries, skipped = list[Entry](), []
        for line in filter(str.strip, text.splitlines()):
            try:
                found = typed_entries(line, self._names)
            except TailVizError:
                if self._find(_first_cell(line).split(" ")[0]):
                    raise
                skipped.append(quoted(line))
                continue
            for entry in found:
                name = entry.name if self._find(entry.name) else _first_cell(entry.name)
                is_title = not entries and " " in name and not self._is_cash(name)
                if self._find(name) or not (is_title or is_total(name)):
                    entries.append(replace(entry, name=name))
                else:
                    skipped.append(quoted(line))
        return Listing(tuple(entries), (HoldingsNote.SKIPPED(lines=skipped),) * bool(skipped))

    def _typed(self, weights: Weights) -> Listing:
        if isinstance(weights, Mapping | pd.Series):
            return Listing(tuple(given_entry(name, weight) for name, weight in weights.items()))
        if not isinstance(weights, Iterable):
            raise WrongTypeError(
                f"Give the weights by name, as in {{{self.assets[-1]!r}: 0.25}}; got {weights!r}."
            )
        items = [weights] if isinstance(weights, str) else list(weights)
        if all(isinstance(item, tuple | list) and len(item) == 2 for item in items):
            return Listing(tuple(given_entry(*item) for item in items))
        text = " ".join(map(str, items))
        words = re.split(r"[,;]?\s+|;", text.strip(" \n,;[]"))
        words = words[0].split(",") if len(words) == 1 and not typed_amount(words[0]) else words
        if not all(map(typed_amount, words)) or self._find(words[0]):
            return Listing(tuple(typed_entries(text, self._names)))
        names = self.assets[len(self.assets) - len(words) :]
        if not 0 <= len(self.assets) - len(words) <= 1:
            raise TailVizError(
                f"The list has {counted(len(words), 'weight')} for {len(self.assets)} assets "
                f"({listed(self.assets)}). Give one "
                f"for each, with or without the market, or name them as in {self.assets[-1]}=0.25."
            )
        return Listing(tuple(map(given_entry, names, words)), (HoldingsNote.IN_ORDER(assets=list(names)),))

    def _portfolio(self, listing: Listing, value: float | str | None, usual: float) -> Portfolio:
        if listing.entries and not any(self._find(each.name) for each in listing.entries):
            raise TailVizError(
                f"None of the holdings ({listed(each.name for each in listing.entries)}) has prices in the "
                f"data, which has {listed(self.assets)}. Load their prices first, or use the data's names."
            )
        entries, notes = self._valued(listing.entries)
        shares, total, on_units = shares_of(entries)
        notes = [*listing.notes, *notes, *on_units]
        worth = (total or usual) if value is None else typed_value(value)
        if total and value is not None:
            notes.append(HoldingsNote.RESCALED(value=money(worth)))
        weights, cash, unknown = Counter[str](), list[str](), Counter[str]()
        for entry, part in zip(entries, shares, strict=True):
            if asset := self._find(entry.name):
                weights[asset] += part  # type: ignore[assignment]
            elif self._is_cash(entry.name):
                cash.append(entry.name)
            elif part:
                unknown[entry.name] += part  # type: ignore[assignment]
        notes += self._on_names([each.name for each in entries], cash)
        portfolio = Portfolio(dict(weights), worth)
        if unknown:
            # Each position keeps its money. Where nothing would be left, the gap stays as cash.
            rest = rest if (rest := 1 - sum(unknown.values())) > 0.001 else 1.0
            portfolio = Portfolio(
                {name: part / rest for name, part in weights.items()}, round(worth * rest, 6)
            )
            parts = [f"{name} ({share(part)})" for name, part in unknown.most_common()]
            notes.append(
                HoldingsNote.NO_PRICES(
                    assets=parts, share=share(unknown.total()), value=money(portfolio.value)
                )
            )
        if (gross := sum(map(abs, portfolio.weights.values()))) > NOTED_LEVERAGE:
            notes.append(HoldingsNote.LEVERAGE(times=gross))
        return replace(portfolio, notes=tuple(map(str, notes)))

    def _valued(self, entries: Sequence[Entry]) -> tuple[list[Entry], list[Note]]:
        """With quantities turned into money."""
        valued, dates, unvalued = [], [], []
        for entry in entries:
            if entry.unit != "quantity":
                valued.append(entry)
            elif (asset := self._find(entry.name)) is None:
                if self._is_cash(entry.name):
                    valued.append(replace(entry, unit="money"))
                else:
                    unvalued.append(entry.name)
            elif asset not in self.prices:
                raise TailVizError(
                    f"The data has returns but no price for {asset}, so a quantity has no value. List "
                    "weights or values."
                )
            else:
                dates.append(last := self.prices[asset].dropna().index[-1])
                valued.append(Entry(entry.name, entry.amount * float(self.prices[asset][last]), "money"))
        notes = [HoldingsNote.QUANTITIES(date=iso(max(dates)))] if dates else []
        return valued, notes + [HoldingsNote.NO_PRICES_OR_VALUE(assets=unvalued)] * bool(unvalued)

    def _on_names(self, names: list[str], cash: list[str]) -> list[Note]:
        found = [(name, asset) for name in names if (asset := self._find(name))]
        renamed = [f"{name} as {asset}" for name, asset in found if name.casefold() != asset.casefold()]
        twice = [asset for asset, count in Counter(asset for _, asset in found).items() if count > 1]
        kinds = ((HoldingsNote.RENAMED, renamed), (HoldingsNote.JOINED, twice), (HoldingsNote.CASH, cash))
        return [kind(assets=assets) for kind, assets in kinds if assets]

    def _find(self, name: str) -> str | None:
        matches = self._spellings.get(name) or self._spellings.get(_plain(name), [])
        return matches[0] if len(matches) == 1 else None

    def _is_cash(self, name: str) -> bool:
        return not self._find(name) and bool(_plain(name) in map(_plain, self.constant) or _CASH.match(name))

    @property
    def _names(self) -> list[str]:
        return [*self.constant, *self.others, *self.assets]

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in (*self.assets, *self.others):
            found.setdefault(_plain(name), []).append(name)
            if re.fullmatch(r"[A-Z]+[-.][A-C]", name):  # Some funds write a share class as BRKB.
                found.setdefault(_plain(name).replace("-", ""), []).append(name)
        return found | {name: [name] for name in (*self.assets, *self.others)}


def _first_cell(text: str) -> str:
    return re.split(r"[\t;,=]", text.strip())[0].strip('" ')


def _plain(name: str) -> str:
    """BRK.B, BRK/B and brk-b are one ticker."""
    return re.sub(r"[./ ]", "-", _TRIMMINGS.sub("", name.strip())).casefold()
