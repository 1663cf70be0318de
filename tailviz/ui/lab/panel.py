"""The lab's live panel: slider positions in, curves and the coverage rows out."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tailviz.formats import shortened
from tailviz.models.scenario import Scenario
from tailviz.pairs.exploration import Exploration
from tailviz.pairs.reading import DRAWS
from tailviz.presentation import lab as words
from tailviz.presentation.charts.cloud import corner_scatter
from tailviz.presentation.charts.lab import path_figure, sweep_figure
from tailviz.presentation.charts.style import FITTED, SCENARIO, label
from tailviz.ui import state
from tailviz.ui.lab.sliders import first_sweep, lab_sliders
from tailviz.ui.live import Chart, Slider, Values, View, live
from tailviz.ui.live.knobs import crash_offsets, scenario_values, scenario_with

CHART_HEIGHT = 310
# A curve that varies by less than the integrals' accuracy is flat.
FLAT = 1e-3


def lab_panel(lab: Exploration, scenario: Scenario, store: Callable[[Scenario], None], period: str) -> None:
    """Draw the panel at `scenario`, and `store` the scenario whenever a slider is released."""
    sliders = lab_sliders(lab.fitted, lab.question, dict(scenario.values))
    usual, linked = first_sweep(sliders, lab.question), state.view("sweep")

    def settle(values: Values) -> None:
        store(scenario_with(scenario, sliders, values))
        state.show(sweep=None if values.active == usual else values.active)

    live(
        "lab",
        sliders,
        lambda values: lab_view(lab, scenario_with(scenario, sliders, values), sliders, values, period),
        start=scenario_values(scenario),
        on_settle=settle,
        active=linked if any(slider.key == linked for slider in sliders) else usual,
        chart_height=CHART_HEIGHT,
    )


def lab_view(
    lab: Exploration, scenario: Scenario, sliders: Sequence[Slider], values: Values, period: str
) -> View:
    swept = next(slider for slider in sliders if slider.key == values.active)
    now = (
        lab.passing(scenario, swept.key, swept.low, swept.high) if values.dragging else lab.reading(scenario)
    )
    curve = lab.curve(scenario, swept.key, swept.low, swept.high, dragging=values.dragging)
    correlation = words.correlation_name(lab)
    # A slider that can go below 0 can turn the correlation round. The axes allow for it from the start.
    lowest = -1 if swept.low < 0 or min(lab.baseline.correlation, now.correlation) < 0 else 0
    offsets = crash_offsets(lab.fitted, scenario, sliders)
    # Like its slider, the axis shows the value in use.
    offset = offsets.get(swept.key, 0)
    span, symbol = (swept.low + offset, swept.high + offset), swept.label.partition(",")[0]
    in_use, value = replace(curve, values=curve.values + offset), values[swept.key] + offset
    sweep = sweep_figure(in_use, swept.label, span, swept.value, value, now, correlation, lowest)
    path = path_figure(
        curve,
        lab.yardsticks,
        next(iter(lab.counts), None),
        lab.baseline,
        now,
        words.baseline_name(lab),
        correlation,
        lowest,
    )
    first, second = (
        f"{label(shortened(name))}{', residual (s.d.)' if lab.counts else ', simulated move'}"
        for name in lab.names
    )
    colour = SCENARIO if scenario.moved else FITTED
    scatter = corner_scatter(now.draws, now.edges, lab.signs, lab.frame, colour, (first, second))
    idle = len(curve.values) > 0 and max(np.ptp(curve.tail_dependence), np.ptp(curve.correlation)) < FLAT
    return View(
        words.headline(lab, now, period),
        charts=[
            Chart(sweep, f"Moving “{symbol}”" if " " in symbol else f"As {symbol} moves"),
            Chart(path, "Its path beside normal and t"),
            Chart(scatter, f"{DRAWS:,} simulated {period}s"),
        ],
        tables=[words.table(lab, now, period)],
        note=words.small_print(lab, now, swept.label if idle else None),
        offsets=offsets,
        draft=curve.draft,
    )
