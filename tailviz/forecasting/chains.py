"""The unit of parallel work: one model over a few consecutive windows, each fit starting from the last.

Chains have a fixed length. Which fit starts from which therefore never depends on the number of workers,
and neither do the results.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from tailviz.arrays import Floats
from tailviz.data.findings import iso
from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.options import FitOptions
from tailviz.models.path import DailyForecasts, forecasts_of
from tailviz.models.registry import Family
from tailviz.volatility import Filtered

# Three fits in four start warm, and ten years of yearly refits still spread over three workers.
CHAIN_LENGTH = 4
_BREAKDOWNS = (ValueError, ArithmeticError, RuntimeError, MemoryError)


@dataclass(frozen=True, eq=False)
class Fit:
    """One window's filter, and a model of its training residuals. Days count the window's rows from 0.

    Attributes:
        seconds: The wall time that the model's fit took; NaN if it was loaded.
    """

    filtered: Filtered
    model: Model
    seconds: float = math.nan
    _scores: dict[object, Floats | None] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        first_day = self.filtered.residuals.iloc[0]
        self._dated(self.model).young_assets = tuple(first_day.index[first_day.isna()])

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.filtered.residuals.index)

    @property
    def test_days(self) -> range:
        return range(self.filtered.train_days, len(self.dates))

    @cached_property
    def path(self) -> DailyForecasts:
        """The model's distribution on each day. Mask what it says of a young asset's estimated days."""
        return forecasts_of(self.model, self.filtered.completed.to_numpy())

    @cached_property
    def log_densities(self) -> Floats | None:
        """The log density of each test day's residuals, or None if the model has no joint density."""
        return self.path.log_densities(self.test_days)

    def scored(self, score: Callable[["Fit", str], Floats | None], corner: str) -> Floats | None:
        """`score` of this fit in a corner. It does not depend on τ, so it is computed once for every τ."""
        if (score, corner) not in self._scores:
            self._scores[score, corner] = score(self, corner)
        return self._scores[score, corner]

    def on(self, day: int) -> Model:
        """The model's distribution on this row of the window."""
        return self._dated(self.path.on(day))

    def _dated(self, model: Model) -> Model:
        model.fitted_from, model.fitted_to = self.dates[0], self.dates[self.filtered.train_days - 1]
        return model


Judge = Callable[[Fit], Any]
"""A function that scores a fit on its test days.

It is part of a cache key, so it must be hashable. A large score should have `nbytes`, for the cache to count.
"""


@dataclass(frozen=True, eq=False)
class Chain:
    """One model on a few consecutive windows: their filters, then its fits and scores or why it failed."""

    family: Family
    options: FitOptions
    filters: tuple[Filtered, ...]
    fits: tuple[Fit, ...] = ()
    scores: tuple[Any, ...] = ()
    failure: str | None = None

    def is_done(self, judge: Judge | None) -> bool:
        """Whether the chain has failed, or has its fits and, if there is a `judge`, its scores."""
        return self.failure is not None or bool(self.fits and (judge is None or self.scores))


def complete_chain(judge: Judge | None, chain: Chain) -> Chain:
    """Fit what is not fitted yet, and let `judge` score each fit. A failure is recorded, not raised."""
    fits, model = list(chain.fits), f"The {chain.family.name} model"
    for filtered in chain.filters[len(fits) :]:
        started, train = time.perf_counter(), filtered.train
        try:
            fitted = chain.family.model.fit_with(train, chain.options, start=fits[-1].model if fits else None)
        except _BREAKDOWNS as error:
            days = f"{iso(train.index[0])} to {iso(train.index[-1])}"
            return replace(chain, failure=f"{model} could not be fitted on {days}. {_why(error)}")
        fits.append(Fit(filtered, fitted, time.perf_counter() - started))
    chain = replace(chain, fits=tuple(fits))
    try:
        return replace(chain, scores=tuple(map(judge, fits))) if judge else chain
    except _BREAKDOWNS as error:
        return replace(chain, failure=f"{model} could not be tested. {_why(error)}")


def _why(error: Exception) -> str:
    if isinstance(error, TailVizError):
        return str(error)
    return f"The calculation broke down ({type(error).__name__}: {error}). Try other assets or dates."
