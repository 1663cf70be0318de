"""Where the lab's sliders start: the fixed fit, today's forecast or the paper's example."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.paper.lower_triangular import paper_example
from tailviz.models.registry import family
from tailviz.models.scenario import Scenario
from tailviz.ui import results, scenario_state, state
from tailviz.ui.controls import TAU_HELP, TAUS, choice, chosen, describe_tau
from tailviz.ui.session import bound
from tailviz.volatility import Filtered
from tailviz.work.implied import EXAMPLE_TAU, paper_model
from tailviz.work.link import linked_moves, moves_texts

EXAMPLE_DATA = "The paper's example: three made-up assets and no data"

FIXED, TODAY, EXAMPLE = "none", "today", "paper"
_STARTS = {FIXED: "Fixed fit", TODAY: "Today", EXAMPLE: "Paper's example"}
_HELP = (
    "The fixed fit is the paper's method: one fit to the earlier days, so that the later ones can test it. "
    "Today is today's forecast, fitted up to the last day, as on the other pages. The example has no data."
)


@dataclass(frozen=True)
class Start:
    """A model, the moves made on it so far, and the days behind it.

    Attributes:
        store: Keeps further moves.
        latest: Gives the kept moves. A slider changes them without a run of the page.
    """

    model: Model
    scenario: Scenario
    store: Callable[[Scenario], None]
    latest: Callable[[], Scenario]
    filtered: Filtered | None = None


def chosen_start() -> str:
    return chosen("example", tuple(_STARTS), FIXED)


def start_control() -> None:
    options, label = tuple(_STARTS), _STARTS.__getitem__
    choice(
        "Start from",
        "example",
        options,
        FIXED,
        label,
        st.segmented_control,
        _follow_start,
        required=True,
        help=_HELP,
    )


def example_start() -> Start:
    """The example's moves are kept apart, so that a look at it does not disturb the scenario."""
    model = paper_example()

    def store(scenario: Scenario) -> None:
        state.show(**{name: text or None for name, text in moves_texts(scenario, "example_").items()})

    def latest() -> Scenario:
        return scenario_state.within_sliders(
            linked_moves(state.work().view, model.family.name, "example_"), model
        )

    return Start(model, latest(), store, latest)


def example_tau_control() -> float:
    """The example has a τ of its own, the paper's."""
    taus = sorted({*TAUS, state.work().questions.tau}, reverse=True)
    return choice("τ, how rare", "example_tau", taus, EXAMPLE_TAU, describe_tau, help=TAU_HELP, width=160)


def model_control(start: str) -> str:
    """The choice among the models with sliders. Today's is the model in force, if that has any."""
    offered, name = _offered_and_shown(start)

    def change(picked: str) -> None:
        scenario_state.store(state.work().sliders_on(picked))
        if start == TODAY:
            results.set_model(picked)

    st.selectbox(
        "Model",
        offered,
        format_func=lambda name: family(name).label,
        **bound(f"lab:model:{start}", name, change),
        help=family(name).summary,
        width=250,
    )
    return name


def stand_in_note(name: str, start: str) -> str | None:
    """Says so if Today shows another model than the one in force."""
    if start != TODAY or name == (in_force := results.model_in_force()):
        return None
    return (
        f"The {family(in_force).title}, in force on other pages, has no sliders, so this is the "
        f"{family(name).title}."
    )


def fitted_start(name: str, start: str) -> Start:
    def latest() -> Scenario:
        return state.work().sliders_on(name)

    if start == FIXED:
        return Start(results.fitted(name), latest(), scenario_state.store, latest, results.filtered())
    fit = results.latest(name)
    return Start(fit.model, latest(), scenario_state.store, latest, fit.filtered)


def moments_control(start: Start) -> None:
    """The switch between moving dependence alone and letting the assets widen too."""

    def keep(is_on: bool) -> None:
        start.store(replace(start.latest(), keep_moments=is_on))

    st.toggle(
        "Keep variance",
        **bound("lab:moments", start.scenario.keep_moments, keep),
        help="Raising u or v also widens an asset. While this is on, each asset is scaled back to its fitted "
        "mean and variance, so only its shape and its links change.",
    )


def _offered_and_shown(start: str) -> tuple[list[str], str]:
    """The models that the lab offers for this start, and the one that it shows.

    A model that changes from day to day has no fixed fit, so it is offered only for Today.
    """
    offered = [name for name in results.offered_models() if family(name).has_knobs]
    moving = [name for name in offered if family(name).moves]
    if start == TODAY:
        wishes = [results.model_in_force(), *moving]
    else:
        offered = [name for name in offered if name not in moving]
        wishes = [each.scenario.model for each in state.work().sliders]
    wishes += [paper_model(len(state.dataset().names)), *offered]
    if not offered:
        raise TailVizError("No model with sliders takes this many assets. Choose fewer on the Data page.")
    return offered, next(wish for wish in wishes if wish in offered)


def _follow_start() -> None:
    """After a change of start, put the moves made on its model into use, so that other pages show them."""
    if (start := chosen_start()) != EXAMPLE and state.work().sliders:
        # The page itself tells of data that cannot be used.
        with suppress(TailVizError):
            if (moves := state.work().sliders_on(_offered_and_shown(start)[1])).moves_risk:
                scenario_state.store(moves)
