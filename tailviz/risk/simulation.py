"""From a model's draws to the next day's simple returns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.protocols import Sampler
from tailviz.models.registry import Family
from tailviz.volatility import Filtered

# Draws are made in batches, so that memory does not grow with their number.
BATCH_CELLS = 2_000_000
BATCH_DRAWS = 50_000
# Heavy tails give draws whose exp overflows. A rise this large is beyond every quantile that is reported.
MAX_LOG_RETURN = 30.0
# Where a price has no finite mean, averages count no simple return above this one: a doubling.
CAPPED_RETURN = 1.0
MIN_TAU, MAX_TAU = 0.0001, 0.5


@dataclass(frozen=True, eq=False)
class Outlook:
    """The volatility filter's forecast for one day, in percent log returns and in the model's order."""

    mean: Floats
    volatility: Floats

    @classmethod
    def after(cls, filtered: Filtered) -> "Outlook":
        """The forecast for the day after the data's last."""
        return cls(np.asarray(filtered.next_mean, float), np.asarray(filtered.next_volatility, float))

    def simple_returns(self, residuals: Floats) -> Floats:
        """The simple returns, as fractions, of rows of standardised residuals."""
        logs = residuals * (self.volatility / 100)
        logs += self.mean / 100
        return np.expm1(np.minimum(logs, MAX_LOG_RETURN, out=logs), out=logs)

    def residual(self, position: int, simple_return: float) -> float:
        """The residual at which one asset has this simple return."""
        return float((100 * math.log1p(simple_return) - self.mean[position]) / self.volatility[position])


def require_portfolio(family: Family) -> None:
    if not family.has_joint_sample:
        raise TailVizError(
            f"The {family.label} model is fitted pair by pair, so it cannot describe a portfolio. "
            "Choose a model of all the assets at once."
        )


def check_tau(tau: float) -> None:
    if not MIN_TAU <= tau <= MAX_TAU:
        raise TailVizError(f"tau must be from {MIN_TAU:g} to {MAX_TAU:g}, such as 0.01; got {tau}.")


def residual_batches(model: Model, draws: int) -> Iterator[Floats]:
    """`draws` rows of residuals in all. The underlying draws are the same for any parameters."""
    require_portfolio(model.family)
    size = min(BATCH_DRAWS, max(1, BATCH_CELLS // len(model.names)))
    for seed, start in enumerate(range(0, draws, size)):
        yield model.sample(min(size, draws - start), seed)


def unbounded(model: Model, outlook: Outlook) -> NDArray[np.bool_]:
    """For each asset, whether its price has no finite mean under the model."""
    assert isinstance(model, Sampler)
    scales = outlook.volatility / 100
    return np.array([not model.mean_exp_is_finite(i, float(scale)) for i, scale in enumerate(scales)])


def capped(returns: Floats, assets: NDArray[np.bool_]) -> Floats:
    """`returns`, with no rise beyond a doubling in the columns where `assets` is true."""
    return np.minimum(returns, np.where(assets, CAPPED_RETURN, np.inf))
