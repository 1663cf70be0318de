"""The sentences that the page, the report and the command say about a portfolio."""

from collections.abc import Iterable, Mapping

from tailviz.analysis.assessment import Assessment, Record
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.findings import iso
from tailviz.forecasting.chains import Fit
from tailviz.formats import counted, expected_count, listed, mid_sentence, money, number, one_in, share
from tailviz.models.registry import family
from tailviz.notes import Note
from tailviz.risk.backtest import VarBacktest
from tailviz.risk.horizon_backtest import HorizonBacktest
from tailviz.risk.portfolio import CASH_TOLERANCE, Portfolio
from tailviz.risk.questions import RiskQuestion, Stress
from tailviz.risk.what_if import Answer, WhatIf
from tailviz.scoring.coverage import PASSES, TOO_BOLD
from tailviz.scoring.kupiec import short_test_note

TERMS = (
    "Value at risk is the loss that is exceeded that rarely, and shortfall is the average loss when it is."
)


def percent(value: float, *, signed: bool = False) -> str:
    """A move or a weight that is already in percent."""
    return number(value, 1, signed=signed).removesuffix(".0") + "%"


def margin(error: float) -> str:
    """A standard error in money, whose cents matter only when it is small."""
    return number(error, 0 if error >= 10 else 2)


def chance(value: float) -> str:
    """A share of simulated days. That none or all of them had an event does not make it certain."""
    return "<1%" if value == 0 else ">99%" if value == 1 else share(value)


def worst(tau: float, period: str) -> str:
    """As in “its worst day in 100”."""
    return f"worst {one_in(tau, period).removeprefix('1 ')}"


def crash_meaning(tau: float, period: str) -> str:
    return f"An asset crashes when it has its own {worst(tau, period)}."


def stress_clause(stress: Stress, market: str, period: str) -> str:
    """As in “SP500 has its worst day in 100”."""
    asset = market if stress.asset is None else stress.asset
    if stress.fall is not None:
        return f"{asset} falls {stress.fall:g}% or more"
    return f"{asset} has its worst {period} in {stress.one_in:,.0f}"


def holdings(portfolio: Portfolio, most: int = 6) -> str:
    """The largest positions, and what is left as cash."""
    ranked = sorted(portfolio.weights.items(), key=lambda item: -abs(item[1]))
    text = listed((f"{name} {percent(100 * weight)}" for name, weight in ranked), most)
    if abs(portfolio.cash) < CASH_TOLERANCE:
        return text
    return f"{text}; {percent(100 * abs(portfolio.cash))} {'in cash' if portfolio.cash > 0 else 'borrowed'}"


def headline(found: Answer, question: RiskQuestion, market: str, period: str) -> str:
    """The value at risk and the stress loss, in two sentences."""
    if found.paths and found.paths.horizon.days > 1:
        return horizon_sentence(found, question, period)
    text = (
        f"On {one_in(question.tau, period)}, the portfolio of {money(question.portfolio.value)} "
        f"{_beyond(found)}."
    )
    condition = stress_clause(question.stress, market, period)
    if found.stress is None:
        return f"{text} The stress, that {condition}, is too rare for this model to simulate."
    loss = found.stress.loss
    return (
        f"{text} If {condition}, the portfolio {'loses' if loss >= 0 else 'gains'} {money(abs(loss))} "
        f"on average{' (capped)' if found.stress.unbounded_shorts else ''}."
    )


def horizon_sentence(found: Answer, question: RiskQuestion, period: str) -> str:
    assert found.paths is not None
    horizon, risk = found.paths.horizon, found.risk
    average = f"{money(risk.capped_shortfall)} on average{' (capped)' * bool(risk.unbounded_shorts)}"
    return (
        f"over the next {counted(horizon.days, period)}, there is a {one_in(question.tau)} chance that the "
        f"portfolio of {money(question.portfolio.value)} {_beyond(found)}, and it then loses {average}. The "
        f"chance that it falls {horizon.drawdown:g}% from a peak on the way is "
        f"{chance(found.paths.drawdown_chance)}."
    )


def _beyond(found: Answer) -> str:
    var = found.risk.var
    return f"loses more than {money(var)}" if var >= 0 else f"gains less than {money(-var)}"


def assessment_headline(found: Assessment, name: str | None = None) -> str:
    name = name or found.analysis.model_in_force
    return headline_with_record(found.analysis, name, found.answers[name])


