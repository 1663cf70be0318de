"""A what-if: a fitted model with some parameters moved by hand."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.registry import MODELS

CRASH_SHIFT, LINK_SHIFT = "shift", "links"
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
        link_shift: Like `crash_shift`, but each asset keeps its whole distribution. No parameters can
            express that, so `apply` ignores it, and it is applied to a portfolio's simulated days.
    """

    model: str
    values: tuple[tuple[str, float], ...] = ()
    crash_shift: float = 0.0
    keep_moments: bool = True
    link_shift: float = 0.0

    @property
    def moved(self) -> bool:
        """Whether its model differs from the fit."""
        return bool(self.values or self.crash_shift)

    @property
    def moves_risk(self) -> bool:
        return self.moved or bool(self.link_shift)

    def setting(self, key: str, value: float | None) -> "Scenario":
        """A copy with one knob, or either shift, at `value`. None puts it back at the fit."""
        if key == CRASH_SHIFT:
            return replace(self, crash_shift=value or 0.0)
        if key == LINK_SHIFT:
            return replace(self, link_shift=value or 0.0)
        others = [move for move in self.values if move[0] != key]
        return replace(self, values=tuple(sorted(others if value is None else [*others, (key, value)])))

    def carried(self, old: Sequence[str], new: Sequence[str]) -> tuple["Scenario", str | None]:
        """Rewrite the scenario for another list of assets, since its keys count assets by position.

        Gives the new scenario and, if any move had to be dropped, the reason.
        """
        family = MODELS.get(self.model)
        if family is None or family.unavailable(len(new)):
            return Scenario(self.model), "its model cannot serve these assets"
        if tuple(old) == tuple(new):
            return self, None
        moves, reason = [], None
        for key, value in self.values:
            kind, *numbers = re.split(r"_(?=\d)", key)
            # Under a hidden market, factor 1 belongs to no asset, and 0 is the first asset's own shock.
            on_market = family.has_hidden_market and numbers[1:] == ["1"]
            names = [
                old[max(int(number), 1) - 1]
                for number in (numbers[:1] if on_market else numbers)
                if number.isdecimal() and int(number) <= len(old)
            ]
            if missing := [name for name in names if name not in new]:
                reason = f"it moves {missing[0]}, which is not among these assets"
            elif names and not family.order_matters and old[0] != new[0]:
                reason = f"it needs {old[0]} as the market"
            elif names and new.index(names[0]) < new.index(names[-1]):
                reason = f"it needs {names[-1]} before {names[0]}"
            else:
                places = [new.index(name) + 1 for name in names]
                if on_market:
                    places.append(1)
                elif family.has_hidden_market and places[1:] == [1]:
                    places[1] = 0
                moves.append(("_".join([kind, *map(str, places)]), value))
        return replace(self, values=tuple(sorted(moves))), reason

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
