"""How an answer, its controls and its evidence stand on the page."""

from collections.abc import Callable
from dataclasses import replace

import plotly.graph_objects as go
import streamlit as st

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.errors import TailVizError
from tailviz.presentation.decisions import ANSWERERS
from tailviz.presentation.risk_verdicts import PENDING
from tailviz.presentation.section import Section
from tailviz.presentation.tables import ReportTable
from tailviz.ui import results
from tailviz.ui.session import Slot
from tailviz.ui.text import answer, chart, notes, plain, table

CHART_HEIGHT, LOW_CHART_HEIGHT = 330, 170
# With more assets a record takes long enough to be asked for.
MAX_ASSETS_RECORDED = 25
_REFUSAL = Slot("portfolio:refusal", str)


def show(section: Section, key: str, height: int = CHART_HEIGHT) -> None:
    """A section's charts, tables and notes."""
    for title, figure in section.figures.items():
        chart(go.Figure(figure).update_layout(height=height), f"chart:{key}", alt=title)
    for each in filter(None, section.tables):
        show_table(each)
    if section.notes:
        st.caption("  \n".join(map(plain, section.notes)))


def show_table(shown: ReportTable) -> None:
    st.markdown(f"**{plain(shown.title)}**")
    table(shown.frame, shown.title, shown.formats)
    notes(shown.notes)


def answered(
    analysis: Pipeline,
    question: str,
    choices: object,
    controls: Callable[[], None],
    actions: Callable[[], object] = lambda: None,
    above_picture: Callable[[], None] | None = None,
) -> bool:
    """Draw the answer to one of `ANSWERERS`, and say whether there was one.

    The controls stand beside the picture, and stay in reach after a refusal. The verdict is filled in last.
    With `above_picture`, the chart is low and the tables stand beside the controls too.
    """
    answerer, top = ANSWERERS[question], st.container(gap=None)
    side, picture = st.columns([1, 4], gap="medium")
    with side:
        controls()
    with top:
        if message := _REFUSAL.take():
            st.error(plain(message), icon=":material/error:")
        try:
            with results.working(analysis, question) as busy:
                section = answerer.section(Decisions.of(busy), choices)
        except TailVizError as error:
            st.error(plain(error), icon=":material/error:")
            return False
        sentence = st.empty()
    caveats = " ".join(answerer.caveats(Decisions.of(analysis)))
    with sentence:
        answer(section.answer, f"{caveats} {PENDING}" if answerer.verdict else caveats)
    with side:
        actions()
    with picture:
        if above_picture:
            with st.container():
                above_picture()
            show(section, question, LOW_CHART_HEIGHT)
        else:
            show(Section(section.title, figures=section.figures), question)
    if not above_picture:
        show(replace(section, figures={}), question)
    if answerer.verdict:
        with side, results.working(analysis, question, "verdict") as busy:
            verdict = answerer.verdict(Decisions.of(busy), choices)
        with sentence:
            answer(section.answer, f"{caveats} {verdict}")
    return True


def past_record(analysis: Pipeline, key: str, find: Callable[[Decisions], Section | None]) -> None:
    """A further section on how such answers fared on the test days."""
    st.divider()
    if len(analysis.dataset.names) > MAX_ASSETS_RECORDED and not st.toggle(
        "Show how this did in the past", key=f"record:{key}"
    ):
        return
    with results.working(analysis, key) as busy:
        section = find(Decisions.of(busy))
    if section:
        st.subheader(plain(section.title), anchor=False)
        st.markdown(plain(section.answer))
        show(section, key)


def guarded(change: Callable[..., None]) -> Callable[..., None]:
    """A callback whose refusal is shown above the answer."""

    def run(*arguments: object) -> None:
        try:
            change(*arguments)
        except TailVizError as error:
            _REFUSAL.set(str(error))

    return run
