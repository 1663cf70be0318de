"""Tail lab: move a model's parameters and watch tail dependence and the coverage test follow."""

import streamlit as st

from tailviz.notes.fits import is_about_a_bound
from tailviz.pairs.exploration import Exploration
from tailviz.pairs.sweep import PairQuestion
from tailviz.scoring.kupiec import short_test_note
from tailviz.ui import results, state
from tailviz.ui.controls import (
    confidence_control,
    control_row,
    corner_control,
    pair_control,
    tau_control,
    top_row,
)
from tailviz.ui.frame import link, page
from tailviz.ui.lab import start
from tailviz.ui.lab.guide import guide
from tailviz.ui.lab.panel import lab_panel
from tailviz.ui.options import expert_options, option_control
from tailviz.ui.text import notes

chosen = start.chosen_start()
example = chosen == start.EXAMPLE

with page(
    "Tail lab", data=start.EXAMPLE_DATA if example else None, instead="a fixed fit" * (chosen == start.FIXED)
):
    controls, panel = top_row(), st.container(gap=None)
    # Progress appears where the panel will be.
    waiting = panel.container(gap=None)
    with controls:
        start.start_control()
    if not example:
        with st.expander("Estimator and test options"), control_row():
            option_control("method")
            expert_options()
            confidence = confidence_control()
    with waiting:
        with controls:
            name = None if example else start.model_control(chosen)
        origin = start.example_start() if name is None else start.fitted_start(name, chosen)
    with controls:
        names = origin.model.names
        first, second = pair_control(names, made_up=example)
        corner = corner_control((names[first], names[second]))
        question = PairQuestion(
            first, second, start.example_tau_control() if example else tau_control(), corner
        )
        start.moments_control(origin)

    if (filtered := origin.filtered) is None:
        lab, period = Exploration(origin.model, question), "day"
    else:
        period = state.dataset().period
        lab = Exploration(
            origin.model, question, filtered.residuals, len(filtered.test), confidence, results.counted()
        )
        too_short = (
            short_test_note(lab.test_days, question.tau, confidence, period) if lab.test_days else None
        )
        on_fit = (note for note in origin.model.findings if not is_about_a_bound(note))
        notes([*filter(None, [too_short]), *on_fit, *filtered.notes])
    with panel:
        lab_panel(lab, origin.scenario, origin.store, period)
    guide()
    link("Coverage", "Next: test every model on every pair")
