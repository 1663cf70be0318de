"""What is held."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.formats import listed

DEFAULT_VALUE = 1_000_000.0
MAX_VALUE = 1e18
# Beyond this, percentages or amounts of money were given in place of shares.
MAX_WEIGHT = 20.0
# Weights that add up to within this of the value leave no cash worth a remark.
CASH_TOLERANCE = 0.0005


@dataclass(frozen=True)
class Portfolio:
    """Positions as shares of a value.

    Attributes:
        weights: Each held asset's share: 0.25 is a quarter of the value, and a negative share is a short.
            They are used as given. What they leave of 1 is cash, which neither gains nor loses.
        value: What the portfolio is worth, in any currency.
        notes: How it was read, and what was left out.
    """

    weights: Mapping[str, float]
    value: float = DEFAULT_VALUE
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        given = dict(self.weights)
        for name, weight in given.items():
            if not isinstance(weight, Real) or not math.isfinite(weight):
                raise TailVizError(f"The weight of {name} must be a number, such as 0.25; got {weight!r}.")
            if abs(weight) > MAX_WEIGHT:
                raise TailVizError(
                    f"The weight of {name} is {weight:g} times the portfolio's value, and the limit is "
                    f"{MAX_WEIGHT:g} times. Give a share of the value: 0.25, or 25%, is a quarter."
                )
        if not any(given.values()):
            raise TailVizError("The portfolio holds nothing. Give at least one asset a weight other than 0.")
        if not isinstance(self.value, Real) or not 0 < self.value <= MAX_VALUE:
            raise TailVizError(
                f"The portfolio's value must be above 0 and at most {MAX_VALUE:g}; got {self.value!r}."
            )
        held = {str(name): float(weight) for name, weight in given.items() if weight}
        object.__setattr__(self, "weights", held)
        object.__setattr__(self, "value", float(self.value))

    def __hash__(self) -> int:
        return hash((frozenset(self.weights.items()), self.value))

    @classmethod
    def equal(cls, names: Sequence[str], value: float = DEFAULT_VALUE) -> "Portfolio":
        """Equal shares of the assets after the market, which comes first; or all of a lone asset."""
        held = names[1:] or names
        return cls(dict.fromkeys(held, 1 / len(held)), value)

    @property
    def cash(self) -> float:
        """The share that is not invested. It is negative when money is borrowed."""
        return 1 - math.fsum(self.weights.values())

    def amounts(self, names: Sequence[str]) -> Floats:
        """The money in each of `names`, which must include every held asset."""
        known = set(names)
        if unknown := [name for name in self.weights if name not in known]:
            raise TailVizError(
                f"The portfolio holds {listed(unknown)}, which the data does not have. "
                f"Give weights to these only: {listed(names)}."
            )
        return self.value * np.array([self.weights.get(name, 0.0) for name in names])
