"""`tailviz risk`: what a portfolio could lose on the next day, and under a stress."""

import argparse
import json
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from tailviz.cli import one_line
from tailviz.cli.modelling import add_settings_flags, require_available, workers_from
from tailviz.cli.printing import print_table
from tailviz.cli.saving import Start, add_saving_flags, save, start_from
from tailviz.cli.sources import add_data_flags, print_notes
from tailviz.cli.terminal import terminal_progress
from tailviz.errors import TailVizError
from tailviz.models.registry import family

if TYPE_CHECKING:
    from tailviz.analysis.contents import Contents
    from tailviz.analysis.study import Study
    from tailviz.risk.backtest import VarBacktest
    from tailviz.risk.what_if import RiskQuestion

TEXT_WIDTH = 110
# Longer tables are cut short in text. JSON has every row.
MAX_ROWS = 30
# A comma that ends one weight and begins the next.
_BETWEEN_WEIGHTS = re.compile(r"(?<=[\d%]),(?=[^,]*=)")

_EXAMPLES = """\
examples:
  tailviz risk --assets SP500 AAPL JPM --weights AAPL=60% JPM=40% --value 250000
  tailviz risk prices.csv --weights AAPL=1 SP500=-0.5 --stress AAPL --fall 8
  tailviz risk prices.csv --crash-shift 0.5 1 --save analysis.json
  tailviz risk --load analysis.json --report report.html
"""


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "risk",
        help="a portfolio's value at risk, shortfall and stress loss",
        description="Simulate a portfolio's next day under each model, stress it, and backtest its value\n"
        "at risk. Losses are positive. Notes and progress go to standard error.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add_data_flags(parser)
    risk = parser.add_argument_group("portfolio")
    risk.add_argument(
        "--weights",
        nargs="+",
        action="extend",
        metavar="ASSET=SHARE",
        help="0.25 or 25%%; negative is short, and the rest is cash (default: equal, without the market)",
    )
    risk.add_argument("--value", type=float, help="what the portfolio is worth (default 1000000)")
    risk.add_argument(
        "--models",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="as in `tailviz backtest`, but none that is fitted pair by pair; the first is shown by asset",
    )
    risk.add_argument(
        "--tau", type=float, help="chance of a loss beyond the VaR, and of a crash (default 0.01)"
    )
    risk.add_argument("--draws", type=int, metavar="N", help="simulated days for VaR and shortfall")
    risk.add_argument("--json", action="store_true", help="print JSON in place of tables")
    risk.add_argument("--report", metavar="HTML", help="also write a report that opens offline")

    what_if = parser.add_argument_group("what if")
    what_if.add_argument("--stress", metavar="ASSET", help="the asset to stress (default: the market)")
    size = what_if.add_mutually_exclusive_group()
    size.add_argument("--one-in", type=float, metavar="N", help="it has its worst day in N (default 100)")
    size.add_argument("--fall", type=float, metavar="PERCENT", help="it falls this much or more")
    what_if.add_argument(
        "--crash-shift",
        nargs="+",
        action="extend",
        type=float,
        metavar="X",
        help="for each X, add a scenario with all crash links up by X and each variance kept",
    )
    add_saving_flags(parser)
    add_settings_flags(parser, walk_forward=True)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from tailviz.analysis.study import study
    from tailviz.forecasting.folds import fit_folds
    from tailviz.presentation.risk import backtest_cautions
    from tailviz.risk.backtest import var_backtests
    from tailviz.storage.files import check_writable, write_atomically
    from tailviz.storage.risk_json import risk_values

    if args.report:
        check_writable(args.report, inputs=[*args.files, *filter(None, [args.load, args.save])])
    start = start_from(args)
    question, names = _question(args, start), _model_names(args, start)
    with workers_from(args), terminal_progress() as progress:
        whole = start.contents(names, progress)
        focus = names[0] if args.models and names[0] in whole.models else whole.focus
        whole = _with_shifts(replace(whole, question=question, focus=focus), names, args.crash_shift or ())
        shown = whole.only(names) if args.models else whole
        asked = list(shown.portfolio_models())
        fitted = fit_folds(start.dataset, asked, start.settings, progress=progress, parts=start.parts)
        found = study(shown, fitted.folds[-1], args.draws, progress)
        tests = var_backtests(fitted.folds, question.portfolio, question.tau, progress)
        if args.report:
            from tailviz.presentation.report.document import report_html
            from tailviz.scoring.backtest import backtest

            tested = backtest(
                start.dataset,
                list(shown.models),
                start.settings,
                question.tau,
                progress=progress,
                parts=start.parts,
            )
            write_atomically(args.report, report_html(shown, tested, known=(found, tests)))

    print_notes([*shown.fit_notes(), *fitted.failures.values(), *fitted.notes, *found.cautions])
    print_notes(backtest_cautions(tests.values(), question.tau, start.dataset.period))
    if args.report:
        print_notes([f"Wrote the report to {args.report}."])
    if args.save:
        save(args, whole)
    if args.json:
        print(json.dumps(risk_values(found, tests), allow_nan=False))
    else:
        _print_text(found, tests)
    return 0


