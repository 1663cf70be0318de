"""The parts of the Home page: the idea in one picture, and the way in."""

import streamlit as st

from tailviz.formats import share
from tailviz.learn.same_correlation import CORRELATION, WORST_DAYS, Market, market
from tailviz.presentation.charts.cloud import corner_scatter
from tailviz.presentation.charts.style import DATA, FITTED
from tailviz.ui import url
from tailviz.ui.controls import forget_pair
from tailviz.ui.data.changes import use
from tailviz.ui.frame import PAGES
from tailviz.ui.live import Chart, Slider, Values, View, live

FRAME = ((-10.0, 4.5), (-7.0, 4.5))


def same_correlation_picture() -> None:
    normal = market(1.0)
    calm = _chart(normal, DATA, "A normal market")

    def draw(values: Values) -> View:
        linked = market(values["v"])
        usual, crashing = (share(each.joint_days / WORST_DAYS) for each in (normal, linked))
        return View(
            f"Both markets have a correlation of {CORRELATION}. On A's {WORST_DAYS} worst days, B crashes "
            f"too {usual} of the time in the normal market, and {crashing} of the time with a "
            "crash link. That share is tail dependence, λ.",
            charts=[calm, _chart(linked, FITTED, "The same correlation, with a crash link")],
        )

    hint = (
        "A crash is an asset's worst day in 100. At 1 the two markets are the same. Drag higher, and the "
        "red corner fills with days on which both crash, while the correlation stays where it is."
    )
    live("idea", [Slider("v", "v, crash link", 2.2, 1.0, 3.0, help=hint)], draw, chart_height=385)


def _chart(days: Market, colour: str, title: str) -> Chart:
    axes = ("Asset A, daily move (s.d.)", "Asset B, daily move (s.d.)")
    return Chart(corner_scatter(days.days, days.edges, (-1, -1), FRAME, colour, axes), title)


def ticker_picker() -> None:
    """Tickers from the sample, and a button that opens the lab on them."""
    from tailviz.data.sample import DEFAULT_ASSETS, SAMPLE_NOTICE, sample_quotes
    from tailviz.data.selection import Selection

    quotes = sample_quotes()
    with st.container(horizontal=True, vertical_alignment="bottom", key="tv-tickers"):
        tickers = st.multiselect(
            "Real prices that work offline, 1990 to 2022. The first ticker is the market.",
            list(quotes.values.columns),
            DEFAULT_ASSETS,
            key="home:tickers",
            placeholder="Choose two or more tickers",
            help=SAMPLE_NOTICE,
            persist_state="session",
        )
        asked = st.button("Do they crash together?", type="primary", disabled=len(tickers) < 2)
    if not asked or len(tickers) < 2:
        return
    use(quotes, Selection(assets=tuple(tickers)), "the change of tickers")
    forget_pair()
    url.remember("example", None)
    st.switch_page(PAGES["Tail lab"])
