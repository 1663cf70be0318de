"""Save: keep the analysis as a file, export a report, or open a saved analysis."""

import plotly.graph_objects as go
import streamlit as st

from tailviz.presentation.charts.risk import loss_curves, model_lines
from tailviz.ui import results, save
from tailviz.ui.frame import page
from tailviz.ui.portfolio.answers import model_answers
from tailviz.ui.text import answer, chart, notes

with page("Save"):
    top = st.container()
    saving, reporting, opening = st.columns(3, border=True)
    with opening:
        save.open_panel()
    with top:
        contents = save.current_contents()
        answer(save.summary(contents))
        notes(contents.notes)
    with saving:
        save.save_panel(contents)
    with reporting:
        save.report_panel(contents)

    with st.container(gap=None):
        latest = results.fitted_folds(list(contents.portfolio_models())).folds[-1]
        found = model_answers(latest, contents.question)
    if found:
        st.markdown("**From the report: how large a loss, how often**")
        figure = go.Figure(loss_curves(model_lines(found), contents.dataset.period))
        chart(figure.update_layout(height=290), "report-preview")
