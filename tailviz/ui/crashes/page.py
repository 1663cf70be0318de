"""The Crashes page: its controls, and the one view that is open."""

import streamlit as st

from tailviz.analysis.pipeline import Pipeline
from tailviz.formats import one_in
from tailviz.pairs.linkage import Linkage
from tailviz.presentation import crashes as wording
from tailviz.ui import controls, results, state
from tailviz.ui.caveats import caveats
from tailviz.ui.crashes import details, every_pair, panel, warm_up
from tailviz.ui.data.changes import select
from tailviz.ui.frame import PAGES, link, page
from tailviz.ui.text import plain

# What the progress bar steps through, by how each report begins.
FIRST_STEPS = ("Fitting G", "Fitting models", "Measuring")
LATER_STEPS = ("Fitting G", "Refitting", "Fitting models", "Following", "Checking")


def crashes_page(title: str = "Crashes") -> None:
    """Draw the Crashes page. Under the title "Pairs", an older address, it opens on every pair."""
    with page(title, heading="Do they crash together?"):
        period, row = state.dataset().period, controls.top_row()
        pair_place = row.container(horizontal=True, gap="xsmall", width="content", wrap=False)
        with row:
            controls.tau_control("A crash is the worst", lambda tau: one_in(tau, period), width=150)
            analysis = results.analysis([results.model_control()])
            view = _view_control("pairs" if title == "Pairs" else "overview")
            if st.button("What would protect me?", icon=":material/shield:", type="tertiary"):
                state.show(ask="protect")
                st.switch_page(PAGES["Portfolio"])

        with st.container(gap=None):
            caveats()
        warm_up.wait()
        with st.container(gap=None), results.working(analysis, "forecast", steps=FIRST_STEPS) as busy:
            linkage = busy.linkage_so_far()
        if view != "overview":
            linkage = _completed(analysis)
        usual_pair = every_pair.usual_pair(analysis, linkage) if view == "pairs" else linkage.closest
        with pair_place:
            assets = controls.pair_control(linkage.names, [linkage.names[asset] for asset in usual_pair])

        if view == "overview":
            with st.container(gap=None):
                _closing_hours(linkage, assets)
            panel.overview(linkage, assets)
            if linkage.past is None:
                _completed(analysis)
                st.rerun()
        else:
            panel.linked_day(linkage, assets)
            _closer_look(view, analysis, linkage, assets, opens_on_test=title == "Pairs")
            link("Portfolio", "Next: see what a crash would cost")


def _view_control(default: str) -> str:
    """The switch between the page's views.

    Older links call the view of losses "market". That name is kept, since it makes the first asset the
    market.
    """
    asked = (state.view("closer") or "").lower()
    labels = {
        "overview": "Overview",
        "record": "Record",
        "days": f"Real {state.dataset().period}s",
        "pairs": "Every pair",
        "market" if asked == "market" else "losses": "Losses",
        "method": "Method",
    }
    return controls.choice(
        "View",
        "closer",
        tuple(labels),
        default,
        labels.__getitem__,
        st.segmented_control,
        required=True,
        label_visibility="collapsed",
    )


def _completed(analysis: Pipeline) -> Linkage:
    with st.container(gap=None), results.working(analysis, "history", steps=LATER_STEPS) as busy:
        return busy.linkage()


def _closing_hours(linkage: Linkage, assets: tuple[int, int]) -> None:
    if not linkage.other_clock.any():
        return
    text = wording.other_clocks(linkage, int(linkage.numbers[assets]))
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        said = plain(text or "Weekly returns avoid most of the effect of closing hours.")
        st.markdown(f":material/schedule: {said}", width="content")
        st.button(
            "Use weekly returns",
            on_click=lambda: select(period="week"),
            type="tertiary",
            icon=":material/date_range:",
        )


def _closer_look(
    view: str, analysis: Pipeline, linkage: Linkage, assets: tuple[int, int], opens_on_test: bool
) -> None:
    if view == "record":
        details.record(linkage, assets)
    elif view == "days":
        details.real_days(linkage, assets)
    elif view == "pairs":
        every_pair.every_pair(analysis, linkage, assets, opens_on_test)
    elif view == "method":
        st.markdown("\n".join(f"- {plain(line)}" for line in wording.method(linkage)))
    else:
        details.losses(analysis, linkage, assets, first_is_market=view == "market")
