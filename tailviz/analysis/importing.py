"""From a list of holdings to work that holds it: the prices that it needs, its currency and its positions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from uuid import uuid4

from tailviz.analysis.pipeline import Pipeline
from tailviz.data.asset_names import AssetNames
from tailviz.data.currency.conversion import default_home
from tailviz.data.currency.units import Unit
from tailviz.data.indices import market_among
from tailviz.data.listing import COUNTED, Entry, Listing, Measure
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.data.yahoo import download
from tailviz.data.yahoo_holdings import Matches, unpriced
from tailviz.errors import TailVizError
from tailviz.notes.holdings import HoldingsNote
from tailviz.progress import Progress
from tailviz.risk.holdings import read_list
from tailviz.risk.portfolio import DEFAULT_VALUE
from tailviz.risk.valuing import ValuedList
from tailviz.work import ChosenData, Work, edits
from tailviz.work.currency import with_home
from tailviz.work.files import Files, Upload


@dataclass(frozen=True)
class Draft:
    """A list as the user gave it, with their corrections so far.

    Attributes:
        value: The portfolio's value, if they typed one.
        columns: Their choice of columns, by role.
        rows: Their values for some fields of some entries, by the entry's position.
        measure: What they say that its bare numbers count.
        currency: Their choice of the home currency.
        id: The same through all corrections, and new each time that a list is given.
    """

    name: str
    content: bytes
    value: str | None = None
    columns: Mapping[str, int | None] = field(default_factory=dict)
    rows: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    measure: Measure = ""
    currency: str | None = None
    id: str = field(default_factory=lambda: uuid4().hex)

    def listing(self, quotes: Quotes) -> Listing:
        def last_price(asset: str) -> float | None:
            prices = quotes.values[asset].dropna()
            return float(prices.iloc[-1]) if len(prices) and asset not in quotes.return_columns else None

        listing = read_list(self.name, self.content, list(quotes.values.columns), last_price, self.columns)
        return listing.measured_in(self.measure).corrected(self.rows)


@dataclass(frozen=True, eq=False)
class Proposal:
    """What a list would make of the work. It is shown before it is used.

    Attributes:
        work: None if the list cannot be used, and `problem` then says why.
        reading: None if the rows could not even be valued.
    """

    listing: Listing
    work: Work | None
    reading: ValuedList | None
    problem: str = ""

    @property
    def is_plain(self) -> bool:
        """Whether it is only typed weights that were all understood, so that there is nothing to check."""
        if self.work is None or self.work.portfolio is None or self.reading is None or self.listing.headings:
            return False
        is_corrected = any(note.kind is HoldingsNote.CORRECTED for note in self.listing.notes)
        return not (self.reading.is_money or self.work.portfolio.warnings or is_corrected)


def to_fetch(listing: Listing, data: ChosenData) -> list[Entry]:
    """The holdings to ask Yahoo for.

    The sample's prices are years old and cannot be joined to Yahoo's. So on the sample that is every holding,
    as soon as one is missing or the list is one of real positions.
    """
    missing = unpriced(listing, AssetNames(data.available))
    is_real = any(each.unit == "quantity" or (each.unit == "money" and each.line) for each in listing.entries)
    return unpriced(listing, AssetNames([])) if data.source == "sample" and (missing or is_real) else missing


def propose(
    work: Work, draft: Draft, listing: Listing, matches: Matches, progress: Progress | None = None
) -> Proposal:
    """`matches` has what Yahoo gave for the holdings that `to_fetch` named."""
    listing, reading = matches.applied(listing), None
    try:
        priced = _with_prices(
            work, listing, list(dict.fromkeys(matches.symbols.values())), draft.currency, progress
        )
        reading = Pipeline.of(priced).universe.reading(listing)
        portfolio = reading.portfolio(draft.value, _value_so_far(work))
    except TailVizError as error:
        causes = [note for note in matches.notes if note.kind is HoldingsNote.NOT_FETCHED]
        return Proposal(listing, None, reading, " ".join(map(str, [error, *causes])))
    if added := [name for name in portfolio.weights if name not in _chosen(work.data)]:
        portfolio = portfolio.noting(HoldingsNote.ADDED(assets=added))
    if priced.data.source == "sample" and any(each.quantity for each in portfolio.positions):
        portfolio = portfolio.noting(HoldingsNote.ON_SAMPLE(date=portfolio.positions[0].day))
    return Proposal(listing, priced.holding(portfolio), reading)


def with_listed_currencies(selection: Selection, listing: Listing, quotes: Quotes) -> Selection:
    """With the currencies that the list gives for its assets' prices.

    A broker may show every price in the account's currency, so the list does not overrule a ticker's ending,
    except in London, which quotes in several.
    """
    names, listed_in = AssetNames(list(quotes.values.columns)), dict(selection.listed_in)
    for entry in listing.entries:
        if entry.kind == "holding" and entry.quoted_in and (asset := names.of(entry)):
            guess = Unit.from_ending(asset)
            if guess is None or guess.per_whole > 1 or guess.currency == Unit(entry.quoted_in).currency:
                listed_in[asset] = entry.quoted_in
    return replace(selection, listed_in=tuple(listed_in.items()))


def _value_so_far(work: Work) -> float:
    """What new weights are applied to: the portfolio's value at the last prices."""
    if work.portfolio is None:
        return DEFAULT_VALUE
    return (work.portfolio if work.data.problem else work.portfolio.revalued(work.data.dataset)).value


