"""Which model should I trust? One ranked table, on a fixed split or walking forward."""

import streamlit as st

from tailviz.presentation.ranking import ranking_sentence
from tailviz.scoring.ranking import ranking_table
from tailviz.ui import controls, results
from tailviz.ui.frame import link, page
from tailviz.ui.judging import next_steps, ranking, shared
from tailviz.ui.options import option_control, refit_controls
from tailviz.ui.text import answer

with page("Ranking"):
    with controls.top_row():
        refit_controls()
        corner = controls.corner_control()
        tau = controls.tau_control()
        confidence = controls.confidence_control()
        option_control("method")
        models = results.model_picker(folded=True)

    test = shared.judged(models, tau, corner)
    with st.container():
        with st.spinner("Ranking the models"):
            ranked = ranking_table(test, confidence)
        answer(ranking_sentence(test, ranked))
        if not test.untested:
            shared.limit_warnings(test, confidence)
            next_steps.after_ranking(test, ranked)

    ranking.charts(ranked, test)
    ranking.ranked_tables(ranked, test)
    ranking.reading_guide(test)
    ranking.forecasts(test)
    shared.method_notes(test)
    link("Crashes", "Next: see which pairs crash together")
