"""Random variables written as functions of one standard normal score, and tabulated on a fixed grid.

If Z is standard normal and the curve c is increasing, c(Z) is a variable whose quantile at p is c(Φ⁻¹(p)). So
an increasing curve is a quantile function. With these tables, inverting g is a look-up, and a sum of
independent terms can be treated as a single term.
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats
from tailviz.models.paper import law
from tailviz.models.paper.rows import Row, Term
from tailviz.models.paper.transform import g

# Straight lines between scores 1/64 apart misplace a quantile by under 1e-4 of a score.
STEPS_PER_SCORE = 64
REACH = 9
SCORES = np.arange(-REACH * STEPS_PER_SCORE, REACH * STEPS_PER_SCORE + 1) / STEPS_PER_SCORE
CENTRE = len(SCORES) // 2
# The grid's ends distort tails that are thinner than this.
MIN_LEVEL = 1e-14

# A sum is integrated along 41 lines, at every ninth score.
LINE_STRIDE = 18
LINE_COUNT = 41
KNOT_STRIDE = 9
# A curve takes about 25 kB, and a one-factor asset needs three.
CACHED_CURVES = 2048


class Curve:
    """A monotone function of a standard normal score, given by its values at `SCORES`."""

    __slots__ = ("_rises", "_scores", "ascending", "values")

    def __init__(self, values: Floats) -> None:
        self.values = values
        falling = values[0] > values[-1]
        self.ascending = values[::-1].copy() if falling else values
        self._scores = -SCORES if falling else SCORES
        self._rises = np.zeros(len(values))
        np.subtract(values[1:], values[:-1], out=self._rises[:-1])

    def __call__(self, score: Floats) -> Floats:
        """Its values at scores inside the grid."""
        place = score * STEPS_PER_SCORE + CENTRE
        cell = place.astype(np.intp)
        return self.values.take(cell) + (place - cell) * self._rises.take(cell)

    def score(self, value: Floats) -> Floats:
        """The score at which the curve takes each value. Values beyond its range give the grid's ends."""
        return np.interp(value, self.ascending, self._scores)

    def toward(self, sign: int) -> "Curve":
        """The curve itself for `sign` = −1, and the quantile function of the negated variable for +1.

        Either way, the tail on the side `sign` becomes the lower tail. The curve must be increasing.
        """
        return self if sign < 0 else Curve(-self.values[::-1])


def within_grid(score: Floats) -> Floats:
    return np.minimum(np.maximum(score, -REACH), REACH)


@lru_cache(maxsize=CACHED_CURVES)
def latent_curve(df: float) -> Curve:
    """The quantile function of a shock z that has `df` degrees of freedom."""
    return Curve(law.from_normal(SCORES, df))


@lru_cache(maxsize=CACHED_CURVES)
def term_curve(term: Term, sign: int = -1) -> Curve:
    """A term as a function of its factor's score. `sign` = +1 negates it, so its rises become falls."""
    return Curve(-sign * term.sigma * g(latent_curve(term.df).values, term.u, term.v, term.a))


@lru_cache(maxsize=CACHED_CURVES)
def sum_curve(terms: tuple[Term, ...]) -> Curve:
    """The quantile function of a sum of independent terms."""
    if len(terms) == 1:
        return Curve(term_curve(terms[0]).ascending)
    # Halving lets a changed term reuse the sums that it is not in.
    return _add(sum_curve(terms[::2]).values, sum_curve(terms[1::2]).values)


@lru_cache(maxsize=CACHED_CURVES)
def margin_curve(terms: tuple[Term, ...], shock: float) -> Curve:
    """The quantile function of W times a sum of terms, where log W has standard deviation `shock`."""
    plain = sum_curve(terms)
    if shock == 0:
        return plain
    values = plain.values * np.exp(shock * SCORES**2 / REACH)
    scales, weights = shock_nodes(shock, REACH)
    side = np.where(SCORES > 0, -1.0, 1.0)
    tail = weights @ ndtr(side * plain.score(values / scales[:, None]))
    return _resampled(side * ndtri(tail), values)


