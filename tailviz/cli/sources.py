"""The flags that every command shares: where the prices come from, and which to use."""

import argparse
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tailviz.cli import one_line
from tailviz.cli.flags import add_flags, typed_flags
from tailviz.cli.holdings import with_currencies_of_list
from tailviz.cli.reading import add_reading_flags, read_options
from tailviz.cli.terminal import terminal_progress
from tailviz.data.files.options import flag as flag_of
from tailviz.data.findings import leave_out
from tailviz.data.sample import SAMPLE_NOTICE, sample_quotes
from tailviz.data.selection import Selection, find_assets, split_names
from tailviz.errors import TailVizError
from tailviz.formats import MAX_LISTED
from tailviz.work import ChosenData

if TYPE_CHECKING:
    from tailviz.data.tables import Quotes
    from tailviz.notes import Note, Remedy

# A remedy with more names than this is cut short.
MAX_FLAG_VALUES = 40
_FILE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet", ".gz", ".zip")


def add_data_flags(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that `load_quotes` and `load_data` read."""
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="files of prices or returns (default: the bundled sample)"
    )
    data = parser.add_argument_group("data", "Separate names with spaces or commas, and put files first.")
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    data.add_argument("--tickers", metavar="TICKER", help="Download these from Yahoo Finance.", **several)
    data.add_argument(
        "--refresh", action="store_true", help="Ask Yahoo even if a recent download is on disk."
    )
    add_flags(data, Selection)
    data.add_argument("--drop", metavar="ASSET", help="Assets to leave out.", **several)
    add_reading_flags(parser)


def load_quotes(args: argparse.Namespace) -> "Quotes":
    """The files, or Yahoo's prices for --tickers, or else the sample."""
    if args.files and args.tickers:
        raise TailVizError("Give files or --tickers, not both.")
    if args.refresh and not args.tickers:
        raise TailVizError("--refresh downloads from Yahoo again. Give --tickers, or leave it out.")
    _refuse_misplaced(args)
    if args.files:
        from tailviz.data.files import read_paths

        return read_paths(args.files, read_options(args))
    if args.tickers:
        from tailviz.data.yahoo import download

        # The market is downloaded even if it is not among the tickers.
        tickers = [*args.tickers, args.market] if args.market else args.tickers
        with terminal_progress() as progress:
            return download(tickers, args.start, args.end, progress, refresh=args.refresh)
    return sample_quotes()


def load_data(args: argparse.Namespace, keep_redundant: bool = False) -> ChosenData:
    """The data that the flags ask for. Notes go to standard error, each with its remedy's flag."""
    from tailviz.data.prepare import prepare

    quotes = load_quotes(args)
    try:
        data = _without_dropped(ChosenData.typed(quotes, typed_flags(args, Selection)), args)
        if data.selection.currency and getattr(args, "holdings", None):
            data = data.selecting(with_currencies_of_list(data.selection, args.holdings, quotes))
        dataset = prepare(quotes, data.selection, keep_redundant=keep_redundant)
    except TailVizError as error:
        # A failed ticker may be the cause, and its note would be lost.
        raise TailVizError(" ".join([str(error), *map(str, quotes.notes if args.tickers else ())])) from None
    origin = () if args.files else (f"Source: {quotes.source}." if args.tickers else SAMPLE_NOTICE,)
    print_notes([*origin, *map(_with_flags, dataset.findings)])
    if len(dataset.flags) > MAX_LISTED and not getattr(args, "faults", False):
        print_notes(
            [f"{len(dataset.flags):,} prices or runs are flagged. `tailviz returns --faults` lists all."]
        )
    return data.with_dataset(dataset)


def _without_dropped(data: ChosenData, args: argparse.Namespace) -> ChosenData:
    available = data.available
    if not (dropped := find_assets(split_names(args.drop or (), available), available)):
        return data
    if args.market and data.chosen_names[0] in dropped:
        raise TailVizError(f"{args.market} is both the market and dropped. Choose another --market.")
    return data.selecting(data.selection.remedied(leave_out(dropped), available))


def print_notes(notes: Iterable[object]) -> None:
    """Notes on standard error, one a line."""
    for note in dict.fromkeys(map(str, notes)):
        print(f"Note: {one_line(note)}", file=sys.stderr)


def _refuse_misplaced(args: argparse.Namespace) -> None:
    """Refuse a file that a flag took for a name, and reading flags without a file.

    Otherwise the sample would silently stand in for the user's prices.
    """
    for name in ("tickers", "assets", "drop", "repair", "models", "weights"):
        for word in getattr(args, name, None) or ():
            if word.lower().endswith(_FILE_ENDINGS) and Path(word).is_file():
                raise TailVizError(f"--{name} took the file {word} for a name. Put files before the flags.")
    given = [option for option, value in vars(read_options(args)).items() if value is not None]
    if given and not args.files:
        raise TailVizError(f"{flag_of(given[0])} says how to read a file. Give a FILE, or leave it out.")


def _with_flags(finding: "Note") -> str:
    """A note's text, followed by the flag that applies each of its remedies."""
    offers = [f"{remedy.label}: {_flag(remedy)}" for remedy in finding.remedies]
    return f"{finding!s} [{'; '.join(offers)}]" if offers else str(finding)


def _flag(remedy: "Remedy") -> str:
    if remedy.currency:
        return f"--currency {remedy.currency}"
    if remedy.extend is not None:
        return "--extend" if remedy.extend else "leave out --extend"
    if remedy.weekly or remedy.keep_copied:
        return "--weekly" if remedy.weekly else "--keep-copied"
    flag, values = ("--drop", remedy.drop) if remedy.drop else ("--repair", remedy.repairs)
    return (
        f"{flag} "
        f"{' '.join(map(_quoted, values[:MAX_FLAG_VALUES]))}{' …' if len(values) > MAX_FLAG_VALUES else ''}"
    )


def _quoted(word: str) -> str:
    """A word quoted for a shell, if it needs that.

    Windows knows only double quotes, which other shells take too unless they would expand something.
    """
    return (
        word if shlex.quote(word) == word else shlex.quote(word) if set(word) & set('"$`!\\') else f'"{word}"'
    )
