"""What the report says, section by section. All of it is plain text, which the template escapes."""

from collections.abc import Sequence

import pandas as pd

from tailviz.analysis.assessment import Assessment
from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.findings import iso
from tailviz.errors import TailVizError
from tailviz.forecasting.chains import Fit
from tailviz.formats import one_in
from tailviz.models.registry import family
from tailviz.pairs.linkage import NOW
from tailviz.presentation import crash_tables, crashes, risk_tables
from tailviz.presentation import risk as wording
from tailviz.presentation.backtest import design_sentence
from tailviz.presentation.charts import risk as charts
from tailviz.presentation.charts.crashes import DatedHistory, DatedMap
from tailviz.presentation.charts.style import SERIES
from tailviz.presentation.currency import exchange_rate_sentence
from tailviz.presentation.decisions import asked_sections
from tailviz.presentation.fit import stand_in_notes
from tailviz.presentation.ranking import DEPENDENT_TESTS, ranking_sentence, ranking_tables
from tailviz.presentation.record import record_section
from tailviz.presentation.risk_verdicts import track_record_sentence
from tailviz.presentation.section import Section
from tailviz.presentation.tables import ReportTable
from tailviz.scoring.backtest import Backtest
from tailviz.scoring.ranking import ranking_table
from tailviz.settings import Settings

CRASH_QUESTION = "Do they crash together?"
MAX_PAIRS = 15
MAX_DRAWN_SCENARIOS = 4


def portfolio_section(assessment: Assessment) -> Section:
    portfolio, period = assessment.analysis.question.portfolio, assessment.analysis.dataset.period
    lines = charts.model_lines(assessment.answers)
    drawn = {"How large a loss, how often": charts.loss_curves(lines, period)}
    if risk_tables.crashes_together(assessment.answers, period):
        drawn["Holdings that crash under the stress"] = charts.crash_counts(lines)
    return Section(
        "What the portfolio could lose",
        wording.assessment_headline(assessment),
        drawn,
        risk_tables.assessment_tables(assessment),
        [
            f"Holdings of {wording.worth(portfolio)}: {wording.holdings(portfolio)}.",
            *filter(None, [exchange_rate_sentence(portfolio, assessment.analysis.dataset)]),
            *(str(note) for note in portfolio.findings if note not in portfolio.warnings),
            wording.TERMS,
            wording.basis(assessment.fit, period),
            *stand_in_notes(map(family, assessment.answers), assessment.analysis.assets),
        ],
    )


def decision_sections(assessment: Assessment) -> list[Section]:
    return list(
        asked_sections(
            Decisions(assessment.analysis, assessment.analysis.model_in_force, assessment.draws),
            explain_refusals=True,
        )
    )


def scenario_section(assessment: Assessment) -> Section | None:
    if not assessment.what_ifs:
        return None
    shown = dict(list(assessment.what_ifs.items())[:MAX_DRAWN_SCENARIOS])
    fits = {each.fitted.family.label: each for each in shown.values()}
    lines = [
        charts.Line(f"{label} fit", each.fitted.family.colour, each.before) for label, each in fits.items()
    ]
    lines += [
        charts.Line(name, colour, each.after, what_if=True)
        for colour, (name, each) in zip(SERIES[1:], shown.items(), strict=False)
    ]
    drawn = {"How large a loss, how often": charts.loss_curves(lines, assessment.analysis.dataset.period)}
    if any(line.answer.stress for line in lines):
        drawn["Each asset under the stress"] = charts.stressed_moves(lines)
    notes = ["Scenarios are moved by hand. Each uses the same draws as the fit that it is compared with."]
    if len(shown) < len(assessment.what_ifs):
        notes.append(f"The charts show the first {len(shown)}.")
    return Section(
        "What if", figures=drawn, tables=[risk_tables.by_scenario(assessment.what_ifs)], notes=notes
    )


def crash_sections(analysis: Pipeline) -> tuple[Section | None, list[Section]]:
    """The answer for the summary; and the pairs, with how past forecasts for them turned out."""
    if len(analysis.forecaster.assets) < 2:
        return None, []
    try:
        linkage = analysis.linkage()
    except TailVizError as error:
        return Section(CRASH_QUESTION, str(error)), []
    pair = int(linkage.numbers[linkage.closest])
    first_hedge, *more_hedges = crashes.hedge_sentences(linkage)
    answer = Section(
        CRASH_QUESTION, crashes.whole_answer(linkage), notes=[crashes.meaning(linkage), first_hedge]
    )
    figures = {
        "How often two crash together": DatedMap(linkage, linkage.closest).on(NOW),
        "Through time": DatedHistory(linkage, pair).on(NOW),
    }
    notes = [*more_hedges, crash_tables.DISAGREEMENT_KEY] if linkage.disagreements.any() else more_hedges
    ranking = crash_tables.ranking(linkage, MAX_PAIRS)
    pairs = Section("Which crash together", crashes.ranking_sentence(linkage), figures, [ranking], notes)
    return answer, [pairs, record_section(linkage, pair)]


def ranking_section(tested: Backtest, settings: Settings) -> Section:
    if not tested.results:
        return Section("Which model holds up", "No model could be tested. The notes say why.")
    ranking = ranking_table(tested)
    return Section(
        "Which model holds up",
        ranking_sentence(tested, ranking),
        # A saved fit has no fit time.
        tables=ranking_tables(tested, ranking.drop(columns="fit_seconds")),
        notes=[
            design_sentence(tested, settings),
            f"Falls at {one_in(tested.question.tau)}. {DEPENDENT_TESTS}",
        ],
    )


def var_section(assessment: Assessment) -> Section | None:
    if not (tests := assessment.var_tests):
        return None
    analysis = assessment.analysis
    name = analysis.model_in_force if analysis.model_in_force in tests else next(iter(tests))
    title, period = family(name).title, analysis.dataset.period
    currency = analysis.question.portfolio.currency
    return Section(
        "Did the value at risk hold?",
        track_record_sentence(Decisions(analysis, name), tests[name]),
        {
            f"Losses against the {title}'s VaR": charts.var_timeline(
                tests[name].days, family(name).colour, period, currency
            )
        },
        [risk_tables.var_record(tests, analysis)],
        list(map(str, wording.backtest_cautions(tests.values(), analysis.question.tau, period))),
    )


def parameter_section(fits: Sequence[Fit], max_cells: int) -> Section:
    """The fits' parameter tables, folded. A table with more than `max_cells` cells is only named."""
    frames: dict[str, pd.DataFrame] = {"Volatility filter": fits[0].filtered.parameters}
    for model in (fit.model for fit in fits):
        frames |= {
            f"{model.family.label}: {title}": frame for title, frame in model.parameter_tables().items()
        }
    shown = [ReportTable(title, frame, {}) for title, frame in frames.items() if frame.size <= max_cells]
    too_large = [f"“{title}”" for title, frame in frames.items() if frame.size > max_cells]
    notes = []
    if too_large:
        notes.append(f"Too large to print, and kept in the saved analysis: {', '.join(too_large)}.")
    span = f"The fits behind the figures above, on {iso(fits[0].dates[0])} to {iso(fits[0].dates[-1])}."
    return Section("Fitted parameters", span, tables=shown, notes=notes, folded=True)
