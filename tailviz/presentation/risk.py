"""The sentences that the page, the report and the command say about a portfolio."""

from collections.abc import Iterable, Mapping

from tailviz.analysis.assessment import Assessment
from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.findings import iso
from tailviz.data.tables import Dataset
from tailviz.forecasting.chains import Fit
from tailviz.formats import counted, day, listed, mid_sentence, money, number, one_in, share
from tailviz.models.base import Model
from tailviz.models.registry import family
from tailviz.notes import Note
from tailviz.pairs.clocks import closing_apart
from tailviz.presentation.risk_verdicts import horizon_verdict, next_day_verdict, var_verdict
from tailviz.risk.backtest import VarBacktest
from tailviz.risk.portfolio import CASH_TOLERANCE, Portfolio
from tailviz.risk.questions import HIDDEN_MARKET, RiskQuestion, Stress
from tailviz.risk.what_if import Answer, WhatIf
from tailviz.scoring.kupiec import short_test_note

TERMS = (
    "Value at risk is the loss that is exceeded that rarely, and shortfall is the average loss when it is."
)


def percent(value: float, *, signed: bool = False) -> str:
    """A move or a weight that is already in percent."""
    return number(value, 1, signed=signed).removesuffix(".0") + "%"


def of_value(loss: float, portfolio: Portfolio) -> str:
    """An amount as a share of the portfolio's value, with a second decimal where it is small."""
    size = 100 * loss / portfolio.value
    return number(size, 1 if abs(size) >= 0.995 else 2) + "%"


def amount(loss: float, portfolio: Portfolio) -> str:
    """A loss in money and in percent: "45,210 EUR (4.5%)"."""
    return f"{money(loss, portfolio.currency)} ({of_value(loss, portfolio)})"


def worth(portfolio: Portfolio) -> str:
    return money(portfolio.value, portfolio.currency)


def when(dataset: Dataset, days: int = 1) -> str:
    """What a forecast is about: "on the day after 28 Dec 2022", or "in the 10 days after 28 Dec 2022"."""
    span = counted(days, dataset.period) if days > 1 else dataset.period
    return f"{'on' if span == 'day' else 'in'} the {span} after {day(dataset.returns.index[-1])}"


def margin(error: float) -> str:
    """A standard error in money, whose cents matter only when it is small."""
    return number(error, 0 if error >= 10 else 2)


def chance(value: float) -> str:
    """A share of simulated days as text. 0 and 1 read “<1%” and “>99%”, as draws prove no certainty."""
    return "<1%" if value == 0 else ">99%" if value == 1 else share(value)


def worst(tau: float, period: str) -> str:
    """As in “its worst day in 100”."""
    return f"worst {one_in(tau, period).removeprefix('1 ')}"


def crash_meaning(tau: float, period: str) -> str:
    return f"An asset crashes when it has its own {worst(tau, period)}."


def stress_meaning(answer: Answer, model: Model, period: str) -> str:
    """The stress in the terms that the user did not choose, and what its figures rest on."""
    if (stress := answer.stress) is None:
        return ""
    if stress.asset != HIDDEN_MARKET:
        event = (
            f"The stress is a fall of {percent(stress.fall)} or more in {stress.asset}, "
            f"{one_in(stress.probability, period)} at the forecast volatility."
        )
    elif model.has_hidden_market:
        event = "The market is the hidden common move that the model finds behind all the assets."
    else:
        event = "The market is the average move of all the assets, each against its own volatility."
    return (
        f"{event} Its figures rest on {stress.days:,} simulated {period}s. "
        f"{crash_meaning(answer.risk.tau, period)}"
    )


def simulation_errors(answer: Answer) -> str:
    errors = {"value at risk": answer.risk.var_error, "shortfall": answer.risk.shortfall_error}
    if answer.stress and not answer.paths:
        errors["loss under stress"] = answer.stress.loss_error
    margins = listed(f"± {margin(error)} for the {figure}" for figure, error in errors.items())
    return f"The simulation gives {margins}. Assets that are loaded but not held can move the figures too."


def stress_clause(stress: Stress, dataset: Dataset) -> str:
    """As in “SP500 has its worst day in 100”."""
    asset = "the market" if stress.asset == HIDDEN_MARKET else stress.asset or dataset.names[0]
    period = dataset.period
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


def headline(answer: Answer, question: RiskQuestion, dataset: Dataset) -> str:
    """The value at risk and the stress loss with their date, in two sentences."""
    if answer.paths and answer.paths.horizon.days > 1:
        return horizon_sentence(answer, dataset)
    text, condition = f"{_var_clause(answer, dataset)}.", stress_clause(question.stress, dataset)
    if answer.stress is None:
        return f"{text} The stress, that {condition}, is too rare for this model to simulate."
    loss = answer.stress.loss
    return (
        f"{text} If {condition}, the portfolio {'loses' if loss >= 0 else 'gains'} "
        f"{amount(abs(loss), answer.risk.portfolio)} on average{_capped(answer.stress.unbounded_shorts)}."
    )


def horizon_sentence(answer: Answer, dataset: Dataset) -> str:
    assert answer.paths is not None
    horizon, risk = answer.paths.horizon, answer.risk
    return (
        f"{_var_clause(answer, dataset, horizon.days)}, and it then loses "
        f"{amount(risk.capped_shortfall, risk.portfolio)} on average{_capped(risk.unbounded_shorts)}. The "
        f"chance that it falls {horizon.drawdown:g}% from a peak on the way is "
        f"{chance(answer.paths.drawdown_chance)}."
    )


