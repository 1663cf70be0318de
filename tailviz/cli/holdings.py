"""`--holdings` and `--fetch`: a list of holdings, shown as it was understood before it is used."""

import sys
from argparse import Namespace
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from tailviz.cli.terminal import print_paragraph, print_table, terminal_progress
from tailviz.data.indices import market_among
from tailviz.data.selection import Selection
from tailviz.errors import TailVizError
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import HIDDEN_MARKET

if TYPE_CHECKING:
    from tailviz.analysis.pipeline import Pipeline
    from tailviz.data.tables import Quotes


def fetch_holdings(args: Namespace) -> None:
    """For --fetch, add the list's holdings to --tickers, and keep what they matched in `matches`."""
    from tailviz.data.asset_names import AssetNames
    from tailviz.data.yahoo import parse_tickers
    from tailviz.data.yahoo_holdings import Matches, find_on_yahoo, unpriced
    from tailviz.risk.holdings import read_list

    args.matches = Matches()
    if not args.fetch:
        return
    if not args.holdings:
        raise TailVizError("--fetch downloads the prices of a list. Add --holdings FILE.")
    if args.files or args.load:
        raise TailVizError("--fetch takes all the prices from Yahoo. Leave out FILE and --load, or --fetch.")
    given = parse_tickers(args.tickers or ())
    listing = read_list(*_content(args.holdings), given, lambda _: None)
    with terminal_progress() as progress:
        args.matches = find_on_yahoo(unpriced(listing, AssetNames(given)), progress)
    args.tickers = [*given, *args.matches.symbols.values()]
    if not args.tickers:
        causes = " ".join(map(str, args.matches.notes)) or "Write the tickers as Yahoo spells them."
        raise TailVizError(f"Yahoo gave no prices for the holdings in {args.holdings}. {causes}")
    # Without an index no holding is the market, so the stress falls on the move that they all share.
    has_market = given or args.market or market_among(args.tickers)
    if len(args.tickers) > 1 and not (has_market or args.stress or args.fall):
        args.stress = HIDDEN_MARKET


def with_currencies_of_list(selection: Selection, path: str, quotes: "Quotes") -> Selection:
    from tailviz.analysis.importing import Draft, with_listed_currencies

    return with_listed_currencies(selection, Draft(*_content(path)).listing(quotes), quotes)


def listed_portfolio(args: Namespace, analysis: "Pipeline", usual: float) -> Portfolio:
    """The portfolio of --holdings. Its rows go to standard error first, even if it is then refused."""
    from tailviz.presentation.holdings import rows_table

    universe = analysis.universe
    reading = universe.reading(args.matches.applied(universe.listing(*_content(args.holdings))))
    table = rows_table(reading)
    with redirect_stdout(sys.stderr):
        print_table(table.title, table.frame, table.formats)
        print_paragraph(" ".join(table.notes))
        print()
    try:
        return reading.portfolio(args.value, usual)
    except TailVizError as error:
        if args.fetch or args.files or any(row.is_held for row in reading.rows):
            raise
        raise TailVizError(f"{error} --fetch downloads them from Yahoo.") from None


def compared_portfolio(analysis: "Pipeline", path: str, usual: float) -> Portfolio:
    return analysis.universe.listed(*_content(path), usual=usual)


def _content(path: str) -> tuple[str, bytes]:
    from tailviz.data.files import read_bytes

    return Path(path).name, read_bytes(Path(path))