def _chosen(data: ChosenData) -> tuple[str, ...]:
    return () if data.problem else data.chosen_names


def _with_prices(
    work: Work, listing: Listing, fetched: list[str], home: str | None, progress: Progress | None
) -> Work:
    """The work on data that has the list's assets among the chosen ones, in one currency."""
    files, quotes, selection = _sources(work, listing, fetched, progress)
    selection = with_listed_currencies(selection, listing, quotes)
    stated = [each.currency for each in listing.entries if each.kind in COUNTED and each.currency]
    codes = [Unit(code).currency for code in stated if code != "$"]
    # A list that values all its holdings in one currency is best shown in that.
    valued_in = {each.currency for each in listing.entries if each.kind == "holding"}
    if not (home or selection.currency) and len(valued_in) == 1 and default_home(quotes, selection, codes):
        home = next((Unit(code).currency for code in valued_in if code and code != "$"), None)
    selection = with_home(quotes, selection, home) if home else selection
    needs_home = not selection.currency and default_home(quotes, selection, codes)
    if (quotes, selection) == (work.data.quotes, work.data.selection) and not needs_home:
        return work
    return edits.with_assets(replace(work, files=files), quotes, selection, also_in=codes)


def _sources(
    work: Work, listing: Listing, fetched: list[str], progress: Progress | None
) -> tuple[Files, Quotes, Selection]:
    """The files, the quotes and the selection that give each holding its prices."""
    data, chosen = work.data, _chosen(work.data)
    names, entries = (
        AssetNames(data.available),
        [e for e in listing.entries if e.kind in ("holding", "exposure")],
    )
    held = list(filter(None, map(names.of, entries)))
    # Assets that were loaded only for an earlier list go with it. The market stays if it is an index.
    earlier = {each.asset for each in work.portfolio.positions} if work.portfolio else set()
    kept = [name for name in chosen if name not in earlier or name in held or name == market_among(chosen)]
    assets = tuple(dict.fromkeys([*kept, *held, *fetched]))
    selection = (
        data.selection
        if assets == chosen or not (held or fetched)
        else replace(data.selection, assets=assets, market=None)
    )
    if not fetched:
        return work.files, data.quotes, selection
    if data.source == "yahoo" and not data.problem:
        quotes = download(assets, progress=progress)
        return work.files, quotes, replace(selection, assets=tuple(quotes.values.columns))
    quotes = download(fetched, progress=progress)
    if data.source == "files" and held:
        # They join the files as one more, which can be removed like any other.
        files = Files.of((*work.files.uploads, Upload.of(quotes)))
        return files, files.joined or quotes, selection
    return work.files, quotes, Selection(tuple(quotes.values.columns))
