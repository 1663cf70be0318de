"""One question at a time about the visitor's holdings."""

from collections.abc import Callable

import streamlit as st

from tailviz import Analysis
from tailviz.formats import money
from tailviz.presentation import risk as wording
from tailviz.ui import results, url
from tailviz.ui.controls import choice, tau_control, top_row
from tailviz.ui.portfolio import choices, decisions, panel
from tailviz.ui.portfolio.controls import stress_control
from tailviz.ui.portfolio.details import details
from tailviz.ui.portfolio.editor import holdings_control
from tailviz.ui.text import plain

_VIEWS: dict[str, tuple[str, Callable[[Analysis], None]]] = {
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
    portfolio, warning = choices.portfolio(loaded.forecaster.assets)
    with (row := top_row()):
        holdings_control(portfolio)
        tau = tau_control()
        name = results.model_control(for_portfolio=True)
    _open_linked_view(name)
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
            stress_control(loaded.forecaster.assets, loaded.dataset.period)
    # One container, so that what comes and goes here does not rebuild the view below.
    with st.container(gap=None):
        if warning:
            st.warning(plain(warning), icon=":material/warning:")
        about = [note for note in portfolio.notes if note != warning]
        # The other views list the holdings themselves.
        if view not in ("risk", "links", "compare"):
            about.insert(0, f"Holdings of {money(portfolio.value)}: {wording.holdings(portfolio, 4)}.")
        if view in ("hedge", "weights"):
            about.insert(
                1, f"Shortfall is their average loss on the {wording.worst(tau, loaded.dataset.period)}."
            )
        if about:
            st.caption(plain(" ".join(about)))
    _VIEWS[view][1](results.analysis([name], **vars(choices.question())))


def _open_linked_view(model: str) -> None:
    """A link with no view of its own opens the one that shows its other choices."""
    if "portfolio:opened" in st.session_state:
        return
    st.session_state["portfolio:opened"] = True
    figures = url.recall("figures")
    if figures == "scenarios":
        url.remember("figures", None)
    if url.recall("ask") is not None:
        return
    if figures not in (None, "scenarios"):
        url.remember("ask", "details")
    elif figures or url.recall("sliders_for") or choices.scenario(model).moves_risk:
        url.remember("ask", "links")
    else:
        asked = {"horizon": "horizon", "replay": "replay", "hedge": "hedge", "max_weight": "weights"}
        url.remember("ask", next((view for name, view in asked.items() if url.linked(name)), None))
