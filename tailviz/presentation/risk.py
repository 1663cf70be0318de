"""The sentences that the page, the report and the command say about a portfolio."""

from collections.abc import Iterable

from tailviz.analysis.assessment import Assessment, Record
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.findings import iso
from tailviz.forecasting.chains import Fit
from tailviz.formats import counted, expected_count, listed, money, number, one_in, share
from tailviz.models.registry import family
from tailviz.notes import Note
from tailviz.risk.backtest import VarBacktest
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.what_if import Answer, RiskQuestion
from tailviz.scoring.coverage import TOO_BOLD
from tailviz.scoring.kupiec import short_test_note

# Weights that add up to within this of the value need no remark.
CASH_TOLERANCE = 0.0005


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


def holdings(portfolio: Portfolio, most: int = 6) -> str:
    """The largest positions, and what is left as cash."""
    ranked = sorted(portfolio.weights.items(), key=lambda item: -abs(item[1]))
    text = listed((f"{name} {percent(100 * weight)}" for name, weight in ranked), most)
    if abs(portfolio.cash) < CASH_TOLERANCE:
        return text
    return f"{text}; {percent(100 * abs(portfolio.cash))} {'in cash' if portfolio.cash > 0 else 'borrowed'}"


def headline(found: Answer, question: RiskQuestion, market: str, period: str) -> str:
    """The value at risk and the stress loss, in two sentences."""
    var = found.risk.var
    outcome = f"loses more than {money(var)}" if var >= 0 else f"gains less than {money(-var)}"
    text = f"On {one_in(question.tau, period)}, the portfolio of {money(question.portfolio.value)} {outcome}."
    condition = question.stress.describe(market, period)
    if found.stress is None:
        return f"{text} This model cannot say what happens if {condition}."
    loss = found.stress.loss
    return (
        f"{text} If {condition}, the portfolio {'loses' if loss >= 0 else 'gains'} {money(abs(loss))} "
        f"on average{' (capped)' if found.stress.unbounded_shorts else ''}."
    )


def assessment_headline(found: Assessment, name: str | None = None) -> str:
    name = name or found.analysis.model_in_force
    return headline_with_record(found.analysis, name, found.answers[name])


def headline_with_record(analysis: Pipeline, model: str, found: Answer, lead: str | None = None) -> str:
    """The one headline of pages, commands, Python and the report."""
    dataset = analysis.dataset
    figures = headline(found, analysis.question, dataset.names[0], dataset.period)
    lead, record = lead or f"{family(model).label} model", analysis.record(model)
    return f"{lead}: {figures[0].lower()}{figures[1:]} {record_sentence(record, dataset.period)}"


def record_sentence(record: Record, period: str) -> str:
    """How the model did on the test days."""
    if record.var is None or record.failure:
        return f"Caution: this model has no record. {record.failure}"
    var, pairs = record.var, record.pair_count
    breaks = (
        f"losses beyond its value at risk came on {var.violations:,} of "
        f"{counted(len(var.days), f'test {period}')}"
        f" where {expected_count(var.expected)} were expected"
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
    return f"It passed its backtest: {breaks}{luck}."


def cautions(answers: Iterable[Answer]) -> list[str]:
    """Refused stresses, and why an average is capped."""
    answers = list(answers)
    notes = list(dict.fromkeys(each.refusal for each in answers if each.refusal))
    if shorts := dict.fromkeys(name for each in answers for name in each.risk.unbounded_shorts):
        notes.append(
            f"Under a model with a heavy upper tail, a short in {listed(shorts)} has no expected loss: the "
            "average is infinite. Capped figures count no price beyond a doubling. "
            "Value at risk needs no cap."
        )
    return notes


def basis(fit: Fit, period: str) -> str:
    """Which day the figures are for, and which days they rest on."""
    dates = fit.dates
    return (
        f"Figures are for the {period} after {iso(dates[-1])}, at the volatility forecast for it. "
        f"Parameters are fitted on {iso(dates[0])} to {iso(dates[-1])}. "
        "± is one standard error of the simulation; it leaves out error in the model."
    )


def backtest_headline(label: str, test: VarBacktest, period: str) -> str:
    verdict = "it passes" if test.verdict == "passes" else f"it is {test.verdict}"
    return (
        f"On {test.violations:,} of {len(test.days):,} test {period}s the portfolio lost more than the "
        f"{label} model's value at risk, where {expected_count(test.expected)} were expected: {verdict}."
    )


def backtest_cautions(tests: Iterable[VarBacktest], tau: float, period: str) -> list[Note]:
    """A warning if there are too few test days for a pass to mean much."""
    days = {len(test.days) for test in tests}
    return [note for count in days if (note := short_test_note(count, tau, period=period))]
