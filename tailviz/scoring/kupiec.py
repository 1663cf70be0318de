"""Tests of violations: Kupiec's of their count against the promised rate τ, Christoffersen's of runs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtrc, chdtrc, chdtri, gammaln, xlogy

from tailviz.arrays import Floats, Integers
from tailviz.errors import TailVizError
from tailviz.models.inputs import probability
from tailviz.notes import Note
from tailviz.notes.fits import ScoreNote

# With fewer expected violations than this, Kupiec's chi-square p-value is rough.
FEW_EXPECTED = 10
# The share of a violation count's variance that a fit to the same days takes in. With it, refits every 250
# days on the last 1,000 reject a correct model 1% of the time: the strict end of simulation's 1% to 3%.
LEARNED_SHARE = 0.65
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class CountTest:
    """The test of some counts of violations. Each array has one entry for each count.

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


def chance_of_rejection(windows: Sequence[tuple[int, int, int]], confidence: float) -> float:
    """How often Kupiec's test rejects a correct model that is refitted on these windows.

    A window is the rows of its first training day, its first test day and its end. A refit learns from past
    violations and moves its thresholds against them, so the count varies less than a binomial one. A day's
    weight in the count is 1 as a test day, less its effect on the later days that it helps to forecast.
    """
    weights = np.zeros(windows[-1][2])
    for start, split, stop in windows:
        weights[split:stop] += 1
        weights[start:split] -= (stop - split) / (split - start)
    variance = 1 + LEARNED_SHARE * (weights @ weights / (len(weights) - windows[0][1]) - 1)
    return 1 - confidence if variance >= 1 else float(chdtrc(1, critical_value(confidence) / variance))


def beyond_chance(rejections: int, pairs: int, chance: float) -> bool:
    """Whether more pairs failed than a correct model, which fails each with this chance, would explain."""
    return bool(rejections and bdtrc(rejections - 1, pairs, chance) <= SIGNIFICANCE + 1e-9)


def short_test_note(days: int, tau: float, confidence: float = 0.95, period: str = "day") -> Note | None:
    """A warning if the test period is so short that even no violation at all would pass."""
    fewest, most = passing_range(days, tau, confidence)
    if fewest > 0:
        return None
    needed = math.floor(critical_value(confidence) / (-2 * math.log1p(-tau))) + 1
    return ScoreNote.SHORT_TEST(
        tau=tau, expected=days * tau, days=days, period=period, most=most, needed=needed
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


def independence_p_values(blocks: Iterable[NDArray[np.bool_]]) -> Floats:
    """A p-value for each row of each block, where a row marks one pair's violations day by day."""
    return np.concatenate([np.empty(0), *map(_independence, blocks)])


def _independence(hits: NDArray[np.bool_]) -> Floats:
    """Christoffersen's p-value for each row: whether a violation makes one on the next day likelier."""
    if (steps := hits.shape[1] - 1) < 1:
        return np.full(len(hits), np.nan)
    hits_before, hits_after, repeats = (
        np.count_nonzero(each, axis=1) for each in (hits[:, :-1], hits[:, 1:], hits[:, :-1] & hits[:, 1:])
    )

    def likelihood(count: Integers, days: Integers | int) -> Floats:
        rate = count / np.maximum(days, 1)
        return np.asarray(xlogy(count, rate) + xlogy(days - count, 1 - rate))

    gain = (
        likelihood(repeats, hits_before)
        + likelihood(hits_after - repeats, steps - hits_before)
        - likelihood(hits_after, steps)
    )
    return np.asarray(chdtrc(1, np.maximum(2 * gain, 0)))
