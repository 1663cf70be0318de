"""Home: the question, and the idea behind it in one picture."""

import streamlit as st

from tailviz.ui import home, state
from tailviz.ui.crashes import warm_up
from tailviz.ui.frame import link, page

with page("Home", data="", heading="When one asset crashes, do the others crash with it?"):
    fill_in_risk = home.own_portfolio()
    home.question()
    if not fill_in_risk or st.toggle("Show why correlation cannot tell"):
        home.same_correlation_picture()
        with st.container(horizontal=True):
            link("Learn", "Learn the ideas, one live figure at a time", ":material/school:")
            link("Ranking", "Find the model that holds up on later days", ":material/leaderboard:")
        st.caption("Built on the tail-dependence model of Yan, Wu and Zhang (2019).")
    if fill_in_risk:
        fill_in_risk()
    warm_up.start(state.work())
