"""Home for a visitor who has a portfolio: its value, its risk, and what happened since they last looked."""

from collections.abc import Callable

import streamlit as st

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.analysis.returning import Since
from tailviz.errors import TailVizError
from tailviz.notes.holdings import HoldingsNote
from tailviz.notes.yahoo import YahooNote
from tailviz.presentation import returning as wording
from tailviz.presentation.risk_verdicts import PENDING, var_verdict
from tailviz.risk.positions import last_day
from tailviz.ui import results, state
from tailviz.ui.caveats import caveats
from tailviz.ui.data.changes import edit_data
from tailviz.ui.data.source_tab import UPLOAD, open_tab
from tailviz.ui.frame import PAGES, link
from tailviz.ui.keeping import keeper
from tailviz.ui.text import answer, notice, plain, progress_bar
from tailviz.work.updating import with_newest_prices


def your_portfolio() -> Callable[[], None]:
    """Draws what needs no fit. Gives the function that fills in the rest, once the page is drawn."""
    analysis = results.analysis([results.model_in_force(for_portfolio=True)])
    portfolio, data = analysis.question.portfolio, state.work().data
    since = Since.last_seen(analysis, keeper.day_seen_before())
    with st.container(border=True, key="tv-returning", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            answer(wording.value_sentence(analysis, since))
            _update_button()
            link("Portfolio", "Open your portfolio")
        is_unsaid = data.source == "sample" and HoldingsNote.ON_SAMPLE not in (
            n.kind for n in portfolio.warnings
        )
        on_sample = [HoldingsNote.ON_SAMPLE(date=last_day(data.dataset))] if is_unsaid else []
        caveats([*on_sample, *portfolio.warnings])
        figures = st.container(gap="xsmall")
        st.caption("Your browser keeps this, but may clear it. Save gives you a file.")

    def fill() -> None:
        with figures:
            try:
                _figures(analysis, since)
            except TailVizError as error:
                st.error(plain(error), icon=":material/error:")

    return fill


def _figures(analysis: Pipeline, since: Since | None) -> None:
    """Draw the risk and what happened since the last visit. Each line appears as soon as it is known."""
    risk, days, links = st.empty(), st.empty(), st.empty()
    with results.working(analysis, "home") as busy:
        asked = Decisions.of(busy)
        figures = wording.risk_sentence(asked)
        risk.markdown(f"**Risk.** {plain(f'{figures} {PENDING}')}")
        risk.markdown(f"**Risk.** {plain(f'{figures} {var_verdict(asked)}')}")
        if since:
            since = Since(busy, since.day)
            days.markdown(f"**Days since.** {plain(wording.days_sentence(since, since.days()))}")
            if (changes := since.changed_links()) is not None:
                links.markdown(f"**Links.** {plain(wording.links_sentence(changes))}")


def _update_button() -> None:
    data = state.work().data
    if data.source == "files" and not data.came_from_yahoo:
        hint = "Add a file with the later days. It is joined to the prices that you have."
        if st.button("Update prices", icon=":material/upload_file:", help=hint):
            open_tab(UPLOAD)
            st.switch_page(PAGES["Data"])
    elif st.button(
        "Update prices", icon=":material/refresh:", help="Ask Yahoo Finance for the latest prices."
    ):
        notice(_updated())
        st.rerun()


def _updated() -> str:
    """Makes the edit if there are newer prices, and says what happened."""
    work = state.work()
    try:
        with progress_bar() as progress:
            newest = with_newest_prices(work, progress)
    except TailVizError as error:
        return f"{error} Your prices are unchanged."
    failures = [str(note) for note in newest.data.quotes.notes if note.kind is YahooNote.FALLBACK]
    day = last_day(newest.data.dataset)
    if newest.data.dataset.fingerprint == work.data.dataset.fingerprint:
        return " ".join(failures) or f"Yahoo has no prices after {day} yet."
    edit_data("the update of prices", newest)
    return " ".join([f"The prices now run to {day}.", *failures])
