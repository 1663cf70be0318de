"""Home: the idea in one picture, and the way in."""

import streamlit as st

from tailviz.ui import home
from tailviz.ui.frame import link, page

with page(
    "Home", data="5,000 simulated days", heading="When one asset crashes, do the others crash with it?"
):
    home.same_correlation_picture()

    ask, more = st.columns([3, 2], gap="large")
    with more:
        st.subheader("Or go further", anchor=False)
        link("Data", "Load any tickers from Yahoo, or your own file", ":material/upload_file:")
        link("Learn", "Learn the ideas, one live figure at a time", ":material/school:")
        link("Ranking", "Find the model that holds up on later days", ":material/leaderboard:")
        link("Portfolio", "See what a crash would cost your portfolio", ":material/payments:")
    with ask:
        st.subheader("Ask it of real stocks", anchor=False)
        home.ticker_picker()
        st.caption("Built on the tail-dependence model of Yan, Wu and Zhang (2019).")
