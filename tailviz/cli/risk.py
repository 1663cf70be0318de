"""`tailviz risk`: what a portfolio could lose on the next day, and under a stress."""

import argparse
import json
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from tailviz.arguments import read_count, read_number
from tailviz.cli import Commands, add_command, one_line, typed
from tailviz.cli.flags import add_flags
from tailviz.cli.holdings import fetch_holdings
from tailviz.cli.modelling import add_settings_flags
from tailviz.cli.questions import add_question_flags, with_question_flags
from tailviz.cli.saving import add_saving_flags, analysis_from, named_models, save_if_asked
from tailviz.cli.sources import add_data_flags, print_notes
from tailviz.cli.terminal import print_paragraph, print_table
from tailviz.errors import TailVizError
from tailviz.models.registry import default_models, family
from tailviz.risk.questions import Questions

if TYPE_CHECKING:
    from tailviz.analysis.assessment import Assessment
    from tailviz.analysis.pipeline import Pipeline
    from tailviz.presentation.section import Section
    from tailviz.presentation.tables import ReportTable

# Longer tables are cut short in text. JSON has every row.
MAX_ROWS = 30

_HELP = """\
Simulate a portfolio's next day under each model, stress it, and backtest its value
at risk. Losses are positive. Notes and progress go to standard error.

examples:
  tailviz risk --assets SP500 AAPL JPM --weights AAPL=60% JPM=40% --value 250000
  tailviz risk prices.csv --weights AAPL=1 SP500=-0.5 --stress AAPL --fall 8
  tailviz risk prices.csv --crash-shift 0.5 1 --save analysis.json
  tailviz risk prices.csv --holdings broker.csv --horizon 10 --replay 2020
  tailviz risk --holdings broker.csv --fetch --currency EUR
  tailviz risk prices.csv --hedge 10% --least-shortfall --max-weight 25%
  tailviz risk --load analysis.json --report report.html
"""


def register(subparsers: Commands) -> None:
    parser = add_command(subparsers, run, "a portfolio's value at risk, shortfall and stress loss", _HELP)
    add_data_flags(parser)
    risk = parser.add_argument_group("portfolio")
    held = risk.add_mutually_exclusive_group()
    held.add_argument(
        "--weights",
        nargs="+",
        action="extend",
        metavar="ASSET=SHARE",
        help=(
            "0.25, 25%% or money; negative is short, and the rest is cash (default: equal, without the "
            "market)"
        ),
    )
    held.add_argument(
        "--holdings", metavar="FILE", help="a list of tickers with weights, values or quantities"
    )
    risk.add_argument("--fetch", action="store_true", help="download the prices of --holdings from Yahoo")
    risk.add_argument("--value", help="what the portfolio is worth (default: its money, or 1,000,000)")
    risk.add_argument(
        "--models",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="as in `tailviz backtest`, but none that is fitted pair by pair; the first is shown by asset",
    )
    add_flags(risk, Questions, ["tau"])
    risk.add_argument(
        "--draws", type=typed(read_count, "draws"), metavar="N", help="simulated days for VaR and shortfall"
    )
    risk.add_argument("--json", action="store_true", help="print JSON in place of tables")
    risk.add_argument("--report", metavar="HTML", help="also write a report that opens offline")

    what_if = parser.add_argument_group("what if")
    add_flags(what_if, Questions, ["stress"])
    add_flags(what_if.add_mutually_exclusive_group(), Questions, ["one_in", "fall"])
    what_if.add_argument(
        "--crash-shift",
        nargs="+",
        action="extend",
        type=typed(read_number, "crash_shift"),
        metavar="X",
        help="for each X, add a scenario with all crash links up by X and each variance kept",
    )
    what_if.add_argument(
        "--link-shift",
        nargs="+",
        action="extend",
        type=typed(read_number, "link_shift"),
        metavar="X",
        help="the same, but each asset keeps its whole distribution, so only the links move",
    )
    add_question_flags(parser)
    add_saving_flags(parser)
    add_settings_flags(parser, walk_forward=True)


