"""Tables that compare models, holdings and named scenarios. Only the one in view is computed."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

import plotly.graph_objects as go
import streamlit as st

from tailviz.analysis.assessment import Assessment
from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.models.registry import MODELS, family
from tailviz.models.scenario import MAX_SCENARIO_NAME, Scenario
from tailviz.presentation import risk as wording
from tailviz.presentation import risk_tables
from tailviz.presentation.backtest import schedule
from tailviz.presentation.charts.risk import var_timeline
from tailviz.presentation.fit import stand_in_notes
from tailviz.presentation.risk_verdicts import track_record_sentence
from tailviz.ui import results, state
from tailviz.ui.controls import choice, control_row
from tailviz.ui.options import folded_refit_controls
from tailviz.ui.portfolio.layout import show_table
from tailviz.ui.session import Slot, set_widget, widget_value
from tailviz.ui.text import answer, chart, notes, plain

_VIEWS = {"models": "By model", "assets": "By holding", "backtest": "Track record", "kept": "Scenarios"}
_REFUSAL = Slot("portfolio:naming", str)


def details(analysis: Pipeline) -> None:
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
    if view == "kept":
        scenarios()
    else:
        {"models": _by_model, "assets": _by_asset, "backtest": _backtest}[view](analysis.model_in_force)


def _by_model(name: str) -> None:
    with st.container(gap=None), _working(_compared(name)) as analysis:
        assessment = Assessment.of(analysis)
    answer(wording.models_sentence(assessment.answers, analysis.dataset))
    show_table(risk_tables.by_model(assessment.answers))
    if together := risk_tables.crashes_together(assessment.answers, analysis.dataset.period):
        show_table(together)
    notes(stand_in_notes(map(family, assessment.answers), analysis.assets))
    notes([*_left_out(), *assessment.notes])


def _by_asset(name: str) -> None:
    with _working([name]) as analysis:
        figures = analysis.next_day(Scenario(name))
    answer(wording.parts_sentence(figures, analysis.dataset))
    show_table(risk_tables.by_asset(figures, f"fitted {family(name).title}"))


def scenarios() -> None:
    """A form that keeps the sliders' position under a name, and the kept scenarios side by side."""
    with st.form("portfolio:name", border=False), control_row():
        st.text_input(
            "Name the sliders' position", max_chars=MAX_SCENARIO_NAME, key="scenario:name", width=280
        )
        st.form_submit_button("Keep scenario", on_click=_keep_scenario, icon=":material/bookmark_add:")
    if message := _REFUSAL.take():
        st.warning(plain(message), icon=":material/warning:")
    if not (kept := results.analysis().scenarios):
        st.caption(
            "Move the crash links under The risk and name their position. Kept ones are compared here."
        )
        return
    with st.container(gap=None), _working([each.model for each in kept.values()]) as analysis:
        what_ifs = {name: analysis.what_if(each) for name, each in kept.items()}
    show_table(risk_tables.by_scenario(what_ifs))
    with control_row():
        picked = st.selectbox("Kept scenario", tuple(kept), width=280)
        st.button("Put on the sliders", on_click=_restore_scenario, args=(picked,))
        st.button("Remove", on_click=_remove_scenario, args=(picked,))


def _backtest(name: str) -> None:
    with _working(_compared(name)) as analysis:
        tests, failures = analysis.var_tested()
    kind, period, currency = family(name), analysis.dataset.period, analysis.question.portfolio.currency
    if name in tests:
        answer(track_record_sentence(Decisions(analysis, name), tests[name]))
        chart(go.Figure(var_timeline(tests[name].days, kind.colour, period, currency)), "var-timeline")
    if tests:
        show_table(risk_tables.var_record(tests, analysis))
    method = (
        f"Each {period}'s value at risk uses earlier {period}s only, with the models "
        f"{schedule(state.settings(), period)}. The weights are restored every {period}. "
        "Scenarios play no part."
    )
    notes([*failures.values(), method, *wording.backtest_cautions(tests.values(), analysis.tau, period)])


def _working(names: Sequence[str]) -> AbstractContextManager[Pipeline]:
    return results.working(results.analysis(names), "details")


def _compared(name: str) -> Sequence[str]:
    """The picker's models that can describe a portfolio, and the one in view."""
    picked = results.chosen_models()
    return [each for each in MODELS if each == name or (each in picked and family(each).has_joint_sample)]


def _left_out() -> list[str]:
    pairwise = [each.label for each in map(family, results.chosen_models()) if not each.has_joint_sample]
    return [f"Fitted pair by pair, so with no view of a portfolio: {listed(pairwise)}."] if pairwise else []


def _keep_scenario() -> None:
    work, name = state.work(), widget_value("scenario:name").strip()
    scenario = work.sliders_on(results.model_in_force(for_portfolio=True))
    try:
        if not scenario.moves_risk:
            raise TailVizError("No slider is moved, so this is the fit itself. Move one first.")
        if name in work.scenarios:
            raise TailVizError(
                f"There is a scenario called “{name}”. Choose another name, or remove it first."
            )
        state.edit(f"keeping “{name}”", work.with_scenario(name, scenario))
        set_widget("scenario:name", "")
    except TailVizError as error:
        _REFUSAL.set(str(error))


def _restore_scenario(name: str) -> None:
    if scenario := results.analysis().scenarios.get(name):
        state.edit(f"putting “{name}” on the sliders", state.work().with_sliders(scenario))
        results.set_model(scenario.model)


def _remove_scenario(name: str) -> None:
    work = state.work()
    others = {key: each for key, each in work.scenarios.items() if key != name}
    state.edit(f"removing “{name}”", replace(work, scenarios=others))
