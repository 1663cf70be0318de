"""The view of the risk, over any horizon. Its figures follow the weights and the crash-link lever."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.errors import TailVizError
from tailviz.formats import mid_sentence
from tailviz.models.base import Model
from tailviz.models.registry import family
from tailviz.models.scenario import Scenario
from tailviz.presentation import outlooks, risk_verdicts
from tailviz.presentation import risk as wording
from tailviz.presentation.currency import exchange_rate_sentence
from tailviz.presentation.portfolio_view import portfolio_view
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import DEFAULT_ONE_IN, MAX_HORIZON, Horizon
from tailviz.risk.what_if import Answer
from tailviz.ui import results, scenario_state, state
from tailviz.ui.controls import choice, chosen
from tailviz.ui.lab.start import Start, moments_control
from tailviz.ui.live import Slider, Values, View, live
from tailviz.ui.live.knobs import crash_offsets, scenario_values, scenario_with
from tailviz.ui.portfolio.controls import percent_box
from tailviz.ui.portfolio.details import scenarios
from tailviz.ui.portfolio.layout import past_record
from tailviz.ui.portfolio.sliders import FEW_ASSETS, link_slider, parameter_sliders, weight_sliders
from tailviz.ui.session import bound
from tailviz.ui.text import plain

MILDER_STRESSES = (50, 20, 10)
EXAMPLE_SHIFT = 1.0
CHART_HEIGHT = 215
# What the progress bar steps through, by how each report begins.
FIRST_STEPS = ("Fitting G", "Fitting models", "Simulating")
LATER_STEPS = ("Fitting G", "Refitting", "Fitting models", "Testing")


def horizon_control(analysis: Pipeline, ask: str) -> None:
    horizon, period = _horizon(analysis, ask), analysis.dataset.period

    def keep(days: int) -> None:
        state.ask(horizon=replace(analysis.question.horizon or Horizon(), days=days) if days > 1 else None)
        state.show(ask="horizon" if days > 1 else None)

    days = horizon.days if horizon else 1
    st.selectbox(
        "Horizon",
        range(1, MAX_HORIZON + 1),
        format_func=lambda days: f"Next {days} {period}s" if days != 1 else f"Next {period}",
        label_visibility="collapsed",
        width=160,
        **bound("horizon:days", days, keep),
    )


def further_controls(analysis: Pipeline, ask: str) -> None:
    """The choices that few visitors need: the size of a drawdown, and the model's own parameters."""
    if horizon := _horizon(analysis, ask):
        percent_box(
            "Fall from a peak (%)",
            horizon.drawdown / 100,
            lambda fall: state.ask(horizon=replace(horizon, drawdown=round(100 * fall, 9))),
            high=99.9,
        )
    name = analysis.model_in_force
    if not family(name).has_knobs:
        return

    def keep(is_on: bool) -> None:
        state.show(parameters="1" if is_on else None, sliders_for=None)

    scenario, is_shown = analysis.work.sliders_on(name), _shows_parameters(analysis)
    label = "Move the model's own parameters too"
    st.toggle(label, disabled=scenario.moved, **bound("portfolio:parameters", is_shown, keep))
    if is_shown and len(analysis.assets) >= FEW_ASSETS:
        choice("Sliders for", "sliders_for", analysis.assets, _largest_holding(analysis), width=160)


def risk_view(analysis: Pipeline, ask: str) -> None:
    """`analysis` has the one model in view. The figures come first, and their verdict in a second run."""
    name, horizon = analysis.model_in_force, _horizon(analysis, ask)
    if horizon:
        state.ask(horizon=horizon)
    resting = analysis.question.portfolio
    if analysis.work.resting_portfolio and not horizon:
        resting = analysis.held(analysis.work.resting_portfolio)
    at_rest, example = analysis.asking(portfolio=resting), ""
    with st.container(gap=None), results.working(at_rest, "risk", steps=FIRST_STEPS) as busy:
        model, fitted = busy.forecast_of().latest.model, busy.ahead(Scenario(name), horizon)
        _offer_milder_stress(busy)
        if ask == "links":
            example = _example(busy, model)
    key = "verdict", analysis.dataset.fingerprint, analysis.settings, name, resting, analysis.tau, horizon
    verdict = analysis.cache.get(key)
    has_scenario = ask == "links" or analysis.work.sliders_on(name).moves_risk
    _panel(analysis, model, fitted, verdict or risk_verdicts.PENDING, example, has_scenario)
    progress = st.container(gap=None)
    _about(analysis, model, fitted)
    if has_scenario:
        scenarios()
    if verdict is None:
        with progress, results.working(at_rest, "verdict", steps=LATER_STEPS) as busy:
            analysis.cache.put(key, _verdict(Decisions.of(busy), horizon))
        st.rerun()
    if horizon:
        past_record(analysis, "periods", lambda asked: outlooks.horizon_evidence(asked, horizon))


