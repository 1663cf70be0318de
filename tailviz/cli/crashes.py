"""`tailviz crashes`: when one asset crashes, do the others crash with it?"""

import argparse
import json

from tailviz.arguments import read_number
from tailviz.cli import Commands, add_command, typed
from tailviz.cli.modelling import add_settings_flags
from tailviz.cli.saving import add_saving_flags, analysis_from, named_models, save_if_asked
from tailviz.cli.sources import add_data_flags, print_notes
from tailviz.cli.terminal import print_paragraph, print_table
from tailviz.errors import TailVizError
from tailviz.models.registry import MODELS

MAX_LISTED_PAIRS = 15

_HELP = """\
Forecast how often each pair of assets crashes together, and show how such
forecasts have turned out. Notes and progress go to standard error.

examples:
  tailviz crashes --assets SP500 AAPL JPM
  tailviz crashes prices.csv --tau 0.05 --json
"""


def register(subparsers: Commands) -> None:
    parser = add_command(subparsers, run, "say which assets crash together", _HELP)
    add_data_flags(parser)
    question = parser.add_argument_group("question")
    question.add_argument(
        "--model",
        metavar="NAME",
        help=f"one of {', '.join(MODELS)} (default: daily, or the saved one in force)",
    )
    question.add_argument(
        "--tau", type=typed(read_number, "tau"), help="share of days on which an asset crashes (default 0.01)"
    )
    question.add_argument("--json", action="store_true", help="print JSON, with every pair, in place of text")
    add_settings_flags(parser, walk_forward=True)
    add_saving_flags(parser)


def run(args: argparse.Namespace) -> int:
    from tailviz.presentation import crash_tables, crashes, record
    from tailviz.presentation.crashes_json import crashes_values
    from tailviz.risk.questions import check_tau

    if len(named := named_models(args.model and [args.model])) > 1:
        raise TailVizError("--model takes one model. To compare several, use `tailviz backtest`.")
    with analysis_from(args, named) as all_models:
        check_tau(all_models.tau)
        analysis = all_models.only(named or [all_models.model_in_force])
        linkage = analysis.linkage()
        print_notes(analysis.forecaster.fit(analysis.model_names, "latest").notes)
        save_if_asked(args, all_models if args.load else analysis)

    if args.json:
        print(json.dumps(crashes_values(linkage), allow_nan=False))
        return 0
    print_paragraph(crashes.whole_answer(linkage))
    print_paragraph(" ".join([crashes.meaning(linkage), *crashes.hedge_sentences(linkage)]))
    ranking = crash_tables.ranking(linkage, MAX_LISTED_PAIRS)
    print_table(ranking.title, ranking.frame, ranking.formats)
    section = record.record_section(linkage, int(linkage.numbers[linkage.closest]))
    print_paragraph(section.answer)
    for table in filter(None, section.tables):
        print_table(table.title, table.frame, table.formats)
        print_paragraph(" ".join(table.notes))
    return 0
