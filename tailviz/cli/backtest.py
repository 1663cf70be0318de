"""`tailviz backtest`: which model's forecasts hold up on days that it has not seen."""

import argparse
import json
from typing import TYPE_CHECKING

from tailviz.arguments import read_number
from tailviz.cli import INTERRUPTED, Commands, add_command, typed
from tailviz.cli.modelling import add_settings_flags
from tailviz.cli.saving import add_saving_flags, analysis_from, named_models, save_if_asked
from tailviz.cli.sources import add_data_flags, print_notes
from tailviz.cli.terminal import print_paragraph, print_table
from tailviz.errors import TailVizError
from tailviz.formats import number, p_value
from tailviz.models.corners import CORNER_LABELS, CORNERS
from tailviz.models.registry import MODELS

if TYPE_CHECKING:
    from tailviz.scoring.backtest import Backtest
    from tailviz.settings import Settings

# Beyond this, the text lists each model's worst pairs. JSON always has them all.
MAX_LISTED_PAIRS = 10

_HELP = """\
Run the joint coverage test on every pair of assets, and rank the models.
Notes and progress go to standard error. Ctrl-C prints the models that were finished.

examples:
  tailviz backtest --assets AAPL JPM WMT
  tailviz backtest prices.csv --models t one-factor --method paper --json
  tailviz backtest prices.csv --window 1000 --refit-every 250 --volatility gjr
  tailviz backtest prices.csv --assets SP500 VIX --corner down-up
"""


def register(subparsers: Commands) -> None:
    parser = add_command(subparsers, run, "test and rank the models' forecasts", _HELP)
    add_data_flags(parser)
    test = parser.add_argument_group("test")
    test.add_argument(
        "--models",
        nargs="+",
        action="extend",
        metavar="NAME",
        help=f"any of {', '.join(MODELS)} (default: the paper's, where they can serve the data)",
    )
    test.add_argument(
        "--tau", type=typed(read_number, "tau"), help="share of days in each pair's corner (default 0.01)"
    )
    test.add_argument(
        "--corner",
        type=str.lower,
        choices=tuple(CORNERS),
        default="down",
        help="which way the pair moves; in down-up the first falls and the second rises (default: down)",
    )
    test.add_argument(
        "--confidence",
        type=typed(read_number, "confidence"),
        default=0.95,
        metavar="LEVEL",
        help="of each test (default %(default)s)",
    )
    test.add_argument("--json", action="store_true", help="print JSON, with every pair, in place of tables")
    add_settings_flags(parser, walk_forward=True)
    add_saving_flags(parser)


def run(args: argparse.Namespace) -> int:
    from tailviz.presentation.json_output import backtest_values
    from tailviz.scoring.coverage import check_question

    check_question(0.01 if args.tau is None else args.tau, args.corner, args.confidence)
    named, status = named_models(args.models), 0
    with analysis_from(args, named) as analysis:
        shown = analysis.only(named or analysis.model_names)
        try:
            backtest = shown.tested(args.corner)
        except KeyboardInterrupt:
            if (finished := shown.tested_so_far(args.corner)) is None:
                raise
            backtest, status = finished, INTERRUPTED
        if not backtest.results:
            raise TailVizError(" ".join(backtest.failures.values()))
        print_notes(backtest.notes(args.confidence))
        if args.json:
            print(json.dumps(backtest_values(backtest, args.confidence), allow_nan=False))
        else:
            _print_text(backtest, analysis.settings, args.confidence)
        save_if_asked(args, analysis if args.load else analysis.only(tuple(backtest.results)))
    return status


def _print_text(result: "Backtest", settings: "Settings", confidence: float) -> None:
    from tailviz.presentation.backtest import design_sentence
    from tailviz.presentation.ranking import DEPENDENT_TESTS, ranking_sentence, ranking_tables
    from tailviz.scoring.ranking import ranking_table

    ranking = ranking_table(result, confidence)
    print_paragraph(ranking_sentence(result, ranking))
    print_paragraph(design_sentence(result, settings))
    for table in ranking_tables(result, ranking):
        print_table(table.title, table.frame.set_axis(ranking.index.rename("Model")), table.formats)
    if result.pair_count:
        print_paragraph(DEPENDENT_TESTS)
        _print_pairs(result, confidence)


def _print_pairs(result: "Backtest", confidence: float) -> None:
    import pandas as pd

    from tailviz.presentation.backtest import shown_verdicts
    from tailviz.scoring.coverage import COVERAGE_LABELS
    from tailviz.scoring.kupiec import passing_range

    tables = {name: shown_verdicts(result, each.table(confidence)) for name, each in result.results.items()}
    tau, which = result.question.tau, ""
    if result.pair_count > MAX_LISTED_PAIRS:
        tables = {name: table.nlargest(MAX_LISTED_PAIRS, "statistic") for name, table in tables.items()}
        which = f" Each model's {MAX_LISTED_PAIRS} worst pairs; --json has all {result.pair_count:,}."
    fewest, most = passing_range(result.test_days, tau, confidence)
    title = (
        f"{CORNER_LABELS[result.question.corner]}, τ = {tau:g}: {fewest} to {most} violations pass at "
        f"{100 * confidence:g}%.{which}"
    )
    rows = pd.concat(tables, names=["Model"]).droplevel(1)[list(COVERAGE_LABELS)]
    formats = {"expected": number, "statistic": number, "p_value": p_value, "exact_p_value": p_value}
    labelled = {COVERAGE_LABELS[column]: write for column, write in formats.items()}
    print_table(title, rows.rename(columns=COVERAGE_LABELS), labelled)