def _question(args: argparse.Namespace, start: Start) -> "RiskQuestion":
    """The flags, over what a loaded file asked. They are checked before anything is fitted."""
    from tailviz.data.selection import find_assets
    from tailviz.risk.portfolio import Portfolio, parse_weights
    from tailviz.risk.simulation import check_tau
    from tailviz.risk.stress import Stress
    from tailviz.risk.what_if import RiskQuestion

    names = start.dataset.names
    before = start.saved.question if start.saved else RiskQuestion(Portfolio.equal(names))
    entries = [entry for word in args.weights or () for entry in _BETWEEN_WEIGHTS.split(word)]
    portfolio = Portfolio(
        parse_weights(entries, names) if entries else before.portfolio.weights,
        before.portfolio.value if args.value is None else args.value,
    )
    stress = before.stress
    if args.one_in is not None or args.fall is not None:
        stress = Stress(stress.asset, args.one_in, args.fall)
    if args.stress:
        stress = replace(stress, asset=find_assets([args.stress], names)[0])
    tau = before.tau if args.tau is None else args.tau
    check_tau(tau)
    return RiskQuestion(portfolio, stress, tau)


def _model_names(args: argparse.Namespace, start: Start) -> tuple[str, ...]:
    from tailviz.models.registry import default_models
    from tailviz.risk.simulation import why_no_portfolio

    count = len(start.dataset.names)
    named = [family(name) for word in args.models or () for name in word.split(",") if name]
    if reason := next(filter(None, map(why_no_portfolio, named)), None):
        raise TailVizError(reason)
    require_available([family.name for family in named], count)
    choices = ([family.name for family in named], start.default_models, default_models(count))
    usable = (tuple(name for name in names if family(name).has_joint_sample) for names in choices)
    return tuple(dict.fromkeys(next(filter(None, usable))))


def _with_shifts(contents: "Contents", names: Sequence[str], shifts: Sequence[float]) -> "Contents":
    from tailviz.models.scenario import Scenario

    if not shifts:
        return contents
    movable = [name for name in (contents.focus, *names) if name and name in contents.models]
    model = next((name for name in movable if contents.models[name].family.has_crash_links), None)
    if model is None:
        raise TailVizError("--crash-shift needs a model with crash links. Add one-factor to --models.")
    added = {f"Crash links {shift:+g}": Scenario(model, crash_shift=shift) for shift in shifts}
    return replace(contents, scenarios={**contents.scenarios, **added})


def _print_text(found: "Study", tests: Mapping[str, "VarBacktest"]) -> None:
    from tailviz.presentation import risk as wording
    from tailviz.presentation import tables as exhibits
    from tailviz.presentation.backtest import schedule

    contents, period = found.contents, found.contents.dataset.period
    holdings = f"Holdings: {wording.holdings(contents.question.portfolio)}."
    for text in (found.headline, holdings, wording.basis(found.latest.filtered, period)):
        print(textwrap.fill(one_line(text), TEXT_WIDTH))
    tables = found.exhibits()
    if tests:
        tables.append(
            replace(exhibits.var_record(tests), title=f"VaR backtest, {schedule(contents.settings, period)}")
        )
    for table in tables:
        cut = f" (the first {MAX_ROWS}; --json has all)" if len(table.frame) > MAX_ROWS else ""
        print_table(
            table.title + cut,
            table.frame.head(MAX_ROWS),
            {name: table.writer(name) for name in table.frame.columns},
        )
