"""The flags of `tailviz risk` that ask for more than the next day, and the question that its flags make."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tailviz.arguments import read_count
from tailviz.cli import typed
from tailviz.errors import TailVizError

if TYPE_CHECKING:
    from tailviz import Analysis
    from tailviz.risk.portfolio import Portfolio
    from tailviz.risk.questions import RiskQuestion


def add_question_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("further questions, put to the model in force")
    add = group.add_argument
    add(
        "--horizon",
        type=typed(read_count, "horizon"),
        metavar="DAYS",
        help="risk over 1 to 60 days, from simulated paths",
    )
    add("--drawdown", metavar="PERCENT", help="the chance of this fall from a peak on the way (default 10)")
    add(
        "--replay",
        nargs="+",
        metavar="DATE",
        help=(
            "hold the weights FROM one close TO another, or through a crisis: 1987, 1998, 2000, 2008, "
            "2020 or 2022"
        ),
    )
    add(
        "--hedge",
        nargs="?",
        const="10%",
        metavar="SHARE",
        help="rank moving this share into each asset (default 10%%)",
    )
    add("--short", action="store_true", help="hedge by selling short")
    add("--least-shortfall", action="store_true", help="find the long-only weights with the least shortfall")
    add("--max-weight", metavar="W", help="with at most this in one asset, such as 0.25 or 25%%")
    add("--max-turnover", metavar="SHARE", help="and at most this share changing hands")
    add(
        "--compare",
        nargs="+",
        action="extend",
        metavar="HOLDINGS",
        help='other portfolios: files, or weights such as "AAPL=50,JPM=50"',
    )


def question_from(args: Namespace, analysis: "Analysis") -> "RiskQuestion":
    """The flags, over what a loaded file asked. They are checked before anything is fitted."""
    from tailviz.data.selection import find_assets
    from tailviz.risk.questions import MAX_PORTFOLIO_NAME, Stress, check_tau

    check_tau(analysis.question.tau)
    stress = analysis.question.stress
    if args.one_in is not None or args.fall is not None:
        stress = Stress(stress.asset, args.one_in, args.fall)
    if args.stress:
        stress = replace(stress, asset=find_assets([args.stress], analysis.dataset.names)[0])
    if args.replay and len(args.replay) > 2:
        raise TailVizError(
            "--replay takes two dates, or one crisis such as 2020. Name price files before it."
        )
    cap = args.max_weight
    question = (
        analysis.asking(portfolio=_portfolio(args, analysis), stress=stress)
        .with_questions(
            horizon=args.horizon,
            drawdown=args.drawdown,
            replay=args.replay,
            hedge=args.hedge,
            short=args.short,
            max_weight=1.0 if cap is None and args.least_shortfall and not analysis.question.limits else cap,
            max_turnover=args.max_turnover,
        )
        .question
    )
    for text in args.compare or ():
        value, is_typed = question.portfolio.value, "=" in text
        other = (
            analysis.universe.typed(text, usual=value) if is_typed else _listed(analysis, text, None, value)
        )
        question = question.comparing((text if is_typed else Path(text).name)[:MAX_PORTFOLIO_NAME], other)
    return question


def _portfolio(args: Namespace, analysis: "Analysis") -> "Portfolio":
    from tailviz.data.listing import typed_value

    before = analysis.question.portfolio
    if args.holdings:
        return _listed(analysis, args.holdings, args.value, before.value)
    if args.weights:
        return analysis.universe.typed(args.weights, args.value, before.value)
    return before if args.value is None else replace(before, value=typed_value(args.value))


def _listed(analysis: "Analysis", path: str, value: str | None, usual: float) -> "Portfolio":
    from tailviz.data.files import read_bytes

    return analysis.universe.listed(Path(path).name, read_bytes(Path(path)), value, usual)
