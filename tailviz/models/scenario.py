"""A what-if: a fitted model with some parameters moved by hand."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.registry import MODELS

CRASH_SHIFT = "shift"
MAX_SCENARIOS = 50
MAX_SCENARIO_NAME = 60


@dataclass(frozen=True)
class Scenario:
    """The moves that turn a fit into a what-if. It is hashable, so it keys caches.

    Its values are absolute, so it can move any fit of its model: the paper's fixed one, or the latest.

    Attributes:
        model: The registry name of the model that it moves.
        values: The knobs that were moved, as (key, value) pairs.
        crash_shift: An amount added to every crash link.
        keep_moments: Whether each asset keeps its fitted mean and variance.
    """

    model: str
    values: tuple[tuple[str, float], ...] = ()
    crash_shift: float = 0.0
    keep_moments: bool = True

    @property
    def moved(self) -> bool:
        """Whether it differs from the fit."""
        return bool(self.values or self.crash_shift)

    def setting(self, key: str, value: float | None) -> "Scenario":
        """A copy with one knob, or `CRASH_SHIFT`, at `value`. None puts it back at the fit."""
        if key == CRASH_SHIFT:
            return replace(self, crash_shift=value or 0.0)
        others = [move for move in self.values if move[0] != key]
        return replace(self, values=tuple(sorted(others if value is None else [*others, (key, value)])))

    def apply(self, fitted: Model) -> Model:
        """The fitted model after these moves."""
        if not self.moved:
            return fitted
        return fitted.adjusted(
            dict(self.values), crash_shift=self.crash_shift, keep_moments=self.keep_moments
        )


def check_scenario_names(scenarios: Mapping[str, Scenario]) -> None:
    if len(scenarios) > MAX_SCENARIOS:
        raise TailVizError(f"An analysis holds at most {MAX_SCENARIOS} scenarios. Remove one first.")
    for name in scenarios:
        if not name.strip() or len(name) > MAX_SCENARIO_NAME:
            raise TailVizError(f"Give the scenario a name of 1 to {MAX_SCENARIO_NAME} characters.")
        if name in MODELS:
            raise TailVizError(f"{name!r} is the name of a model. Give the scenario another name.")
