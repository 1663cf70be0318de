"""The sliders beside a portfolio's risk: the crash-link lever, the weights and a model's own parameters."""

from dataclasses import replace

from tailviz.models.base import Model
from tailviz.models.protocols import MARKET_FACTOR, knobs_of
from tailviz.models.scenario import LINK_SHIFT, Scenario
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.simulator import MAX_EXACT_ASSETS
from tailviz.ui.live import Slider
from tailviz.ui.live.knobs import crash_slider, knob_slider
from tailviz.ui.scenario_state import MAX_CRASH_SHIFT

# Up to this many assets, each has a weight slider, held or not, and every parameter has one.
FEW_ASSETS = 5
MAX_WEIGHT_SLIDERS = 12
# Above this many assets, the parameters shown are an asset's own and its link to the market.
MAX_FULL_ROW = 25


def link_slider(model: Model, has_paths: bool) -> Slider:
    """The slider that raises every crash link.

    Its steps are coarse where each position is costly to compute, as with paths or many assets.
    """
    step = 0.5 if has_paths else 0.01 if len(model.names) <= MAX_EXACT_ASSETS else 0.25
    return Slider(
        LINK_SHIFT,
        "Crash links up",
        0.0,
        0.0,
        MAX_CRASH_SHIFT,
        step,
        "What if",
        "They crash together more often, while none is riskier by itself.",
    )


def weight_sliders(names: tuple[str, ...], resting: Portfolio, parts: dict[str, float]) -> list[Slider]:
    """A slider, labelled with its asset, for each of the holdings with the largest `parts` in the risk."""
    ranked = sorted(resting.weights, key=lambda name: -abs(parts[name]))[:MAX_WEIGHT_SLIDERS]
    unheld = [name for name in names if name not in resting.weights] if len(names) <= FEW_ASSETS else []
    group = (
        "Weights (%)" if len(ranked) == len(resting.weights) else f"The {len(ranked)} riskiest weights (%)"
    )
    sliders = []
    for name in (*ranked, *unheld):
        rest = round(100 * resting.weights.get(name, 0), 2)
        low = min(-100, rest) if rest < 0 else 0
        sliders.append(Slider(f"w{names.index(name)}", name, rest, low, max(100, rest), 0.5, group))
    return sliders


def parameter_sliders(model: Model, scenario: Scenario, asset: int | None) -> list[Slider]:
    """One asset's parameters, or for None all, and any that were moved before, so that no move is hidden."""
    moved = dict(scenario.values)
    knobs = [
        knob
        for knob in knobs_of(model, None if asset is None else [asset], moved)
        if asset is None
        or knob.asset is None
        or knob.key in moved
        or (
            knob.asset == asset
            and (len(model.names) <= MAX_FULL_ROW or knob.factor in (MARKET_FACTOR, 0, asset))
        )
    ]
    # The first asset's parameters come last, as they link the least.
    knobs.sort(key=lambda knob: (knob.asset is not None, knob.asset == 0))
    sliders = [knob_slider(knob, model.names) for knob in knobs]
    if model.family.has_crash_links:
        sliders.insert(0, replace(crash_slider(), label="All crash links up, and own tails with them"))
    return sliders
