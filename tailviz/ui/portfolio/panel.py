"""The figures that follow the sliders."""

from dataclasses import replace

from tailviz import Analysis
from tailviz.models.base import Model
from tailviz.models.protocols import knobs_of
from tailviz.models.scenario import Scenario
from tailviz.risk.what_if import RiskQuestion
from tailviz.ui import results, scenario_state
from tailviz.ui.controls import choice
from tailviz.ui.live import Slider, Values, View, live
from tailviz.ui.live.knobs import crash_offsets, crash_slider, knob_slider, scenario_values, scenario_with
from tailviz.ui.portfolio.view import portfolio_view

# Up to this many assets, every knob has a slider.
FEW_ASSETS = 4
CHART_HEIGHT = 250


def slider_asset_control(model: Model, question: RiskQuestion) -> int | None:
    """Among many assets, the one whose knobs get sliders. None stands for all."""
    if len(model.names) <= FEW_ASSETS or not model.family.has_knobs:
        return None
    weights = question.portfolio.weights
    largest = max(weights, key=lambda name: abs(weights[name]))
    return model.names.index(choice("Sliders for", "sliders_for", model.names, largest, width=125))


def portfolio_panel(analysis: Analysis, scenario: Scenario, asset: int | None) -> None:
    """`analysis` has the one model in view."""
    with results.working(analysis, "risk") as busy:
        start = busy.what_if(scenario)
        busy.record(scenario.model)
    sliders = _sliders(start.fitted, scenario, asset)

    def draw(values: Values) -> View:
        moved = scenario_with(scenario, sliders, values)
        return replace(portfolio_view(analysis, moved), offsets=crash_offsets(start.fitted, moved))

    def keep(values: Values) -> None:
        scenario_state.store(scenario_with(scenario, sliders, values))

    live(
        "portfolio",
        sliders,
        draw,
        start=scenario_values(scenario),
        on_settle=keep,
        slow=True,
        chart_height=CHART_HEIGHT,
    )


def _sliders(model: Model, scenario: Scenario, asset: int | None) -> list[Slider]:
    """The lever, the asset's knobs, and any that were moved before, so that no move is hidden."""
    moved = dict(scenario.values)
    some = knobs_of(model, None if asset is None else [asset], moved)
    knobs = [knob for knob in some if asset is None or knob.asset in (None, asset) or knob.key in moved]
    # The market's own shock comes last, as it links nothing.
    knobs.sort(key=lambda knob: (knob.asset is not None, knob.asset == 0))
    return [crash_slider()] * model.family.has_crash_links + [
        knob_slider(knob, model.names) for knob in knobs
    ]
