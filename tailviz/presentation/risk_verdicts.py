"""What the backtests say of a portfolio's figures.

Each verdict names the figure that was tested, and every page, command and report takes its words from here.
"""

from collections.abc import Mapping

from tailviz.analysis.decisions import Decisions
from tailviz.errors import TailVizError
from tailviz.formats import counted, expected_count, listed, mid_sentence, money
from tailviz.models.registry import family
from tailviz.risk.backtest import BETTER, TIED, WORSE, VarBacktest
from tailviz.risk.portfolio import Portfolio
from tailviz.scoring.coverage import PASSES, TOO_BOLD

PENDING = "Verdict to come: these figures are being tested on past days."
_AGAINST_RIVAL = {BETTER: "did better than", TIED: "tied with", WORSE: "did worse than"}


def var_verdict(asked: Decisions, portfolio: Portfolio | None = None) -> str:
    """The verdict on the one-day VaR and shortfall of the portfolio in question, or of another."""
    test, period = _test_or_reason(asked, portfolio), asked.analysis.dataset.period
    if isinstance(test, str):
        return test
    count = _exceeded(test.violations, counted(len(test.days), f"test {period}"), test.expected)
    if test.verdict != PASSES:
        return f"Caution: the value at risk failed its backtest as {test.verdict}. It was {count}."
    if test.shortfall_verdict != PASSES:
        depth = "worse" if test.shortfall_verdict == TOO_BOLD else "milder"
        return (
            f"Caution: the shortfall failed its backtest, as the largest losses were {depth} than forecast. "
            f"The value at risk held: it was {count}."
        )
    return f"The value at risk and the shortfall passed their backtest ({count}){_weak(test.expected)}."


def stress_verdict(asked: Decisions) -> str:
    """A caution if the model misjudged how pairs fall together, on which a stress rests; else nothing."""
    record = asked.analysis.record(asked.model)
    if not record.pairs_failed or asked.analysis.forecaster.untested:
        return ""
    return (
        "Caution on the stress: the model's joint falls failed their backtest in "
        f"{record.rejections:,} of {counted(record.pair_count, 'pair')}."
    )


def next_day_verdict(asked: Decisions) -> str:
    """The verdicts on all of the next day's figures."""
    return f"{var_verdict(asked)} {stress_verdict(asked)}".rstrip()


def horizon_verdict(asked: Decisions, days: int) -> str:
    """The verdict on the VaR over so many days."""
    if days == 1:
        return var_verdict(asked)
    span = counted(days, asked.analysis.dataset.period)
    if untested := asked.analysis.forecaster.untested:
        return str(untested)
    try:
        test = asked.horizon_record(days)
    except TailVizError as error:
        return f"Caution: the value at risk over {span} is untested. {error}"
    count = _exceeded(test.violations, counted(len(test.periods), "test period"), test.expected)
    if test.verdict != PASSES:
        return (
            f"Caution: the value at risk over {span} failed its backtest as {test.verdict}. It was {count}."
        )
    return f"The value at risk over {span} passed its backtest ({count}){_weak(test.expected)}."


def changed_verdict(asked: Decisions, portfolio: Portfolio, change: str) -> str:
    """The verdict on a portfolio that is only proposed. `change` reads like "With 20% in KO"."""
    verdict = var_verdict(asked, portfolio)
    if asked.analysis.forecaster.untested:
        return verdict
    figures = verdict.removeprefix("Caution: ")
    if figures == verdict:
        return f"{change}, {mid_sentence(verdict)}"
    return f"Caution: {mid_sentence(change)}, {figures}"


def comparison_verdict(asked: Decisions, portfolios: Mapping[str, Portfolio]) -> str:
    """The verdicts on several portfolios, with those that fared alike named together."""
    outcomes: dict[str, list[str]] = {}
    for name, portfolio in portfolios.items():
        if isinstance(test := _test_or_reason(asked, portfolio), str):
            return test
        if test.verdict != PASSES:
            outcome = f"the value at risk failed as {test.verdict}"
        elif test.shortfall_verdict != PASSES:
            outcome = f"the shortfall failed as {test.shortfall_verdict}"
        else:
            outcome = "the value at risk and the shortfall passed"
        outcomes.setdefault(outcome, []).append(f"“{name}”")
    parts = (f"{outcome} for {listed(names, len(names))}" for outcome, names in outcomes.items())
    return f"In the backtest, {'; '.join(parts)}."


def track_record_sentence(asked: Decisions, test: VarBacktest) -> str:
    """The verdict on one model's value at risk and, if it was tested, how it fared against its rival."""
    analysis, verdict = asked.analysis, var_verdict(asked)
    if analysis.forecaster.untested:
        return verdict
    rival = _rival_sentence(test, analysis.dataset.period, asked.portfolio.currency)
    return f"{family(asked.model).title}: {mid_sentence(verdict.removeprefix('Caution: '))} {rival}"


def _rival_sentence(test: VarBacktest, period: str, currency: str | None) -> str:
    """How the model fared against a value at risk from the portfolio's own history."""
    rival = test.rival
    return (
        f"The model {_AGAINST_RIVAL[rival.outcome]} filtered historical simulation on the portfolio's own "
        f"returns, which was exceeded on {counted(rival.violations, period)}. The model's quantile loss "
        f"is {money(test.quantile_loss, currency)} a {period} against "
        f"{money(rival.quantile_loss, currency)}, and lower is better."
    )


def _test_or_reason(asked: Decisions, portfolio: Portfolio | None) -> VarBacktest | str:
    """The backtest of the one-day VaR, or the sentence that says why there is none."""
    analysis = asked.analysis.asking(portfolio=portfolio or asked.portfolio).only([asked.model])
    if untested := analysis.forecaster.untested:
        return str(untested)
    try:
        tests, failures = analysis.var_tested()
    except TailVizError as error:
        return f"Caution: this model has no record. {error}"
    return tests.get(asked.model) or f"Caution: this model has no record. {failures[asked.model]}"


def _weak(expected: float) -> str:
    """A clause to add to a pass if under two losses are expected, since even none would then pass."""
    return ", but the test is too short to mean much" if expected < 2 else ""


def _exceeded(violations: int, among: str, expected: float) -> str:
    return f"exceeded on {violations:,} of {among}, where {expected_count(expected)} were expected"
