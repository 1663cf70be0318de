"""Which model should I trust? One ranked table, on a fixed split or walking forward."""

import streamlit as st

from tailviz.evaluation.ranking import ranking_table
from tailviz.evaluation.sentences import ranking_sentence
from tailviz.ui import controls, results
from tailviz.ui.fit.estimator import estimator_control
from tailviz.ui.frame import page
from tailviz.ui.judging import ranking, shared
from tailviz.ui.text import answer

with page("Ranking", heading="Which model should I trust?"):
    with controls.control_row():
        shared.refit_controls()
        tau = controls.tau_control()
        corner = controls.corner_control()
        confidence = controls.confidence_control()
        estimator_control()
        models = results.model_picker(folded=True)

    test = shared.judged(models, tau, corner)
    with st.container():
        with st.spinner("Ranking the models"):
            ranked = ranking_table(test, confidence)
        answer(ranking_sentence(test, ranked))
        shared.limit_warnings(test, confidence)

    left, right = st.columns(2, gap="large")
    with left:
        ranking.rejections(ranked, test.pair_count)
    with right:
        ranking.gaps(ranked, test.period)
    ranking.ranked_table(ranked)
    ranking.reading_guide(test)
    ranking.refits(test)
    shared.method_notes(test)
