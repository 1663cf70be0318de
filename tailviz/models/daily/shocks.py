"""The daily model's x_j = μ_j + W σ_j g(z_j | u_j, v_j): the shock model with no links."""

import math
from dataclasses import dataclass

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.options import DEFAULT_A, FitOptions
from tailviz.models.paper import density
from tailviz.models.paper.adjusting import MAX_SHOCK
from tailviz.models.paper.fitting import Estimate, fit_rows
from tailviz.models.paper.rows import Row, Rows, Term
from tailviz.models.paper.shock_fitting import NO_SHOCK, fit_jointly
from tailviz.models.paper.transform import bend

# With more assets, a day's x all but tells its W, and fitting the two in turn is as good and far quicker.
MAX_JOINT_ASSETS = 25
ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Shocks:
    """μ, σ, u and v have an entry an asset, and `shock` is s."""

    mu: Floats
    sigma: Floats
    u: Floats
    v: Floats
    shock: float

    @classmethod
    def of(cls, fit: Estimate) -> "Shocks":
        mu, sigma, u, v = np.array([(row.mu, *row.own[1:4]) for row in fit.rows]).T
        return cls(mu, sigma, u, v, fit.shock)

    @property
    def rows(self) -> Rows:
        entries = np.column_stack([self.mu, self.sigma, self.u, self.v]).tolist()
        return tuple(
            Row(mu, (Term(j, sigma, u, v, DEFAULT_A, math.inf),))
            for j, (mu, sigma, u, v) in enumerate(entries)
        )

    def at(self, scores: Floats) -> Floats:
        """x from normal scores, a column a draw: W's, then those of as many leading assets as are wanted."""
        z = scores[1:]
        mu, sigma, up, down = (
            each[: len(z), None].astype(z.dtype)
            for each in (self.mu, self.sigma, np.log(self.u), -np.log(self.v))
        )
        values = bend(z, up, DEFAULT_A)
        values += bend(z, down, DEFAULT_A)
        values += 1
        values *= z
        values *= sigma
        values *= np.exp(self.shock * scores[0])
        values += mu
        return values

    def log_density(self, x: Floats) -> Floats:
        return density.log_density(self.rows, self.shock, x)


def fit_shocks(x: Floats) -> Estimate:
    """By likelihood."""
    if x.shape[1] <= MAX_JOINT_ASSETS:
        return fit_jointly(x, _fit_each(x, None))
    mu = np.median(x, axis=0)
    sizes = np.log(np.abs(x - mu).mean(axis=1))
    log_scales, fit = sizes - sizes.mean(), None
    # A day's W is put one standard deviation to either side of its posterior mean, by turns.
    sides = (-1.0) ** np.arange(len(x))
    for _ in range(1 + ROUNDS):
        if fit is not None:
            guess = log_scales / fit.shock, np.full(len(x), min(1.0, x.shape[1] ** -0.5 / fit.shock))
            middle, width = density.shock_posterior(fit.rows, fit.shock, density.centre(fit.rows, x), guess)
            log_scales = fit.shock * (middle - middle.mean() + width * sides)
        start = fit and tuple(row._replace(mu=0.0) for row in fit.rows)
        fit = _fit_each((x - mu) * np.exp(-log_scales)[:, None], start)
        mu = mu + [row.mu for row in fit.rows]
        rows = tuple(row._replace(mu=centre) for row, centre in zip(fit.rows, mu.tolist(), strict=True))
        fit = Estimate(rows, fit.unconverged, float(np.clip(log_scales.std(), NO_SHOCK, MAX_SHOCK)))
    assert fit is not None
    return fit


def _fit_each(x: Floats, start: Rows | None) -> Estimate:
    return fit_rows(x, lambda _: (), FitOptions(), False, start)
