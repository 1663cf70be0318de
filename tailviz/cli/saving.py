"""--save and --load, and the analysis that a command starts from."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from tailviz.cli.modelling import settings_from
from tailviz.cli.sources import load_data, load_quotes, print_notes
from tailviz.cli.terminal import terminal_progress
from tailviz.data.selection import Selection
from tailviz.errors import TailVizError
from tailviz.fields import fields_of, with_values
from tailviz.models.registry import family
from tailviz.parallel import workers
from tailviz.presentation.settings import describe_settings
from tailviz.work import Work

if TYPE_CHECKING:
    from tailviz.analysis.pipeline import Pipeline
    from tailviz.data.tables import Quotes


def add_saving_flags(parser: ArgumentParser) -> None:
    """Add the flags that `analysis_from` and `save_if_asked` read, beside the data and settings flags."""
    group = parser.add_argument_group("saved analyses")
    group.add_argument(
        "--load", metavar="JSON", help="start from a saved analysis: its data, settings and fits"
    )
    group.add_argument(
        "--update",
        action="store_true",
        help="with --load: join the newer prices in FILE, or fetch them again if they came from Yahoo",
    )
    group.add_argument("--save", metavar="JSON", help="save the analysis")
    group.add_argument(
        "--without-data",
        action="store_true",
        help="save only a fingerprint of the prices; --load then needs the same FILE or --tickers",
    )


def named_models(words: list[str] | None) -> tuple[str, ...]:
    """The registry names of the models that were typed, each once. Commas separate names too."""
    return tuple(
        dict.fromkeys(family(name).name for word in words or () for name in word.split(",") if name.strip())
    )


@contextmanager
def analysis_from(args: Namespace, named: tuple[str, ...]) -> Iterator["Pipeline"]:
    """What --load names, or else the flags' data and settings, with the `named` models among its own.

    Nothing is fitted yet. The work done inside shows its progress and follows --jobs or --scheduler.
    """
    from tailviz.analysis.pipeline import Pipeline
    from tailviz.storage.files import check_writable

    if args.without_data and not args.save:
        raise TailVizError("--without-data changes what --save writes. Add --save JSON.")
    if args.update and not args.load:
        raise TailVizError("--update brings a saved analysis up to date. Add --load JSON.")
    if args.save:
        check_writable(args.save, inputs=args.files)
    if args.load:
        analysis = _loaded(args)
        analysis = analysis.only(tuple(dict.fromkeys(analysis.model_names + named)))
    else:
        analysis = Pipeline.of(Work(settings=settings_from(args), data=load_data(args), picked_models=named))
    for name in named or analysis.model_names or ["one-factor"]:
        if reason := family(name).unavailable(len(analysis.dataset.names)):
            raise TailVizError(reason)
    if args.tau is not None:
        analysis = analysis.changing(questions=with_values(analysis.work.questions, {"tau": args.tau}))
    with workers(args.jobs, args.scheduler), terminal_progress() as progress:
        yield replace(analysis, progress=progress)


def save_if_asked(args: Namespace, analysis: "Pipeline") -> None:
    if args.save:
        from tailviz.storage.files import write_atomically
        from tailviz.storage.saving import to_json

        write_atomically(args.save, to_json(analysis.fitted().checked(), not args.without_data))
        print_notes([f"Saved the analysis to {args.save}."])


def _loaded(args: Namespace) -> "Pipeline":
    """The analysis that --load names, updated if asked. Flags that contradict it are refused."""
    from tailviz.storage.files import read_whole
    from tailviz.storage.loading import from_json

    if given := [
        f"--{flag.replace('_', '-')}" for flag in ("drop", *fields_of(Selection)) if getattr(args, flag)
    ]:
        raise TailVizError(f"A saved analysis fixes its assets and dates. Leave out {given[0]}, or --load.")
    needed_prices = False

    def own_quotes() -> "Quotes":
        nonlocal needed_prices
        needed_prices = True
        return load_quotes(args)

    saved = from_json(read_whole(args.load), own_quotes, "Give the same FILE or --tickers beside --load.")
    if args.update and needed_prices:
        raise TailVizError("--update needs an analysis that was saved with its prices. Leave it out.")
    if args.update:
        saved = _updated(saved, args)
    elif (args.files or args.tickers) and not needed_prices:
        raise TailVizError(
            "This analysis holds its own prices. Leave out FILE and --tickers, or --load. If they are newer "
            "prices, add --update."
        )
    settings = settings_from(args, saved.settings)
    # Only the windows may change, as the fixed split does not depend on them.
    if settings.fixed_split != saved.settings.fixed_split:
        raise TailVizError(
            f"A saved analysis fixes how its models are fitted: {describe_settings(saved.settings)}. "
            "Leave out the fitting flags, or --load."
        )
    opened = f"Opened {args.load} ({saved.dataset.source}), with its settings: {describe_settings(settings)}."
    print_notes([opened, *saved.dataset.notes, *saved.left_out])
    return saved.changing(settings=settings)


def _updated(saved: "Pipeline", args: Namespace) -> "Pipeline":
    """The saved analysis on newer prices. Its positions move with them, and its models are fitted anew."""
    from tailviz.work.updating import with_newer_file, with_newest_prices

    if args.files or args.tickers:
        work = with_newer_file(saved.work, load_quotes(args))
    elif saved.work.data.came_from_yahoo:
        with terminal_progress() as progress:
            work = with_newest_prices(saved.work, progress)
    else:
        raise TailVizError("These prices did not come from Yahoo. Give --update a FILE with the newer ones.")
    return saved.changing(data=work.data)
