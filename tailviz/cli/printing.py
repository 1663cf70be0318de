"""Tables for a terminal."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from tailviz.cli import one_line
from tailviz.formats import MISSING, has_row_names, number

if TYPE_CHECKING:
    import pandas as pd


def print_table(
    title: str, frame: "pd.DataFrame", formats: Mapping[str, Callable[[Any], str]] | None = None
) -> None:
    """A title and aligned columns: text to the left, numbers to the right, decimals to three places."""
    columns = []
    if has_row_names(frame):
        columns.append(_padded([str(frame.index.name or ""), *map(str, frame.index)], str.ljust))
    for name, values in frame.items():
        write = (formats or {}).get(str(name), _cell)
        pad = str.rjust if values.dtype.kind in "iuf" else str.ljust
        columns.append(_padded([str(name), *map(write, values.tolist())], pad))
    print(f"\n{one_line(title)}")
    for cells in zip(*columns, strict=True):
        print("  ".join(cells).rstrip())


def _cell(value: object) -> str:
    if isinstance(value, float):
        return number(value, 3)
    return MISSING if value is None else str(value)


def _padded(cells: list[str], pad: Callable[[str, int], str]) -> list[str]:
    width = max(map(len, cells))
    return [pad(one_line(cell), width) for cell in cells]
