"""The DCC recursion, and its fit by likelihood."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from tailviz.arrays import Floats, Integers
from tailviz.models.daily.recipe import usual_sizes
from tailviz.models.daily.sums import diagonals, fading_sums, product_sums, unit_diagonal, whiten
from tailviz.models.elliptical.model import radial_log_density, squared_distances
from tailviz.models.elliptical.t_likelihood import best_df, bound_notes
from tailviz.notes import Note

# With more assets the full likelihood is slow and pulls a towards 0, and the plain target is mostly noise.
MAX_FULL_ASSETS = 30
# At large sizes ν is fitted to this many days.
DF_DAYS = 250
SHRINKAGES = (0.01, 0.03, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0)
# The a that suits pairs is too large for a big matrix. It is multiplied by whichever of these shares best
# forecasts the last fifth of the training days.
SHARES_OF_A = (1.0, 0.5, 0.25, 0.1)
# The search is over log(1 − a − b) and the log of a's share of 1 − b.
START = (math.log(0.01), math.log(0.4))
BOUNDS = [(math.log(1e-5), math.log(0.5)), (math.log(1e-4), math.log(0.999))]


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The fitted recursion Q_t = (1 − a − b) Q̄ + a e e′ + b Q_t−1, where e is the day before's residuals.

    Attributes:
        units: Each asset's usual size, by which its residuals are divided.
        shrinkage: How far the target Q̄, the training days' mean of e e′, is drawn towards one factor.
    """

    train_days: int
    units: Floats
    a: float
    b: float
    shrinkage: float

    def correlations(self, residuals: Floats, days: Integers, count: int) -> Iterator[Floats]:
        """The correlation matrices of the first `count` assets on these days, in blocks of days."""
        values = residuals / self.units
        target = _target(values[: self.train_days], self.shrinkage)[:count, :count]
        shares = np.full((len(values) + 1, 1), self.a)
        for block, matrices in product_sums(values[:, :count], np.array([self.b]), shares, days):
            matrices += (1 - self.a * (1 - self.b**block) / (1 - self.b))[:, None, None] * target
            yield unit_diagonal(matrices)

    def roots(self, residuals: Floats, days: Integers, count: int) -> Iterator[Floats]:
        """The loadings L on these days, in blocks: each is the Cholesky factor of that day's covariance."""
        for block in self.correlations(residuals, days, count):
            yield np.linalg.cholesky(block) * self.units[:count, None]

    def distances(self, residuals: Floats, days: Integers) -> tuple[Floats, Floats]:
        """Each day's squared length of L⁻¹e, and its log det L."""
        (squares, log_volumes), done = np.empty((2, len(days))), 0
        for block in self.correlations(residuals, days, len(self.units)):
            some = slice(done, done := done + len(block))
            roots, white = whiten(block, (residuals[days[some]] / self.units)[:, None])
            squares[some] = (white**2).sum(axis=(1, 2))
            log_volumes[some] = np.log(diagonals(roots) * self.units).sum(axis=1)
        return squares, log_volumes


def fit_dynamics(values: Floats) -> tuple[Dynamics, float, tuple[Note, ...]]:
    """Fit the recursion and the degrees of freedom ν, and give them with notes on the fit.

    With many assets or few days, a and b maximise the likelihood of each asset paired with the next, and not
    that of all the assets together.
    """
    total, count = values.shape
    units = usual_sizes(values)
    is_small = count <= MAX_FULL_ASSETS and 4 * count < total
    constant = Dynamics(total, units, 0, 0, 0.0 if is_small else _best_shrinkage(values / units))
    days = np.arange(total) if is_small else np.unique(np.linspace(0, total - 1, DF_DAYS).astype(np.int64))

    def full_score(a: float, b: float) -> tuple[float, float]:
        return _t_score(*replace(constant, a=a, b=b).distances(values, days), count)

    score = full_score if is_small else _adjacent_score(values / units)

    def loss(theta: Floats) -> float:
        return -100 * score(*_weights(theta))[1] / count

    best = optimize.minimize(
        loss,
        np.array(START),
        method="L-BFGS-B",
        bounds=BOUNDS,
        options={"eps": 1e-5, "ftol": 1e-7, "gtol": 2e-3},
    )
    a, b = _weights(best.x)
    if not is_small:
        early = replace(constant, train_days=4 * total // 5, b=b)
        late = days[days >= early.train_days]
        shares = {share: replace(early, a=share * a).distances(values, late) for share in SHARES_OF_A}
        a *= max(shares, key=lambda share: _t_score(*shares[share], count)[1])
    df = full_score(a, b)[0]
    return replace(constant, a=a, b=b), df, bound_notes(df)


def _weights(theta: Floats) -> tuple[float, float]:
    """The recursion's weights a and b at the point `theta` of the search."""
    rest, share = map(math.exp, theta)
    a = min(rest * share / (1 - share), 1 - rest)
    return a, 1 - rest - a


def _t_score(distances: Floats, log_volumes: Floats | float, count: int) -> tuple[float, float]:
    """The best ν of a t with unit variance, and the mean log likelihood there."""

    def score(df: float) -> float:
        share = 1 - 2 / df
        return radial_log_density(distances / share, count, df).mean() - count * math.log(share) / 2

    df, best = best_df(score)
    return df, best - float(np.mean(log_volumes))


def _adjacent_score(values: Floats) -> Callable[[float, float], tuple[float, float]]:
    """The summed likelihood of each asset with the next, at the ν that suits constant correlations."""
    squares, products = values**2, values[:, :-1] * values[:, 1:]

    def terms(a: float, b: float) -> tuple[Floats, Floats]:
        variances, covariances = (
            fading_sums(a * each + (1 - a - b) * each.mean(axis=0), b, each.mean(axis=0))[:-1]
            for each in (squares, products)
        )
        rho = covariances / np.sqrt(variances[:, :-1] * variances[:, 1:])
        room = np.maximum(1 - rho**2, 1e-12)
        return (squares[:, :-1] + squares[:, 1:] - 2 * rho * products) / room, np.log(room) / 2

    df = _t_score(*terms(0, 0), 2)[0]

    def score(a: float, b: float) -> tuple[float, float]:
        distances, log_volumes = terms(a, b)
        return df, (radial_log_density(distances / (1 - 2 / df), 2, df) - log_volumes).sum() / len(values)

    return score


def _target(values: Floats, shrinkage: float) -> Floats:
    """The long-run matrix Q̄: the mean of the days' outer products, shrunk towards a one-factor matrix."""
    products = values.T @ values / len(values)
    if not shrinkage:
        return products
    # The factor is the assets' sum, each turned to move with the first.
    turns = np.sign(products[0])
    loadings = products @ turns / math.sqrt(turns @ products @ turns)
    simple = np.outer(loadings, loadings)
    np.fill_diagonal(simple, np.diag(products))
    return (1 - shrinkage) * products + shrinkage * simple


def _best_shrinkage(values: Floats) -> float:
    """The shrinkage with which the first four fifths of the training days best forecast the rest."""
    early, late = np.split(values, [4 * len(values) // 5])

    def score(shrinkage: float) -> float:
        root = np.asarray(np.linalg.cholesky(_target(early, shrinkage)), dtype=float)
        return _t_score(squared_distances(late, root), np.log(np.diag(root)).sum(), len(root))[1]

    return max(SHRINKAGES, key=score)
