"""From what someone typed or listed to a portfolio of the assets that have prices."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import pandas as pd

from tailviz.data.asset_names import AssetNames, plain
from tailviz.data.files.containers import kind_of
from tailviz.data.files.encoding import to_utf8
from tailviz.data.files.holdings import Known, read_holdings
from tailviz.data.files.holdings.words import is_cash, is_total
from tailviz.data.files.log import Log, quoted
from tailviz.data.listing import Entry, Listing, given_entry, typed_amount, typed_entries
from tailviz.data.selection import find_assets
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError, WrongTypeError
from tailviz.formats import counted, listed
from tailviz.notes.data import DataNote
from tailviz.notes.holdings import HoldingsNote
from tailviz.risk.portfolio import DEFAULT_VALUE, Portfolio
from tailviz.risk.positions import last_day, quote_on
from tailviz.risk.valuing import ValuedList

Weights: TypeAlias = "Mapping[Any, float | str] | Sequence[Any] | str | pd.Series[float]"


def read_list(
    name: str,
    data: bytes,
    assets: Sequence[str],
    last_price: Callable[[str], float | None],
    columns: Mapping[str, int | None] | None = None,
) -> Listing:
    """The rows of a file or of pasted text, before they are valued.

    Args:
        assets: The names that have prices so far. They help to tell the columns apart, as do their prices.
        last_price: Gives one of those assets' last price as quoted.
        columns: The user's own choice of columns, by role.
    """
    names = AssetNames(assets)

    def price_of(cell: str) -> float:
        asset = names.listed(cell)
        return (last_price(asset) if asset else None) or math.nan

    known = Known(
        lambda cell: bool(names.spelled(cell) or (cell == cell.upper() and names.listings(cell))), price_of
    )
    listing = read_holdings(name, data, known, columns)
    if listing is None and kind_of(data) == "text":
        text = to_utf8(data, None, Log()).decode()
        listing = _pasted(text, names) if re.search(r"[^\W\d]", text) else _typed(text, assets, names)
    if listing is None or not (listing.entries or columns):
        raise TailVizError(
            f"No holdings were found in {name}. Give a ticker and an amount a line, such as "
            f"“{assets[-1] if assets else 'AAPL'} 25%”, or a table with headings such as Ticker and "
            "Weight, Value or Quantity."
        )
    return listing


@dataclass(frozen=True, eq=False)
class Universe:
    """What can be held: the `assets` of a `dataset` that are modelled, with the market first."""

    assets: Sequence[str]
    dataset: Dataset

    def typed(
        self, weights: Weights, value: float | str | None = None, usual: float = DEFAULT_VALUE
    ) -> Portfolio:
        """The portfolio of weights that a user typed or passed. A name that the data lacks is refused.

        Without a `value`, the portfolio is worth the sum of its money, or else `usual`.
        """
        listing = _typed(
            weights, self.assets, AssetNames([*self._constant, *self._left_out.names, *self.assets])
        )
        named = [each.name for each in listing.entries if not self._is_cash(each.name)]
        named = [name for name in named if not self._left_out.spelled(name)]
        assets = [self._names.spelled(name) or find_assets([name], self.assets)[0] for name in named]
        if twice := [name for name, count in Counter(assets).items() if count > 1]:
            raise TailVizError(f"{twice[0]} has two weights. Give each asset one.")
        return self.reading(listing).portfolio(value, usual)

    def listed(
        self, name: str, data: bytes, value: float | str | None = None, usual: float = DEFAULT_VALUE
    ) -> Portfolio:
        """The portfolio in a file or in pasted text. Holdings without prices are noted and left out."""
        return self.reading(self.listing(name, data)).portfolio(value, usual)

    def listing(self, name: str, data: bytes) -> Listing:
        day = last_day(self.dataset)
        return read_list(name, data, self.assets, lambda asset: quote_on(self.dataset, asset, day))

    def reading(self, listing: Listing) -> ValuedList:
        """The list's rows, each with its asset and its worth."""
        entries = tuple(
            replace(each, kind="cash")
            if each.kind == "holding" and self._is_cash(each.symbol or each.name)
            else each
            for each in listing.entries
        )
        assets = [None if each.kind == "cash" else self._names.of(each) for each in entries]
        unmatched = [each.name for each, asset in zip(entries, assets, strict=True) if asset is None]
        notes = [
            HoldingsNote.SEVERAL_LISTINGS(name=name, assets=listings)
            for name in dict.fromkeys(unmatched)
            if len(listings := self._names.listings(name)) > 1
        ]
        if unusable := list(filter(None, map(self._left_out.listed, unmatched))):
            notes.append(HoldingsNote.UNUSABLE(reasons=[self.dataset.left_out[name] for name in unusable]))
        listing = replace(listing, entries=entries, notes=(*listing.notes, *notes))
        return ValuedList.of(listing, assets, self.dataset)

    def _is_cash(self, name: str) -> bool:
        return not self._names.spelled(name) and (plain(name) in map(plain, self._constant) or is_cash(name))

    @cached_property
    def _names(self) -> AssetNames:
        return AssetNames(self.assets)

    @cached_property
    def _left_out(self) -> AssetNames:
        """The assets that are too young to model, or whose prices have stopped."""
        return AssetNames(list(self.dataset.left_out))

    @cached_property
    def _constant(self) -> list[str]:
        """The series that never move, and so count as cash."""
        notes = (note for note in self.dataset.findings if note.kind is DataNote.CONSTANT)
        return [name for note in notes for name in dict(note.facts)["assets"]]


