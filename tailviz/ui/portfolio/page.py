"""The Portfolio page: the visitor's holdings, and one of four views of them."""

from collections.abc import Callable

import streamlit as st

from tailviz.analysis.pipeline import Pipeline
from tailviz.presentation import risk as wording
from tailviz.ui import results, state
from tailviz.ui.caveats import caveats
from tailviz.ui.controls import chosen, tau_control, top_row
from tailviz.ui.data.currency import currency_control
from tailviz.ui.portfolio import panel, protection
from tailviz.ui.portfolio.controls import stress_control
from tailviz.ui.portfolio.details import details
from tailviz.ui.portfolio.editor import holdings_control
from tailviz.ui.portfolio.replay import replay_view
from tailviz.ui.session import bound
from tailviz.ui.text import plain

# Each view's label, what draws it, and the values of a link's `ask` that open it.
_VIEWS: dict[str, tuple[str, Callable[[Pipeline, str], None], tuple[str, ...]]] = {
    "risk": ("The risk", panel.risk_view, ("risk", "horizon", "links")),
    "replay": ("Replay a crisis", lambda analysis, _: replay_view(analysis), ("replay",)),
    "protect": ("Protection", protection.protection_view, tuple(protection.PARTS)),
    "details": ("Details", lambda analysis, _: details(analysis), ("details",)),
}
_VIEW_OF = {ask: view for view, (*_, asks) in _VIEWS.items() for ask in asks}


def portfolio_page() -> None:
    loaded, ask = results.analysis(), chosen("ask", tuple(_VIEW_OF), "risk")
    portfolio, view = loaded.question.portfolio, _VIEW_OF[ask]
    analysis = loaded.only([results.model_in_force(for_portfolio=True)])
    with top_row():
        holdings_control(portfolio)
        st.segmented_control(
            "Question",
            tuple(_VIEWS),
            format_func=lambda view: _VIEWS[view][0],
            required=True,
            label_visibility="collapsed",
            **bound("choice:ask", view, lambda picked: state.show(ask=None if picked == "risk" else picked)),
        )
        if view == "risk":
            panel.horizon_control(analysis, ask)
        currency_control()
        with st.popover("Stress and model", icon=":material/tune:", key="portfolio:options"):
            stress_control(loaded.question.stress, loaded.assets, loaded.dataset.period)
            with st.container(horizontal=True):
                tau_control()
                results.model_control(for_portfolio=True)
            if view == "risk":
                panel.further_controls(analysis, ask)
    # One container, so that what comes and goes here does not rebuild the view below.
    with st.container(gap=None):
        caveats([*loaded.left_out, *portfolio.findings])
        # The other views list the holdings themselves.
        if view != "risk" and ask != "compare":
            about = f"Holdings of {wording.worth(portfolio)}: {wording.holdings(portfolio, 4)}."
            if view == "protect":
                worst = wording.worst(loaded.tau, loaded.dataset.period)
                about += f" Shortfall is their average loss on the {worst}."
            st.caption(plain(about))
    _VIEWS[view][1](analysis, ask)
