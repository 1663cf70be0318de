"""The visitor's scenarios: the sliders', which also travels in the address, and the named ones."""

from collections.abc import Mapping

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.protocols import Moving, knobs_of
from tailviz.models.registry import MODELS, family
from tailviz.models.scenario import CRASH_SHIFT, LINK_SHIFT, Scenario, check_scenario_names
from tailviz.ui import results, state, url
from tailviz.ui.text import tell

MAX_CRASH_SHIFT = 2.0
_NAMED, _MOVES, _MODEL = "scenarios:named", "scenarios:moves", "scenarios:model"

# A scenario, and the assets whose positions its keys count.
Placed = tuple[Scenario, tuple[str, ...]]


def current() -> Scenario | None:
    """The scenario for the loaded data, or None while nothing is moved."""
    scenario = on_sliders()
    return scenario if scenario is not None and scenario.moved else None


def on_sliders() -> Scenario | None:
    """The moves that apply to the loaded assets, even if the scenario only names a model."""
    if _MODEL not in st.session_state:
        store(_from_link(len(state.dataset().names)))
    _to_link(scenario := stored())
    return scenario


def stored() -> Scenario | None:
    """`on_sliders` without reading the link, which takes a fit."""
    model = st.session_state.get(_MODEL)
    return _moves(model) if model in results.offered_models() else None


def store(scenario: Scenario | None) -> None:
    """Make this the scenario for the loaded data."""
    st.session_state[_MODEL] = scenario and scenario.model
    if scenario is not None:
        st.session_state.setdefault(_MOVES, {})[scenario.model] = scenario, state.dataset().names
    _to_link(scenario)


def last_for(model: str) -> Scenario:
    """The moves last made on this model, so that looking at another one loses none."""
    on_sliders()  # The link's moves count too, and may not have been read yet.
    return _moves(model)


def named() -> dict[str, Scenario]:
    """The named scenarios that apply to the loaded assets."""
    carried = {name: _carried(placed) for name, placed in every_named().items()}
    return {name: scenario for name, (scenario, reason) in carried.items() if reason is None}


def set_named(scenarios: Mapping[str, Scenario]) -> None:
    """Replace the ones that `named` gives. Those that are set aside stay."""
    check_scenario_names(scenarios)
    applying, names = named(), state.dataset().names
    aside = {name: placed for name, placed in every_named().items() if name not in applying}
    if taken := aside.keys() & scenarios.keys():
        raise TailVizError(f"A scenario for other assets is called “{min(taken)}”. Choose another name.")
    set_every_named(aside | {name: (scenario, names) for name, scenario in scenarios.items()})


def every_named() -> dict[str, Placed]:
    return dict(st.session_state.get(_NAMED, {}))


def set_every_named(scenarios: Mapping[str, Placed]) -> None:
    st.session_state[_NAMED] = dict(scenarios)


def set_aside() -> list[str]:
    """A sentence on each scenario that the loaded assets cannot take. It returns with its own assets."""
    subjects = {f"The scenario “{name}”": placed for name, placed in every_named().items()}
    sliders = st.session_state.get(_MOVES, {}).get(st.session_state.get(_MODEL))
    if sliders and sliders[0].moved:
        subjects["A slider's move"] = sliders
    reasons = {subject: _carried(placed)[1] for subject, placed in subjects.items()}
    return [f"{subject} is set aside for now: {reason}." for subject, reason in reasons.items() if reason]


def _moves(model: str) -> Scenario:
    return _carried(st.session_state.get(_MOVES, {}).get(model, (Scenario(model), ())))[0]


def _carried(placed: Placed) -> tuple[Scenario, str | None]:
    return placed[0].carried(placed[1], state.dataset().names)


def remember_moves(scenario: Scenario | None, prefix: str = "") -> None:
    """Put a scenario's moves in the address, under names that start with `prefix`."""
    url.remember(f"{prefix}set", url.pack(scenario.values) if scenario else None)
    url.remember(
        f"{prefix}shift", f"{scenario.crash_shift:.12g}" if scenario and scenario.crash_shift else None
    )
    url.remember(
        f"{prefix}links", f"{scenario.link_shift:.12g}" if scenario and scenario.link_shift else None
    )
    url.remember(f"{prefix}moments", "free" if scenario and not scenario.keep_moments else None)


def linked_moves(model: Model, prefix: str = "") -> Scenario:
    """The moves in the address that this model's sliders can make."""
    moves = url.unpack(url.recall(f"{prefix}set"))
    ranges = {knob.key: (knob.low, knob.high) for knob in knobs_of(model, (), moves)}
    for key in (CRASH_SHIFT, LINK_SHIFT):
        if shift := url.recall(f"{prefix}{key}"):
            moves[key] = url.to_number(shift)
        if model.family.has_crash_links:
            ranges[key] = (0, MAX_CRASH_SHIFT)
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
        if not url.recall(LINK_SHIFT):
            return None
        name = results.model_in_force(for_portfolio=True)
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
