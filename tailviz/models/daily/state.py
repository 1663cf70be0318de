"""Arrays in the plain JSON of a stored model."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models.inputs import refusing_damage

VERSION = 1


@contextmanager
def reading(saved: Mapping[str, Any]) -> Iterator[None]:
    """Refuse a later layout, and turn whatever a damaged one raises into one message."""
    with refusing_damage():
        later = saved["version"] > VERSION
        if not later:
            yield
    if later:
        raise TailVizError("The saved model comes from a later TailViz. Upgrade to open it.")


def plain(fields: object) -> dict[str, Any]:
    """A dataclass of numbers and arrays."""
    return {name: np.asarray(value).tolist() for name, value in vars(fields).items()}


def array(values: Any, *shape: int, above: float = -np.inf) -> Floats:
    found = np.array(values, dtype=float)
    if found.shape != shape or not (np.isfinite(found) & (found > above)).all():
        raise ValueError("a table has the wrong size or impossible numbers")
    return found


def lower(matrix: Floats) -> list[float]:
    """The entries on and below the diagonal, row by row."""
    return matrix[np.tril_indices(len(matrix))].tolist()


def from_lower(values: Any, count: int, above: float = 0.0) -> Floats:
    """The matrix that `lower` described. Its diagonal must be positive."""
    matrix = np.full((count, count), above)
    matrix[np.tril_indices(count)] = array(values, count * (count + 1) // 2)
    array(np.diag(matrix), count, above=0)
    return matrix
