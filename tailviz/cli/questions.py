"""The flags of `tailviz risk` that say what is held and what is asked about it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from tailviz.cli.flags import add_flags, typed_flags
from tailviz.cli.holdings import compared_portfolio, listed_portfolio
from tailviz.errors import TailVizError
from tailviz.fields import fields_of
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import MAX_PORTFOLIO_NAME, Questions

if TYPE_CHECKING:
    from tailviz.analysis.pipeline import Pipeline

# These stand in other groups of `--help`.
_ELSEWHERE = ("tau", "stress", "one_in", "fall")


def add_question_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("further questions, put to the model in force")
    add_flags(group, Questions, [name for name in fields_of(Questions) if name not in _ELSEWHERE])
    group.add_argument(
        "--least-shortfall", action="store_true", help="Find the long-only weights with the least shortfall."
    )
    group.add_argument(
        "--compare",
        nargs="+",
        action="extend",
        metavar="HOLDINGS",
        help='Other portfolios: files, or weights such as "AAPL=50,JPM=50".',
    )


def with_question_flags(args: Namespace, analysis: "Pipeline") -> "Pipeline":
    """The analysis with the flags' portfolio and questions in place of any that were loaded.

    They are checked before anything is fitted.
    """
    if args.replay and len(args.replay) > 2:
        raise TailVizError(
            "--replay takes two dates, or one crisis such as 2020. Name price files before it."
        )
    typed = typed_flags(args, Questions)
    if args.least_shortfall and not analysis.work.questions.limits:
        typed.setdefault("max_weight", 1.0)
    if args.holdings or args.weights or args.value is not None:
        analysis = analysis.asking(portfolio=_portfolio(args, analysis))
    analysis = analysis.given(**typed)
    for text in args.compare or ():
        value, is_typed = analysis.question.portfolio.value, "=" in text
        other = (
            analysis.universe.typed(text, usual=value)
            if is_typed
            else compared_portfolio(analysis, text, value)
        )
        name = (text if is_typed else Path(text).name)[:MAX_PORTFOLIO_NAME]
        analysis = analysis.asking(compared=analysis.work.comparing(name, other).compared)
    return analysis


def _portfolio(args: Namespace, analysis: "Pipeline") -> Portfolio:
    """The portfolio that --holdings or --weights gives, or else the present one at another --value."""
    from tailviz.risk.portfolio import given_value

    before = analysis.question.portfolio
    if args.holdings:
        return listed_portfolio(args, analysis, before.value)
    if args.weights:
        return analysis.universe.typed(args.weights, args.value, before.value)
    return before.with_value(*given_value(args.value, analysis.dataset, before.currency))
