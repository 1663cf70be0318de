"""The tables under the sliders. Only the one in view is computed."""

from collections.abc import Sequence

import plotly.graph_objects as go
import streamlit as st

from tailviz.analysis.contents import MAX_SCENARIO_NAME
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.models.registry import MODELS, family
from tailviz.models.scenario import Scenario
from tailviz.presentation import risk as wording
from tailviz.presentation import tables as exhibits
from tailviz.presentation.backtest import schedule
from tailviz.presentation.charts.risk import var_timeline
from tailviz.presentation.tables import Exhibit
from tailviz.risk.what_if import RiskQuestion
from tailviz.ui import results, scenario_state, state
from tailviz.ui.controls import choice, control_row
from tailviz.ui.options import folded_refit_controls
from tailviz.ui.portfolio import answers
from tailviz.ui.portfolio import choices as held
from tailviz.ui.text import answer, chart, notes, plain, table

_VIEWS = {"models": "By model", "assets": "By asset", "scenarios": "Scenarios", "backtest": "VaR backtest"}
_MESSAGE = "portfolio:naming"


def details(name: str, question: RiskQuestion) -> None:
    with control_row():
        views = tuple(_VIEWS)
        view = choice(
            "Look closer", "figures", views, "models", _VIEWS.__getitem__, st.segmented_control, required=True
        )
        results.model_picker(folded=True)
        folded_refit_controls()
    {"models": _by_model, "assets": _by_asset, "scenarios": _scenarios, "backtest": _backtest}[view](
        name, question
    )


def _by_model(name: str, question: RiskQuestion) -> None:
    with st.container(gap=None):
        fitted = results.fitted_folds(_compared(name))
        found = answers.model_answers(fitted.folds[-1], question)
    _show(exhibits.by_model(found))
    if together := exhibits.crashes_together(found, state.dataset().period):
        _show(together)
    notes([*fitted.failures.values(), *_left_out(), *fitted.notes])


def _by_asset(name: str, question: RiskQuestion) -> None:
    found = answers.what_if(Scenario(name), question, answers.latest_fit(name)).before
    _show(exhibits.by_asset(found, f"fitted {family(name).label}"))


def _scenarios(_: str, question: RiskQuestion) -> None:
    with st.form("portfolio:name", border=False), control_row():
        st.text_input(
            "Name the sliders' position", max_chars=MAX_SCENARIO_NAME, key="scenario:name", width=280
        )
        st.form_submit_button("Keep scenario", on_click=_keep_scenario, icon=":material/bookmark_add:")
    if message := st.session_state.pop(_MESSAGE, None):
        st.warning(plain(message), icon=":material/warning:")
    if not (scenarios := held.named()):
        st.caption("Move a slider above, then name the scenario and keep it. Kept ones are compared here.")
        return
    with st.container(gap=None):
        fits = {each.model: answers.latest_fit(each.model) for each in scenarios.values()}
    found = {name: answers.what_if(each, question, fits[each.model]) for name, each in scenarios.items()}
    _show(exhibits.by_scenario(found))
    with control_row():
        picked = st.selectbox("Kept scenario", tuple(scenarios), width=280)
        st.button("Put on the sliders", on_click=_restore_scenario, args=(picked,))
        others = {name: each for name, each in scenarios.items() if name != picked}
        st.button("Remove", on_click=held.set_named, args=(others,))


def _backtest(name: str, question: RiskQuestion) -> None:
    fitted, period = results.fitted_folds(_compared(name)), state.dataset().period
    tests, kind = answers.backtests(fitted.folds, question), family(name)
    if name in tests:
        answer(wording.backtest_headline(kind.label, tests[name], period))
        chart(go.Figure(var_timeline(tests[name], kind.colour, period)), "var-timeline")
    if tests:
        _show(exhibits.var_record(tests))
    method = (
        f"Each {period}'s value at risk uses earlier {period}s only, with the models "
        f"{schedule(state.settings(), period)}. The weights are restored every {period}. "
        "Scenarios play no part."
    )
    notes(
        [*fitted.failures.values(), method, *wording.backtest_cautions(tests.values(), question.tau, period)]
    )


def _compared(name: str) -> Sequence[str]:
    """The picker's models that can describe a portfolio, and the one in view."""
    picked = results.chosen_models()
    return [each for each in MODELS if each == name or (each in picked and family(each).has_joint_sample)]


def _left_out() -> list[str]:
    pairwise = [each.label for each in map(family, results.chosen_models()) if not each.has_joint_sample]
    return [f"Fitted pair by pair, so with no view of a portfolio: {listed(pairwise)}."] if pairwise else []


def _show(exhibit: Exhibit) -> None:
    st.markdown(f"**{plain(exhibit.title)}**")
    table(exhibit.frame, exhibit.title, exhibit.formats)
    notes(exhibit.notes)


def _keep_scenario() -> None:
    scenario, name, kept = scenario_state.current(), st.session_state["scenario:name"].strip(), held.named()
    try:
        if scenario is None or scenario.model != held.model_name():
            raise TailVizError("No slider is moved, so this is the fit itself. Move one first.")
        if name in kept:
            raise TailVizError(
                f"There is a scenario called “{name}”. Choose another name, or remove it first."
            )
        held.set_named({**kept, name: scenario})
        st.session_state["scenario:name"] = ""
    except TailVizError as error:
        st.session_state[_MESSAGE] = str(error)


def _restore_scenario(name: str) -> None:
    if scenario := held.named().get(name):
        scenario_state.store(scenario)
        held.set_model(scenario.model)
