"""Draws of all assets, given that one of them is below a quantile."""

import numpy as np
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats
from tailviz.models.paper.corner_draws import oversample
from tailviz.models.paper.curves import SCORES, row_quantile, term_curve, within_grid
from tailviz.models.paper.rows import Row, Rows
from tailviz.models.paper.sampling import SHOCK, column, streams_for

PROPOSALS = 100_000
# Fewer draws make no usable average.
MIN_DRAWS = 400


def sample_given_fall(rows: Rows, shock: float, asset: int, level: float, n: int, seed: int) -> Floats | None:
    """Up to `n` draws of all assets on days when `asset` is below its quantile at `level`.

    W and the asset's links are drawn first, given the fall. Its own shock is then drawn from the values that
    complete the fall. Gives None if the fall is too rare to draw.
    """
    row = rows[asset]
    threshold = float(row_quantile(row, shock, np.array(level))) - row.mu
    streams = streams_for(rows, n, seed)
    given = causes(row, shock, threshold, ndtr(streams(SHOCK)), seed)
    if given is None:
        return None
    count = len(given[SHOCK])
    given[asset] = within_grid(ndtri(ndtr(streams(asset)[:count]) * _chance(row, shock, threshold, given)))

    def scores(factor: int) -> Floats:
        return given[factor] if factor in given else streams(factor)[:count]

    return np.array([column(each, shock, scores) for each in rows]).T


def causes(row: Row, shock: float, threshold: float, uniforms: Floats, seed: int) -> dict[int, Floats] | None:
    """Draw the scores of W and of the row's linked factors, given that the row is below `threshold`.

    The result maps each factor (`SHOCK` for W) to at most one score for each of `uniforms`. It is None if too
    few draws were found.
    """
    if not row.links:
        weights = np.exp(-0.5 * SCORES**2) * _chance(row, shock, threshold, {SHOCK: SCORES})
        return {SHOCK: np.interp(uniforms * weights.sum(), weights.cumsum() - weights / 2, SCORES)}
    given = _resampled(row, shock, threshold, seed)
    if len(given[SHOCK]) < min(len(uniforms), MIN_DRAWS):
        return None
    return {factor: scores[: len(uniforms)] for factor, scores in given.items()}


def _chance(row: Row, shock: float, threshold: float, given: dict[int, Floats]) -> Floats:
    """P(the row is below the threshold | the scores of W and of its links)."""
    links = sum(term_curve(term)(given[term.factor]) for term in row.links)
    return ndtr(term_curve(row.own).score(threshold * np.exp(-shock * given[SHOCK]) - links))


def _resampled(row: Row, shock: float, threshold: float, seed: int) -> dict[int, Floats]:
    """Draw the causes of a fall by proposing many, and keeping each in proportion to its chance of the fall.

    Each proposal widens one factor, so that rare causes occur too.
    """
    factors = [SHOCK, *(term.factor for term in row.links)]
    rng = np.random.default_rng(seed)
    # Half of the proposals widen the market, the likeliest cause.
    widened = np.where(rng.random(PROPOSALS) < 0.5, 1, rng.integers(len(factors), size=PROPOSALS))
    scores, weights = oversample(rng.standard_normal((len(factors), PROPOSALS)), widened)
    weights *= _chance(row, shock, threshold, dict(zip(factors, scores, strict=True)))
    # Half of the effective sample size keeps repeats rare, so the draws are close to independent.
    copies = weights * (weights.sum() / (2 * weights @ weights)) + rng.random(PROPOSALS)
    return dict(zip(factors, scores.repeat(copies.astype(int), axis=1), strict=True))
