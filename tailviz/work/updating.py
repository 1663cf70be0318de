"""The edits that bring the work's prices up to date."""

from dataclasses import replace

from tailviz.data.sample import ON_YAHOO
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.progress import Progress
from tailviz.work import edits
from tailviz.work.data import ChosenData
from tailviz.work.value import Work


def with_newer_file(work: Work, newer: Quotes) -> Work:
    """The same work, with a later export of its assets joined to their prices and no end date."""
    from tailviz.data.files.reading import joined_quotes

    data = work.data
    quotes = joined_quotes([data.quotes, newer], data.selection.rules)
    if missing := [name for name in data.chosen_names if name not in newer.values]:
        raise TailVizError(f"The newer prices lack {listed(missing)}. Give a file with every asset.")
    if len(quotes.values.columns) > len({*data.available, *newer.values.columns}):
        raise TailVizError(
            "The newer prices differ from the saved ones on the days that they share, so the two cannot be "
            "joined. Start again from the newer file and the holdings."
        )
    selection = replace(data.selection, assets=data.chosen_names, end=None)
    return replace(work, data=ChosenData(replace(quotes, rates=data.quotes.rates), selection).checked())


def with_newest_prices(work: Work, progress: Progress | None = None) -> Work:
    """The same work on Yahoo's latest prices, with no end date. The sample gives way to Yahoo's prices."""
    from tailviz.data.yahoo import download

    data = work.data
    symbols = data.quotes.tickers or [ON_YAHOO.get(name, name) for name in data.chosen_names]
    quotes = download(symbols, progress=progress, refresh=True)
    if missing := [
        name
        for name in symbols
        if name not in quotes.values and name in (*data.chosen_names, *ON_YAHOO.values())
    ]:
        raise TailVizError(
            " ".join([f"{listed(missing)} could not be updated.", *map(str, quotes.notes[:1])])
        )
    selection = replace(data.selection, end=None)
    if data.came_from_yahoo:
        return replace(work, data=ChosenData(quotes, selection).checked())
    moved = edits.renamed(replace(work, data=data.selecting(selection)), quotes, ON_YAHOO)
    return edits.redated(edits.with_assets(moved, quotes, moved.data.selection))
