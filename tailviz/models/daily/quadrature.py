"""A day's integral over its two unseen values: the hidden market F, and w = log W / s.

A day's returns say a good deal about both, and with hundreds of assets all but tell them. So each day has
its own grid of nodes, placed by the mean and the standard deviation of each value given that day.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from tailviz.arrays import Floats, Integers

LogJoint = Callable[[Integers, Floats, Floats], Floats]
"""log p(returns, F, w), indexed by F's node, w's node and day. It takes the days and each value's nodes."""

# Nodes times days times shocks handled at once: small enough to stay in the processor's cache.
CHUNK_CELLS = 2**17
MAX_SEARCH_STEPS = 30
# The steps of a stretched rule are nearly even within this many standard deviations.
EVEN_REACH = 2.5
# A grid is well placed once a step moves it by less than this many standard deviations.
SETTLED_SHIFT = 0.6
SETTLED_STRETCH = 0.3


class Rule(NamedTuple):
    """Nodes in standard deviations from the centre, and the logarithm of the length that each stands for."""

    nodes: Floats
    log_lengths: Floats

    @classmethod
    def hermite(cls, count: int) -> "Rule":
        """Gauss and Hermite's, for a value that is nearly normal."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(count)
        return cls(nodes, np.log(weights) + nodes**2 / 2)

    @classmethod
    def stretched(cls, count: int, reach: float, offset: float = 0.0) -> "Rule":
        """A trapezoid rule whose steps grow out to `reach`, for a value with heavy tails or two peaks.

        `offset`, from −0.5 to 0.5, moves every node by that share of a step.
        """
        step = 2 * np.arcsinh(reach / EVEN_REACH) / count
        places = step * (np.arange(count) - (count - 1) / 2 + offset)
        return cls(EVEN_REACH * np.sinh(places), np.log(EVEN_REACH * step * np.cosh(places)))


class Grids:
    """Each day's grid. `centres` and `widths` have a row for F and a row for w, and a column a day."""

    def __init__(self, centres: Floats, widths: Floats, shock_count: int) -> None:
        self.centres, self.widths, self._shock_count = centres, widths, shock_count

    def chunks(self, rules: tuple[Rule, Rule], days: Integers | None = None) -> list[Integers]:
        """These days, or all, in groups whose nodes fit in the processor's cache."""
        days = np.arange(self.centres.shape[1]) if days is None else days
        step = max(1, CHUNK_CELLS // (self._shock_count * len(rules[0].nodes) * len(rules[1].nodes)))
        return [days[start : start + step] for start in range(0, len(days), step)]

    def nodes(self, rules: tuple[Rule, Rule], days: Integers) -> tuple[Floats, Floats]:
        """The nodes of F and of w, each with a row a node and a column a day."""
        market, common = (
            centre[days] + width[days] * rule.nodes[:, None]
            for centre, width, rule in zip(self.centres, self.widths, rules, strict=True)
        )
        return market, common

    def recentre(self, rules: tuple[Rule, Rule], days: Integers, chances: Floats) -> Integers:
        """Move these days' grids to the moments of their nodes' `chances`. Returns those that moved far."""
        is_moving = np.zeros(len(days), bool)
        for row, rule in enumerate(rules):
            margin = chances.sum(axis=1 - row)
            shift = rule.nodes @ margin
            spread = np.sqrt(np.maximum(rule.nodes**2 @ margin - shift**2, 0))
            # While the mass lies beyond the nodes its spread looks small: keep the stride until it is met.
            stretch = np.where(np.abs(shift) > 0.7 * rule.nodes[-1], 1.0, np.clip(spread, 0.5, 2))
            self.centres[row, days] += self.widths[row, days] * shift
            self.widths[row, days] *= stretch
            is_moving |= (np.abs(shift) > SETTLED_SHIFT) | (np.abs(stretch - 1) > SETTLED_STRETCH)
        return days[is_moving]

    def settle(self, log_joint: LogJoint, rules: tuple[Rule, Rule], days: Integers | None = None) -> None:
        """Move the grids of these days, or of all, until they sit on their days' mass."""
        for _ in range(MAX_SEARCH_STEPS):
            moving = [
                self.recentre(rules, some, node_chances(log_joint(some, *self.nodes(rules, some)), rules))
                for some in self.chunks(rules, days)
            ]
            if not moving:
                break
            days = np.concatenate(moving)

    def log_integrals(self, log_joint: LogJoint, rules: tuple[Rule, Rule]) -> Floats:
        """Each day's log density."""
        sums = [
            logsumexp(log_joint(some, *self.nodes(rules, some)) + _log_areas(rules), axis=(0, 1))
            for some in self.chunks(rules)
        ]
        return np.concatenate([np.empty(0), *sums]) + np.log(self.widths).sum(axis=0)


def node_chances(log_joint: Floats, rules: tuple[Rule, Rule]) -> Floats:
    """Each node's share of its day's integral."""
    chances = log_joint + _log_areas(rules)
    chances -= chances.max(axis=(0, 1))
    np.exp(chances, out=chances)
    chances /= chances.sum(axis=(0, 1))
    return chances


def _log_areas(rules: tuple[Rule, Rule]) -> Floats:
    """The logarithm of the area that each node of the two rules' grid stands for."""
    return np.add.outer(rules[0].log_lengths, rules[1].log_lengths)[..., None]
