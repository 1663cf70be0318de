"""Converts between a model's adjustable parameters (its knobs), sliders and scenarios."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from tailviz.formats import shortened
from tailviz.models.base import Model
from tailviz.models.protocols import MARKET_FACTOR, Knob, knobs_of
from tailviz.models.scenario import CRASH_SHIFT, LINK_SHIFT, Scenario
from tailviz.presentation.view import Slider
from tailviz.ui.scenario_state import MAX_CRASH_SHIFT

ALL_ASSETS = "All assets"


def crash_slider() -> Slider:
    """The slider that raises every crash link at once."""
    return Slider(
        CRASH_SHIFT,
        "All crash links up",
        0.0,
        0.0,
        MAX_CRASH_SHIFT,
        group=ALL_ASSETS,
        help="Adds this much to every crash link: v, or u where the loading is negative.",
    )


def knob_slider(knob: Knob, names: Sequence[str]) -> Slider:
    return Slider(knob.key, knob.label, knob.value, knob.low, knob.high, group=_group(knob, names))


def scenario_values(scenario: Scenario | None) -> dict[str, float]:
    """The sliders' positions under a scenario, by key. Sliders that it leaves at rest may be missing."""
    return (
        {}
        if scenario is None
        else {**dict(scenario.values), CRASH_SHIFT: scenario.crash_shift, LINK_SHIFT: scenario.link_shift}
    )


def scenario_with(scenario: Scenario, sliders: Sequence[Slider], values: Mapping[str, float]) -> Scenario:
    """`scenario` with these sliders at `values`. Knobs that have no slider here keep their moves."""
    already_moved = scenario_values(scenario)
    for slider in sliders:
        moved = values[slider.key] != slider.value
        if moved or slider.key in already_moved:
            scenario = scenario.setting(slider.key, values[slider.key] if moved else None)
    return scenario


def crash_offsets(fitted: Model, scenario: Scenario, sliders: Sequence[Slider]) -> dict[str, float]:
    """What "All crash links up" adds to each of these sliders that it moves."""
    if not scenario.crash_shift:
        return {}
    return dict.fromkeys(
        _crash_links(fitted, scenario.values, tuple(each.key for each in sliders)), scenario.crash_shift
    )


@lru_cache(maxsize=8)
def _crash_links(
    fitted: Model, moves: tuple[tuple[str, float], ...], keys: tuple[str, ...]
) -> tuple[str, ...]:
    """Which of `keys` a crash shift raises.

    That depends on the other `moves`: the shift raises v under a positive σ, and u under a negative one.
    """
    before, after = (
        knobs_of(fitted.adjusted(dict(moves), crash_shift=shift, keep_moments=False), (), keys)
        for shift in (0, 1)
    )
    return tuple(knob.key for knob, moved in zip(before, after, strict=True) if moved.value != knob.value)


def _group(knob: Knob, names: Sequence[str]) -> str:
    """The heading over a knob's slider: whose shock it scales, and on which asset."""
    if knob.factor is None:
        return ALL_ASSETS if knob.asset is None else names[knob.asset]
    shock = "The hidden market" if knob.factor == MARKET_FACTOR else shortened(names[knob.factor])
    if knob.asset is None:
        return f"{shock}'s shock, on every asset"
    return f"{shock}'s own shock" if knob.asset == knob.factor else f"{shock}'s shock on {names[knob.asset]}"