def run(args: argparse.Namespace) -> int:
    from tailviz.analysis.assessment import Assessment
    from tailviz.analysis.decisions import Decisions
    from tailviz.presentation import risk as wording
    from tailviz.presentation.decisions import asked_sections
    from tailviz.presentation.risk_json import risk_values
    from tailviz.risk.simulation import require_portfolio
    from tailviz.storage.files import check_writable, write_atomically

    if args.report:
        check_writable(
            args.report, inputs=[*args.files, *filter(None, [args.load, args.save, args.holdings])]
        )
    named = named_models(args.models)
    for name in named:
        require_portfolio(family(name))
    fetch_holdings(args)
    with analysis_from(args, named) as analysis:
        analysis = _asking(args, analysis, named)
        shown = analysis.only(named or analysis.model_names)
        question = analysis.question
        assessment = Assessment.of(
            shown, args.draws, question.horizon if args.json else None, everyone=args.json
        )
        # Everything is worked out before anything is written.
        values = risk_values(assessment) if args.json else None
        sections = (
            []
            if args.json
            else list(
                asked_sections(
                    Decisions(assessment.analysis, assessment.analysis.model_in_force, assessment.draws)
                )
            )
        )
        answers = [*assessment.answers.values(), *(each.after for each in assessment.what_ifs.values())]
        notes = [
            *question.portfolio.findings,
            *(note for _, each in question.compared for note in each.findings),
            *assessment.notes,
            *filter(None, (each.failure for each in assessment.records.values())),
        ]
        notes += wording.backtest_cautions(
            assessment.var_tests.values(), question.tau, analysis.dataset.period
        )
        print_notes([*notes, *wording.cautions(answers)])
        if args.report:
            from tailviz.presentation.report.document import report_html

            write_atomically(args.report, report_html(shown, args.draws))
            print_notes([f"Wrote the report to {args.report}."])
        save_if_asked(args, analysis)
    if values:
        print(json.dumps(values, allow_nan=False))
    else:
        _print_text(assessment, sections)
    return 0


def _asking(args: argparse.Namespace, analysis: "Pipeline", named: tuple[str, ...]) -> "Pipeline":
    """The analysis with the flags' question and scenarios, and only such new models as add assets up."""
    from tailviz.models.scenario import Scenario

    names = analysis.model_names if args.load else analysis.portfolio_models
    if not analysis.portfolio_models:
        names += tuple(
            name for name in default_models(len(analysis.dataset.names)) if family(name).has_joint_sample
        )
    analysis = with_question_flags(args, analysis).only(names)
    if named:
        analysis = analysis.changing(model=named[0])
    if not (args.crash_shift or args.link_shift):
        return analysis
    movable = (name for name in (analysis.model_in_force, *(named or names)) if family(name).has_crash_links)
    if (model := next(movable, None)) is None:
        raise TailVizError("A shift needs a model with crash links. Add one-factor to --models.")
    added = {
        f"Crash links {shift:+g}": Scenario(model, crash_shift=shift) for shift in args.crash_shift or ()
    }
    added |= {f"Links only {shift:+g}": Scenario(model, link_shift=shift) for shift in args.link_shift or ()}
    work = analysis.work
    for name, scenario in added.items():
        work = work.with_scenario(name, scenario)
    return analysis.changing(scenarios=work.scenarios)


def _print_text(assessment: "Assessment", sections: "list[Section]") -> None:
    from tailviz.presentation import risk as wording
    from tailviz.presentation.backtest import schedule
    from tailviz.presentation.currency import exchange_rate_sentence
    from tailviz.presentation.risk_tables import assessment_tables, by_scenario, var_record

    analysis, period = assessment.analysis, assessment.analysis.dataset.period
    holdings = f"Holdings: {wording.holdings(analysis.question.portfolio)}."
    rates = exchange_rate_sentence(analysis.question.portfolio, analysis.dataset)
    basis = wording.basis(assessment.fit, period)
    for text in filter(None, [wording.assessment_headline(assessment), holdings, rates, basis]):
        print_paragraph(text)
    for section in sections:
        print(f"\n{one_line(section.title).upper()}")
        print_paragraph(section.answer)
        _print_tables(filter(None, section.tables))
        for note in section.notes:
            print_paragraph(note, "- ")
    if sections:
        print(f"\nTHE NEXT {period.upper()}")
    tables = assessment_tables(assessment)
    if assessment.what_ifs:
        tables.append(by_scenario(assessment.what_ifs))
    if assessment.var_tests:
        title = f"VaR backtest, {schedule(analysis.settings, period)}"
        record = var_record(assessment.var_tests, analysis)
        tables.append(replace(record, title=title))
    _print_tables(tables)


def _print_tables(tables: "Iterable[ReportTable]") -> None:
    for table in tables:
        cut = f" (the first {MAX_ROWS}; --json has all)" if len(table.frame) > MAX_ROWS else ""
        print_table(table.title + cut, table.frame.head(MAX_ROWS), table.formats)
