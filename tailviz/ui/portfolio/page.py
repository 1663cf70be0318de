"""One question at a time about the visitor's holdings."""

from collections.abc import Callable

import streamlit as st

from tailviz.analysis.pipeline import Pipeline
from tailviz.formats import money
from tailviz.presentation import risk as wording
from tailviz.ui import results
from tailviz.ui.caveats import caveats
from tailviz.ui.controls import choice, tau_control, top_row
from tailviz.ui.portfolio import decisions, panel
from tailviz.ui.portfolio.controls import stress_control
from tailviz.ui.portfolio.details import details
from tailviz.ui.portfolio.editor import holdings_control
from tailviz.ui.text import plain

_VIEWS: dict[str, tuple[str, Callable[[Pipeline], None]]] = {
    "risk": ("Next {period}", panel.weights_view),
    "horizon": ("Longer", decisions.horizon_view),
    "replay": ("Replay a crisis", decisions.replay_view),
    "hedge": ("Find a hedge", decisions.hedge_view),
    "weights": ("Least shortfall", decisions.least_shortfall_view),
    "compare": ("Compare", decisions.comparison_view),
    "links": ("Tighter links", panel.links_view),
    "details": ("Details", details),
}


def portfolio_page() -> None:
    loaded = results.analysis()
    portfolio = loaded.question.portfolio
    with (row := top_row()):
        holdings_control(portfolio)
        tau = tau_control()
        name = results.model_control(for_portfolio=True)
    labels = {key: label.format(period=loaded.dataset.period) for key, (label, _) in _VIEWS.items()}
    view = choice(
        "Question",
        "ask",
        tuple(_VIEWS),
        "risk",
        labels.__getitem__,
        st.segmented_control,
        required=True,
        label_visibility="collapsed",
    )
    if view not in ("horizon", "replay"):
        with row:
            stress_control(loaded.question.stress, loaded.assets, loaded.dataset.period)
    # One container, so that what comes and goes here does not rebuild the view below.
    with st.container(gap=None):
        caveats((*loaded.left_out, *portfolio.findings))
        about = [str(note) for note in portfolio.findings if not note.is_prominent]
        # The other views list the holdings themselves.
        if view not in ("risk", "links", "compare"):
            about.insert(0, f"Holdings of {money(portfolio.value)}: {wording.holdings(portfolio, 4)}.")
        if view in ("hedge", "weights"):
            about.insert(
                1, f"Shortfall is their average loss on the {wording.worst(tau, loaded.dataset.period)}."
            )
        if about:
            st.caption(plain(" ".join(about)))
    _VIEWS[view][1](loaded.only([name]))
