"""The paper's results on real prices, and the verdicts on all its claims."""

from collections.abc import Iterable

import pandas as pd
import streamlit as st

from tailviz.formats import number
from tailviz.models.paper.one_factor import COLUMN_LABELS
from tailviz.paper import comparison, figure_claims, published, table_claims
from tailviz.paper.experiments import Outcome
from tailviz.paper.study import EXPERIMENTS, SECTORS, TECHNOLOGY, UNIVERSE, Experiment, Study
from tailviz.paper.verdicts import Verdict, carried_over, tally
from tailviz.presentation.charts.reproduction import parameter_figure, rejections_figure, violations_figure
from tailviz.scoring.kupiec import passing_range
from tailviz.ui.reproduce import work
from tailviz.ui.reproduce.verdicts import verdict_cards
from tailviz.ui.text import answer, chart, download, notes, plain, table

OTHER_DATA = (
    "**Other data than the paper's.** This run shows whether its claims carry over, and not whether it was "
    "right. For its own tickers and dates, choose Yahoo or File."
)


def table_1(study: Study) -> None:
    outcomes, beside = _run(study, TECHNOLOGY, SECTORS), study.papers_tickers
    if not outcomes:
        return
    _flag_other_data(study)
    answer(comparison.coverage_sentence(list(outcomes.values()), beside))
    for group, outcome in outcomes.items():
        st.markdown(f"**{group.title}.** {plain(study.describe(group))}")
        passing = passing_range(outcome.test_days, published.COVERAGE_TAU, published.CONFIDENCE)
        for pair, column in enumerate(st.columns(len(outcome.runs[0].coverage))):
            theirs = comparison.published_violations(outcome, pair) if beside else None
            with column:
                chart(violations_figure(outcome, pair, passing, theirs), f"{group.title}:{pair}")
        st.caption(plain(comparison.TABLE_1_KEY))
        table(comparison.coverage_comparison(outcome, beside), group.title)
    _conclude(
        study, table_claims.table_1_verdicts(*map(outcomes.get, (TECHNOLOGY, SECTORS))), outcomes.values()
    )


def rejections(study: Study) -> None:
    outcome, beside = _run(study, UNIVERSE).get(UNIVERSE), study.papers_tickers
    if outcome is None:
        return
    _flag_other_data(study)
    answer(comparison.rejection_sentence(outcome, beside))
    st.caption(plain(study.describe(UNIVERSE)))
    counts = comparison.rejection_comparison(outcome, beside)
    by_chance, pairs = comparison.rejections_by_chance(outcome), len(outcome.runs[0].coverage)
    left, right = st.columns([4, 3], vertical_alignment="center")
    with left:
        chart(rejections_figure(counts, by_chance, pairs), "rejections")
    with right:
        table(counts, "Rejections of 120 pairs")
    _conclude(study, table_claims.rejection_verdicts(outcome), [outcome])


def table_2(study: Study) -> None:
    outcome, beside = _run(study, UNIVERSE).get(UNIVERSE), study.papers_tickers
    if outcome is None:
        return
    _flag_other_data(study)
    answer(comparison.parameter_sentence(outcome, beside))
    st.caption(plain(study.describe(UNIVERSE)))
    sets = comparison.parameter_sets(outcome, beside_paper=False)
    for column, parameter in zip(st.columns(2), ("v_market", "u_market"), strict=True):
        ours = {name: values[parameter] for name, values in sets.items()}
        theirs = published.TABLE_2[parameter] if beside else None
        with column:
            chart(parameter_figure(ours, theirs, COLUMN_LABELS[parameter]), parameter)
    _conclude(study, table_claims.table_2_verdicts(outcome), [outcome])
    st.markdown(f"**Table 2.** {plain(comparison.TABLE_2_KEY)}")
    places = dict.fromkeys(COLUMN_LABELS.values(), lambda value: number(value, 4))
    table(comparison.parameter_comparison(outcome, beside), "Table 2", places)
    if beside:
        st.markdown("**Distance from the published values**, as the median over the stocks.")
        table(comparison.median_gaps(outcome), "Distance from Table 2")


def all_verdicts(study: Study) -> None:
    # One container for the bars, or each finished one would leave a gap.
    with st.container(gap=None):
        outcomes = _run(study, *EXPERIMENTS)
        figures = figure_claims.figure_verdicts(work.figure_1(), work.figure_2(), work.figure_3())
    tables = table_claims.table_verdicts(outcomes)
    verdicts = (*figures, *tables)
    _flag_other_data(study)
    answer(tally(verdicts) if study.is_all_papers else carried_over(tables))
    _conclude(study, tables, outcomes.values())
    st.subheader("Claims that need no prices", anchor=False)
    verdict_cards(figures)
    rows = [(each.where, each.claim, each.rule, each.outcome, " ".join(each.evidence)) for each in verdicts]
    sheet = pd.DataFrame(rows, columns=["Where", "Claim", "Rule", "Verdict", "Evidence"])
    download(sheet.assign(Data=study.label), "Verdicts")


def _run(study: Study, *experiments: Experiment) -> dict[Experiment, Outcome]:
    for experiment, reason in study.skipped.items():
        if experiment in experiments:
            st.warning(plain(f"{reason} Load other prices, or choose the sample."), icon=":material/warning:")
    return work.outcomes(study, *experiments)


def _flag_other_data(study: Study) -> None:
    if not study.is_all_papers:
        st.info(OTHER_DATA, icon=":material/science:")


def _conclude(study: Study, verdicts: tuple[Verdict, ...], outcomes: Iterable[Outcome]) -> None:
    verdict_cards(verdicts, other_data=not study.is_all_papers)
    notes([note for outcome in outcomes for note in outcome.notes])
