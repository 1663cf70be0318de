"""`tailviz fit`: one model's parameters, and the tail dependence that they imply."""

import argparse
from typing import TYPE_CHECKING

from tailviz.cli import one_line
from tailviz.cli.modelling import add_settings_flags, require_available, workers_from
from tailviz.cli.printing import print_table
from tailviz.cli.saving import DEFAULT_TAU, add_saving_flags, save_if_asked, start_from
from tailviz.cli.sources import add_data_flags, print_notes
from tailviz.cli.terminal import terminal_progress
from tailviz.errors import TailVizError
from tailviz.formats import number, one_in, share
from tailviz.models.registry import MODELS, family

if TYPE_CHECKING:
    from tailviz.models.base import Model

MAX_LISTED_PAIRS = 30

_EXAMPLES = """\
examples:
  tailviz fit --assets SP500 AAPL JPM --model lower-triangular
  tailviz fit prices.csv --model one-factor --market SP500 --method paper
"""


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "fit",
        help="fit one model and print its parameters",
        description="Fit the volatility filter and one model to the training days, and print their\n"
        "parameters and the pairs' tail dependence. Notes and progress go to standard error.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add_data_flags(parser)
    model = parser.add_argument_group("model")
    model.add_argument("--model", required=True, metavar="NAME", help=f"one of {', '.join(MODELS)}")
    model.add_argument("--tau", type=float, help=f"tail level of the tail dependence (default {DEFAULT_TAU})")
    add_settings_flags(parser)
    add_saving_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from tailviz.data.findings import iso
    from tailviz.forecasting.folds import fit_folds
    from tailviz.formats import counted
    from tailviz.scoring.coverage import check_question
    from tailviz.settings import FILTER_LABELS

    check_question(DEFAULT_TAU if args.tau is None else args.tau, "down")
    name = family(args.model).name
    start = start_from(args)
    settings, dataset = start.settings.fixed_split, start.dataset
    require_available([name], len(dataset.names))
    with workers_from(args), terminal_progress() as progress:
        fitted = fit_folds(dataset, [name], settings, progress=progress, parts=start.parts)
    if name in fitted.failures:
        raise TailVizError(fitted.failures[name])
    print_notes(fitted.notes)
    save_if_asked(args, start, [name], args.tau)

    filtered, model = fitted.folds[0].filtered, fitted.folds[0].models[name]
    dates = filtered.train.index
    print(
        one_line(
            f"{model.family.label}, fitted to {counted(len(dates), dataset.period)} of standardised "
            "residuals, "
            f"{iso(dates[0])} to {iso(dates[-1])}."
        )
    )
    print_table(f"Volatility filter: AR(1)-{FILTER_LABELS[settings.volatility]}(1,1)-t", filtered.parameters)
    for title, table in model.parameter_tables().items():
        print_table(title, table)
    if len(model.names) > 1:
        _print_pairs(model, start.tau(args.tau), dataset.period)
    return 0


def _print_pairs(model: "Model", tau: float, period: str) -> None:
    from tailviz.pairs.measures import RANK_CORRELATION_NOTE, matching_correlation, strongest_pairs

    pairs = strongest_pairs(model, tau, "down", MAX_LISTED_PAIRS)
    rises = [model.tail_dependence(i, j, tau, "up") for i, j in zip(pairs["i"], pairs["j"], strict=True)]
    columns = {
        "a": "First",
        "b": "Second",
        "correlation": "Correlation",
        "tail_dependence": "Both fall",
        "rises": "Both rise",
        "normal": "If normal",
    }
    if matching_correlation(model)[1]:
        print_notes([RANK_CORRELATION_NOTE])
    cut = len(model.names) * (len(model.names) - 1) // 2 > len(pairs)
    print_table(
        f"Tail dependence λ at {one_in(tau, period)}" + f", the {len(pairs)} most crash-linked pairs" * cut,
        pairs.assign(rises=rises)[list(columns)].rename(columns=columns),
        {"Correlation": number, "Both fall": share, "Both rise": share, "If normal": share},
    )