def _pasted(text: str, names: AssetNames) -> Listing:
    """Read pasted lines that have no headings. Titles and totals among them are skipped, with a note."""
    entries, skipped, lines = list[Entry](), [], list(filter(str.strip, text.splitlines()))
    # Under three unrecognised headings, "A,3,100" is three cells, and not 3,100 of A.
    is_table = len({line.count(",") for line in lines}) == 1 and lines[0].count(",") > 1
    if is_table and not re.search(r"\d", lines[0]):
        return Listing(())
    for line in lines:
        try:
            on_line = typed_entries(line, names.names or ["AAPL"])
        except TailVizError:
            if names.spelled(_first_cell(line).split(" ")[0]):
                raise
            skipped.append(quoted(line))
            continue
        for entry in on_line:
            name = entry.name if names.spelled(entry.name) else _first_cell(entry.name)
            is_title = not entries and " " in name and not is_cash(name) and not entry.unit
            if names.spelled(name):
                entries.append(replace(entry, name=name))
            elif is_title or is_total(name):
                skipped.append(quoted(line))
            else:
                entries.append(replace(entry, name=name, kind="cash" if is_cash(name) else "holding"))
    return Listing(tuple(entries), (HoldingsNote.SKIPPED(lines=skipped),) if skipped else ())


def _typed(weights: Weights, assets: Sequence[str], names: AssetNames) -> Listing:
    """Turn a mapping, pairs or text into a list's rows. Bare numbers follow the order of `assets`."""
    if isinstance(weights, Mapping | pd.Series):
        return Listing(tuple(given_entry(name, weight) for name, weight in weights.items()))
    if not isinstance(weights, Iterable):
        raise WrongTypeError(f"Give the weights by name, as in {{{assets[-1]!r}: 0.25}}; got {weights!r}.")
    items = [weights] if isinstance(weights, str) else list(weights)
    if all(isinstance(item, tuple | list) and len(item) == 2 for item in items):
        return Listing(tuple(given_entry(*item) for item in items))
    text = " ".join(map(str, items))
    words = re.split(r"[,;]?\s+|;", text.strip(" \n,;[]"))
    words = words[0].split(",") if len(words) == 1 and not typed_amount(words[0]) else words
    if not all(map(typed_amount, words)) or names.spelled(words[0]) or not assets:
        return Listing(tuple(typed_entries(text, names.names or ["AAPL"])))
    if not 0 <= len(assets) - len(words) <= 1:
        raise TailVizError(
            f"The list has {counted(len(words), 'weight')} for {len(assets)} assets ({listed(assets)}). Give "
            f"one for each, with or without the market, or name them as in {assets[-1]}=0.25."
        )
    held = assets[len(assets) - len(words) :]
    return Listing(tuple(map(given_entry, held, words)), (HoldingsNote.IN_ORDER(assets=list(held)),))


def _first_cell(text: str) -> str:
    return re.split(r"[\t;,=]", text.strip())[0].strip('" ')
