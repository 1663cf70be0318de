"""One asset's AR(1)-GJR-GARCH(1,1)-t model, in arch's conventions. Plain GARCH has γ = 0.

    r_t = μ + φ r_t−1 + e_t,    e_t = σ_t z_t,    z_t a Student t with ν degrees of freedom and unit variance
    σ²_t = ω + (α + γ [e_t−1 < 0]) e²_t−1 + β σ²_t−1

r is the return, e its shock and σ its volatility. μ and φ give the mean. ω is the variance's floor, α its
reaction to the last shock, γ its extra reaction to a fall, and β the share of it that carries over. The first
return serves only as a lag in the likelihood.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtbsv
from scipy.special import digamma

from tailviz.arrays import Floats

# arch's start for the recursion: a weighted mean of the first squared shocks.
BACKCAST_DAYS = 75
BACKCAST_DECAY = 0.94


class Garch(NamedTuple):
    """The parameters of the model above."""

    mu: float
    phi: float
    omega: float
    alpha: float
    gamma: float
    beta: float
    nu: float

    @property
    def persistence(self) -> float:
        """The share of a rise in variance that is expected to last into the next day."""
        return self.alpha + self.gamma / 2 + self.beta

    def scaled(self, factor: float) -> "Garch":
        """The same model for returns multiplied by `factor`."""
        return self._replace(mu=self.mu * factor, omega=self.omega * factor**2)


def backcast(train: Floats) -> float:
    """The variance before the first day, from the least-squares AR(1) shocks."""
    lagged, current = train[:-1] - train[:-1].mean(), train[1:] - train[1:].mean()
    spread = lagged @ lagged
    shocks = (current - (lagged @ current / spread if spread else 0.0) * lagged)[:BACKCAST_DAYS]
    return float(np.average(shocks**2, weights=BACKCAST_DECAY ** np.arange(len(shocks))))


def forecasts(model: Garch, returns: Floats, train_days: int) -> tuple[Floats, Floats]:
    """The mean and volatility of each day given the days before it, and of the day after the last."""
    train = returns[:train_days]
    # The first day has no lag: it takes the training mean as one, and the second day's variance.
    mean = model.mu + model.phi * np.r_[train.mean(), returns]
    shocks = returns[1:] - mean[1:-1]
    news = model.alpha * shocks**2 + model.gamma * np.minimum(shocks, 0) ** 2
    variance = _variances(model, news, backcast(train), _band(model.beta, len(returns)))
    return mean, np.sqrt(np.r_[variance[0], variance])


def loss_and_gradient(model: Garch, returns: Floats, start: float) -> tuple[float, Floats]:
    """Minus the mean log likelihood, given the backcast `start`, and its gradient in `Garch`'s order."""
    nu, lagged = model.nu, returns[:-1]
    shocks = returns[1:] - model.mu - model.phi * lagged
    days, squares, falls = len(shocks), shocks**2, np.minimum(shocks[:-1], 0)
    squared_falls, band = falls**2, _band(model.beta, days)
    variance = _variances(model, model.alpha * squares[:-1] + model.gamma * squared_falls, start, band)
    widened = (nu - 2) * variance + squares
    log_variance = np.log(variance).sum() / days
    log_kernel = np.log(widened).sum() / days - log_variance - math.log(nu - 2)
    constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * (nu - 2)) / 2
    loss = log_variance / 2 + (nu + 1) / 2 * log_kernel - constant

    # `pull` is the loss's slope in each day's shock.
    pull = (nu + 1) * shocks / widened
    weight = pull * shocks
    # One backward pass gives the whole effect of each day's variance, through all later days.
    effect = _accumulate((1 - weight) / (2 * variance), band, backward=True)
    first, later = effect[0] * start, effect[1:]
    pull[:-1] += 2 * later * (model.alpha * shocks[:-1] + model.gamma * falls)
    by_nu = log_kernel + (1 - weight.sum() / days) / (nu - 2) + digamma(nu / 2) - digamma((nu + 1) / 2)
    gradient = [
        -pull.sum(),
        -pull @ lagged,
        effect.sum(),
        first + later @ squares[:-1],
        first / 2 + later @ squared_falls,
        first + later @ variance[:-1],
        by_nu / 2 * days,
    ]
    return float(loss), np.array(gradient) / days


def _variances(model: Garch, news: Floats, start: float, band: Floats) -> Floats:
    """The variance on the day of each shock, and on the day after the last. `news` is (α + γ [e < 0]) e²."""
    steps = np.empty(len(news) + 1)
    steps[0] = model.persistence * start
    # An optimiser's trial step can leave α + γ a rounding error below zero.
    np.maximum(news, 0, out=steps[1:])
    steps += model.omega
    return _accumulate(steps, band)


def _band(decay: float, days: int) -> Floats:
    """The bidiagonal matrix of the recursion x_t = value_t + decay · x_t−1, as BLAS stores it."""
    return np.full((2, days), -decay, order="F")


def _accumulate(values: Floats, band: Floats, backward: bool = False) -> Floats:
    """Run the recursion of `band` over `values`, in place. scipy.signal would take a second to import."""
    return dtbsv(1, band, values, lower=1, trans=int(backward), diag=1, overwrite_x=1)
