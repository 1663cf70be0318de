"""Where the lab's sliders start: the fixed fit, today's forecast or the paper's example."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.paper.lower_triangular import paper_example
from tailviz.models.protocols import Moving
from tailviz.models.registry import MODELS, family
from tailviz.models.scenario import Scenario
from tailviz.ui import results, scenario_state, url
from tailviz.ui.controls import bound, choice, chosen
from tailviz.volatility import Filtered

EXAMPLE_DATA = "The paper's example: three made-up assets and no data"
EXAMPLE_TAU = 0.001

FIXED, TODAY, EXAMPLE = "none", "today", "paper"
_STARTS = {FIXED: "Fixed fit", TODAY: "Today", EXAMPLE: "Paper's example"}
_HELP = (
    "The fixed fit is the paper's method: one fit to the earlier days, so that the later ones can test it. "
    "Today is today's forecast, fitted up to the last day, as on the other pages. The example has no data."
)


@dataclass(frozen=True)
class Start:
    """A model, the moves made on it so far, how to keep further moves, and the days behind it."""

    model: Model
    scenario: Scenario
    store: Callable[[Scenario], None]
    filtered: Filtered | None = None


def chosen_start() -> str:
    """A model that changes from day to day has no fixed fit, so its scenario starts from today."""
    start = chosen("example", tuple(_STARTS), FIXED)
    moved = url.recall("scenario")
    if start == FIXED and _moves(moved) and url.recall("model") in (None, moved):
        url.remember("example", start := TODAY)
    return start


def start_control() -> None:
    options, label = tuple(_STARTS), _STARTS.__getitem__
    choice(
        "Start from",
        "example",
        options,
        FIXED,
        label,
        st.segmented_control,
        _leave_today,
        required=True,
        help=_HELP,
    )


def example_start() -> Start:
    """The example's moves are kept apart, so that a look at it does not disturb the scenario."""
    model = paper_example()

    def store(scenario: Scenario) -> None:
        scenario_state.remember_moves(scenario, "example_")

    scenario = scenario_state.linked_moves(model, "example_")
    store(scenario)
    return Start(model, scenario, store)


def model_control(start: str) -> str:
    """The choice among the models with sliders. Today's is the model in force, if that has any."""
    offered = [name for name in results.offered_models() if family(name).has_knobs]
    moves, paper = scenario_state.on_sliders(), results.paper_model()
    if start == TODAY:
        wishes = [results.model_in_force(), *filter(_moves, offered), paper]
    else:
        offered = [name for name in offered if not _moves(name)]
        wishes = [moves.model if moves else paper, paper]
    name = next(wish for wish in wishes if wish in offered)

    def change(picked: str) -> None:
        scenario_state.store(scenario_state.last_for(picked))
        if start == TODAY:
            results.set_model(picked)

    st.selectbox(
        "Model",
        offered,
        format_func=lambda name: family(name).label,
        **bound(f"lab:model:{start}", name, change),
        help=family(name).summary,
        width=250,
    )
    if start == TODAY and name != wishes[0]:
        st.caption(f"The {family(wishes[0]).title}, in force on other pages, has no sliders.", width=190)
    return name


def fitted_start(name: str, start: str) -> Start:
    scenario = scenario_state.last_for(name)
    if scenario.moved:
        # The address then carries these moves, and not those of the last model shown.
        scenario_state.store(scenario)
    if start == FIXED:
        return Start(results.fitted(name), scenario, scenario_state.store, results.filtered())
    latest = results.latest(name)
    return Start(latest.model, scenario, scenario_state.store, latest.filtered)


def moments_control(start: Start) -> Scenario:
    """The switch between moving dependence alone and letting the assets widen too."""

    def keep() -> None:
        # Sliders may have moved since this run, so the switch is applied to the next run's scenario.
        st.session_state["lab:switched"] = st.session_state["lab:moments"]

    scenario = start.scenario
    if (switched := st.session_state.pop("lab:switched", None)) is not None:
        scenario = replace(scenario, keep_moments=switched)
        start.store(scenario)
    st.session_state["lab:moments"] = scenario.keep_moments
    st.toggle(
        "Keep variance",
        key="lab:moments",
        on_change=keep,
        help="Raising u or v also widens an asset. While this is on, each asset is scaled back to its fitted "
        "mean and variance, so only its shape and its links change.",
    )
    return scenario


def _moves(name: str | None) -> bool:
    return name in MODELS and issubclass(MODELS[name].model, Moving)


def _leave_today() -> None:
    """The fixed fit needs a scenario of its own. Today's is kept, and returns with today's forecast."""
    if url.recall("example") is None and _moves(url.recall("scenario")):
        # The page itself tells of data that cannot be used.
        with suppress(TailVizError):
            scenario_state.store(scenario_state.last_for(results.paper_model()))