def _var_clause(answer: Answer, dataset: Dataset, days: int = 1) -> str:
    risk = answer.risk
    return (
        f"{when(dataset, days)}, there is a {one_in(risk.tau)} chance that the portfolio of "
        f"{worth(risk.portfolio)} {'loses more' if risk.var >= 0 else 'gains less'} than "
        f"{amount(abs(risk.var), risk.portfolio)}"
    )


def _capped(shorts: tuple[str, ...]) -> str:
    return " (capped)" if shorts else ""


def caveats(answer: Answer, question: RiskQuestion, dataset: Dataset) -> list[str]:
    """Known reasons why this answer is too high or too low. They stand beside it wherever it is shown."""
    portfolio, sentences = answer.risk.portfolio, []
    if offset := answer.offset:
        sentences.append(
            f"These figures are too large: {listed(offset.assets)} cancel each other more exactly than a "
            "model of separate assets can follow. The portfolio's own history gives a "
            f"one-{dataset.period} value at risk of {amount(offset.own_var, portfolio)}."
        )
    stressed = question.stress.asset or dataset.names[0]
    if apart := closing_apart(dataset, portfolio.weights):
        # Between a long and a short, a move that is split over two dates looks like a failed hedge.
        alike = [pair for pair in apart if portfolio.weights[pair[0]] * portfolio.weights[pair[1]] > 0]
        sentences.append(
            f"The one-day figures are too {'low' if alike else 'high'}: {listed((alike or apart)[0])} "
            "close at different hours, so a shared crash falls on two dates. Weekly returns avoid that."
        )
    elif stressed in dataset.names and (apart := closing_apart(dataset, {stressed: 0, **portfolio.weights})):
        sentences.append(
            f"The one-day loss under stress is too low: {listed(apart[0])} close at different hours, so a "
            "shared crash falls on two dates. Weekly returns avoid that."
        )
    return sentences


def assessment_headline(assessment: Assessment, name: str | None = None) -> str:
    name = name or assessment.analysis.model_in_force
    return headline_with_record(assessment.analysis, name, assessment.answers[name])


def headline_with_record(analysis: Pipeline, model: str, answer: Answer, lead: str | None = None) -> str:
    """The figures, their caveats and their verdict, as commands, Python and the report give them."""
    asked, question, dataset = Decisions(analysis, model), analysis.question, analysis.dataset
    if not answer.paths or answer.paths.horizon.days == 1:
        verdict = next_day_verdict(asked)
    elif model == analysis.model_in_force:
        verdict = horizon_verdict(asked, answer.paths.horizon.days)
    else:
        # Testing a horizon takes seconds, so only the model in force gets that test.
        verdict = f"Over one {dataset.period}: {mid_sentence(var_verdict(asked))}"
    figures = f"{lead or family(model).title}: {headline(answer, question, dataset)}"
    return " ".join(
        [figures, *map(str, question.portfolio.warnings), *caveats(answer, question, dataset), verdict]
    )


def cautions(answers: Iterable[Answer], stress: bool = True) -> list[str]:
    """Refused stresses, and why an average is capped."""
    answers = list(answers)
    notes = list(dict.fromkeys(each.refusal for each in answers if stress and each.refusal))
    shorts = dict.fromkeys(name for each in answers for name in each.risk.unbounded_shorts)
    return [*notes, unbounded_note(shorts)] if shorts else notes


def unbounded_note(shorts: Iterable[str]) -> str:
    return (
        f"The loss on a short in {listed(shorts)} is unbounded: prices can rise so far that its average is "
        "infinite. Capped figures count no price beyond a doubling, and no tail day below the value at risk. "
        "Value at risk needs no cap."
    )


def models_sentence(answers: Mapping[str, Answer], dataset: Dataset) -> str:
    risks = {family(name).label: answer.risk for name, answer in answers.items()}
    low, high = (pick(risks, key=lambda name: risks[name].var) for pick in (min, max))
    ends = [
        f"{amount(risks[name].var, risks[name].portfolio)} for {name}" for name in dict.fromkeys([low, high])
    ]
    return (
        f"The loss with a {one_in(risks[low].tau)} chance of being exceeded {when(dataset)} "
        f"{'runs from' if low != high else 'is'} "
        f"{' to '.join(ends)}."
    )


def links_sentence(what_if: WhatIf, dataset: Dataset) -> str:
    before, after = what_if.before.risk, what_if.after.risk
    return (
        f"If every crash link rose by {what_if.scenario.link_shift:g} and no asset became riskier by itself, "
        f"the shortfall{_capped(before.unbounded_shorts)} {when(dataset)} would go from "
        f"{amount(before.capped_shortfall, before.portfolio)} to "
        f"{amount(after.capped_shortfall, after.portfolio)}."
    )


def parts_sentence(answer: Answer, dataset: Dataset) -> str:
    risk, parts = answer.risk, answer.risk.contributions
    name, currency = str(parts["shortfall"].idxmax()), risk.portfolio.currency
    return (
        f"{name} is {percent(100 * parts['weight'][name])} of the portfolio, and adds most to its shortfall "
        f"{when(dataset)}: {money(parts['shortfall'][name], currency)} of "
        f"{money(risk.capped_shortfall, currency)}."
    )


def basis(fit: Fit, period: str) -> str:
    """Which day the figures are for, and which days they rest on."""
    dates = fit.dates
    return (
        f"Figures are for the {period} after {iso(dates[-1])}, at the volatility forecast for it. "
        f"Parameters are fitted on {iso(dates[0])} to {iso(dates[-1])}. "
        "± is one standard error of the simulation; it leaves out error in the model."
    )


def backtest_cautions(tests: Iterable[VarBacktest], tau: float, period: str) -> list[Note]:
    """A warning if there are too few test days for a pass to mean much."""
    days = {len(test.days) for test in tests}
    return [note for count in days if (note := short_test_note(count, tau, period=period))]
