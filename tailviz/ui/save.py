"""The Save page's parts. Files go by download and upload only, so no path on the server is ever named."""

from dataclasses import replace
from functools import partial

import streamlit as st

from tailviz.analysis.pipeline import Pipeline
from tailviz.errors import TailVizError
from tailviz.formats import counted, listed
from tailviz.models.registry import MODELS, USUAL, family
from tailviz.notes import Note
from tailviz.storage.loading import from_json
from tailviz.storage.saving import to_json
from tailviz.ui import results, state
from tailviz.ui.data.changes import loaded_quotes
from tailviz.ui.keeping.keeper import forget_control
from tailviz.ui.session import Edition, Slot
from tailviz.ui.text import clear_notices, notes, plain
from tailviz.work import Work
from tailviz.work.files import Files, Upload

_REMEDY = "Load those prices on the Data page, then open this file again."
_UPLOADER = Edition("save:uploader")
# The name of the file that was just opened, and the notes on it.
_OPENED: Slot[tuple[str, tuple[Note, ...]] | None] = Slot("save:opened", lambda: None)
# The work that a report was asked for, and the report once it is built.
_REPORT: Slot[tuple[Work | None, str | None]] = Slot("save:report", lambda: (None, None))


def current_analysis() -> Pipeline:
    """The visitor's work, fitted: the compared models, and any that is in force or that a scenario moves."""
    whole = results.analysis()
    usable = (name for name in whole.model_names if not family(name).unavailable(len(whole.dataset.names)))
    wanted = {*usable, *results.chosen_models(), results.model_in_force()}
    with results.working(whole.only([name for name in MODELS if name in wanted]), "save") as busy:
        return replace(busy.with_every_fit()[0], progress=None)


def summary(analysis: Pipeline) -> str:
    named = counted(len(analysis.scenarios), "named scenario") if analysis.scenarios else "no named scenario"
    return (
        f"Your analysis holds {counted(len(analysis.model_names), 'fitted model')} of "
        f"{listed(analysis.dataset.names, 4)}, with "
        f"{counted(len(analysis.question.portfolio.weights), 'holding')} and "
        f"{named}."
    )


def save_panel(analysis: Pipeline) -> None:
    st.subheader("Save the analysis", anchor=False)
    st.caption(
        "Settings, fits, portfolio and scenarios in one JSON file, for this page, the commands or Python."
    )
    with_data = st.checkbox(
        "Include the prices",
        True,
        help="Without them the file holds only their fingerprint, and opens only beside the same prices.",
    )
    st.download_button(
        "Download analysis",
        partial(to_json, analysis, with_data),
        "tailviz-analysis.json",
        "application/json",
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )


def report_panel(analysis: Pipeline) -> None:
    st.subheader("Export a report", anchor=False)
    st.caption("The risk figures, scenarios, backtests and charts in one HTML file that opens offline.")
    subject = replace(analysis.work, view={})
    asked_for, html = _REPORT.get()
    if asked_for != subject:
        _REPORT.take()
        st.button(
            "Build report", on_click=_REPORT.set, args=((subject, None),), icon=":material/description:"
        )
        return
    if html is None:
        from tailviz.presentation.report.document import report_html

        with results.working(analysis, "report") as busy:
            html = report_html(busy)
        _REPORT.set((subject, html))
    st.download_button(
        "Download report",
        html,
        "tailviz-report.html",
        "text/html",
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )


def open_panel() -> None:
    """The uploader. It comes before the other panels, which then show what it loaded."""
    st.subheader("Open a saved analysis", anchor=False)
    st.caption("It replaces your files, portfolio and scenarios. Undo, in the header, brings them back.")
    file = st.file_uploader("Saved analysis", "json", key=_UPLOADER.key, label_visibility="collapsed")
    if file is not None:
        try:
            with st.spinner("Opening the analysis"):
                analysis = from_json(file.getvalue(), state.quotes, _REMEDY, results.SHARED_CACHE)
        except TailVizError as error:
            st.error(plain(error), icon=":material/error:")
            return
        _adopt(analysis, file.name)
        _OPENED.set((file.name, analysis.left_out))
        # An empty uploader does not open the file again over later work.
        _UPLOADER.renew()
        st.rerun()
    if opened := _OPENED.take():
        st.success(plain(f"Opened {opened[0]}. Every page now shows it."), icon=":material/check_circle:")
        notes(opened[1])


def _adopt(analysis: Pipeline, name: str) -> None:
    """Make the file's work the visitor's. Prices that came with it are listed as a file."""
    work, files = analysis.work, state.work().files
    if work.data.quotes is not loaded_quotes() and not work.data.quotes.tickers:
        files = Files.of([Upload.of(work.data.quotes)])
    if analysis.model_in_force != (work.model or USUAL):
        # Without the daily model the pages would fit it, and show other figures than the file's.
        work = replace(work, model=analysis.model_in_force)
    clear_notices()
    state.edit(f"opening {name}", replace(work, files=files))


def keeping_panel() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "Your files, portfolio and scenarios are also kept in this browser, and come back by "
            "themselves. Whoever uses this browser sees them; other visitors do not. The browser is asked to "
            "keep them, but may not: Safari clears them after a week without a visit, and a private window "
            "when it closes. They belong to this address, port included."
        )
        forget_control()
