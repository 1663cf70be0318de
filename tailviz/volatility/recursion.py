"""One asset's AR(1)-GJR-GARCH(1,1)-t model, in arch's conventions. Plain GARCH has γ = 0.

    r_t = μ + φ r_t−1 + e_t,    e_t = σ_t z_t,    z_t a Student t with ν degrees of freedom and unit variance
    σ²_t = ω + (α + γ [e_t−1 < 0]) e²_t−1 + β σ²_t−1

The first return serves only as a lag in the likelihood.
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
    mu: float
    phi: float
    omega: float
    alpha: float
    gamma: float
    beta: float
    nu: float

    @property
    def persistence(self) -> float:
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
    variance = _variances(model, returns[1:] - mean[1:-1], backcast(train))
    return mean, np.sqrt(np.r_[variance[0], variance])


def loss_and_gradient(model: Garch, returns: Floats, start: float) -> tuple[float, Floats]:
    """Minus the mean log likelihood, given the backcast `start`, and its gradient in `Garch`'s order."""
    nu, lagged = model.nu, returns[:-1]
    shocks = returns[1:] - model.mu - model.phi * lagged
    variance = _variances(model, shocks[:-1], start)
    days, squares = len(shocks), shocks**2
    widened = (nu - 2) * variance + squares
    log_variance = np.log(variance).mean()
    log_kernel = np.log(widened).mean() - log_variance - math.log(nu - 2)
    constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * (nu - 2)) / 2
    loss = log_variance / 2 + (nu + 1) / 2 * log_kernel - constant

    pull = (nu + 1) * shocks / widened
    weight = pull * shocks
    # One backward pass gives the whole effect of each day's variance, through all later days.
    effect = _accumulate((1 - weight) / (2 * variance), model.beta, backward=True)
    first, later = effect[0] * start, effect[1:]
    falls = np.minimum(shocks[:-1], 0)
    pull[:-1] += 2 * later * (model.alpha * shocks[:-1] + model.gamma * falls)
    by_nu = log_kernel + (1 - weight.mean()) / (nu - 2) + digamma(nu / 2) - digamma((nu + 1) / 2)
    gradient = [
        -pull.sum(),
        -pull @ lagged,
        effect.sum(),
        first + later @ squares[:-1],
        first / 2 + later @ falls**2,
        first + later @ variance[:-1],
        by_nu / 2 * days,
    ]
    return float(loss), np.array(gradient) / days


def _variances(model: Garch, shocks: Floats, start: float) -> Floats:
    """The variance on the day of each shock, and on the day after the last."""
    news = np.empty(len(shocks) + 1)
    news[0] = model.persistence * start
    news[1:] = model.alpha * shocks**2 + model.gamma * np.minimum(shocks, 0) ** 2
    # An optimiser's trial step can leave α + γ a rounding error below zero.
    return _accumulate(np.maximum(news, 0) + model.omega, model.beta)


def _accumulate(values: Floats, decay: float, backward: bool = False) -> Floats:
    """x_t = values_t + decay · x_t−1, as a bidiagonal solve: scipy.signal takes a second to import."""
    band = np.full((2, len(values)), -decay, order="F")
    return dtbsv(1, band, values, lower=1, trans=int(backward), diag=1, overwrite_x=1)
