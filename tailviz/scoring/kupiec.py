"""Tests of a violation count against its promised rate τ."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, chdtri, gammaln, xlogy

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.formats import counted
from tailviz.models.inputs import probability

# With fewer expected violations than this, Kupiec's chi-square p-value is rough.
FEW_EXPECTED = 10


@dataclass(frozen=True)
class CountTest:
    """One entry a count.

    Attributes:
        statistic: Kupiec's likelihood ratio.
        p_value: Its chi-square p-value, with one degree of freedom.
        exact_p_value: The binomial probability of all counts that are no likelier than this one.
    """

    statistic: Floats
    p_value: Floats
    exact_p_value: Floats


def kupiec(violations: ArrayLike, days: int, tau: float) -> CountTest:
    """Test one count, or an array of counts, of violations in `days`. Zero is a valid count."""
    counts = np.asarray(violations, dtype=np.int64)
    tests = _every_count(days, probability(tau, "tau"))
    if ((counts < 0) | (counts > days)).any():
        raise TailVizError(f"A count of violations must be from 0 to the {days} test days.")
    return CountTest(tests.statistic[counts], tests.p_value[counts], tests.exact_p_value[counts])


def critical_value(confidence: float) -> float:
    """The statistic above which a count is rejected: 3.84 at 95%."""
    if not 0 < confidence < 1:
        raise TailVizError(f"The confidence level must be between 0 and 1, such as 0.95; got {confidence}.")
    return float(chdtri(1, 1 - confidence))


def passing_range(days: int, tau: float, confidence: float = 0.95) -> tuple[int, int]:
    """The fewest and the most violations that pass. If none does, the first exceeds the second."""
    statistic = _every_count(days, probability(tau, "tau")).statistic
    passing = np.flatnonzero(statistic <= critical_value(confidence))
    if len(passing) == 0:
        return math.floor(days * tau) + 1, math.floor(days * tau)
    return int(passing[0]), int(passing[-1])


def short_test_note(days: int, tau: float, confidence: float = 0.95, period: str = "day") -> str | None:
    """A warning if the test period is so short that even no violation at all would pass."""
    fewest, most = passing_range(days, tau, confidence)
    if fewest > 0:
        return None
    needed = math.floor(critical_value(confidence) / (-2 * math.log1p(-tau))) + 1
    return (
        f"The test period is too short for a pass to mean much: at τ = {tau:g}, {days * tau:.2g} violations "
        f"are expected in {counted(days, period)}, and any count from 0 to {most} passes. Rejecting a model "
        f"as too cautious takes at least {needed:,} test {period}s. Use more {period}s or a larger τ."
    )


@lru_cache(maxsize=32)
def _every_count(days: int, tau: float) -> CountTest:
    """The tests of 0, 1, … `days` violations, so that any number of pairs costs one look-up."""
    if days < 1:
        raise TailVizError("There are no test days. Use more days or a smaller training share.")
    hits = np.arange(days + 1.0)
    misses = days - hits
    promised = hits * math.log(tau) + misses * math.log1p(-tau)
    statistic = np.maximum(2 * (xlogy(hits, hits / days) + xlogy(misses, misses / days) - promised), 0)
    chances = np.exp(gammaln(days + 1) - gammaln(hits + 1) - gammaln(misses + 1) + promised)
    ascending = np.sort(chances)
    # The margin lets equally likely counts on the two sides tie despite rounding.
    no_likelier = np.searchsorted(ascending, chances * (1 + 1e-7), side="right")
    return CountTest(statistic, chdtrc(1, statistic), np.minimum(ascending.cumsum()[no_likelier - 1], 1))
