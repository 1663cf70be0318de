"""Maximum likelihood for the multivariate t and for its copula."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models.elliptical.corners import standard_quantile
from tailviz.models.elliptical.model import radial_log_density, squared_distances
from tailviz.notes import Note
from tailviz.notes.fits import FitNote

# At 2 degrees of freedom the variance ends, and GARCH residuals have one.
MIN_DF = 2.05
# Beyond this no sample of daily returns tells a t from a normal.
MAX_DF = 200.0
# A step that gains less log likelihood a day than this is the last.
TOLERANCE = 1e-9
MAX_STEPS = 500
# Where two assets share most of their ranks, the copula's likelihood grows without end as ρ nears 1.
MAX_RHO = 1 - 1e-6


@dataclass(frozen=True)
class TFit:
    """A fitted t. For a copula, `location` is zero and `scale` is the correlation matrix."""

    location: Floats
    scale: Floats
    df: float
    notes: tuple[Note, ...]


def fit_t(values: Floats) -> TFit:
    """Fit a t's location, scale matrix and degrees of freedom ν by maximum likelihood.

    The method is ECME, a form of the EM algorithm. Each step gives less weight to days far from the centre,
    takes the weighted mean and scatter, and then maximises the likelihood itself over ν. The scatter is
    divided by the sum of the weights, not by the number of days: that ends at the same fit in far fewer
    steps.
    """
    location, weights, best = values.mean(axis=0), np.ones(len(values)), -math.inf
    asset_count = values.shape[1]
    for _ in range(MAX_STEPS):
        scale = _weighted_scatter(values - location, weights)
        distances, log_volume = _distances_and_log_volume(values - location, scale)
        df, score = best_df(lambda df, at=distances: radial_log_density(at, asset_count, df).mean())  # type: ignore[misc]
        if score - log_volume - best < TOLERANCE:
            return TFit(location, scale, df, bound_notes(df))
        best = score - log_volume
        weights = (df + asset_count) / (df + distances)
        location = weights @ values / weights.sum()
    return TFit(location, scale, df, (*bound_notes(df), FitNote.STALLED(steps=MAX_STEPS)))


def fit_t_copula(levels: Floats) -> TFit:
    """Fit a t copula to `levels`, which are each asset's ranks scaled into (0, 1).

    The search runs over ν alone. For each ν, the levels become scores through the t's quantiles, and the
    correlations are the scale matrix of those scores, rescaled to have ones on its diagonal.
    """
    distinct, places = np.unique(levels, return_inverse=True)
    shares = np.bincount(places.ravel()) / len(levels)
    asset_count, weights = levels.shape[1], np.ones(len(levels))

    def profile(df: float) -> tuple[float, Floats]:
        nonlocal weights
        quantiles = standard_quantile(df, distinct)
        scores, last = quantiles[places], math.inf
        for _ in range(MAX_STEPS):
            scatter = _weighted_scatter(scores, weights)
            rho = MAX_RHO * scatter / np.sqrt(np.outer(np.diag(scatter), np.diag(scatter)))
            np.fill_diagonal(rho, 1.0)
            distances, log_volume = _distances_and_log_volume(scores, rho)
            weights = (df + asset_count) / (df + distances)
            score = radial_log_density(distances, asset_count, df).mean() - log_volume
            if abs(score - last) < 100 * asset_count * TOLERANCE:
                break
            last = score
        return score - shares @ radial_log_density(quantiles**2, 1, df), rho

    df, _ = best_df(lambda df: profile(df)[0], tolerance=2e-3)
    rho, notes = profile(df)[1], bound_notes(df)
    if np.abs(np.triu(rho, 1)).max() > MAX_RHO**2:
        notes = (FitNote.MOVE_AS_ONE(), *notes)
    return TFit(np.zeros(asset_count), rho, df, notes)


def _weighted_scatter(centred: Floats, weights: Floats) -> Floats:
    weighted = centred * np.sqrt(weights / weights.sum())[:, None]
    return weighted.T @ weighted


def _distances_and_log_volume(centred: Floats, scatter: Floats) -> tuple[Floats, float]:
    """Each row's squared Mahalanobis distance, and half the log determinant of `scatter`."""
    try:
        root = np.asarray(np.linalg.cholesky(scatter), dtype=float)
    except np.linalg.LinAlgError:
        raise TailVizError(
            "A t has no best fit here: on most days an asset stands still or copies others. Leave it out."
        ) from None
    return squared_distances(centred, root), float(np.log(np.diag(root)).sum())


def best_df(score: Callable[[float], float], tolerance: float = 1e-5) -> tuple[float, float]:
    """The degrees of freedom that maximise `score`, and the score there.

    A result within 0.5% of a bound is put exactly on it, so that `bound_notes` can tell.
    """
    search = optimize.minimize_scalar(
        lambda log_df: -score(math.exp(log_df)),
        bounds=(math.log(MIN_DF), math.log(MAX_DF)),
        method="bounded",
        options={"xatol": tolerance},
    )
    df = math.exp(search.x)
    return next((end for end in (MIN_DF, MAX_DF) if abs(df / end - 1) < 5e-3), df), -float(search.fun)


def bound_notes(df: float) -> tuple[Note, ...]:
    """A warning if the degrees of freedom ended on a bound of the search."""
    kind = {MAX_DF: FitNote.ALL_BUT_NORMAL, MIN_DF: FitNote.HEAVIER_THAN_T}.get(df)
    return (kind(bound=df),) if kind else ()
