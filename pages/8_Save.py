"""Save: keep the analysis as a file, export a report, or open a saved analysis."""

import plotly.graph_objects as go
import streamlit as st

from tailviz.analysis.assessment import Assessment
from tailviz.presentation.charts.risk import loss_curves, model_lines
from tailviz.ui import results, save
from tailviz.ui.frame import page
from tailviz.ui.text import answer, chart, notes

with page("Save"):
    top = st.container()
    saving, reporting, opening = st.columns(3, border=True)
    save.keeping_panel()
    with opening:
        save.open_panel()
    with top:
        analysis = save.current_analysis()
        answer(save.summary(analysis))
        notes(
            [
                *analysis.left_out,
                *(note for note in analysis.question.portfolio.findings if note.is_prominent),
            ]
        )
    with saving:
        save.save_panel(analysis)
    with reporting:
        save.report_panel(analysis)

    if analysis.portfolio_models:
        with st.container(gap=None), results.working(analysis, "risk") as busy:
            found = Assessment.of(busy).answers
        st.markdown("**From the report: how large a loss, how often**")
        figure = go.Figure(loss_curves(model_lines(found), analysis.dataset.period))
        chart(figure.update_layout(height=290), "report-preview")
