"""The Save page's parts. Files go by download and upload only, so no path on the server is ever named."""

from functools import partial

import streamlit as st

from tailviz.analysis.contents import Contents
from tailviz.errors import TailVizError
from tailviz.formats import counted, listed
from tailviz.models.registry import MODELS
from tailviz.presentation.settings import STILL_REVEALING
from tailviz.risk.what_if import RiskQuestion
from tailviz.storage.loading import from_json
from tailviz.storage.saving import to_json
from tailviz.ui import results, scenario_state, state, url
from tailviz.ui.controls import TAUS, chosen
from tailviz.ui.portfolio import choices as held
from tailviz.ui.text import notes, plain, progress_bar

DEFAULT_TAU = 0.01
_REMEDY = "Load those prices on the Data page, then open this file again."
_UPLOADS, _OUTCOME, _REPORT = "save:uploads", "save:outcome", "save:report"


def current_contents() -> Contents:
    """The visitor's work: the compared models, and any that the Portfolio page or a scenario uses."""
    scenarios, sliders, focus = held.named(), scenario_state.held(), held.model_name()
    wanted = {
        *results.chosen_models(),
        focus,
        *(each.model for each in (*scenarios.values(), sliders) if each),
    }
    fitted = results.fitted_folds([name for name in MODELS if name in wanted], state.settings().fixed_split)
    (fold,) = fitted.folds
    names = tuple(fold.filtered.residuals.columns)
    portfolio, warning = held.portfolio(names)
    if not fold.models:
        raise TailVizError(" ".join(fitted.failures.values()))
    lost = [name for name, each in scenarios.items() if each.model not in fold.models]
    left_out = f"Left out, as their model could not be fitted: {listed(lost)}." if lost else None
    return Contents(
        state.quotes(),
        state.selection(),
        state.dataset(),
        state.settings(),
        fold.filtered,
        fold.models,
        RiskQuestion(portfolio, held.stress(names), chosen("tau", TAUS, DEFAULT_TAU)),
        scenarios={name: each for name, each in scenarios.items() if name not in lost},
        sliders=sliders if sliders and sliders.model in fold.models else None,
        focus=focus if focus in fold.models else None,
        notes=tuple(filter(None, [*fitted.failures.values(), warning, left_out])),
    )


def summary(contents: Contents) -> str:
    named = counted(len(contents.scenarios), "named scenario") if contents.scenarios else "no named scenario"
    return (
        f"Your analysis holds {counted(len(contents.models), 'fitted model')} of "
        f"{listed(contents.dataset.names, 4)}, with "
        f"{counted(len(contents.question.portfolio.weights), 'holding')} and "
        f"{named}."
    )


def save_panel(contents: Contents) -> None:
    st.subheader("Save the analysis", anchor=False)
    st.caption(
        "Settings, fits, portfolio and scenarios in one JSON file, for this page, the commands or Python."
    )
    with_data = st.checkbox(
        "Include the prices",
        True,
        help="Without them the file holds only their fingerprint, and opens only beside the same prices. "
        + STILL_REVEALING,
    )
    st.download_button(
        "Download analysis",
        partial(to_json, contents, with_data),
        "tailviz-analysis.json",
        "application/json",
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )


def report_panel(contents: Contents) -> None:
    st.subheader("Export a report", anchor=False)
    st.caption("The risk figures, scenarios, backtests and charts in one HTML file that opens offline.")
    what_ifs = contents.question, contents.scenarios, contents.sliders, contents.focus
    subject = contents.settings, contents.models, what_ifs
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

        tested = results.tested(tuple(contents.models), contents.question.tau, "down")
        if len(tested.results) + len(tested.failures) < len(contents.models):
            return
        with progress_bar() as progress:
            html = report_html(contents, tested, progress)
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
    st.caption("It replaces your data, settings and portfolio. A damaged file replaces nothing.")
    uploads = st.session_state.get(_UPLOADS, 0)
    file = st.file_uploader(
        "Saved analysis", "json", key=f"{_UPLOADS}:{uploads}", label_visibility="collapsed"
    )
    if file is not None:
        try:
            with st.spinner("Opening the analysis"):
                contents = from_json(file.getvalue(), state.quotes, _REMEDY)
        except TailVizError as error:
            st.error(plain(error), icon=":material/error:")
            return
        st.session_state[_OUTCOME] = file.name, [*contents.notes, *_adopt(contents)]
        # A new key empties the uploader, so the file is not opened again over later work.
        st.session_state[_UPLOADS] = uploads + 1
        st.rerun()
    if outcome := st.session_state.pop(_OUTCOME, None):
        st.success(plain(f"Opened {outcome[0]}. Every page now shows it."), icon=":material/check_circle:")
        notes(outcome[1])


def _adopt(contents: Contents) -> list[str]:
    """Make `contents` the visitor's work. Gives a note on anything that the pages cannot show."""
    state.load(contents.quotes, contents.selection)
    state.set_settings(contents.settings)
    results.adopt(contents.filtered, contents.models)
    held.set_portfolio(contents.question.portfolio)
    held.set_stress(contents.question.stress)
    held.set_named(contents.scenarios)
    scenario_state.store(contents.sliders)
    url.remember("risk_model", None)
    if focus := contents.detailed_model():
        held.set_model(focus)

    saved_tau = contents.question.tau
    tau = min(TAUS, key=lambda each: abs(each - saved_tau))
    url.remember("tau", None if tau == DEFAULT_TAU else str(tau))
    return (
        []
        if tau == saved_tau
        else [f"The pages do not offer the saved τ = {saved_tau:g}, so they use {tau:g}."]
    )
