"""The prices that the user has loaded, and which of them they chose."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from tailviz.cache import Cache
from tailviz.data.sample import DEFAULT_ASSETS, sample_quotes
from tailviz.data.selection import Selection, split_names
from tailviz.data.tables import Dataset, Quotes
from tailviz.errors import TailVizError
from tailviz.fields import with_values
from tailviz.progress import Progress

Source = Literal["sample", "yahoo", "files"]
# How a download describes itself. A saved analysis keeps that description with the prices.
_DOWNLOAD = re.compile(r"Yahoo Finance, downloaded [\d :-]+ UTC")
_NOT_FETCHED = "These prices have not been downloaded yet."


@dataclass(frozen=True)
class ChosenData:
    """Some quotes and a selection from them. The returns are prepared once, when they are first needed.

    Attributes:
        problem: Why there are no returns, as after a failed download. No other data stands in for them.
        saved_fits: The fits of the saved analysis that these prices came from.
    """

    quotes: Quotes
    selection: Selection = field(default_factory=Selection)
    problem: str | None = None
    saved_fits: Cache | None = None

    @classmethod
    def example(cls) -> "ChosenData":
        """What the dashboard opens on."""
        return cls(sample_quotes(), Selection(DEFAULT_ASSETS))

    @classmethod
    def typed(cls, quotes: Quotes, arguments: Mapping[str, Any]) -> "ChosenData":
        """The selection that arguments or flags make. One word may hold several names."""
        selection, available = with_values(Selection(), arguments), list(quotes.values.columns)
        assets = None if selection.assets is None else split_names(selection.assets, available)
        return cls(
            quotes, replace(selection, assets=assets, repairs=split_names(selection.repairs, available))
        )

    @classmethod
    def on_yahoo(cls, tickers: Sequence[str], selection: Selection) -> "ChosenData":
        """Prices that a link or a browser's record only names. `fetched` downloads them."""
        return cls(Quotes(pd.DataFrame(), "Yahoo Finance", tickers=tuple(tickers)), selection, _NOT_FETCHED)

    @classmethod
    def of_returns(cls, dataset: Dataset) -> "ChosenData":
        """Returns that are ready as they are, such as simulated ones."""
        return cls(Quotes(dataset.returns, dataset.source, frozenset(dataset.names))).with_dataset(dataset)

    @property
    def source(self) -> Source:
        return "yahoo" if self.quotes.tickers else "sample" if self.quotes is sample_quotes() else "files"

    @property
    def came_from_yahoo(self) -> bool:
        """Whether Yahoo gave all these prices, now or before they were saved."""
        return self.source == "yahoo" or bool(_DOWNLOAD.fullmatch(self.quotes.source))

    @property
    def available(self) -> list[str]:
        """The assets that could be chosen."""
        return list(self.quotes.values.columns)

    @property
    def chosen_names(self) -> tuple[str, ...]:
        """The assets that were asked for, the market first. Unlike `dataset`, this needs nothing slow."""
        if self.problem:
            raise TailVizError(self.problem)
        return self.selection.names(self.available)

    @cached_property
    def dataset(self) -> Dataset:
        from tailviz.data.prepare import prepare

        if self.problem:
            raise TailVizError(self.problem)
        return prepare(self.quotes, self.selection)

    def selecting(self, selection: Selection) -> "ChosenData":
        """Another selection from the same quotes."""
        return self if selection == self.selection else ChosenData(self.quotes, selection)

    def checked(self) -> "ChosenData":
        """Itself, once its returns are prepared. If they cannot be, this raises."""
        _ = self.dataset
        return self

    def fetched(self, progress: Progress | None = None) -> "ChosenData":
        """With its prices downloaded if they were only named, and checked."""
        if self.problem != _NOT_FETCHED:
            return self.checked()
        from tailviz.data.yahoo import download

        quotes = download(self.quotes.tickers, progress=progress)
        try:
            return ChosenData(quotes, self.selection).checked()
        except TailVizError as error:
            # A failed ticker may be the cause, and its note would be lost.
            raise TailVizError(" ".join([str(error), *map(str, quotes.notes)])) from None

    def until(self, day: str) -> "ChosenData":
        """The same with no return after this date."""
        return self.with_dataset(self.dataset.until(day))

    def with_market_named(self) -> "ChosenData":
        """Checked, and with its first usable asset written down as the market."""
        selection = replace(self.selection, market=self.dataset.names[0])
        return replace(self, selection=selection).with_dataset(self.dataset)

    def with_saved_fits(self, fits: Cache) -> "ChosenData":
        return replace(self, saved_fits=fits).with_dataset(self.dataset)

    def with_dataset(self, dataset: Dataset) -> "ChosenData":
        """The same with returns that are already prepared."""
        copy = replace(self)
        vars(copy)["dataset"] = dataset
        return copy