def row_quantile(row: Row, shock: float, p: Floats) -> Floats:
    """An asset's quantiles at the probabilities `p`, under a common shock whose s is `shock`."""
    return row.mu + margin_curve(row.terms, shock)(within_grid(np.asarray(ndtri(p))))


def shock_step(shock: float) -> float:
    """The spacing of nodes, in scores of W, for integrating over W. A larger s needs closer nodes."""
    return 1 / math.hypot(1, 3.5 * shock)


def shock_nodes(shock: float, reach: float) -> tuple[Floats, Floats]:
    """Values of W at evenly spaced scores out to `reach`, and weights for them that add up to 1."""
    if shock == 0:
        return np.ones(1), np.ones(1)
    step = shock_step(shock)
    count = math.ceil(reach / step)
    scores = step * np.arange(-count, count + 1)
    weights = np.exp(-0.5 * scores**2)
    return np.exp(shock * scores), weights / weights.sum()


def spread_proxy(curves: Sequence[Floats]) -> Floats:
    """A rough quantile function of a sum: exact for normals, and right far out for heavy tails."""
    first, second = (values - values[CENTRE] for values in curves)
    return curves[0][CENTRE] + curves[1][CENTRE] + np.copysign(np.hypot(first, second), SCORES)


_OFFSETS = LINE_STRIDE * (np.arange(LINE_COUNT) - LINE_COUNT // 2)
_LINE_WEIGHTS = np.exp(-((_OFFSETS / STEPS_PER_SCORE) ** 2))
_LINE_WEIGHTS /= _LINE_WEIGHTS.sum()
_PADDED = np.clip(np.arange(_OFFSETS[0], len(SCORES) + _OFFSETS[-1]), 0, len(SCORES) - 1)
_LINE_STARTS = [(k * LINE_STRIDE, (LINE_COUNT - 1 - k) * LINE_STRIDE) for k in range(LINE_COUNT)]
_KNOT_SIDES = np.where(SCORES[::KNOT_STRIDE] > 0, -1.0, 1.0)


def _add(first: Floats, second: Floats) -> Curve:
    """The quantile function of the sum of two independent variables.

    With scores z₁ = s + t and z₂ = s − t, the sum rises in s along each line of fixed t, and the s at which
    it passes a value moves no faster than t. So the integral over t has no step, however unequal the two.
    """
    one, other, size = first.take(_PADDED), second.take(_PADDED), len(SCORES)
    lines = (one[k : k + size] + other[back : back + size] for k, back in _LINE_STARTS)
    values = spread_proxy((first, second))
    knots = values[::KNOT_STRIDE].copy()
    crossings = np.array([np.interp(knots, line, SCORES) for line in lines])
    # Each half uses its own tail, which keeps small probabilities exact.
    tail = _LINE_WEIGHTS @ ndtr(crossings * (math.sqrt(2) * _KNOT_SIDES))
    return _resampled(_between_knots(_KNOT_SIDES * ndtri(tail)), values)


@cache
def _knot_stencil() -> tuple[np.ndarray, Floats]:
    """For each score, its six nearest knots and their Lagrange weights."""
    place = np.arange(len(SCORES)) / KNOT_STRIDE
    knots = np.clip(place.astype(int) - 2, 0, len(_KNOT_SIDES) - 6) + np.arange(6)[:, None]
    weights = np.ones(knots.shape)
    for k, other in np.ndindex(6, 6):
        if k != other:
            weights[k] *= (place - knots[other]) / (k - other)
    return knots, weights


def _between_knots(at_knots: Floats) -> Floats:
    """Interpolate values that are known at the knots to every score of the grid."""
    knots, weights = _knot_stencil()
    return np.einsum("ks,ks->s", at_knots.take(knots), weights)


def _resampled(scores: Floats, values: Floats) -> Curve:
    """The increasing curve that takes these values at these uneven scores."""
    return Curve(np.interp(SCORES, np.maximum.accumulate(scores), values))
