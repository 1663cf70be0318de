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
    location: Floats
    scale: Floats
    df: float
    notes: tuple[Note, ...]


def fit_t(values: Floats) -> TFit:
    """Location, scale matrix and degrees of freedom, by ECME steps.

    Each step reweights the days and then maximises the likelihood itself over ν. Dividing by the sum of the
    weights rather than by the days has the same fixed point and takes far fewer steps.
    """
    location, weights, best = values.mean(axis=0), np.ones(len(values)), -math.inf
    count = values.shape[1]
    for _ in range(MAX_STEPS):
        scale = _weighted_scatter(values - location, weights)
        distances, log_volume = _distances_and_log_volume(values - location, scale)
        df, score = best_df(lambda df, at=distances: radial_log_density(at, count, df).mean())  # type: ignore[misc]
        if score - log_volume - best < TOLERANCE:
            return TFit(location, scale, df, bound_notes(df))
        best = score - log_volume
        weights = (df + count) / (df + distances)
        location = weights @ values / weights.sum()
    return TFit(location, scale, df, (*bound_notes(df), FitNote.STALLED(steps=MAX_STEPS)))


def fit_t_copula(levels: Floats) -> TFit:
    """The copula of `levels`, ranks scaled into (0, 1), by its likelihood profiled over ν.

    For each ν the correlations are the t's scale matrix of the scores, rescaled to a unit diagonal.
    """
    distinct, places = np.unique(levels, return_inverse=True)
    shares = np.bincount(places.ravel()) / len(levels)
    count, weights = levels.shape[1], np.ones(len(levels))

    def profile(df: float) -> tuple[float, Floats]:
        nonlocal weights
        quantiles = standard_quantile(df, distinct)
        scores, last = quantiles[places], math.inf
        for _ in range(MAX_STEPS):
            scatter = _weighted_scatter(scores, weights)
            rho = MAX_RHO * scatter / np.sqrt(np.outer(np.diag(scatter), np.diag(scatter)))
            np.fill_diagonal(rho, 1.0)
            distances, log_volume = _distances_and_log_volume(scores, rho)
            weights = (df + count) / (df + distances)
            score = radial_log_density(distances, count, df).mean() - log_volume
            if abs(score - last) < 100 * count * TOLERANCE:
                break
            last = score
        return score - shares @ radial_log_density(quantiles**2, 1, df), rho

    df, _ = best_df(lambda df: profile(df)[0], tolerance=2e-3)
    rho, notes = profile(df)[1], bound_notes(df)
    if np.abs(np.triu(rho, 1)).max() > MAX_RHO**2:
        notes = (FitNote.MOVE_AS_ONE(), *notes)
    return TFit(np.zeros(count), rho, df, notes)


def _weighted_scatter(centred: Floats, weights: Floats) -> Floats:
    weighted = centred * np.sqrt(weights / weights.sum())[:, None]
    return weighted.T @ weighted


def _distances_and_log_volume(centred: Floats, scatter: Floats) -> tuple[Floats, float]:
    try:
        root = np.asarray(np.linalg.cholesky(scatter), dtype=float)
    except np.linalg.LinAlgError:
        raise TailVizError(
            "A t has no best fit here: on most days an asset stands still or copies others. Leave it out."
        ) from None
    return squared_distances(centred, root), float(np.log(np.diag(root)).sum())


def best_df(score: Callable[[float], float], tolerance: float = 1e-5) -> tuple[float, float]:
    """The degrees of freedom that maximise `score`, exactly on a bound if next to it, and that score."""
    found = optimize.minimize_scalar(
        lambda log_df: -score(math.exp(log_df)),
        bounds=(math.log(MIN_DF), math.log(MAX_DF)),
        method="bounded",
        options={"xatol": tolerance},
    )
    df = math.exp(found.x)
    return next((end for end in (MIN_DF, MAX_DF) if abs(df / end - 1) < 5e-3), df), -float(found.fun)


def bound_notes(df: float) -> tuple[Note, ...]:
    kind = {MAX_DF: FitNote.ALL_BUT_NORMAL, MIN_DF: FitNote.HEAVIER_THAN_T}.get(df)
    return (kind(bound=df),) if kind else ()
