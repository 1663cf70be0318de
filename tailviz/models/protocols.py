"""Abilities that only some models have. Ask with `isinstance(model, Density)`, and likewise for the rest."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, Self, TypeVar, runtime_checkable

from tailviz.arrays import Floats, Integers

# Stands where an asset's position would, for the market that is never observed.
MARKET_FACTOR = -1

_Forecasts_co = TypeVar("_Forecasts_co", covariant=True)


@dataclass(frozen=True)
class Knob:
    """One movable parameter.

    Attributes:
        key: Its name in URLs and saved scenarios, counting assets from 1: "v_2_1", "sigma_3_3", "s".
        symbol: The paper's symbol, such as "v₂₁".
        meaning: A plain name, such as "crash link".
        asset: Position of the asset that it moves, or None if it moves them all.
        factor: Position of the asset whose shock it acts on, `MARKET_FACTOR`, or None if it acts on all.
        value: Its value in the model.
        low: The slider's lower end, widened to hold `value`.
        high: The slider's upper end, widened to hold `value`.
    """

    key: str
    symbol: str
    meaning: str
    asset: int | None
    factor: int | None
    value: float
    low: float
    high: float

    @property
    def label(self) -> str:
        return f"{self.symbol}, {self.meaning}"


@runtime_checkable
class Density(Protocol):
    """A model with a joint density, and so with a log score."""

    def _logpdf(self, values: Floats) -> Floats: ...


@runtime_checkable
class Sampler(Protocol):
    """A model of all the assets at once, rather than pair by pair. Only these describe a portfolio."""

    def _sample(self, n: int, seed: int) -> Floats: ...

    def mean_exp_is_finite(self, asset: int, scale: float) -> bool:
        """Whether E[exp(scale · y)] is finite for a `scale` above 0. If not, a short's loss is unbounded."""


@runtime_checkable
class StressSampler(Protocol):
    """A model that can draw days on which one asset falls, without discarding all its other days."""

    def sample_given_fall(self, asset: int, level: float, n: int, seed: int = 0) -> Floats | None:
        """Up to `n` draws given that `asset` is below its `level` quantile; None if they are too rare."""


@runtime_checkable
class Pairwise(Protocol):
    """A model that is fitted pair by pair, and has a formula for a pair's corner at any thresholds."""

    def chances_beyond(self, pairs: Integers, thresholds: Floats, signs: tuple[int, int]) -> Floats: ...


@runtime_checkable
class Sliders(Protocol):
    """A model whose parameters can be moved by hand."""

    def knobs(self, assets: Sequence[int] | None = None) -> tuple[Knob, ...]:
        """The parameters that sliders can move, for the assets at these positions or for all."""

    def _adjusted(self, values: Mapping[str, float], crash_shift: float, keep_moments: bool) -> Self: ...


@runtime_checkable
class Moving(Protocol[_Forecasts_co]):
    """A fit whose distribution changes from day to day.

    Used directly as a model, it describes the first day after its training days.
    """

    def follow(self, residuals: Floats) -> _Forecasts_co:
        """Its distribution on each row of `residuals`, which begin with its training days."""


class _HasNames(Protocol):
    names: tuple[str, ...]


def knobs_of(
    model: _HasNames, assets: Iterable[int] | None = None, keys: Iterable[str] = ()
) -> tuple[Knob, ...]:
    """A model's knobs: all of them, or only those of `assets` and of the assets that `keys` refer to.

    A large model has up to a million, so callers should ask only for those that they show.
    """
    if not isinstance(model, Sliders):
        return ()
    if assets is None:
        return model.knobs()
    named = (
        int(match[1]) - 1 for key in keys if (match := re.fullmatch(r"[a-z]+_([1-9][0-9]{0,5})_.*", key))
    )
    return model.knobs([*assets, *(i for i in named if i < len(model.names))])
