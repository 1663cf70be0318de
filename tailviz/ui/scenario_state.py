"""The visitor's scenario, kept across pages and in the address."""

import streamlit as st

from tailviz.models.registry import MODELS, model_class
from tailviz.models.scenario import Scenario
from tailviz.ui import url
from tailviz.ui.text import plain

MAX_CRASH_SHIFT = 2.0


def current() -> Scenario | None:
    """The scenario for the loaded data, or None while nothing is moved."""
    scenario = held()
    return scenario if scenario is not None and scenario.moved else None


def held() -> Scenario | None:
    """The scenario for the loaded data, even if it only names a model.

    Knobs count assets by position, so each list of assets has its own scenario, and it returns with them.
    """
    from tailviz.ui import state

    names = state.dataset().names
    if "scenarios" not in st.session_state:
        linked = _from_link(len(names))
        st.session_state["scenarios"] = {} if linked is None else {names: linked}
    scenario: Scenario | None = st.session_state["scenarios"].get(names)
    _to_link(scenario)
    return scenario


def store(scenario: Scenario | None) -> None:
    """Make this the scenario for the loaded data."""
    from tailviz.ui import state

    st.session_state.setdefault("scenarios", {})[state.dataset().names] = scenario
    _to_link(scenario)


def _to_link(scenario: Scenario | None) -> None:
    url.remember("scenario", scenario.model if scenario else None)
    url.remember("set", url.pack(scenario.values) if scenario else None)
    url.remember("shift", f"{scenario.crash_shift:g}" if scenario and scenario.crash_shift else None)
    url.remember("moments", "free" if scenario and not scenario.keep_moments else None)


def _from_link(asset_count: int) -> Scenario | None:
    from tailviz.ui import results

    name = url.recall("scenario")
    if name is None:
        return None
    if name not in MODELS or not model_class(name).has_knobs or model_class(name).unavailable(asset_count):
        st.toast(plain(f"The link's model, “{name[:40]}”, has no sliders for this data. The fit is shown."))
        return None
    ranges = {knob.key: (knob.low, knob.high) for knob in results.fitted(name).knobs()}
    values = url.within(url.unpack(url.recall("set")), ranges)
    shift = url.within({"shift": url.to_number(url.recall("shift") or "0")}, {"shift": (0, MAX_CRASH_SHIFT)})
    keep_moments = url.recall("moments") != "free"
    return Scenario(name, tuple(sorted(values.items())), shift.get("shift", 0.0), keep_moments)
