"""The four corners of a pair's joint distribution.

A corner names the first asset's side and then the second's. A side's sign is −1 for down and +1 for up.
A *level* is the probability of one asset's tail on its side, so small levels are extreme on both sides.
"""

from tailviz.errors import TailVizError

Signs = tuple[int, int]

CORNERS: dict[str, Signs] = {"down": (-1, -1), "up": (1, 1), "down-up": (-1, 1), "up-down": (1, -1)}

CORNER_LABELS = {
    "down": "Both fall",
    "up": "Both rise",
    "down-up": "First falls, second rises",
    "up-down": "First rises, second falls",
}


def corner_signs(corner: str) -> Signs:
    """The signs of a named corner."""
    if corner not in CORNERS:
        raise TailVizError(f"corner must be one of {', '.join(CORNERS)}; got {corner!r}.")
    return CORNERS[corner]
