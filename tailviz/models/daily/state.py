"""Arrays in the plain JSON of a stored model."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from tailviz.arrays import Floats
from tailviz.errors import TailVizError
from tailviz.models.inputs import refusing_damage


@contextmanager
def reading(saved: Mapping[str, Any], latest_version: int) -> Iterator[None]:
    """Refuse a later layout, and turn whatever a damaged one raises into one message."""
    with refusing_damage():
        is_later = saved["version"] > latest_version
        if not is_later:
            yield
    if is_later:
        raise TailVizError("The saved model comes from a later TailViz. Upgrade to open it.")


def plain(fields: object) -> dict[str, Any]:
    """A dataclass of numbers and arrays, as numbers and lists."""
    return {name: np.asarray(value).tolist() for name, value in vars(fields).items()}


def array(values: Any, *shape: int, above: float = -np.inf) -> Floats:
    """Stored values, which must have this shape and be finite and greater than `above`."""
    numbers = np.array(values, dtype=float)
    if numbers.shape != shape or not (np.isfinite(numbers) & (numbers > above)).all():
        raise ValueError("a table has the wrong size or impossible numbers")
    return numbers


def lower(matrix: Floats) -> list[float]:
    """Row by row, the entries up to the diagonal that ends in the last corner."""
    return matrix[_lower_mask(*matrix.shape)].tolist()


def from_lower(values: Any, rows: int, columns: int, fill: float = 0.0) -> Floats:
    """The matrix that `lower` described, with `fill` above its diagonal. That diagonal must be positive."""
    matrix, mask = np.full((rows, columns), fill), _lower_mask(rows, columns)
    matrix[mask] = array(values, int(mask.sum()))
    array(np.diag(matrix, columns - rows), rows, above=0)
    return matrix


def _lower_mask(rows: int, columns: int) -> np.ndarray:
    return np.tri(rows, columns, columns - rows, dtype=bool)
