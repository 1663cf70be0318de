"""The probability that two assets are in their tails together.

It is integrated if they share one or two factors (`corner_integral`), and simulated if they share more
(`corner_draws`). Results are cached by the two rows.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models.corners import Signs, solve_joint_level
from tailviz.models.paper import curves, law
from tailviz.models.paper.corner_draws import CornerDraws
from tailviz.models.paper.corner_integral import NEGLECTED, Side, corner_integral, reach_for
from tailviz.models.paper.rows import Row

MAX_INTEGRATED_FACTORS = 2
# The rule over the common shock starts a little coarser than a smooth integrand needs.
FIRST_STRIDE = 1.3
SHOCK_TOLERANCE = 2e-4
MAX_HALVINGS = 4
# Enough for every pair of sixteen assets at many levels, so a slider recomputes only the pairs it touches.
CACHED_RESULTS = 8192


@lru_cache(maxsize=CACHED_RESULTS)
def corner_probability(
    first: Row, second: Row, shock: float, level: float, signs: Signs
) -> tuple[float, float]:
    """P(both rows are in their tails of probability `level`), and its standard error (0 if integrated)."""
    return _pair(first, second, shock, signs).probability(level)


@lru_cache(maxsize=CACHED_RESULTS)
def joint_level(first: Row, second: Row, shock: float, tau: float, signs: Signs) -> float:
    """The level τ* for each row's tail at which both are in their tails with the probability `tau`."""
    pair = _pair(first, second, shock, signs)
    return solve_joint_level(lambda level: pair.probability(level)[0], tau)


def side_of(row: Row, shared: int, sign: int) -> Side:
    """Split a row into its first `shared` terms and the rest, for its tail on the side `sign`."""
    rest = curves.sum_curve(row.terms[shared:]).toward(sign) if row.terms[shared:] else None
    return Side(tuple(curves.term_curve(term, sign) for term in row.terms[:shared]), rest)


def require_measurable(level: float) -> None:
    if level < curves.MIN_LEVEL:
        raise TailVizError(
            f"tau must be at least {curves.MIN_LEVEL:g}; got {level:g}. Or use limit_tail_dependence."
        )


def _shared_factors(first: Row, second: Row) -> int:
    """How many factors two rows share. They must lead both rows, since the rest is taken as independent."""
    one, other = ([term.factor for term in row.terms] for row in (first, second))
    shared = len(set(one) & set(other))
    if not shared or one[:shared] != other[:shared] or MAX_INTEGRATED_FACTORS < shared < len(one):
        raise NotImplementedError(f"No integral serves rows with the factors {one} and {other}.")
    return shared


class _Pair:
    """The curves of two rows, the earlier asset first, prepared once for use at many levels."""

    def __init__(self, rows: tuple[Row, Row], shock: float, signs: Signs) -> None:
        shared = _shared_factors(*rows)
        self._shock, self._unshocked = shock, curves.sum_curve(rows[0].terms).toward(signs[0])
        self._first, self._second = (side_of(r, shared, sign) for r, sign in zip(rows, signs, strict=True))
        self._margins = [
            curves.margin_curve(row.terms, shock).toward(sign) for row, sign in zip(rows, signs, strict=True)
        ]
        self._draws = (
            CornerDraws(self._first, self._second, shock) if shared > MAX_INTEGRATED_FACTORS else None
        )

    def probability(self, level: float) -> tuple[float, float]:
        """The corner's probability when each tail has the probability `level`, and its standard error."""
        require_measurable(level)
        score = curves.within_grid(np.asarray(ndtri(level)))
        a, b = (float(margin(score)) for margin in self._margins)
        if self._draws is not None:
            share, error = self._draws.conditional(a, b)
            return level * share, level * error
        if self._shock == 0:
            one = np.ones(1)
            return corner_integral(self._first, self._second, a * one, b * one, one, level), 0.0
        return self._over_shock(a, b, level), 0.0

    def _over_shock(self, a: float, b: float, level: float) -> float:
        """P(first < a, second < b), integrated over log W by the trapezoid rule.

        The integrand has a kink where the two assets' tails swap order, so the step is halved until the
        result settles.
        """

        def part(scores: Floats, step: float) -> float:
            shrink, weights = np.exp(-self._shock * scores), step * np.exp(law.log_density(scores))
            # The first asset's own tail bounds the corner, so nodes that cannot count are passed over.
            counts = weights * ndtr(self._unshocked.score(a * shrink)) > 0.1 * NEGLECTED * level * step
            shrink, weights = shrink[counts], weights[counts]
            return corner_integral(self._first, self._second, a * shrink, b * shrink, weights, level)

        step = FIRST_STRIDE * curves.shock_step(self._shock)
        count = math.ceil(reach_for(level) / step)
        total = part(step * np.arange(-count, count + 1.0), step)
        for _ in range(MAX_HALVINGS):
            rougher, total = total, total / 2 + part(step * np.arange(0.5 - count, count), step / 2)
            if abs(total - rougher) < SHOCK_TOLERANCE * level:
                break
            step, count = step / 2, count * 2
        return total


@lru_cache(maxsize=16)
def _pair(first: Row, second: Row, shock: float, signs: Signs) -> _Pair:
    if first.own.factor > second.own.factor:
        return _Pair((second, first), shock, (signs[1], signs[0]))
    return _Pair((first, second), shock, signs)
