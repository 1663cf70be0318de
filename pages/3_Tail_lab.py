"""Tail lab: move a model's parameters and watch tail dependence and the coverage test follow."""

import streamlit as st

from tailviz.analysis.lab import explore
from tailviz.notes.fits import is_about_a_bound
from tailviz.pairs.exploration import Exploration
from tailviz.pairs.sweep import PairQuestion
from tailviz.scoring.kupiec import short_test_note
from tailviz.ui import results, state
from tailviz.ui.controls import confidence_control, corner_control, pair_control, tau_control, top_row
from tailviz.ui.frame import link, page
from tailviz.ui.lab import start
from tailviz.ui.lab.guide import guide
from tailviz.ui.lab.panel import in_full_control, lab_panel
from tailviz.ui.options import fit_option_controls, with_changes
from tailviz.ui.text import notes

chosen = start.chosen_start()
example = chosen == start.EXAMPLE

with page(
    "Tail lab",
    data=start.EXAMPLE_DATA if example else None,
    instead="a fixed fit" if chosen == start.FIXED else "",
):
    controls, panel = top_row(), st.container(gap=None)
    # Progress appears where the panel will be.
    waiting = panel.container(gap=None)
    with controls:
        start.start_control()
        pair_place = st.container(horizontal=True, gap="xsmall", width="content", wrap=False)
        title = "Options" if example else with_changes("Model and options")
        options = st.popover(title, icon=":material/tune:", key="lab:options")
        in_full = in_full_control()
    # These come before the fit, so that a model or an option that fails can still be changed.
    with options:
        name = None if example else start.model_control(chosen)
        scenario_place = st.container()
        if not example:
            confidence = confidence_control()
            fit_option_controls()
    with waiting:
        origin = start.example_start() if name is None else start.fitted_start(name, chosen)
        if name and (stand_in := start.stand_in_note(name, chosen)):
            notes([stand_in])
    names = origin.model.names
    with pair_place:
        first, second = pair_control(names, made_up=example)
        tau = start.example_tau_control() if example else tau_control()
    with scenario_place:
        question = PairQuestion(first, second, tau, corner_control((names[first], names[second])))
        start.moments_control(origin)

    if name is None or origin.filtered is None:
        lab, period = Exploration(origin.model, question, in_full=in_full), "day"
    else:
        period = state.dataset().period
        with waiting, results.working(results.analysis([name]), "lab") as busy:
            lab = explore(busy, "fixed" if chosen == start.FIXED else "latest", question, confidence, in_full)
        too_short = short_test_note(lab.test_days, tau, confidence, period) if lab.test_days else None
        on_fit = (note for note in origin.model.findings if not is_about_a_bound(note))
        notes([*filter(None, [too_short]), *on_fit, *origin.filtered.notes])
    with panel:
        lab_panel(lab, origin.scenario, origin.store, period)
    guide()
    link("Coverage", "Next: test every model on every pair")
