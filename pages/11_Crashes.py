"""Which assets crash together, how often, and whether that is higher now than usual."""

import streamlit as st

from tailviz.formats import one_in
from tailviz.ui import controls, results, state
from tailviz.ui.crashes.details import details
from tailviz.ui.crashes.panel import panel
from tailviz.ui.frame import PAGES, link, page

with page("Crashes", heading="Do they crash together?"):
    period, row = state.dataset().period, controls.top_row()
    pair_place = row.container(horizontal=True, gap="xsmall", width="content", wrap=False)
    with row:
        controls.tau_control("A crash is the worst", lambda tau: one_in(tau, period), width=175)
        analysis = results.analysis([results.model_control()])
        if st.button("What would protect me?", icon=":material/shield:"):
            state.show(ask="hedge")
            st.switch_page(PAGES["Portfolio"])

    with st.container(gap=None), results.working(analysis, "linkage") as busy:
        found = busy.linkage()
    with pair_place:
        assets = controls.pair_control(found.names, [found.names[asset] for asset in found.closest])
    panel(found, assets)
    details(analysis, found, assets)
    link("Portfolio", "Next: see what a crash would cost")
