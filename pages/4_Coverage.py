"""The paper's Table 1 for the visitor's data: did joint extremes come as often as each model promised?"""

import streamlit as st

from tailviz.presentation.backtest import coverage_sentence
from tailviz.ui import controls, results, state
from tailviz.ui.frame import link, page
from tailviz.ui.judging import coverage, shared
from tailviz.ui.options import folded_refit_controls, option_control
from tailviz.ui.text import answer

with page("Coverage"):
    shared.require_pairs(state.dataset().names)
    with controls.top_row():
        corner = controls.corner_control()
        tau = controls.tau_control()
        confidence = controls.confidence_control()
        asset_place = st.container(width="content")
        option_control("method")
        folded_refit_controls()
        models = results.model_picker(folded=True)

    test = shared.judged(models, tau, corner)
    shared.require_pairs(test.names)
    with asset_place:
        asset = coverage.asset_control(test.names)
    tables = {name: result.table(confidence) for name, result in test.results.items()}
    with st.container():
        with st.container(horizontal=True, vertical_alignment="center", key="tv-lead"):
            answer(coverage_sentence(test, tables))
            coverage.refit_offer(test, tables)
        if not test.untested:
            shared.limit_warnings(test, confidence)
        rows = coverage.shown_rows(test, tables, confidence)

    left, right = st.columns([11, 9], gap="medium")
    with left:
        coverage.table_one(rows, asset, test, confidence)
    with right:
        coverage.range_chart(rows, test, confidence)
    coverage.scenario_caption(rows)
    shared.method_notes(test)
    coverage.every_test(rows, asset)
    link("Ranking", "Next: find the model that holds up")
