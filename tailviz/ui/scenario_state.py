"""The visitor's scenario, kept across pages and in the address."""

from collections.abc import Mapping

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.protocols import Moving, knobs_of
from tailviz.models.registry import MODELS, family
from tailviz.models.scenario import CRASH_SHIFT, Scenario, check_scenario_names
from tailviz.ui import results, state, url
from tailviz.ui.text import tell

MAX_CRASH_SHIFT = 2.0
_NAMED = "scenarios:named"


def current() -> Scenario | None:
    """The scenario for the loaded data, or None while nothing is moved."""
    scenario = on_sliders()
    return scenario if scenario is not None and scenario.moved else None


def on_sliders() -> Scenario | None:
    """The scenario for the loaded data, even if it only names a model.

    Knobs count assets by position, so each list of assets has its own scenario, and it returns with them.
    """
    names = state.dataset().names
    if "scenarios" not in st.session_state:
        store(_from_link(len(names)))
    scenario: Scenario | None = st.session_state["scenarios"].get(names)
    _to_link(scenario)
    return scenario


def store(scenario: Scenario | None) -> None:
    """Make this the scenario for the loaded data."""
    names = state.dataset().names
    kept = st.session_state.setdefault("scenarios", {})
    kept[names] = scenario
    if scenario is not None:
        kept[names, scenario.model] = scenario
    _to_link(scenario)


def last_for(model: str) -> Scenario:
    """The moves last made on this model, so that looking at another one loses none."""
    on_sliders()  # The link's moves count too, and may not have been read yet.
    return st.session_state["scenarios"].get((state.dataset().names, model), Scenario(model))


def named() -> dict[str, Scenario]:
    """The named scenarios of the loaded assets."""
    return dict(st.session_state.get(_NAMED, {}).get(state.dataset().names, {}))


def set_named(scenarios: Mapping[str, Scenario]) -> None:
    check_scenario_names(scenarios)
    st.session_state.setdefault(_NAMED, {})[state.dataset().names] = dict(scenarios)


def remember_moves(scenario: Scenario | None, prefix: str = "") -> None:
    """Put a scenario's moves in the address, under names that start with `prefix`."""
    url.remember(f"{prefix}set", url.pack(scenario.values) if scenario else None)
    url.remember(
        f"{prefix}shift", f"{scenario.crash_shift:.12g}" if scenario and scenario.crash_shift else None
    )
    url.remember(f"{prefix}moments", "free" if scenario and not scenario.keep_moments else None)


def linked_moves(model: Model, prefix: str = "") -> Scenario:
    """The moves in the address that this model's sliders can make."""
    moves = url.unpack(url.recall(f"{prefix}set"))
    ranges = {knob.key: (knob.low, knob.high) for knob in knobs_of(model)}
    if shift := url.recall(f"{prefix}shift"):
        moves[CRASH_SHIFT] = url.to_number(shift)
    if model.family.has_crash_links:
        ranges[CRASH_SHIFT] = (0, MAX_CRASH_SHIFT)
    scenario = Scenario(model.family.name, keep_moments=url.recall(f"{prefix}moments") != "free")
    for key, value in url.within(moves, ranges).items():
        scenario = scenario.setting(key, value)
    return scenario


def _to_link(scenario: Scenario | None) -> None:
    if scenario and url.recall("model") is None:
        # Alone in a link, `scenario` would also choose the model in force.
        url.remember("model", results.model_in_force())
    url.remember("scenario", scenario.model if scenario else None)
    remember_moves(scenario)


def _from_link(asset_count: int) -> Scenario | None:
    name = url.recall("scenario")
    if name is None and not any(map(url.recall, ("set", "shift", "moments"))):
        return None
    name = name or results.paper_model()
    if name not in MODELS or not family(name).has_knobs or family(name).unavailable(asset_count):
        tell(f"The link's model, “{name[:40]}”, has no sliders for this data. The fit is shown.")
        return None
    try:
        today = url.recall("example") == "today" or issubclass(family(name).model, Moving)
        return linked_moves(results.latest(name).model if today else results.fitted(name))
    except TailVizError as error:
        tell(f"The link's scenario is left out. {error}")
        return None
