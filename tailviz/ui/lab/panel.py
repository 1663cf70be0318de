"""The lab's live panel: its sliders, and what a release of one keeps."""

from collections.abc import Callable

import streamlit as st

from tailviz.models.scenario import CRASH_SHIFT, Scenario
from tailviz.pairs.exploration import Exploration
from tailviz.presentation.lab_view import lab_view
from tailviz.ui import state
from tailviz.ui.controls import chosen
from tailviz.ui.lab.sliders import all_sliders, first_sweep, link_sliders
from tailviz.ui.live import Values, View, live
from tailviz.ui.live.knobs import crash_offsets, scenario_values, scenario_with
from tailviz.ui.session import bound

CHART_HEIGHT = 310


def in_full_control() -> bool:
    """The switch between the pair's link alone and the whole lab."""
    return st.toggle(
        "Show everything",
        **bound(
            "lab:show",
            chosen("show", ("link", "all"), "link") == "all",
            lambda is_on: state.show(show="all" if is_on else None),
        ),
        help="Every slider, the simulated days, the other pairs and the whole coverage test.",
    )


def lab_panel(lab: Exploration, scenario: Scenario, store: Callable[[Scenario], None], period: str) -> None:
    """Draw the panel at `scenario`, and `store` the scenario whenever a slider is released."""
    usual, swept = first_sweep(lab.fitted, lab.question), state.view("sweep")
    in_use = {*dict(scenario.values), swept or usual}
    if scenario.crash_shift:
        in_use.add(CRASH_SHIFT)
    sliders = (all_sliders if lab.in_full else link_sliders)(lab.fitted, lab.question, in_use)
    by_key = {slider.key: slider for slider in sliders}

    def draw(values: Values) -> View:
        moved, slider = scenario_with(scenario, sliders, values), by_key[values.active or usual]
        offsets = crash_offsets(lab.fitted, moved, sliders)
        return lab_view(lab, moved, slider, values, offsets, period)

    def settle(values: Values) -> None:
        store(scenario_with(scenario, sliders, values))
        state.show(sweep=None if values.active == usual else values.active)

    live(
        "lab",
        sliders,
        draw,
        start=scenario_values(scenario),
        on_settle=settle,
        active=swept if swept in by_key else usual,
        chart_height=CHART_HEIGHT,
        large=not lab.in_full,
    )
