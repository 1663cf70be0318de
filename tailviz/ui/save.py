"""The Save page's parts. Files go by download and upload only, so no path on the server is ever named."""

from dataclasses import replace
from functools import partial

import streamlit as st

from tailviz import Analysis
from tailviz.errors import TailVizError
from tailviz.formats import counted, listed
from tailviz.models.registry import MODELS
from tailviz.notes import verbatim
from tailviz.storage.loading import from_json
from tailviz.storage.saving import to_json
from tailviz.ui import results, scenario_state, state, workspace
from tailviz.ui.controls import TAUS
from tailviz.ui.data import library
from tailviz.ui.data.changes import loaded_quotes
from tailviz.ui.keeping.keeper import forget_control
from tailviz.ui.portfolio import choices
from tailviz.ui.text import notes, plain

_REMEDY = "Load those prices on the Data page, then open this file again."
_UPLOADS, _OUTCOME, _REPORT = "save:uploads", "save:outcome", "save:report"


def current_analysis() -> Analysis:
    """The visitor's work, fitted: the compared models, and any that Portfolio or a scenario uses."""
    scenarios, sliders, focus = scenario_state.named(), scenario_state.on_sliders(), results.model_in_force()
    wanted = {
        *results.chosen_models(),
        focus,
        *(each.model for each in (*scenarios.values(), sliders) if each),
    }
    names = results.analysis().forecaster.assets
    warning = choices.portfolio(names)[1]
    analysis = replace(
        results.analysis([name for name in MODELS if name in wanted], **vars(choices.question())),
        scenarios=scenarios,
        sliders=sliders,
        focus=focus,
        left_out=tuple(map(verbatim, filter(None, [warning, *scenario_state.set_aside()]))),
    )
    with results.working(analysis, "save") as busy:
        return replace(busy.with_every_fit()[0], progress=None)


def summary(analysis: Analysis) -> str:
    named = counted(len(analysis.scenarios), "named scenario") if analysis.scenarios else "no named scenario"
    return (
        f"Your analysis holds {counted(len(analysis.model_names), 'fitted model')} of "
        f"{listed(analysis.dataset.names, 4)}, with "
        f"{counted(len(analysis.question.portfolio.weights), 'holding')} and "
        f"{named}."
    )


def save_panel(analysis: Analysis) -> None:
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


def report_panel(analysis: Analysis) -> None:
    st.subheader("Export a report", anchor=False)
    st.caption("The risk figures, scenarios, backtests and charts in one HTML file that opens offline.")
    what_ifs = analysis.question, analysis.scenarios, analysis.sliders, analysis.focus
    subject = analysis.dataset.fingerprint, analysis.cache, analysis.settings, analysis.model_names, what_ifs
    asked_for, html = st.session_state.get(_REPORT, (None, None))
    if asked_for != subject:
        st.session_state.pop(_REPORT, None)
        st.button(
            "Build report",
            on_click=st.session_state.update,
            args=({_REPORT: (subject, None)},),
            icon=":material/description:",
        )
        return
    if html is None:
        from tailviz.presentation.report.document import report_html

        with results.working(analysis, "report") as busy:
            html = report_html(busy)
        st.session_state[_REPORT] = subject, html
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
    uploads = st.session_state.get(_UPLOADS, 0)
    file = st.file_uploader(
        "Saved analysis", "json", key=f"{_UPLOADS}:{uploads}", label_visibility="collapsed"
    )
    if file is not None:
        try:
            with st.spinner("Opening the analysis"):
                analysis = from_json(Analysis, file.getvalue(), state.quotes, _REMEDY)
        except TailVizError as error:
            st.error(plain(error), icon=":material/error:")
            return
        st.session_state[_OUTCOME] = file.name, [*analysis.left_out, *_adopt(analysis, file.name)]
        # A new key empties the uploader, so the file is not opened again over later work.
        st.session_state[_UPLOADS] = uploads + 1
        st.rerun()
    if outcome := st.session_state.pop(_OUTCOME, None):
        st.success(plain(f"Opened {outcome[0]}. Every page now shows it."), icon=":material/check_circle:")
        notes(outcome[1])


def _adopt(analysis: Analysis, name: str) -> list[str]:
    """Make `analysis` the visitor's work. Gives a note on anything that the pages cannot show."""
    quotes, files, saved_tau = analysis.quotes or state.quotes(), library.files(), analysis.question.tau
    if quotes is not loaded_quotes() and not quotes.tickers:
        files = library.Files.of([library.Upload.of(quotes)])
    tau = min(TAUS, key=lambda each: abs(each - saved_tau))
    work = workspace.Work(
        quotes,
        analysis.selection,
        analysis.settings,
        analysis.model_names,
        analysis.model_in_force,
        replace(analysis.question, tau=tau),
        analysis.sliders,
        {key: (each, analysis.dataset.names) for key, each in analysis.scenarios.items()},
        files,
    )
    with workspace.undoable(f"opening {name}"):
        workspace.adopt(work)
        scenario_state.store(analysis.sliders)
    results.use_fits(analysis)
    return [f"The pages do not offer the saved τ = {saved_tau:g}, so they use {tau:g}."] * (tau != saved_tau)


def keeping_panel() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "Your files, portfolio and scenarios are also kept in this browser, and come back by "
            "themselves. Whoever uses this browser sees them; other visitors do not."
        )
        forget_control()
