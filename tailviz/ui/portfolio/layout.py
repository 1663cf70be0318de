"""How a section's evidence stands on the page."""

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailviz.presentation.section import Section
from tailviz.presentation.tables import ReportTable
from tailviz.ui.text import chart, notes, plain, table

CHART_HEIGHT = 330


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
