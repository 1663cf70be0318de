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
from tailviz.models.daily.day import DayModel
from tailviz.models.daily.few_assets import FewAssets
from tailviz.models.path import DailyForecasts
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.simulation import Outlook, batches, require_portfolio, residual_batches, unbounded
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
    path: DailyForecasts | None = None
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
        """The positions of all the assets."""
        return np.arange(len(self.names))

    @property
    def linking(self) -> Model:
        """The model that says which assets fall together."""
        return self.model

    @cached_property
    def unbounded(self) -> NDArray[np.bool_]:
        """For each asset, whether its price has no finite mean under the model."""
        require_portfolio(self.model.family)
        return unbounded(self.model, self.outlook)

    def held_still(self) -> Self:
        """A copy that keeps today's model on every later day, to compare with one moved by sliders."""
        return replace(self, path=None)

    def few_assets(self, assets: Integers) -> FewAssets | None:
        """A quicker way to draw just these assets from the `linking` model, where one is used."""
        return None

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
        """`returns` as one array. It may be the kept one, so it must not be changed."""
        parts = list(self.returns(draws, assets, seed))
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def walk(self, assets: Integers, days: int, paths: int, seed: int) -> Iterator[Floats]:
        """For each day in turn, the simple returns up to its close, a row a path."""
        return self.outlook.only(assets).compounded(self._onward(assets, days, paths, seed))

    def quantiles(self, assets: Integers, levels: tuple[float, ...], exact: bool = False) -> Floats:
        """Each asset's quantiles of simple returns, a row a level. Among many assets they come from draws."""

        def find() -> Floats:
            if exact or len(self.names) <= MAX_EXACT_ASSETS:
                residuals = np.column_stack([self.model.quantile(i, levels) for i in assets])
                return self.outlook.only(assets).simple_returns(residuals)
            ranks = (np.array(levels) * MARGIN_DRAWS).astype(int).clip(0, MARGIN_DRAWS - 1)
            return np.column_stack([np.sort(each)[ranks] for each in self.table(MARGIN_DRAWS, assets).T])

        return self.kept.remember((assets.tobytes(), levels, exact), find)

    def stressed_returns(self, residuals: Floats, assets: Integers, chance: float) -> Floats:
        """Simple returns from the `linking` model's residuals, drawn given an event of this `chance`."""
        return self.outlook.only(assets).simple_returns(residuals)

    def _drawn(self, draws: int, assets: Integers, seed: int) -> Iterator[Floats]:
        outlook = self.outlook.only(assets)
        for residuals in residual_batches(self.model, draws, seed):
            yield outlook.simple_returns(residuals[:, assets])

    def _onward(self, assets: Integers, days: int, paths: int, seed: int) -> Iterator[tuple[Floats, Floats]]:
        """For each coming day, the paths' residuals and spreads, as `Outlook.compounded` takes them."""
        path = self.path or DailyForecasts(self.model, np.empty((0, len(self.names))))
        return path.onward(assets.tolist(), days, paths, seed, self.day)


@dataclass(frozen=True, eq=False, kw_only=True)
class Relinked(Simulator):
    """Draws with other crash links, in which each asset by itself keeps its distribution.

    The values are those of `unmoved`, put in the order of the ranks of the draws of `links`.
    """

    unmoved: Simulator
    links: Simulator

    @classmethod
    def shifting(cls, unmoved: Simulator, shift: float) -> "Relinked":
        """With every crash link raised by `shift`."""
        links = _Sparing(unmoved.model.adjusted({}, crash_shift=shift), unmoved.outlook)
        return cls(unmoved.model, unmoved.outlook, unmoved=unmoved, links=links)

    @property
    def linking(self) -> Model:
        return self.links.model

    def few_assets(self, assets: Integers) -> FewAssets | None:
        return self.links.few_assets(assets)

    def returns(self, draws: int, assets: Integers, seed: int = 0) -> Iterator[Floats]:
        return map(_reordered, *(each.returns(draws, assets, seed) for each in (self.unmoved, self.links)))

    def quantiles(self, assets: Integers, levels: tuple[float, ...], exact: bool = False) -> Floats:
        return self.unmoved.quantiles(assets, levels, exact)

    def stressed_returns(self, residuals: Floats, assets: Integers, chance: float) -> Floats:
        """Map each return from its quantile under `links` to the same quantile under `unmoved`."""
        grids = (
            each.quantiles(assets, MARGIN_LEVELS, chance < RAREST_IN_DRAWS).T
            for each in (self.links, self.unmoved)
        )
        returns = super().stressed_returns(residuals, assets, chance)
        return np.column_stack(list(map(np.interp, returns.T, *grids)))

    def _onward(self, assets: Integers, days: int, paths: int, seed: int) -> Iterator[tuple[Floats, Floats]]:
        both = (each._onward(assets, days, paths, seed) for each in (self.unmoved, self.links))
        return (
            (_reordered(values, like), spreads) for (values, spreads), (like, _) in zip(*both, strict=True)
        )


class _Sparing(Simulator):
    """A simulator that draws only the wanted assets of a large model.

    It serves one position of a slider, so draws of all the assets would not be used again.
    """

    def few_assets(self, assets: Integers) -> FewAssets | None:
        is_quicker = len(self.names) > max(MAX_EXACT_ASSETS, 2 * len(assets))
        if is_quicker and isinstance(self.model, DayModel):
            return FewAssets.in_model(self.model, assets)
        return None

    def returns(self, draws: int, assets: Integers, seed: int = 0) -> Iterator[Floats]:
        if draws * len(self.names) > KEPT_CELLS or (few := self.few_assets(assets)) is None:
            yield from super().returns(draws, assets, seed)
            return
        # Each asset's draws are kept by themselves, since a stress asks for the holdings again with one more.
        columns = {asset: self.kept.get((draws, seed, asset)) for asset in assets.tolist()}
        if missing := [asset for asset, column in columns.items() if column is None]:
            residuals = [few.sample(missing, *batch) for batch in batches(len(self.names), draws, seed)]
            table = self.outlook.only(np.array(missing)).simple_returns(np.concatenate(residuals))
            for asset, column in zip(missing, table.T, strict=True):
                columns[asset] = self.kept.remember((draws, seed, asset), column.copy)
        yield np.column_stack(list(columns.values()))


def _reordered(values: Floats, like: Floats) -> Floats:
    """Each column of `values`, in the order of the ranks in that column of `like`."""
    reordered = np.empty(values.shape, order="F")
    for column, source, pattern in zip(reordered.T, values.T, like.T, strict=True):
        column[np.argsort(pattern)] = np.sort(source)
    return reordered
