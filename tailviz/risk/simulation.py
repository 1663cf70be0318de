"""Turn a model's draws of standardised residuals into simple returns, over one day or along a path."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.protocols import Sampler
from tailviz.models.registry import Family
from tailviz.volatility import Filtered
from tailviz.volatility.recursion import Garch

# Draws are made in batches, so that memory does not grow with their number.
BATCH_CELLS = 2_000_000
BATCH_DRAWS = 50_000
# Heavy tails give draws whose exp overflows. A rise this large is beyond every quantile that is reported.
MAX_LOG_RETURN = 30.0
# Where a price has no finite mean, averages count no simple return above this one: a doubling.
CAPPED_RETURN = 1.0
# One draw beyond this many standard deviations must not set the variance of all the paths' residuals.
WILDEST_RESIDUAL = 12.0


@dataclass(frozen=True, eq=False)
class Outlook:
    """The volatility filter's forecast for one day, in percent log returns and in the model's order.

    Attributes:
        parameters: A row an asset, in `Garch`'s order. Only `compounded` needs them.
        peak_volatility: Each asset's highest volatility up to and including this day. No path exceeds it.
    """

    mean: Floats
    volatility: Floats
    parameters: Floats | None = None
    peak_volatility: Floats | None = None

    @classmethod
    def of(cls, filtered: Filtered, day: int | None = None) -> "Outlook":
        """The forecast for row `day` of the filtered returns, or by default for the day after the last."""
        parts = (
            (filtered.next_mean, filtered.next_volatility)
            if day is None
            else (filtered.mean.iloc[day], filtered.volatility.iloc[day])
        )
        mean, volatility = (np.asarray(part, float) for part in parts)
        peak = np.nanmax(np.vstack([filtered.volatility.to_numpy()[:day], volatility]), axis=0)
        return cls(mean, volatility, filtered.parameters[list(Garch._fields)].to_numpy(), peak)

    def only(self, assets: Integers) -> "Outlook":
        parameters, peak = (
            None if each is None else each[assets] for each in (self.parameters, self.peak_volatility)
        )
        return Outlook(self.mean[assets], self.volatility[assets], parameters, peak)

    def simple_returns(self, residuals: Floats) -> Floats:
        """The simple returns, as fractions, of rows of standardised residuals."""
        logs = residuals * (self.volatility / 100)
        logs += self.mean / 100
        return np.expm1(np.minimum(logs, MAX_LOG_RETURN, out=logs), out=logs)

    def compounded(self, days: Iterable[tuple[Floats, Floats]]) -> Iterator[Floats]:
        """Simple returns up to each day's close, from each day's residuals and their spreads, a row a path.

        A spread is how large the model expected that path's residual to be, up to a factor an asset.

        Each path's residuals drive its own GARCH mean and volatility. The filter was fitted to residuals of
        variance 1, and a model's can be wider, which would make the volatility grow without end. So the shock
        that moves the volatility is scaled back to that variance, and volatility stops at its past peak.
        """
        assert self.parameters is not None
        assert self.peak_volatility is not None
        mu, phi, omega, alpha, gamma, beta, _ = self.parameters.T
        mean, variance, total, limit = self.mean, self.volatility**2, np.zeros(1), 100 * MAX_LOG_RETURN
        for residuals, spreads in days:
            shocks = np.clip(residuals * np.sqrt(variance), -limit, limit)
            returns = mean + shocks
            total = total + returns
            yield np.expm1(np.minimum(total, limit) / 100)
            mean = mu + phi * returns
            expected = spreads**2 * np.minimum((residuals / spreads) ** 2, WILDEST_RESIDUAL**2).mean(axis=0)
            news = np.maximum(alpha + gamma * (shocks < 0), 0) * shocks**2 / np.maximum(expected, 1)
            variance = np.minimum(omega + news + beta * variance, self.peak_volatility**2)

    def residual(self, position: int, simple_return: float) -> float:
        """The residual at which one asset has this simple return."""
        return float((100 * math.log1p(simple_return) - self.mean[position]) / self.volatility[position])


def require_portfolio(family: Family) -> None:
    if not family.has_joint_sample:
        raise TailVizError(
            f"The {family.title} is fitted pair by pair, so it cannot describe a portfolio. "
            "Choose a model of all the assets at once."
        )


def batches(assets: int, draws: int, seed: int = 0) -> Iterator[tuple[int, int]]:
    """Split `draws` into batches, and give each one's size and seed. Different `seed`s share no batch."""
    size = min(BATCH_DRAWS, max(1, BATCH_CELLS // assets))
    for number, start in enumerate(range(0, draws, size)):
        yield min(size, draws - start), (seed << 20) + number


def residual_batches(model: Model, draws: int, seed: int = 0) -> Iterator[Floats]:
    """`draws` rows of residuals in all. The underlying draws are the same for any parameters."""
    require_portfolio(model.family)
    for batch in batches(len(model.names), draws, seed):
        yield model.sample(*batch)


def unbounded(model: Model, outlook: Outlook) -> NDArray[np.bool_]:
    """For each asset, whether its price has no finite mean under the model."""
    assert isinstance(model, Sampler)
    scales = outlook.volatility / 100
    return np.array([not model.mean_exp_is_finite(i, float(scale)) for i, scale in enumerate(scales)])


def capped(returns: Floats, assets: NDArray[np.bool_]) -> Floats:
    """`returns`, with no rise beyond a doubling in the columns where `assets` is true."""
    return np.minimum(returns, np.where(assets, CAPPED_RETURN, np.inf))
