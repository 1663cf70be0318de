"""A what-if: a fitted model with some parameters moved by hand."""

from dataclasses import dataclass, replace

from tailviz.models.base import Model

CRASH_SHIFT = "shift"


@dataclass(frozen=True)
class Scenario:
    """The moves that turn a fit into a what-if. It is hashable, so it keys caches.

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
