"""One day's forecast as draws of simple returns, which every question about a portfolio shares."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from tailviz.arrays import Floats, Integers
from tailviz.cache import Cache
from tailviz.forecasting.chains import Fit
from tailviz.models.base import Model
from tailviz.models.path import Path
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.simulation import Outlook, require_portfolio, residual_batches, unbounded
from tailviz.volatility import Filtered

# Draws up to this size are kept, so that new weights cost one product.
KEPT_CELLS = 20_000_000
# With more assets, an integral for each one's quantiles takes seconds, and they are read from draws.
MAX_EXACT_ASSETS = 40
MARGIN_DRAWS = 40_000
RAREST_IN_DRAWS = 0.001
MARGIN_LEVELS = tuple(ndtr(np.linspace(-6.5, 5, 70)).tolist())


@dataclass(frozen=True, eq=False)
class Simulator:
    """Draws of one day's returns, from a model of the residuals and the filter's forecast for that day.

    Arguments named `assets` are positions in `names`, in rising order.

    Attributes:
        path: Moves the model over the following days. Without one, the model is the same on every day.
        day: The row of the fit that is forecast; None for the day after its last.
        past: The filtered returns before the day, where it is the day after a fit's last.
        kept: Draws that were made already, so that new weights need none.
    """

    model: Model
    outlook: Outlook
    path: Path | None = None
    day: int | None = None
    past: Filtered | None = None
    kept: Cache = field(default_factory=lambda: Cache(12 * KEPT_CELLS))

    @classmethod
    def of(cls, fit: Fit, day: int | None = None) -> "Simulator":
        """For one of the fit's days, or for the day after its last."""
        require_portfolio(fit.model.family)
        if day is None:
            return cls(fit.model, Outlook.of(fit.filtered), fit.path, past=fit.filtered)
        return cls(fit.on(day), Outlook.of(fit.filtered, day), fit.path, day)

    @property
    def names(self) -> tuple[str, ...]:
        return self.model.names

    @property
    def everyone(self) -> Integers:
        return np.arange(len(self.names))

    @property
    def linking(self) -> Model:
        """The model that says which assets fall together."""
        return self.model

    @cached_property
    def unbounded(self) -> NDArray[np.bool_]:
        require_portfolio(self.model.family)
        return unbounded(self.model, self.outlook)

    def held_still(self) -> Self:
        """With today's model on every later day, as a moved model must be."""
        return replace(self, path=None)

    def needed_for(self, portfolio: Portfolio) -> Integers:
        """The held assets; or all, where picking them out would cost more than it saves."""
        held = np.flatnonzero(portfolio.amounts(self.names))
        return held if 2 * len(held) <= len(self.names) else self.everyone

    def returns(self, draws: int, assets: Integers, seed: int = 0) -> Iterator[Floats]:
        """The day's simple returns in batches, a row a draw."""
        if draws * len(self.names) > KEPT_CELLS:
            yield from self._drawn(draws, assets, seed)
            return

        def draw() -> Floats:
            table = np.empty((draws, len(self.names)), order="F")
            return np.concatenate(list(self._drawn(draws, self.everyone, seed)), out=table)

        table = draw() if seed else self.kept.remember(draws, draw, 8 * draws * len(self.names))
        yield table if len(assets) == len(self.names) else table[:, assets]

    def table(self, draws: int, assets: Integers, seed: int = 0) -> Floats:
        """`returns` in one piece, not to be written to."""
        parts = list(self.returns(draws, assets, seed))
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def walk(self, assets: Integers, days: int, paths: int, seed: int) -> Iterator[Floats]:
        """For each day in turn, the simple returns up to its close, a row a path."""
        return self.outlook.only(assets).compounded(self._onward(assets, days, paths, seed))

    def quantiles(self, assets: Integers, levels: tuple[float, ...], exact: bool = False) -> Floats:
        """Of the simple returns, a row a level."""

        def find() -> Floats:
            if exact or len(self.names) <= MAX_EXACT_ASSETS:
                residuals = np.column_stack([self.model.quantile(i, levels) for i in assets])
                return self.outlook.only(assets).simple_returns(residuals)
            ranks = (np.array(levels) * MARGIN_DRAWS).astype(int).clip(0, MARGIN_DRAWS - 1)
            return np.column_stack([np.sort(each)[ranks] for each in self.table(MARGIN_DRAWS, assets).T])

        return self.kept.remember((assets.tobytes(), levels, exact), find)

    def stressed_returns(self, residuals: Floats, assets: Integers, chance: float) -> Floats:
        """From the `linking` model's draws, given an event of this chance."""
        return self.outlook.only(assets).simple_returns(residuals)

    def _drawn(self, draws: int, assets: Integers, seed: int) -> Iterator[Floats]:
        outlook = self.outlook.only(assets)
        for residuals in residual_batches(self.model, draws, seed):
            yield outlook.simple_returns(residuals[:, assets])

    def _onward(self, assets: Integers, days: int, paths: int, seed: int) -> Iterator[Floats]:
        path = self.path or Path(self.model, np.empty((0, len(self.names))))
        return path.onward(assets.tolist(), days, paths, seed, self.day)


@dataclass(frozen=True, eq=False, kw_only=True)
class Relinked(Simulator):
    """Each asset's distribution from `own`, and the ranks of its draws from `links`: Sklar's two halves."""

    own: Simulator
    links: Simulator

    @classmethod
    def shifting(cls, own: Simulator, shift: float) -> "Relinked":
        links = Simulator(own.model.adjusted({}, crash_shift=shift), own.outlook)
        return cls(own.model, own.outlook, own=own, links=links)

    @property
    def linking(self) -> Model:
        return self.links.model

    def returns(self, draws: int, assets: Integers, seed: int = 0) -> Iterator[Floats]:
        return map(_reordered, *(each.returns(draws, assets, seed) for each in (self.own, self.links)))

    def quantiles(self, assets: Integers, levels: tuple[float, ...], exact: bool = False) -> Floats:
        return self.own.quantiles(assets, levels, exact)

    def stressed_returns(self, residuals: Floats, assets: Integers, chance: float) -> Floats:
        grids = (
            each.quantiles(assets, MARGIN_LEVELS, chance < RAREST_IN_DRAWS).T
            for each in (self.links, self.own)
        )
        returns = super().stressed_returns(residuals, assets, chance)
        return np.column_stack(list(map(np.interp, returns.T, *grids)))

    def _onward(self, assets: Integers, days: int, paths: int, seed: int) -> Iterator[Floats]:
        return map(_reordered, *(each._onward(assets, days, paths, seed) for each in (self.own, self.links)))


def _reordered(values: Floats, like: Floats) -> Floats:
    """Each column of `values`, in the order of the ranks in that column of `like`."""
    found = np.empty(values.shape, order="F")
    for column, own, other in zip(found.T, values.T, like.T, strict=True):
        column[np.argsort(other)] = np.sort(own)
    return found
