"""`tailviz fit`: one model's parameters, and the tail dependence that they imply."""

import argparse
from typing import TYPE_CHECKING

from tailviz.arguments import read_number
from tailviz.cli import Commands, add_command, one_line, typed
from tailviz.cli.modelling import add_settings_flags
from tailviz.cli.saving import add_saving_flags, analysis_from, save_if_asked
from tailviz.cli.sources import add_data_flags, print_notes
from tailviz.cli.terminal import print_table
from tailviz.models.registry import MODELS, family

if TYPE_CHECKING:
    from tailviz.models.base import Model

MAX_LISTED_PAIRS = 30

_HELP = """\
Fit the volatility filter and one model to the training days, and print their
parameters and the pairs' tail dependence. Notes and progress go to standard error.

examples:
  tailviz fit --assets SP500 AAPL JPM --model lower-triangular
  tailviz fit prices.csv --model one-factor --market SP500 --method paper
"""


def register(subparsers: Commands) -> None:
    parser = add_command(subparsers, run, "fit one model and print its parameters", _HELP)
    add_data_flags(parser)
    model = parser.add_argument_group("model")
    model.add_argument("--model", required=True, metavar="NAME", help=f"one of {', '.join(MODELS)}")
    model.add_argument(
        "--tau", type=typed(read_number, "tau"), help="tail level of the tail dependence (default 0.01)"
    )
    add_settings_flags(parser)
    add_saving_flags(parser)


def run(args: argparse.Namespace) -> int:
    from tailviz.data.findings import iso
    from tailviz.formats import counted
    from tailviz.scoring.coverage import check_question
    from tailviz.settings import FILTER_LABELS

    check_question(0.01 if args.tau is None else args.tau, "down")
    name = family(args.model).name
    with analysis_from(args, (name,)) as analysis:
        fitted = analysis.forecaster.fit([name], "fixed").complete()
        print_notes(fitted.notes)
        save_if_asked(args, analysis)

    settings, dataset, (fit,) = analysis.settings, analysis.dataset, fitted.fits[name]
    filtered, model = fit.filtered, fit.model
    dates = filtered.train.index
    print(
        one_line(
            f"{model.family.label}, fitted to {counted(len(dates), dataset.period)} of standardised "
            f"residuals, {iso(dates[0])} to {iso(dates[-1])}."
        )
    )
    print_table(f"Volatility filter: AR(1)-{FILTER_LABELS[settings.volatility]}(1,1)-t", filtered.parameters)
    for title, table in model.parameter_tables().items():
        print_table(title, table)
    if len(model.names) > 1:
        _print_pairs(model, analysis.tau, dataset.period)
    return 0


def _print_pairs(model: "Model", tau: float, period: str) -> None:
    from tailviz.pairs.measures import strongest_pairs
    from tailviz.presentation.backtest import closest_pairs

    pairs = strongest_pairs(model, tau, "down", MAX_LISTED_PAIRS)
    rises = [model.tail_dependence(i, j, tau, "up") for i, j in zip(pairs["i"], pairs["j"], strict=True)]
    table = closest_pairs(model, pairs.assign(rises=rises), tau, period)
    print_notes(table.notes)
    print_table(table.title, table.frame, table.formats)
