"""What is held."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from tailviz.arrays import Floats
from tailviz.data.selection import find_assets
from tailviz.errors import TailVizError
from tailviz.formats import listed

DEFAULT_VALUE = 1_000_000.0
MAX_VALUE = 1e18
# Beyond this, percentages or amounts of money were given in place of shares.
MAX_WEIGHT = 20.0

_ENTRY = re.compile(
    r"(?P<name>.*[^=:;,\s])[=:;,\s]+(?P<weight>[-+−]?\d*\.?\d+(?:[eE][-+]?\d+)?) ?(?P<unit>%?)"
)
_DECIMAL_COMMA = re.compile(r"[=:;,\s][-+−]?\d+,\d+ ?%?$")
MAX_ENTRY_LENGTH = 500


@dataclass(frozen=True)
class Portfolio:
    """Positions as shares of a value.

    Attributes:
        weights: Each held asset's share: 0.25 is a quarter of the value, and a negative share is a short.
            They are used as given. What they leave of 1 is cash, which neither gains nor loses.
        value: What the portfolio is worth, in any currency.
    """

    weights: Mapping[str, float]
    value: float = DEFAULT_VALUE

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
        if unknown := [name for name in self.weights if name not in names]:
            raise TailVizError(
                f"The portfolio holds {listed(unknown)}, which the data does not have. "
                f"Give weights to these only: {listed(names)}."
            )
        return self.value * np.array([self.weights.get(name, 0.0) for name in names])


def parse_weights(entries: Iterable[str], names: Sequence[str]) -> dict[str, float]:
    """Weights from entries such as "AAPL=0.6" or "JPM -20%", under the spellings in `names`."""
    weights: dict[str, float] = {}
    for entry in filter(None, map(str.strip, entries)):
        match = _ENTRY.fullmatch(entry) if len(entry) <= MAX_ENTRY_LENGTH else None
        if match is None or _DECIMAL_COMMA.search(entry):
            raise TailVizError(
                f"Cannot read the weight {entry[:60]!r}. Write an asset and then its share with a decimal "
                f"point, such as {names[-1]}=0.25 or {names[-1]}=25%."
            )
        (name,) = find_assets([match["name"]], names)
        if name in weights:
            raise TailVizError(f"{name} has two weights. Give each asset one.")
        weights[name] = float(match["weight"].replace("−", "-")) / (100 if match["unit"] else 1)
    return weights
