"""Draws of one day's assets, given that one of them or the hidden market is below a quantile.

The common shock and the factors that the faller feels are drawn first, given its fall. Its own shock is then
drawn inside the tail that remains, and all the other factors freely.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats
from tailviz.models.daily.links import SHARED_LUMP, Links
from tailviz.models.paper import stressed_draws
from tailviz.models.paper.curves import SCORES, row_quantile, term_curve, within_grid
from tailviz.models.paper.rows import Row, Term
from tailviz.models.paper.sampling import SHOCK

# The grid of the common shock's score is this much coarser than that of the market's.
SHOCK_STRIDE = 4


def given_asset_fall(links: Links, i: int, level: float, n: int, seed: int) -> Floats | None:
    """Up to `n` draws with asset i below its `level` quantile; None if they are too rare to draw."""
    rng, own_factor = np.random.default_rng(seed), links.own_factor(i)
    (row,) = links.short_rows(i)
    edge, uniforms = float(row_quantile(row, links.shock, np.array(level))), rng.random(n)
    if i == 0 and row.links:
        given: dict[int, Floats] | None = _causes_on_a_grid(row, links.shock, edge - row.mu, uniforms)
    else:
        given = stressed_draws.causes(row, links.shock, edge - row.mu, uniforms, seed)
    if given is None:
        return None
    scores = rng.standard_normal((len(given[SHOCK]), len(links.a) + 1))
    if (lump := given.pop(SHARED_LUMP, None)) is not None:
        # The lumped factors move together, each by its share.
        axis = np.append(0, links.term_moments(i)[1])
        axis[[factor + 1 for factor in (*given, own_factor)]] = 0
        axis /= np.linalg.norm(axis)
        scores += np.outer(lump - scores @ axis, axis)
    scores[:, [factor + 1 for factor in given]] = np.transpose(list(given.values()))
    free_scores, scores[:, own_factor + 1] = scores[:, own_factor + 1].copy(), 0
    room = (edge - links.draws([i], scores)[:, 0]) * np.exp(-links.shock * scores[:, 0])
    scores[:, own_factor + 1] = _inside_tail(free_scores, row.own, room)
    return links.draws(slice(None), scores)


def given_market_fall(links: Links, level: float, n: int, seed: int) -> Floats:
    """`n` draws with the hidden market below its `level` quantile."""
    assert links.market is not None
    rng, row = (
        np.random.default_rng(seed),
        Row(0.0, (Term(0, 1.0, *links.market, float(links.a[0]), math.inf),)),
    )
    edge = float(row_quantile(row, links.shock, np.array(level)))
    given = stressed_draws.causes(row, links.shock, edge, rng.random(n), seed)
    assert given is not None, "a row without links is drawn directly"
    scores = rng.standard_normal((n, len(links.a) + 1))
    scores[:, 0] = given[SHOCK]
    scores[:, 1] = _inside_tail(scores[:, 1], row.own, edge * np.exp(-links.shock * scores[:, 0]))
    return links.draws(slice(None), scores)


def _inside_tail(free_scores: Floats, term: Term, room: Floats) -> Floats:
    """Normal scores, turned into those of a term given that it is below `room`."""
    return within_grid(ndtri(ndtr(free_scores) * ndtr(term_curve(term).score(room))))


def _causes_on_a_grid(row: Row, shock: float, threshold: float, uniforms: Floats) -> dict[int, Floats]:
    """Scores of W and the market, given the fall of an asset that feels only them and its own shock.

    Two scores fit on a grid, so the first asset, often an index, can be stressed however rare its fall.
    """
    (link,), shock_scores = row.links, SCORES[::SHOCK_STRIDE, None]
    room = threshold * np.exp(-shock * shock_scores) - term_curve(link).values
    weights = np.cumsum(ndtr(term_curve(row.own).score(room)) * np.exp(-0.5 * (shock_scores**2 + SCORES**2)))
    rows, columns = np.divmod(np.searchsorted(weights, uniforms * weights[-1]), len(SCORES))
    return {SHOCK: shock_scores[rows, 0], link.factor: SCORES[columns]}
