"""What Home says to a returning visitor about the time since their last visit."""

import pandas as pd

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.analysis.returning import LinkChange, Since
from tailviz.data.findings import iso
from tailviz.formats import counted, expected_count, listed, money, one_in, share
from tailviz.presentation import risk
from tailviz.risk.positions import last_day

LINKS_NAMED = 2


def value_sentence(analysis: Pipeline, since: Since | None) -> str:
    """What the portfolio is worth, and how that has changed since the last visit.

    Only positions have a value that follows the prices. Weights keep the one that they were given.
    """
    portfolio = analysis.question.portfolio
    worth, day = money(portfolio.value, portfolio.currency), last_day(analysis.dataset)
    change = ""
    if since:
        growth = since.growth()
        change = f"{'up' if growth >= 0 else 'down'} {share(abs(growth))} since {since.day}"
    if portfolio.positions:
        return f"Your portfolio is worth {worth} on {day}{', ' if change else ''}{change}."
    return f"Your weights are applied to {worth} on {day}.{f' They are {change}.' if change else ''}"


def risk_sentence(asked: Decisions) -> str:
    """The Portfolio page's value at risk, with the known reasons to doubt it."""
    answer, question, dataset = asked.next_day(), asked.analysis.question, asked.analysis.dataset
    var, outcome = answer.risk.var, "losing more" if answer.risk.var >= 0 else "gaining less"
    amount = risk.amount(abs(var), answer.risk.portfolio)
    figure = f"A {one_in(answer.risk.tau)} chance of {outcome} than {amount} {risk.when(dataset)}."
    return " ".join([figure, *risk.caveats(answer, question, dataset)])


def days_sentence(since: Since, days: pd.DataFrame) -> str:
    """Whether the days since went beyond the value at risk that was forecast for each."""
    period, value = since.analysis.dataset.period, since.analysis.question.portfolio.value
    if days.empty:
        return f"The {period}s since cannot be checked against the value at risk."
    span = f"the {'last ' if len(days) < since.periods else ''}{counted(len(days), period)}"
    beyond = days[days["loss"] > days["var"]]
    if beyond.empty:
        return (
            f"None of {span} went beyond the value at risk."
            if len(days) > 1
            else f"That {period} stayed within the value at risk."
        )
    worst = int((beyond["loss"] / beyond["var"]).argmax())
    loss, var = (share(beyond[name].iloc[worst] / value) for name in ("loss", "var"))
    usual = expected_count(len(days) * since.analysis.tau)
    return (
        f"{len(beyond):,} of {span} went beyond the value at risk, where {usual} would be usual. On "
        f"{iso(beyond.index[worst])} today's weights lost {loss}, against a value at risk of {var}."
    )


def links_sentence(changes: list[LinkChange]) -> str:
    if not changes:
        return "No crash link between your holdings has changed much."
    named = (
        f"{each.first} with {each.second} from {share(each.then)} to {share(each.now)}" for each in changes
    )
    return f"The chance of crashing together moved for {listed(named, LINKS_NAMED)}."