def headline_with_record(analysis: Pipeline, model: str, found: Answer, lead: str | None = None) -> str:
    """The one headline of pages, commands, Python and the report."""
    dataset = analysis.dataset
    figures = headline(found, analysis.question, dataset.names[0], dataset.period)
    lead, record = lead or family(model).title, analysis.record(model)
    return f"{lead}: {mid_sentence(figures)} {record_sentence(record, dataset.period)}"


def record_sentence(record: Record, period: str) -> str:
    """How the model did on the test days."""
    if record.var is None or record.failure:
        return f"Caution: this model has no record. {record.failure}"
    var, pairs = record.var, record.pair_count
    breaks = (
        f"losses beyond its value at risk came on {var.violations:,} of "
        f"{counted(len(var.days), f'test {period}')} where {expected_count(var.expected)} were expected"
    )
    on_pairs = f"it misjudged joint crashes in {record.rejections:,} of {counted(pairs, 'pair')}"
    depth = (
        f"its largest losses were {'worse' if var.shortfall_verdict == TOO_BOLD else 'milder'} than it "
        "forecast"
    )
    on_losses = [breaks] if record.var_failed else [depth] * record.shortfall_failed
    if failed := on_losses + [on_pairs] * record.pairs_failed:
        return f"Caution: this model failed its backtest, as {', and '.join(failed)}."
    luck = f", and {on_pairs}, which chance explains" if record.rejections else ""
    return f"The model passed its backtest: {breaks}{luck}."


def cautions(answers: Iterable[Answer], stress: bool = True) -> list[str]:
    """Refused stresses, and why an average is capped."""
    answers = list(answers)
    notes = list(dict.fromkeys(each.refusal for each in answers if stress and each.refusal))
    shorts = dict.fromkeys(name for each in answers for name in each.risk.unbounded_shorts)
    return [*notes, unbounded_note(shorts)] if shorts else notes


def unbounded_note(shorts: Iterable[str]) -> str:
    return (
        f"The loss on a short in {listed(shorts)} is unbounded: prices can rise so far that its average is "
        "infinite. Capped figures count no price beyond a doubling. Value at risk needs no cap."
    )


def models_sentence(answers: Mapping[str, Answer], tau: float, period: str) -> str:
    low, high = (pick(answers, key=lambda name: answers[name].risk.var) for pick in (min, max))
    ends = [f"{money(answers[name].risk.var)} ({family(name).label})" for name in dict.fromkeys([low, high])]
    return (
        f"The loss that is exceeded on {one_in(tau, period)} {'runs from' if low != high else 'is'} "
        f"{' to '.join(ends)}."
    )


def links_sentence(found: WhatIf) -> str:
    before, after = found.before.risk, found.after.risk
    return (
        f"If every crash link rose by {found.scenario.link_shift:g} and no asset became riskier by itself, "
        f"the {'capped ' * bool(before.unbounded_shorts)}shortfall would go from "
        f"{money(before.capped_shortfall)} to {money(after.capped_shortfall)}. The figures below are for "
        "the links as fitted, until you drag them."
    )


def parts_sentence(found: Answer) -> str:
    parts = found.risk.contributions
    name = str(parts["shortfall"].idxmax())
    return (
        f"{name} is {percent(100 * parts['weight'][name])} of the portfolio, and adds most to its shortfall: "
        f"{money(parts['shortfall'][name])} of {money(found.risk.capped_shortfall)}."
    )


def basis(fit: Fit, period: str) -> str:
    """Which day the figures are for, and which days they rest on."""
    dates = fit.dates
    return (
        f"Figures are for the {period} after {iso(dates[-1])}, at the volatility forecast for it. "
        f"Parameters are fitted on {iso(dates[0])} to {iso(dates[-1])}. "
        "± is one standard error of the simulation; it leaves out error in the model."
    )


def backtest_headline(title: str, test: VarBacktest, period: str) -> str:
    return f"On {test.violations:,} of {len(test.days):,} test {period}s {var_broken(title, test)}"


def var_broken(title: str, test: VarBacktest | HorizonBacktest) -> str:
    """The end of a sentence that has said how often."""
    verdict = "it passes" if test.verdict == PASSES else f"it is {test.verdict}"
    return (
        f"the portfolio lost more than the {title}'s value at risk, where "
        f"{expected_count(test.expected)} were expected: {verdict}."
    )


def backtest_cautions(tests: Iterable[VarBacktest], tau: float, period: str) -> list[Note]:
    """A warning if there are too few test days for a pass to mean much."""
    days = {len(test.days) for test in tests}
    return [note for count in days if (note := short_test_note(count, tau, period=period))]
