"""The flags that choose how returns are filtered and fitted, and where the work runs."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from tailviz.cli import typed
from tailviz.data.files.options import flag
from tailviz.fields import fields_of
from tailviz.options import options_of
from tailviz.parallel import MAX_DEFAULT_JOBS
from tailviz.settings import Settings


def add_settings_flags(parser: ArgumentParser, walk_forward: bool = False) -> None:
    """Add the flags that `settings_from` and `analysis_from` read."""
    fitting = parser.add_argument_group("fitting")
    for name, option in options_of(Settings).items():
        if walk_forward or name not in ("refit_every", "window"):
            default = getattr(Settings(), name)
            fitting.add_argument(
                flag(name),
                type=typed(lambda text, name: fields_of(Settings)[name].read(text), name),
                choices=option.choices,
                metavar=None if option.choices else "N" if fields_of(Settings)[name].kind is int else "X",
                help=option.help + f" Default: {default}." * (default is not None),
            )
    where = parser.add_argument_group("where fits run").add_mutually_exclusive_group()
    where.add_argument(
        "--jobs",
        type=int,
        metavar="N",
        help=f"most processes for long work (default: one a core, up to {MAX_DEFAULT_JOBS}; -1: every core)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run the fits on this Dask cluster")


def settings_from(args: Namespace, base: Settings | None = None) -> Settings:
    """The defaults, or `base`, with the flags that were typed."""
    typed = {name: value for name in options_of(Settings) if (value := getattr(args, name, None)) is not None}
    return replace(base or Settings(), **typed)
