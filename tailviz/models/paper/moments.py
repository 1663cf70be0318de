"""Moments in closed form, from E[z e^(kz)] = k e^(k²/2) and E[z² e^(kz)] = (1 + k²) e^(k²/2)."""

import math
from collections import defaultdict

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.paper.curves import row_quantile
from tailviz.models.paper.rows import Row, Rows, Term


def mean_and_covariance(rows: Rows, shock: float) -> tuple[Floats, Floats]:
    """The assets' means and covariance matrix.

    They are NaN where a moment does not exist, as for a Student-t z with u or v above 1.
    """
    by_factor: dict[int, list[tuple[int, Term]]] = defaultdict(list)
    for position, row in enumerate(rows):
        for term in row.terms:
            if term.sigma != 0:
                by_factor[term.factor].append((position, term))
    mean, covariance = np.zeros(len(rows)), np.zeros((len(rows), len(rows)))
    for members in by_factor.values():
        positions = [position for position, _ in members]
        means, products = term_moments([term for _, term in members])
        mean[positions] += means
        covariance[np.ix_(positions, positions)] += products - np.outer(means, means)
    scale, square = math.exp(shock**2 / 2), math.exp(2 * shock**2)
    covariance = square * covariance + (square - scale**2) * np.outer(mean, mean)
    return np.array([row.mu for row in rows]) + scale * mean, covariance


def correlation(rows: Rows, shock: float) -> Floats:
    covariance = mean_and_covariance(rows, shock)[1]
    deviations = np.sqrt(np.diag(covariance))
    matrix = np.clip(covariance / np.outer(deviations, deviations), -1, 1)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def matched(row: Row, shock: float, target: Row, target_shock: float) -> Row:
    """Shift and scale `row` so that it has the mean and variance of `target`.

    Where those do not exist, the median and the distance between the quartiles are matched.
    """
    both = ((row, shock), (target, target_shock))
    moments = [mean_and_covariance((one,), s) for one, s in both]
    centres, spreads = [m[0][0] for m in moments], [math.sqrt(m[1][0, 0]) for m in moments]
    if not np.isfinite(spreads).all():
        quartiles = [row_quantile(one, s, np.array([0.25, 0.5, 0.75])) for one, s in both]
        centres, spreads = [q[1] for q in quartiles], [q[2] - q[0] for q in quartiles]
    scale = float(spreads[1] / spreads[0])
    return row.scaled(scale, float(centres[1] - scale * centres[0]))


def term_moments(terms: list[Term]) -> tuple[Floats, Floats]:
    """E[t] for each term t, and E[t t′] for each two of them. All must be terms in the same factor.

    Each term is z times a sum of three exponentials in z, so the formulas at the top of this module apply.
    """
    rates = np.array([(math.log(term.u), -math.log(term.v), 0.0) for term in terms])
    sizes = np.array([(term.sigma / term.a, term.sigma / term.a, term.sigma) for term in terms])
    df = terms[0].df
    if math.isfinite(df):
        slopes = np.where(rates.any(axis=1), np.nan, sizes.sum(axis=1))
        return 0 * slopes, np.outer(slopes, slopes) * (df / (df - 2) if df > 2 else np.nan)
    squares = np.add.outer(rates, rates) ** 2
    products = np.einsum("im,jn,imjn->ij", sizes, sizes, (1 + squares) * np.exp(squares / 2))
    return (sizes * rates * np.exp(rates**2 / 2)).sum(axis=1), products
