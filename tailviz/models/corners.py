"""The four corners of a pair's joint distribution.

A corner names the first asset's side and then the second's. A side's sign is −1 for down and +1 for up.
A *level* is the probability of one asset's tail on its side, so small levels are extreme on both sides.
"""

import math
from collections.abc import Callable

from tailviz.errors import TailVizError

Signs = tuple[int, int]

CORNERS: dict[str, Signs] = {"down": (-1, -1), "up": (1, 1), "down-up": (-1, 1), "up-down": (1, -1)}

CORNER_LABELS = {
    "down": "Both fall",
    "up": "Both rise",
    "down-up": "First falls, second rises",
    "up-down": "First rises, second falls",
}
# Relative error in the corner's probability. A day's count cannot resolve anything finer.
TOLERANCE = 1e-5
MAX_STEPS = 60


def corner_signs(corner: str) -> Signs:
    """The signs of a named corner."""
    if (key := corner.strip().lower()) not in CORNERS:
        raise TailVizError(f"corner must be one of {', '.join(CORNERS)}; got {corner!r}.")
    return CORNERS[key]


def solve_joint_level(corner_probability: Callable[[float], float], tau: float) -> float:
    """The coverage test's τ*: the level at which the increasing function `corner_probability` equals `tau`.

    For any pair it lies between τ (for twins) and (1 + τ) / 2 (for opposites). The function is costly, but
    nearly a straight line on logarithmic axes. So secant steps there, kept inside those bounds, need about
    four evaluations, which is half of what Brent's method takes.
    """
    low, high = math.log(tau), math.log((1 + tau) / 2)
    point, slope = min(0.65 * low, (low + high) / 2), 1.5
    previous: tuple[float, float] | None = None
    for _ in range(MAX_STEPS):
        gap = math.log(max(corner_probability(math.exp(point)), 1e-300) / tau)
        if abs(gap) < TOLERANCE or high - low < TOLERANCE**2:
            break
        low, high = (point, high) if gap < 0 else (low, point)
        if previous is not None and gap != previous[1]:
            slope = (gap - previous[1]) / (point - previous[0])
        previous = point, gap
        point -= gap / slope
        if not low < point < high or abs(point - previous[0]) < 0.01 * min(abs(gap), high - low):
            point = (low + high) / 2
    return math.exp(point)
