"""`tailviz reproduce`: the paper's figures and tables beside its own values, and a verdict on each claim."""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from tailviz.cli import Commands, add_command, one_line
from tailviz.cli.reading import add_reading_flags, read_options
from tailviz.cli.sources import print_notes
from tailviz.cli.terminal import print_table, terminal_progress
from tailviz.errors import TailVizError
from tailviz.formats import number
from tailviz.models.options import METHOD_LABELS

if TYPE_CHECKING:
    import pandas as pd

    from tailviz.paper.study import Study
    from tailviz.paper.verdicts import Verdict

WIDTH = 100

_HELP = """\
Run the experiments of Yan, Wu and Zhang (2019), print each result beside the
published one, and judge each claim. Notes and progress go to standard error.

examples:
  tailviz reproduce --yahoo        the paper's tickers and dates, downloaded
  tailviz reproduce prices.csv     the same from a file with a column a ticker
  tailviz reproduce                the same experiments on the bundled sample
"""


def register(subparsers: Commands) -> None:
    parser = add_command(subparsers, run, "run the paper's experiments and judge its claims", _HELP)
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="prices of the paper's tickers (default: the bundled sample)"
    )
    parser.add_argument(
        "--yahoo", action="store_true", help="download the paper's tickers from Yahoo Finance"
    )
    parser.add_argument(
        "--refresh", action="store_true", help="ask Yahoo even if a recent download is on disk"
    )
    parser.add_argument(
        "--method", type=str.lower, choices=METHOD_LABELS, help="use only this estimator (default: both)"
    )
    add_reading_flags(parser)


def run(args: argparse.Namespace) -> int:
    from tailviz.paper.published import CITATION
    from tailviz.paper.verdicts import METHODS, tally

    # Read first, so that bad input is refused before any wait.
    study = _study(args)
    methods = (args.method,) if args.method else METHODS
    print(f"{CITATION}\n{one_line(study.label)}")
    verdicts = _print_figures(methods) + _print_tables(study, methods)
    _section("Verdicts", f"{tally(verdicts)} {study.label}. The rules are our reading of the paper's words.")
    for verdict in verdicts:
        print(f"\n{verdict.outcome.upper()} ({verdict.where}): {verdict.claim}")
        for line in (f"Rule: {verdict.rule}", *verdict.evidence):
            print(textwrap.fill(line, WIDTH, initial_indent="  ", subsequent_indent="    "))
    return 0


def _study(args: argparse.Namespace) -> "Study":
    from tailviz.data.files import read_paths
    from tailviz.data.sample import SAMPLE_NOTICE
    from tailviz.paper.study import paper_study, sample_study, yahoo_study

    if args.files and args.yahoo:
        raise TailVizError("Give files or --yahoo, not both.")
    if args.refresh and not args.yahoo:
        raise TailVizError("--refresh downloads from Yahoo again. Give --yahoo, or leave it out.")
    if args.files:
        return paper_study(read_paths(args.files, read_options(args)))
    if args.yahoo:
        with terminal_progress() as progress:
            return yahoo_study(progress, args.refresh)
    print_notes([SAMPLE_NOTICE, "For the paper's own tickers and dates, give a file or --yahoo."])
    return sample_study()


def _print_figures(methods: Sequence[str]) -> "tuple[Verdict, ...]":
    from tailviz.paper import figure_claims, simulations
    from tailviz.paper.comparison import curve_table, sweep_table

    first = simulations.figure_1()
    _section("Figure 1", simulations.FIGURE_1_SETUP, sweep_table(first))
    with terminal_progress() as progress:
        second = simulations.figure_2(methods, progress)
    _section("Figure 2: down-tail λ(τ)", simulations.FIGURE_2_SETUP, curve_table(second))
    with terminal_progress() as progress:
        third = simulations.figure_3(progress)
    _section("Figure 3: down-tail λ(τ)", simulations.FIGURE_3_SETUP, curve_table(third))
    print_notes([*second.notes, *third.notes])
    return figure_claims.figure_verdicts(first, second, third)


def _print_tables(study: "Study", methods: Sequence[str]) -> "tuple[Verdict, ...]":
    from tailviz.paper import comparison, table_claims
    from tailviz.paper.experiments import run_study
    from tailviz.paper.study import SECTORS, TECHNOLOGY, UNIVERSE

    with terminal_progress() as progress:
        outcomes = run_study(study, methods, progress)
    print_notes(note for outcome in outcomes.values() for note in outcome.notes)
    has_papers_tickers = study.papers_tickers
    for group in (TECHNOLOGY, SECTORS):
        if outcome := outcomes.get(group):
            words = f"{study.describe(group)} {comparison.TABLE_1_KEY}"
            _section(group.title, words, comparison.coverage_comparison(outcome, has_papers_tickers))
    if outcome := outcomes.get(UNIVERSE):
        words = f"{study.describe(UNIVERSE)} {comparison.rejection_sentence(outcome, has_papers_tickers)}"
        _section("120 pairs", words, comparison.rejection_comparison(outcome, has_papers_tickers))
        _section(
            "Table 2", comparison.TABLE_2_KEY, comparison.parameter_comparison(outcome, has_papers_tickers)
        )
        if has_papers_tickers:
            _section("Distance from Table 2", "The median over the stocks.", comparison.median_gaps(outcome))
    for experiment, reason in study.skipped.items():
        _section(experiment.title, reason)
    return table_claims.table_verdicts(outcomes)


def _section(title: str, words: str, table: "pd.DataFrame | None" = None) -> None:
    # A table begins with a line break of its own.
    ending = "\n" if table is None else ""
    print(f"\n{title}\n{'=' * len(title)}\n{textwrap.fill(one_line(words), WIDTH)}", end=ending)
    if table is not None:
        # Symbols alone keep Table 2 within a terminal's width. It has the paper's four decimals.
        short = table.rename(columns=lambda name: name.partition(",")[0])
        print_table("", short, dict.fromkeys(short.select_dtypes(float).columns, partial(number, digits=4)))
    sys.stdout.flush()
