"""The scenario on the visitor's sliders."""

from dataclasses import replace

from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.protocols import knobs_of
from tailviz.models.registry import family
from tailviz.models.scenario import CRASH_SHIFT, LINK_SHIFT, Scenario
from tailviz.ui import results, state
from tailviz.ui.opening import HAS_UNCHECKED_SLIDERS
from tailviz.ui.text import tell, within

MAX_CRASH_SHIFT = 2.0


def on_sliders() -> Scenario | None:
    """The moves that apply to the loaded assets, even if the scenario only names a model."""
    return results.analysis().sliders


def current() -> Scenario | None:
    """`on_sliders`, or None while nothing is moved."""
    scenario = on_sliders()
    return scenario if scenario is not None and scenario.moved else None


def store(scenario: Scenario) -> None:
    """Put this scenario on the sliders. A run of moves is undone as one."""
    work = state.work()
    if scenario == work.sliders_on(scenario.model):
        state.adjust(work.with_sliders(scenario))
    else:
        state.edit("the sliders' moves", work.with_sliders(scenario), joins_last=True)


def check_linked_sliders() -> None:
    """The last step of opening a link: leave out the moves that its model's sliders cannot make."""
    if not HAS_UNCHECKED_SLIDERS.get():
        return
    if (scenario := on_sliders()) and scenario.moves_risk:
        name, work = scenario.model, state.work()
        try:
            is_today = state.view("example") == "today" or family(name).moves
            model = results.latest(name).model if is_today else results.fitted(name)
            state.adjust(work.with_sliders(within_sliders(scenario, model)))
        except TailVizError as error:
            tell(f"The link's scenario is left out. {error}")
            state.adjust(replace(work, sliders=work.sliders[1:]))
    HAS_UNCHECKED_SLIDERS.set(False)


def within_sliders(linked: Scenario, model: Model) -> Scenario:
    """The moves of a link that this model's sliders can make. The visitor is told of the others."""
    shifts = {CRASH_SHIFT: linked.crash_shift, LINK_SHIFT: linked.link_shift}
    moves = dict(linked.values) | {key: shift for key, shift in shifts.items() if shift}
    ranges = {knob.key: (knob.low, knob.high) for knob in knobs_of(model, (), moves)}
    if model.family.has_crash_links:
        ranges |= dict.fromkeys(shifts, (0, MAX_CRASH_SHIFT))
    for key in moves.keys() - within(moves, ranges).keys():
        linked = linked.setting(key, None)
    return linked
