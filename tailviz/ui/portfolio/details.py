"""Tables that compare models, holdings and named scenarios. Only the one in view is computed."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

import plotly.graph_objects as go
import streamlit as st

from tailviz import Analysis
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.models.registry import MODELS, family
from tailviz.models.scenario import MAX_SCENARIO_NAME, Scenario
from tailviz.presentation import risk as wording
from tailviz.presentation import risk_tables
from tailviz.presentation.backtest import schedule
from tailviz.presentation.charts.risk import var_timeline
from tailviz.risk.questions import RiskQuestion
from tailviz.ui import results, scenario_state, state
from tailviz.ui.controls import choice, control_row
from tailviz.ui.options import folded_refit_controls
from tailviz.ui.portfolio import choices
from tailviz.ui.portfolio.layout import show_table
from tailviz.ui.text import answer, chart, notes, plain

_VIEWS = {"models": "By model", "assets": "By holding", "backtest": "Track record"}
_MESSAGE = "portfolio:naming"


def details(analysis: Analysis) -> None:
    with control_row():
        view = choice(
            "Look closer",
            "figures",
            tuple(_VIEWS),
            "models",
            _VIEWS.__getitem__,
            st.segmented_control,
            required=True,
        )
        results.model_picker(folded=True)
        folded_refit_controls()
    {"models": _by_model, "assets": _by_asset, "backtest": _backtest}[view](
        analysis.model_in_force, analysis.question
    )


def _by_model(name: str, question: RiskQuestion) -> None:
    with st.container(gap=None), _working(_compared(name), question) as analysis:
        found = analysis.assess()
    answer(wording.models_sentence(found.answers, question.tau, analysis.dataset.period))
    show_table(risk_tables.by_model(found.answers))
    if together := risk_tables.crashes_together(found.answers, analysis.dataset.period):
        show_table(together)
    notes([*_left_out(), *found.notes])


def _by_asset(name: str, question: RiskQuestion) -> None:
    with _working([name], question) as analysis:
        found = analysis.next_day(Scenario(name))
    answer(wording.parts_sentence(found))
    show_table(risk_tables.by_asset(found, f"fitted {family(name).title}"))


def scenarios(asked: Analysis) -> None:
    with st.form("portfolio:name", border=False), control_row():
        st.text_input(
            "Name the sliders' position", max_chars=MAX_SCENARIO_NAME, key="scenario:name", width=280
        )
        st.form_submit_button("Keep scenario", on_click=_keep_scenario, icon=":material/bookmark_add:")
    if message := st.session_state.pop(_MESSAGE, None):
        st.warning(plain(message), icon=":material/warning:")
    if not (kept := scenario_state.named()):
        st.caption("Move a slider above, then name the scenario and keep it. Kept ones are compared here.")
        return
    with st.container(gap=None), _working([each.model for each in kept.values()], asked.question) as analysis:
        found = {name: analysis.what_if(each) for name, each in kept.items()}
    show_table(risk_tables.by_scenario(found))
    with control_row():
        picked = st.selectbox("Kept scenario", tuple(kept), width=280)
        st.button("Put on the sliders", on_click=_restore_scenario, args=(picked,))
        others = {name: each for name, each in kept.items() if name != picked}
        st.button("Remove", on_click=scenario_state.set_named, args=(others,))


def _backtest(name: str, question: RiskQuestion) -> None:
    with _working(_compared(name), question) as analysis:
        tests, failures = analysis.var_tested()
    kind, period = family(name), analysis.dataset.period
    if name in tests:
        answer(wording.backtest_headline(kind.title, tests[name], period))
        chart(go.Figure(var_timeline(tests[name].days, kind.colour, period)), "var-timeline")
    if tests:
        show_table(risk_tables.var_record(tests))
    method = (
        f"Each {period}'s value at risk uses earlier {period}s only, with the models "
        f"{schedule(state.settings(), period)}. The weights are restored every {period}. "
        "Scenarios play no part."
    )
    notes([*failures.values(), method, *wording.backtest_cautions(tests.values(), question.tau, period)])


def _working(names: Sequence[str], question: RiskQuestion) -> AbstractContextManager[Analysis]:
    return results.working(results.analysis(names, **vars(question)), "details")


def _compared(name: str) -> Sequence[str]:
    """The picker's models that can describe a portfolio, and the one in view."""
    picked = results.chosen_models()
    return [each for each in MODELS if each == name or (each in picked and family(each).has_joint_sample)]


def _left_out() -> list[str]:
    pairwise = [each.label for each in map(family, results.chosen_models()) if not each.has_joint_sample]
    return [f"Fitted pair by pair, so with no view of a portfolio: {listed(pairwise)}."] if pairwise else []


def _keep_scenario() -> None:
    scenario = choices.scenario(results.model_in_force(for_portfolio=True))
    name, kept = st.session_state["scenario:name"].strip(), scenario_state.named()
    try:
        if not scenario.moves_risk:
            raise TailVizError("No slider is moved, so this is the fit itself. Move one first.")
        if name in kept:
            raise TailVizError(
                f"There is a scenario called “{name}”. Choose another name, or remove it first."
            )
        scenario_state.set_named({**kept, name: scenario})
        st.session_state["scenario:name"] = ""
    except TailVizError as error:
        st.session_state[_MESSAGE] = str(error)


def _restore_scenario(name: str) -> None:
    if scenario := scenario_state.named().get(name):
        scenario_state.store(scenario)
        results.set_model(scenario.model)
