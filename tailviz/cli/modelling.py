"""The flags that choose how returns are filtered and fitted, and where the work runs."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from tailviz.errors import TailVizError
from tailviz.models.options import DEFAULT_A, LEVEL_COUNTS, METHOD_LABELS
from tailviz.models.registry import model_class
from tailviz.parallel import MAX_DEFAULT_JOBS, workers
from tailviz.settings import FILTER_LABELS, Settings


def add_settings_flags(parser: ArgumentParser, walk_forward: bool = False) -> None:
    """Add the flags that `settings_from` and `workers_from` read."""
    default = Settings()
    fitting = parser.add_argument_group("fitting")
    fitting.add_argument(
        "--method",
        choices=tuple(METHOD_LABELS),
        help="estimator of the paper's models: maximum likelihood (default) or its Algorithm 1",
    )
    fitting.add_argument(
        "--volatility",
        choices=tuple(FILTER_LABELS),
        help="volatility filter: garch (default), or gjr to let falls raise volatility more than rises",
    )
    fitting.add_argument(
        "--train-share",
        type=float,
        metavar="SHARE",
        help="leading share of the returns that trains; the rest are test days "
        f"(default {default.train_share})",
    )
    if walk_forward:
        fitting.add_argument(
            "--refit-every", type=int, metavar="N", help="refit filter and model every N test days"
        )
        fitting.add_argument(
            "--window", type=int, metavar="N", help="fit on the last N days (default: every earlier day)"
        )
    fitting.add_argument(
        "--constant-a",
        dest="a",
        type=float,
        metavar="A",
        help=f"the paper's constant A, 3 or more (default {DEFAULT_A:g})",
    )
    fitting.add_argument(
        "--latent-df", type=float, metavar="DF", help="make the latent z a Student t (default: normal)"
    )
    fitting.add_argument(
        "--levels",
        type=int,
        choices=LEVEL_COUNTS,
        help=f"size of Algorithm 1's quantile grid (default {default.fit.levels})",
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

    def typed(*names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(args, name, None)) is not None}

    base = base or Settings()
    fit = replace(base.fit, **typed("method", "a", "latent_df", "levels"))
    return replace(base, fit=fit, **typed("train_share", "volatility", "refit_every", "window"))


def workers_from(args: Namespace) -> AbstractContextManager[None]:
    """A context in which all fits follow --jobs or --scheduler."""
    return workers(args.jobs, args.scheduler)


def require_available(model_names: Iterable[str], asset_count: int) -> None:
    """Refuse at once, before any fit, a model that cannot serve this many assets."""
    reasons = [model_class(name).unavailable(asset_count) for name in model_names]
    if reason := next(filter(None, reasons), None):
        raise TailVizError(reason)
