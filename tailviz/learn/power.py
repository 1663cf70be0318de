"""What a coverage test can and cannot detect."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import binom

from tailviz.arrays import Floats, Integers
from tailviz.formats import share
from tailviz.paper.published import CONFIDENCE, COVERAGE_TAU
from tailviz.scoring.kupiec import passing_range


@dataclass(frozen=True, eq=False)
class Power:
    """The count of violations when joint crashes come `ratio` times as often as a model promises.

    Attributes:
        passing: The fewest and the most violations that pass.
        chances: The probability of each of `counts`.
        rejection: The probability that the model is rejected.
    """

    days: int
    ratio: float
    passing: tuple[int, int]
    counts: Integers
    chances: Floats
    rejection: float

    @property
    def expected(self) -> float:
        return self.days * COVERAGE_TAU

    @property
    def sentence(self) -> str:
        test = f"Over {self.days:,} days, any count from {self.passing[0]} to {self.passing[1]} passes."
        if self.ratio == 1:
            return f"{test} Even a correct model is rejected {share(self.rejection)} of the time."
        return (
            f"{test} If joint crashes come {self.ratio:g} times as often as the model says, the test catches "
            f"it {share(self.rejection)} of the time."
        )


def power(days: int, ratio: float) -> Power:
    """The exact chance that a test over `days` days rejects a model that is wrong by the factor `ratio`."""
    fewest, most = passing_range(days, COVERAGE_TAU, CONFIDENCE)
    rate = ratio * COVERAGE_TAU
    # Wide enough that the axis holds still for ratios up to 2.
    mean = max(2, ratio) * days * COVERAGE_TAU
    counts = np.arange(int(mean + 4 * np.sqrt(mean)) + 1)
    rejection = binom.cdf(fewest - 1, days, rate) + binom.sf(most, days, rate)
    return Power(days, ratio, (fewest, most), counts, binom.pmf(counts, days, rate), float(rejection))
