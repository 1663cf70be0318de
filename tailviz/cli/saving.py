"""--save and --load, and the data and settings that a command starts from."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from tailviz.cli.modelling import settings_from
from tailviz.cli.sources import load_dataset, load_quotes, print_notes, selection_from
from tailviz.errors import TailVizError
from tailviz.presentation.settings import STILL_REVEALING, describe_settings
from tailviz.settings import Settings

if TYPE_CHECKING:
    from tailviz.analysis.contents import Contents
    from tailviz.cache import Parts
    from tailviz.data.selection import Selection
    from tailviz.data.tables import Dataset, Quotes
    from tailviz.progress import Progress

DEFAULT_TAU = 0.01
_SELECTING = ("assets", "drop", "repair", "market", "start", "end", "weekly")


@dataclass(frozen=True, eq=False)
class Start:
    """What a command works on. Nothing has been fitted yet.

    Attributes:
        parts: The cache to fit and backtest with. It holds a loaded file's fits, and new ones go there too.
        saved: What --load opened.
    """

    quotes: "Quotes"
    selection: "Selection"
    dataset: "Dataset"
    settings: Settings
    parts: "Parts"
    saved: "Contents | None" = None

    @property
    def default_models(self) -> tuple[str, ...]:
        """The models to use when the user names none."""
        from tailviz.models.registry import default_models

        return tuple(self.saved.models) if self.saved else default_models(len(self.dataset.names))

    def tau(self, typed: float | None) -> float:
        """--tau, or else the loaded file's."""
        return typed if typed is not None else self.saved.question.tau if self.saved else DEFAULT_TAU

    def contents(self, model_names: Sequence[str], progress: "Progress | None" = None) -> "Contents":
        """The analysis with these models fitted. All that a loaded file held stays in it."""
        from tailviz.analysis.contents import fit_contents

        fitted = fit_contents(
            self.quotes, self.selection, self.dataset, self.settings, model_names, progress, self.parts
        )
        if self.saved is None:
            return fitted
        models = {**self.saved.models, **fitted.models}
        return replace(self.saved, settings=self.settings, models=models, notes=fitted.notes)


def add_saving_flags(parser: ArgumentParser) -> None:
    """Add the flags that `start_from` and `save_if_asked` read, beside the data and settings flags."""
    group = parser.add_argument_group("saved analyses")
    group.add_argument(
        "--load", metavar="JSON", help="start from a saved analysis: its data, settings and fits"
    )
    group.add_argument("--save", metavar="JSON", help="save the analysis")
    group.add_argument(
        "--without-data",
        action="store_true",
        help="save only a fingerprint of the prices; --load then needs the same FILE or --tickers. "
        + STILL_REVEALING,
    )


def start_from(args: Namespace) -> Start:
    """What --load names, or else the flags' data and settings. Prints the data's notes."""
    from tailviz.cache import Parts
    from tailviz.storage.files import check_writable

    if args.without_data and not args.save:
        raise TailVizError("--without-data changes what --save writes. Add --save JSON.")
    if args.save:
        check_writable(args.save, inputs=args.files)
    if args.load:
        return _loaded(args)
    settings, quotes = settings_from(args), load_quotes(args)
    dataset = load_dataset(args, quotes=quotes)
    return Start(quotes, selection_from(args, quotes), dataset, settings, Parts())


def save_if_asked(
    args: Namespace, start: Start, model_names: Sequence[str], tau: float | None = None
) -> None:
    """Follow --save, with the fits that `start.parts` holds and any that are still missing."""
    if args.save:
        contents = start.contents(model_names)
        if tau is not None:
            contents = replace(contents, question=replace(contents.question, tau=tau))
        save(args, contents)


def save(args: Namespace, contents: "Contents") -> None:
    from tailviz.storage.files import write_atomically
    from tailviz.storage.saving import to_json

    write_atomically(args.save, to_json(contents, not args.without_data))
    print_notes([f"Saved the analysis to {args.save}."])


def _loaded(args: Namespace) -> Start:
    from tailviz.storage.files import read_whole
    from tailviz.storage.loading import from_json

    if given := [f"--{flag}" for flag in _SELECTING if getattr(args, flag)]:
        raise TailVizError(f"A saved analysis fixes its assets and dates. Leave out {given[0]}, or --load.")
    needed_prices = False

    def own_quotes() -> "Quotes":
        nonlocal needed_prices
        needed_prices = True
        return load_quotes(args)

    saved = from_json(read_whole(args.load), own_quotes, "Give the same FILE or --tickers beside --load.")
    if (args.files or args.tickers) and not needed_prices:
        raise TailVizError("This analysis holds its own prices. Leave out FILE and --tickers, or --load.")
    settings = settings_from(args, saved.settings)
    # Only the refits may change, as the saved fits do not depend on them.
    if (
        replace(settings, refit_every=saved.settings.refit_every, window=saved.settings.window)
        != saved.settings
    ):
        raise TailVizError(
            f"A saved analysis fixes how its models are fitted: {describe_settings(saved.settings)}. "
            "Leave out the fitting flags, or --load."
        )
    opened = f"Opened {args.load} ({saved.dataset.source}), with its settings: {describe_settings(settings)}."
    print_notes([opened, *saved.dataset.notes, *saved.notes])
    return Start(saved.quotes, saved.selection, saved.dataset, settings, saved.parts(), saved)
