"""The parts of the Home page: the visitor's portfolio, the question, and the idea behind it."""

from collections.abc import Callable

import streamlit as st

from tailviz.formats import share
from tailviz.learn.same_correlation import CORRELATION, WORST_DAYS, Market, market
from tailviz.presentation.charts.cloud import corner_scatter
from tailviz.presentation.charts.style import DATA, FITTED
from tailviz.ui import state
from tailviz.ui.controls import forget_pair
from tailviz.ui.data.changes import loaded_quotes
from tailviz.ui.data.source_tab import UPLOAD, open_tab
from tailviz.ui.data.tickers import ticker_control
from tailviz.ui.frame import PAGES
from tailviz.ui.live import Chart, Slider, Values, View, live
from tailviz.ui.portfolio.editor import holdings_control
from tailviz.ui.text import plain
from tailviz.work.edits import has_own_weights

FRAME = ((-10.0, 4.5), (-7.0, 4.5))


def own_portfolio() -> Callable[[], None] | None:
    """The visitor's portfolio, if they have one. Gives what fills in its figures, which take a fit."""
    work = state.work()
    if work.data.problem or not has_own_weights(work):
        return None
    # A new visitor never waits for these imports.
    from tailviz.ui.returning import your_portfolio

    return your_portfolio()


def question() -> None:
    """The visitor's assets, or the sample's, and a button that opens the answer for them."""
    asked = ticker_control(
        "tv-tickers", "Do they crash together?", "Your assets: choose some, or type any ticker or company"
    )
    if asked and len(state.dataset().names) < 2:
        st.warning("Crashing together takes two assets. Add another.", icon=":material/warning:")
    elif asked:
        forget_pair()
        state.show(on=None)
        st.switch_page(PAGES["Crashes"])
    with st.container(key="tv-source", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(plain(_source()), width="content")
        holdings_control(None, "Paste your holdings", "tertiary", lambda: st.switch_page(PAGES["Portfolio"]))
        if st.button("Use your own file", type="tertiary", icon=":material/upload_file:"):
            open_tab(UPLOAD)
            st.switch_page(PAGES["Data"])


def _source() -> str:
    """A sentence on where the prices come from. It reads the quotes, since the returns would import SciPy."""
    if (quotes := loaded_quotes()) is None:
        return "The link's data could not be loaded. Choose other assets, or see why on the Data page."
    return f"Source: {quotes.source}. Its prices end in {quotes.values.index[-1]:%B %Y}."


def same_correlation_picture() -> None:
    normal = market(1.0)
    calm = _chart(normal, DATA, "A bell-curve market")

    def draw(values: Values) -> View:
        linked = market(values["v"])
        usual, crashing = (share(each.joint_days / WORST_DAYS) for each in (normal, linked))
        return View(
            f"Correlation cannot tell you. It is {CORRELATION} in both of these made-up markets. "
            f"Yet of A's {WORST_DAYS} crashes, B shares {usual} in the first, and {crashing} in the second.",
            charts=[calm, _chart(linked, FITTED, "The same correlation, with a crash link")],
        )

    hint = (
        "A crash is an asset's worst day in 100. At 1 the two markets are the same. Drag higher, and the "
        "red corner fills with days on which both crash, while the correlation stays where it is."
    )
    live("idea", [Slider("v", "v, crash link", 2.2, 1.0, 3.0, help=hint)], draw, chart_height=375)


def _chart(days: Market, colour: str, title: str) -> Chart:
    axes = ("Asset A, daily move (typical: 1)", "Asset B, daily move (typical: 1)")
    return Chart(corner_scatter(days.days, days.edges, (-1, -1), FRAME, colour, axes), title)
