"""Mend the splits that Yahoo lists but did not allow for rightly in its prices.

A step is the log return between two prices in a row. A split that the prices do not allow for shows as a step
of log(old shares / new shares). Yahoo makes three mistakes: it leaves a split unadjusted, it adjusts for it
twice, or it puts a few days near the split on the wrong scale. The last gives two opposite steps, and mending
only one of them would leave a crash that never happened.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.data.faults import JUMP_STEP, MEDIAN_TO_SPREAD
from tailviz.data.findings import iso
from tailviz.data.rules import RULES
from tailviz.data.yahoo_history import History

# How many trading days a step may lie from the date that Yahoo lists for its split. Steps of a large split,
# from about 2-for-1, are hard to mistake for the market's own, so those are looked for further away.
SLACK_DAYS = 3
LARGE_SLACK_DAYS = 10
LARGE_SPLIT = math.log(1.9)
# A stock may well halve soon after a reverse split. Only from this size is such a step a second adjustment.
HUGE_SPLIT = math.log(4)
# The longest run of days on the wrong scale, and the longest whose far end matches the split almost exactly.
RUN_DAYS = 30
LONG_RUN_DAYS = 250
_ALMOST_EXACT = 0.04
_NEIGHBOURS = 30


class MendedSplit(NamedTuple):
    """A correction for a split of `old` shares into `new` ones.

    Attributes:
        day: The day of the false step, or the first day of a run on the wrong scale.
        last: The last day of such a run; otherwise empty.
        twice: Whether Yahoo had adjusted for the split twice.
    """

    day: str
    new: float
    old: float
    last: str = ""
    twice: bool = False


def adjust_splits(history: History, rules: int = RULES) -> "tuple[pd.Series[float], list[MendedSplit]]":
    """The prices with every listed split allowed for, and the corrections that this took."""
    prices, mended = history.prices.copy(), []
    for day, new, old in history.splits or ():
        positive = prices[prices > 0]
        steps, days = np.diff(np.log(positive.to_numpy())), positive.index
        listed = int(days.searchsorted(pd.Timestamp(day))) - 1
        nearby = np.abs(steps[max(listed - _NEIGHBOURS, 0) : max(listed + _NEIGHBOURS, 0)])
        if not nearby.any() or new == old:
            continue
        search = _Search(steps, listed, math.log(old / new), MEDIAN_TO_SPREAD * float(np.median(nearby)))
        for false_steps in search.false_steps() if rules >= 3 else search.unadjusted_step():
            at = false_steps[0]
            is_twice = search.size * steps[at] < 0
            factor = new / old if is_twice else old / new
            if len(false_steps) == 1:
                prices[prices.index < days[at + 1]] *= factor
                mended.append(MendedSplit(iso(days[at + 1]), new, old, twice=is_twice))
            else:
                prices[(prices.index > days[at]) & (prices.index <= days[false_steps[1]])] /= factor
                mended.append(MendedSplit(iso(days[at + 1]), new, old, last=iso(days[false_steps[1]])))
    return prices, mended


@dataclass(frozen=True)
class _Search:
    """The search for one split's false steps, which it gives as positions in `steps`.

    Attributes:
        listed: The position of the step into the date that Yahoo lists.
        size: The step that the split makes if it is left unadjusted.
        spread: The usual size of the steps around it.
    """

    steps: Floats
    listed: int
    size: float
    spread: float

    def false_steps(self) -> list[tuple[int, ...]]:
        """The two ends of each run on the wrong scale, and at most one step that stands alone."""
        groups: list[tuple[int, ...]] = []
        slack = LARGE_SLACK_DAYS if abs(self.size) >= LARGE_SPLIT else SLACK_DAYS
        for at in self._around(self.listed, slack):
            taken = {position for group in groups for position in group}
            if at in taken or not self._is_split(at, share=0.25):
                continue
            other_end = self._other_end(at, taken)
            if other_end is None:
                is_possible = self.size * self.steps[at] > 0 or abs(self.size) >= HUGE_SPLIT
                if not is_possible or any(len(group) == 1 for group in groups):
                    continue
            group = (at,) if other_end is None else (min(at, other_end), max(at, other_end))
            if not any(map(self._would_crash, group)):
                groups.append(group)
        return groups

    def unadjusted_step(self) -> list[tuple[int, ...]]:
        """All that the rules before version 3 mend: the nearest step in the split's own direction."""
        for at in self._around(self.listed, SLACK_DAYS):
            if self.size * self.steps[at] > 0 and self._is_split(at, share=0.2):
                return [(at,)]
        return []

    def _around(self, centre: int, reach: int) -> list[int]:
        """The positions within `reach` of `centre`, nearest first."""
        positions = range(max(centre - reach, 0), min(centre + reach + 1, len(self.steps)))
        return sorted(positions, key=lambda at: abs(at - centre))

    def _real_move(self, at: int) -> float:
        """What is left of a step once the split is taken out of it."""
        return float(self.steps[at] - math.copysign(self.size, self.steps[at]))

    def _is_split(self, at: int, share: float) -> bool:
        """Whether the split leaves under `share` of the step, and explains it far better than the market."""
        step, rest, spreads = abs(self.steps[at]), abs(self._real_move(at)), 10
        # A stock dividend of a few percent looks like an ordinary day, so only the listed day is given slack.
        if at == self.listed and self.size * self.steps[at] > 0:
            share, spreads = 2 / 3, 4
        return bool(rest < share * step and step**2 - rest**2 > (spreads * self.spread) ** 2)

    def _other_end(self, at: int, taken: set[int]) -> int | None:
        """The nearest step that undoes the one `at` this position. The further off, the closer its fit."""
        for other in self._around(at, LONG_RUN_DAYS if abs(self.size) >= LARGE_SPLIT else SLACK_DAYS):
            if other in taken or self.steps[other] * self.steps[at] >= 0:
                continue
            distance, step = abs(other - at), abs(self.steps[other])
            limit = (
                step / 2 if distance <= SLACK_DAYS else step / 4 if distance <= RUN_DAYS else _ALMOST_EXACT
            )
            if abs(self._real_move(other)) < limit:
                return other
        return None

    def _would_crash(self, at: int) -> bool:
        """Whether mending would turn a rise into a crash, though the split is only a loose fit."""
        step, rest = self.steps[at], self._real_move(at)
        return bool(step > 0 and rest < -max(JUMP_STEP / 100, step / 5))
