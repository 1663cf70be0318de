"""The Tail lab's picture for one position of its sliders."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tailviz.formats import shortened
from tailviz.models.scenario import Scenario
from tailviz.pairs.exploration import Exploration
from tailviz.pairs.reading import LabReading
from tailviz.pairs.sweep import SweepCurve
from tailviz.presentation import lab as words
from tailviz.presentation.charts.cloud import corner_scatter
from tailviz.presentation.charts.lab import path_figure, sweep_figure
from tailviz.presentation.charts.style import FITTED, SCENARIO, enlarged, label
from tailviz.presentation.view import Chart, Slider, Values, View

# A curve that varies by less than the integrals' accuracy is flat.
FLAT = 1e-3


def lab_view(
    lab: Exploration,
    scenario: Scenario,
    swept: Slider,
    values: Values,
    offsets: Mapping[str, float],
    period: str,
) -> View:
    """Two curves and a short table in large type, or everything if the lab is shown in full.

    Args:
        swept: The slider that the curves follow.
        offsets: What "All crash links up" adds to each slider.
    """
    track = swept.key, swept.low, swept.high
    now = lab.passing(scenario, *track) if values.dragging else lab.reading(scenario)
    curve = lab.curve(scenario, *track, dragging=values.dragging)
    charts = _curves(lab, now, curve, swept, values[swept.key], offsets.get(swept.key, 0))
    if lab.in_full:
        charts.append(_scatter(lab, now, SCENARIO if scenario.moved else FITTED, period))
    is_flat = len(curve.values) > 0 and max(np.ptp(curve.tail_dependence), np.ptp(curve.correlation)) < FLAT
    return View(
        words.headline(lab, now, period),
        charts=charts,
        tables=[words.table(lab, now, period)],
        note=words.small_print(lab, now, swept.label if is_flat else None, period),
        offsets=offsets,
        draft=curve.draft,
    )


def _curves(
    lab: Exploration,
    now: LabReading,
    curve: SweepCurve,
    swept: Slider,
    position: float,
    offset: float,
) -> list[Chart]:
    correlation, symbol = words.correlation_name(lab), swept.label.partition(",")[0]
    # A slider that can go below 0 can turn the correlation round. The axes allow for it from the start.
    lowest = -1 if swept.low < 0 or min(lab.baseline.correlation, now.correlation) < 0 else 0
    # Like its slider, the axis shows the value in use.
    in_use, span = replace(curve, values=curve.values + offset), (swept.low + offset, swept.high + offset)
    sweep = sweep_figure(in_use, swept.label, span, swept.value, position + offset, now, correlation, lowest)
    counted, start = next(iter(lab.counts), None), words.baseline_name(lab)
    path = path_figure(curve, lab.yardsticks, counted, lab.baseline, now, start, correlation, lowest)
    figures = {
        f"Moving “{symbol}”" if " " in symbol else f"As {symbol} moves": sweep,
        "λ against correlation": path,
    }
    return [Chart(figure if lab.in_full else enlarged(figure), title) for title, figure in figures.items()]


def _scatter(lab: Exploration, now: LabReading, colour: str, period: str) -> Chart:
    unit = "residual (s.d.)" if lab.counts else "simulated move"
    first, second = (f"{label(shortened(name))}, {unit}" for name in lab.names)
    figure = corner_scatter(now.draws, now.edges, lab.signs, lab.frame, colour, (first, second))
    return Chart(figure, f"{len(now.draws):,} simulated {period}s")
