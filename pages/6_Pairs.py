"""Every pair on one map, and any one of them up close."""

import streamlit as st

from tailviz.pairs.measures import mirrored_corner, strongest_pairs
from tailviz.presentation.backtest import strongest_pair_sentence
from tailviz.ui import controls, results, state
from tailviz.ui.frame import link, page
from tailviz.ui.judging import heatmap, pairs, shared
from tailviz.ui.options import folded_refit_controls
from tailviz.ui.text import answer

with page("Pairs"):
    shared.require_pairs(state.dataset().names)
    with controls.top_row():
        name = results.model_control()
        measure = heatmap.measure_control()
        corner = controls.corner_control()
        tau = controls.tau_control()
        found = heatmap.search_control(state.dataset().names)
        confidence = controls.confidence_control()
        folded_refit_controls()

    test = shared.judged([name], tau, corner)
    shared.require_pairs(test.names)
    result, model = test.results[name], results.latest(name).model
    # Below the diagonal the two assets change places, and a mixed corner changes with them.
    other = mirrored_corner(corner)
    mirrored = result if other == corner else shared.judged([name], tau, other).results[name]
    asset = None if found is None else model.position(found)
    with st.container():
        with st.spinner("Measuring every pair"):
            strongest = strongest_pairs(model, tau, corner, pairs.LISTED_PAIRS, asset)
        answer(strongest_pair_sentence(model, strongest, test.question, test.period))
        shared.limit_warnings(test, confidence)

    left, right = st.columns([11, 9], gap="medium")
    with right:
        with controls.control_row():
            pair = controls.pair_control(test.names, (strongest["a"].iloc[0], strongest["b"].iloc[0]))
            pairs.pair_verdict(result if pair[0] < pair[1] else mirrored, pair, confidence)
        pairs.pair_charts(result if pair[0] < pair[1] else mirrored, pair, corner)
    with left:
        heatmap.heatmap(model, measure, result, mirrored, confidence, pair, asset)
    pairs.pair_list(strongest, model, tau, corner, found)
    shared.method_notes(test)
    link("Portfolio", "Next: see what a crash would cost")
