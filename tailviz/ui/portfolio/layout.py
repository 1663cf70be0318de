"""How an answer, its controls and its evidence stand on the page."""

from collections.abc import Callable

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.errors import TailVizError
from tailviz.presentation.section import Section
from tailviz.presentation.tables import ReportTable
from tailviz.ui import results
from tailviz.ui.session import Slot
from tailviz.ui.text import answer, chart, notes, plain, table

CHART_HEIGHT = 330
# With more assets a record takes long enough to be asked for.
MAX_ASSETS_RECORDED = 25
_REFUSAL = Slot("portfolio:refusal", str)


def show(section: Section, key: str, picture: DeltaGenerator | None = None) -> None:
    """Its chart goes in `picture`, and the rest here."""
    with picture or st.container():
        for title, figure in section.figures.items():
            chart(go.Figure(figure).update_layout(height=CHART_HEIGHT), f"chart:{key}", alt=title)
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
    key: str,
    find: Callable[[Decisions], Section],
    controls: Callable[[], None],
    actions: Callable[[], object] = lambda: None,
) -> bool:
    """The answer, and under it the controls beside the picture. A refusal leaves the controls in reach."""
    top = st.container(gap=None)
    side, picture = st.columns([1, 4], gap="medium")
    with side:
        controls()
    with top:
        if message := _REFUSAL.take():
            st.error(plain(message), icon=":material/error:")
        try:
            with results.working(analysis, key) as busy:
                section = find(Decisions.of(busy))
        except TailVizError as error:
            st.error(plain(error), icon=":material/error:")
            return False
        answer(section.answer)
    with side:
        actions()
    show(section, key, picture)
    return True


def past_record(analysis: Pipeline, key: str, find: Callable[[Decisions], Section]) -> None:
    st.divider()
    if len(analysis.dataset.names) > MAX_ASSETS_RECORDED and not st.toggle(
        "Test this on the past", key=f"record:{key}"
    ):
        return
    with results.working(analysis, key) as busy:
        section = find(Decisions.of(busy))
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
