"""A what-if: a fitted model with some parameters moved by hand."""

from dataclasses import dataclass

from tailviz.models.base import Model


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

    def apply(self, fitted: Model) -> Model:
        """The fitted model after these moves."""
        if not self.moved:
            return fitted
        return fitted.adjusted(
            dict(self.values), crash_shift=self.crash_shift, keep_moments=self.keep_moments
        )