def _panel(
    analysis: Pipeline, model: Model, fitted: Answer, verdict: str, example: str, has_scenario: bool
) -> None:
    """Draw the sliders and the figures that follow them.

    `fitted` is the answer with every slider at rest. An `example` is shown in place of its sentence.
    """
    name, resting = analysis.model_in_force, fitted.risk.portfolio
    horizon, scenario = fitted.paths.horizon if fitted.paths else None, analysis.work.sliders_on(name)
    # Other weights need other paths, which take too long for a drag.
    parts = {str(asset): part for asset, part in fitted.risk.contributions["shortfall"].items()}
    weights = [] if horizon else weight_sliders(analysis.assets, resting, parts)
    lever = [link_slider(model, bool(horizon))] if model.family.has_crash_links else []
    parameters = _parameters(analysis, model, scenario)
    knobs = [*lever, *parameters]

    def held(values: Values) -> Portfolio:
        moves = {each.label: values[each.key] / 100 for each in weights if values[each.key] != each.value}
        return resting.reweighted({**resting.weights, **moves}) if moves else resting

    def draw(values: Values) -> View:
        moved, portfolio = scenario_with(scenario, knobs, values), held(values)
        if not moved.moves_risk and portfolio == resting:
            view = portfolio_view(analysis, name, fitted, verdict)
            return replace(view, headline=f"{example}\n{verdict}") if example else view
        changed = analysis.asking(portfolio=portfolio)
        if moved.moves_risk:
            both = changed.what_if(moved, horizon=horizon)
            now, before, change = both.after, both.before if horizon else fitted, "Your scenario"
        else:
            now, before, change = changed.next_day(Scenario(name)), fitted, "Your weights"
        # A backtest takes seconds, so it does not follow the sliders.
        earlier = (
            verdict if verdict == risk_verdicts.PENDING else f"Before your moves: {mid_sentence(verdict)}"
        )
        view = portfolio_view(changed, name, now, earlier, before, change)
        return replace(view, offsets=crash_offsets(model, moved, knobs))

    def keep(values: Values) -> None:
        if knobs and (moved := scenario_with(scenario, knobs, values)) != state.work().sliders_on(name):
            scenario_state.store(moved)
        with suppress(TailVizError):  # The view says that nothing is held.
            if weights and held(values) != results.analysis().question.portfolio:
                state.edit("the weights' moves", state.work().holding(held(values), resting), joins_last=True)

    now = analysis.question.portfolio.weights
    start = scenario_values(scenario) | {
        each.key: 100 * now.get(each.label, 0)
        for each in weights
        if now.get(each.label) != resting.weights.get(each.label)
    }
    sliders = [*lever, *weights, *parameters]
    # The page runs again after a move, so that the form that keeps a scenario can appear.
    live(
        "portfolio",
        sliders,
        draw,
        start=start,
        on_settle=keep,
        slow=True,
        rerun=not has_scenario,
        chart_height=CHART_HEIGHT,
    )


def _horizon(analysis: Pipeline, ask: str) -> Horizon | None:
    """The horizon in view; None for the next day alone."""
    return (analysis.question.horizon or Horizon()) if ask == "horizon" else None


def _verdict(asked: Decisions, horizon: Horizon | None) -> str:
    return (
        risk_verdicts.horizon_verdict(asked, horizon.days)
        if horizon
        else risk_verdicts.next_day_verdict(asked)
    )


def _example(analysis: Pipeline, model: Model) -> str:
    """A sentence on what raising the crash links would do, shown before that slider is moved."""
    if not model.family.has_crash_links:
        return f"The {model.family.title} has no crash links to move. The daily model has."
    what_if = analysis.what_if(Scenario(model.family.name, link_shift=EXAMPLE_SHIFT))
    return (
        f"{wording.links_sentence(what_if, analysis.dataset)} The figures below are for the links as fitted."
    )


def _about(analysis: Pipeline, model: Model, fitted: Answer) -> None:
    portfolio, dataset = analysis.question.portfolio, analysis.dataset
    if on_exchange_rates := exchange_rate_sentence(portfolio, dataset):
        st.markdown(plain(on_exchange_rates))
    lines = [
        f"Holdings: {wording.holdings(portfolio)}.",
        *(str(note) for note in portfolio.findings if not note.is_prominent),
        wording.TERMS,
        outlooks.path_method(fitted)
        if fitted.paths
        else wording.stress_meaning(fitted, model, dataset.period),
        wording.basis(analysis.forecast_of().latest, dataset.period),
        wording.simulation_errors(fitted),
    ]
    with st.expander("How this is measured"):
        st.markdown("\n".join(f"- {plain(line)}" for line in lines if line))


def _shows_parameters(analysis: Pipeline) -> bool:
    kind = family(analysis.model_in_force)
    is_asked = state.view("parameters") or state.view("sliders_for")
    is_only_lever = not kind.has_crash_links and state.view("ask") == "links"
    return kind.has_knobs and bool(is_asked or is_only_lever or analysis.work.sliders_on(kind.name).moved)


def _parameters(analysis: Pipeline, model: Model, scenario: Scenario) -> list[Slider]:
    """The sliders of the model's own parameters, with the switch that belongs to them; usually none."""
    with st.container(gap=None):
        if not _shows_parameters(analysis):
            return []
        moments_control(
            Start(model, scenario, scenario_state.store, lambda: state.work().sliders_on(scenario.model))
        )
    if len(model.names) < FEW_ASSETS:
        return parameter_sliders(model, scenario, None)
    asset = chosen("sliders_for", model.names, _largest_holding(analysis))
    return parameter_sliders(model, scenario, model.names.index(asset))


def _largest_holding(analysis: Pipeline) -> str:
    weights = analysis.question.portfolio.weights
    return max(weights, key=lambda name: abs(weights[name]))


def _offer_milder_stress(analysis: Pipeline) -> None:
    """Where the model has seen too few days for the usual stress, offer one that it can answer."""
    fit, stress = Scenario(analysis.model_in_force), analysis.question.stress
    if stress.one_in != DEFAULT_ONE_IN or analysis.next_day(fit).stress:
        return
    for milder in (replace(stress, one_in=odds) for odds in MILDER_STRESSES):
        if analysis.asking(stress=milder).next_day(fit).stress:
            label = f"Stress the worst {analysis.dataset.period} in {milder.one_in:g} instead"
            st.button(label, on_click=state.ask, kwargs={"stress": milder})
            return
