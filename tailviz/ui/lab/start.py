"""Where the lab's sliders start: a fit to the loaded data, or the paper's example."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import streamlit as st

from tailviz.models.base import Model
from tailviz.models.paper.lower_triangular import paper_example
from tailviz.models.registry import MODELS, family
from tailviz.models.scenario import Scenario
from tailviz.ui import results, scenario_state, state
from tailviz.ui.controls import choice, chosen

EXAMPLE_DATA = "The paper's example: three made-up assets and no data"
EXAMPLE_TAU = 0.001

_STARTS = {"none": "Your data", "paper": "Paper's example"}


@dataclass(frozen=True)
class Start:
    """A model, the moves made on it so far, and how to keep further moves."""

    model: Model
    scenario: Scenario
    store: Callable[[Scenario], None]


def shows_example() -> bool:
    return chosen("example", tuple(_STARTS), "none") == "paper"


def start_control() -> None:
    options = tuple(_STARTS)
    choice("Start from", "example", options, "none", _STARTS.__getitem__, st.segmented_control, required=True)


def example_start() -> Start:
    """The example's moves are kept apart, so that a look at it does not disturb the scenario."""
    model = paper_example()

    def store(scenario: Scenario) -> None:
        scenario_state.remember_moves(scenario, "example_")

    scenario = scenario_state.linked_moves(model, "example_")
    store(scenario)
    return Start(model, scenario, store)


def model_control(moves: Scenario | None) -> str:
    """The choice among the models that have sliders and can serve this many assets."""
    count = len(state.dataset().names)
    families = {name: family(name) for name in MODELS}
    offered = [
        name for name, family in families.items() if family.has_knobs and not family.unavailable(count)
    ]
    st.session_state["lab:model"] = name = moves.model if moves else results.paper_model()
    st.selectbox(
        "Model",
        offered,
        format_func=lambda name: families[name].label,
        key="lab:model",
        on_change=lambda: scenario_state.store(scenario_state.last_for(st.session_state["lab:model"])),
        help=families[name].summary,
        width=290,
    )
    return name


def fitted_start(name: str) -> Start:
    return Start(results.fitted(name), scenario_state.on_sliders() or Scenario(name), scenario_state.store)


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
