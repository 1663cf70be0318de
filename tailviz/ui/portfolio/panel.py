"""The two views whose figures follow sliders: the weights, and the model's crash links."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from tailviz.analysis.pipeline import Pipeline
from tailviz.errors import TailVizError
from tailviz.formats import mid_sentence
from tailviz.models.base import Model
from tailviz.models.protocols import HIDDEN_MARKET, knobs_of
from tailviz.models.scenario import LINK_SHIFT, Scenario
from tailviz.presentation import risk as wording
from tailviz.presentation.portfolio_view import portfolio_view
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import Stress
from tailviz.risk.simulator import MAX_EXACT_ASSETS
from tailviz.ui import results, scenario_state, state
from tailviz.ui.controls import choice, control_row
from tailviz.ui.lab.start import Start, moments_control
from tailviz.ui.live import Slider, Values, View, live
from tailviz.ui.live.knobs import crash_offsets, crash_slider, knob_slider, scenario_values, scenario_with
from tailviz.ui.portfolio.details import scenarios
from tailviz.ui.text import answer, plain

# Up to this many assets, each has a weight slider, held or not, and every parameter has one.
FEW_ASSETS = 5
MAX_WEIGHT_SLIDERS = 20
# Above this many assets, the parameters shown are an asset's own and its link to the market.
MAX_FULL_ROW = 25
MILDER_STRESSES = (50, 20, 10)
EXAMPLE_SHIFT = 1.0
CHART_HEIGHT = 215


def weights_view(analysis: Pipeline) -> None:
    """`analysis` has the one model in view."""
    name, names, period = analysis.model_in_force, analysis.assets, analysis.dataset.period
    fit, resting = Scenario(name), analysis.held(analysis.work.resting_portfolio or analysis.work.portfolio)
    with results.working(analysis.asking(portfolio=resting), "risk") as busy:
        _offer_milder_stress(busy)
        before, record = busy.next_day(fit), wording.record_sentence(busy.record(name), period)
    ranked = sorted(resting.weights, key=lambda each: -abs(resting.weights[each]))[:MAX_WEIGHT_SLIDERS]
    held_first = sorted(names, key=lambda each: each not in resting.weights)
    shown = {f"w{names.index(each)}": each for each in (held_first if len(names) <= FEW_ASSETS else ranked)}
    group = "Weights (%)" if len(ranked) == len(resting.weights) else f"The {len(ranked)} largest weights (%)"
    sliders = [
        _weight_slider(key, each, 100 * resting.weights.get(each, 0), group) for key, each in shown.items()
    ]

    def held(values: Values) -> Portfolio:
        moves = {
            shown[each.key]: values[each.key] / 100 for each in sliders if values[each.key] != each.value
        }
        return resting.reweighted({**resting.weights, **moves}) if moves else resting

    def draw(values: Values) -> View:
        moved = analysis.asking(portfolio=held(values))
        if moved.question.portfolio == resting:
            return portfolio_view(moved, name, before, record)
        # A backtest takes seconds, so it does not follow the sliders.
        earlier = f"Before your moves, {mid_sentence(record)}"
        return portfolio_view(moved, name, moved.next_day(fit), earlier, before, ("Before", "Your weights"))

    def keep(values: Values) -> None:
        with suppress(TailVizError):  # The view says that nothing is held.
            state.edit("the weights' moves", state.work().holding(held(values), resting), joins_last=True)

    now = analysis.question.portfolio.weights
    start = {
        key: 100 * now.get(each, 0)
        for key, each in shown.items()
        if now.get(each) != resting.weights.get(each)
    }
    live("portfolio", sliders, draw, start=start, on_settle=keep, slow=True, chart_height=CHART_HEIGHT)
    _basis(analysis)


def links_view(analysis: Pipeline) -> None:
    name = analysis.model_in_force
    model, panel = results.latest(name).model, st.container(gap=None)
    if not model.family.has_knobs:
        answer(f"The {model.family.title} has no crash links to move. The daily model has.")
        st.button("Use the daily model", type="primary", on_click=results.set_model, args=("daily",))
        scenarios()
        return
    scenario = analysis.work.sliders_on(name)
    with control_row():
        is_needed = bool(scenario.moved or state.view("sliders_for")) or not model.family.has_crash_links
        in_full = st.toggle(
            "Move the model's own parameters too", is_needed, disabled=is_needed and scenario.moved
        )
        asset = _slider_asset(model, analysis.question.portfolio) if in_full else None
        if in_full:
            moments_control(
                Start(model, scenario, scenario_state.store, lambda: state.work().sliders_on(name))
            )
    sliders = [_link_slider(model)] * model.family.has_crash_links + (
        _knob_sliders(model, scenario, asset) if in_full else []
    )

    def draw(values: Values) -> View:
        moved = scenario_with(scenario, sliders, values)
        found = analysis.what_if(moved)
        before = found.before if moved.moves_risk else None
        view = portfolio_view(analysis, name, found.after, record, before, ("Fitted", "Your scenario"))
        if example and not before:
            view = replace(view, headline=f"{wording.links_sentence(example)} {record}")
        return replace(view, offsets=crash_offsets(model, moved, sliders))

    def keep(values: Values) -> None:
        scenario_state.store(scenario_with(scenario, sliders, values))

    with panel:
        with results.working(analysis, "risk") as busy:
            _offer_milder_stress(busy)
            record = wording.record_sentence(busy.record(name), analysis.dataset.period)
            is_movable = model.family.has_crash_links
            example = busy.what_if(Scenario(name, link_shift=EXAMPLE_SHIFT)) if is_movable else None
        start = scenario_values(scenario)
        live("links", sliders, draw, start=start, on_settle=keep, slow=True, chart_height=CHART_HEIGHT)
    _basis(analysis)
    scenarios()


def _basis(analysis: Pipeline) -> None:
    st.caption(plain(wording.basis(analysis.forecast_of().latest, analysis.dataset.period)))


def _offer_milder_stress(analysis: Pipeline) -> None:
    """Where the model has seen too few days for the usual stress, offer one that it can answer."""
    fit = Scenario(analysis.model_in_force)
    if analysis.question.stress != Stress() or analysis.next_day(fit).stress:
        return
    for milder in (Stress(one_in=odds) for odds in MILDER_STRESSES):
        if analysis.asking(stress=milder).next_day(fit).stress:
            label = f"Stress the market's worst {analysis.dataset.period} in {milder.one_in:g} instead"
            st.button(label, on_click=state.ask, kwargs={"stress": milder})
            return


def _weight_slider(key: str, asset: str, percent: float, group: str) -> Slider:
    rest = round(percent, 2)
    return Slider(key, asset, rest, min(-100, rest) if rest < 0 else 0, max(100, rest), 0.5, group)


def _link_slider(model: Model) -> Slider:
    """With many assets each position takes seconds, so there are few, and each is computed once."""
    return Slider(
        LINK_SHIFT,
        "Crash links up, and nothing else",
        0.0,
        0.0,
        scenario_state.MAX_CRASH_SHIFT,
        0.01 if len(model.names) <= MAX_EXACT_ASSETS else 0.25,
        help="Assets crash together more often, while each keeps its own distribution. One holding alone "
        "keeps its value at risk and its shortfall.",
    )


def _slider_asset(model: Model, portfolio: Portfolio) -> int | None:
    """Among many assets, the one whose parameters get sliders. None stands for all."""
    if len(model.names) < FEW_ASSETS:
        return None
    largest = max(portfolio.weights, key=lambda name: abs(portfolio.weights[name]))
    return model.names.index(choice("Sliders for", "sliders_for", model.names, largest, width=125))


def _knob_sliders(model: Model, scenario: Scenario, asset: int | None) -> list[Slider]:
    """The asset's parameters, and any that were moved before, so that no move is hidden."""
    moved = dict(scenario.values)
    knobs = [
        knob
        for knob in knobs_of(model, None if asset is None else [asset], moved)
        if asset is None
        or knob.asset is None
        or knob.key in moved
        or (
            knob.asset == asset
            and (len(model.names) <= MAX_FULL_ROW or knob.factor in (HIDDEN_MARKET, 0, asset))
        )
    ]
    # The market's own shock comes last, as it links nothing.
    knobs.sort(key=lambda knob: (knob.asset is not None, knob.asset == 0))
    fattening = replace(crash_slider(), label="All crash links up, and own tails with them")
    return [fattening] * model.family.has_crash_links + [knob_slider(knob, model.names) for knob in knobs]
