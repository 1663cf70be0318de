"""The flags that choose how returns are filtered and fitted, and where the work runs."""

from argparse import ArgumentParser, Namespace

from tailviz.cli.flags import add_flags, typed_flags
from tailviz.fields import fields_of, with_values
from tailviz.parallel import MAX_DEFAULT_JOBS
from tailviz.settings import Settings


def add_settings_flags(parser: ArgumentParser, walk_forward: bool = False) -> None:
    """Add the flags that `settings_from` and `analysis_from` read."""
    names = [name for name in fields_of(Settings) if walk_forward or name not in ("refit_every", "window")]
    add_flags(parser.add_argument_group("fitting"), Settings, names)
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
    return with_values(base or Settings(), typed_flags(args, Settings))
