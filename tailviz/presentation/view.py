"""What a page hands to a live panel. All text is plain: the browser never reads it as markup."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import plotly.graph_objects as go

# A number that stands alone. The digits of SP500, 7203.T and 2020-03-16 do not.
_STARTS, _ENDS = r"(?<![\w.,/^-])", r"(?!\w|[.,/=-]\w)"
_NUMBER = r"[−+]?\d+(?:,\d{3})*(?:\.\d+)?"


class Figures(str):
    """A text whose numbers are declared to be amounts that change smoothly with a slider.

    A slow panel draws only some positions, and in between the browser interpolates these numbers. Any other
    text is shown just as it was drawn at the nearest position. A `Figures` can be a view's headline or note,
    a stat's value or detail, or a table's cell. Joining or formatting it gives plain text again.

    Args:
        names: The assets or scenarios that the text may name, so that a ticker such as 7203 stays a name.
    """

    names: tuple[str, ...]

    def __new__(cls, text: str, names: Iterable[str] = ()) -> Self:
        figures = super().__new__(cls, text)
        figures.names = tuple(name for name in names if name in text)
        return figures

    def parts(self) -> list[str]:
        """The text cut into words and numbers in turn, with words first and last."""
        names = (re.escape(name) for name in sorted(self.names, key=len, reverse=True))
        pattern = _STARTS + "(?:" + "|".join([*names, f"({_NUMBER})"]) + ")" + _ENDS
        parts, start = [], 0
        for match in re.finditer(pattern, self):
            if match[1]:
                parts += [self[start : match.start()], match[1]]
                start = match.end()
        return [*parts, self[start:]]


@dataclass(frozen=True)
class Slider:
    """One slider with a box for its exact value.

    Attributes:
        key: Its name in `Values` and in the address.
        value: Where it rests: the mark on its track, and where Reset puts it.
        step: What an arrow key adds. Typed values may be finer.
        group: A heading that it shares with its neighbours.
        note: A few words that always stand under it.
        labels: What it shows in place of the values 0, 1, 2, …: see `over`.
    """

    key: str
    label: str
    value: float
    low: float
    high: float
    step: float = 0.01
    group: str = ""
    help: str = ""
    note: str = ""
    labels: tuple[str, ...] = ()

    @classmethod
    def over(cls, key: str, label: str, labels: Sequence[str], rest: int = -1, help: str = "") -> "Slider":
        """A slider whose value is a position in `labels`, such as ISO dates in order."""
        return cls(key, label, rest % len(labels), 0, len(labels) - 1, 1, help=help, labels=tuple(labels))


class Values(dict[str, float]):
    """Every slider's position by key.

    Attributes:
        active: The slider that was touched last.
        dragging: Whether the view is for a drag. Costly extras can wait for the call after its release.
    """

    def __init__(self, values: Mapping[str, float], active: str | None = None, dragging: bool = False):
        super().__init__(values)
        self.active = active
        self.dragging = dragging


@dataclass(frozen=True)
class Click:
    """A clicked mark, by its positions: `point` is (index,) in a trace, or (row, column) in a heatmap.

    For a row of a table, `chart` is −1 and `trace` is the table.
    """

    chart: int
    trace: int
    point: tuple[int, ...]


@dataclass(frozen=True)
class Chart:
    """A figure, or its dictionary, which is quicker to build. Zoom lasts until an axis title changes.

    A drag is quickest where only the places of lines, markers, bars and shapes change, on fixed axes.
    Thousands of points belong in a `cloud` trace. A trace whose `meta` is "steady" is the same at every
    position of the active slider, so its newest version is shown at all of them.
    """

    figure: go.Figure | Mapping[str, Any]
    title: str = ""


@dataclass(frozen=True)
class Table:
    """A few rows of formatted cells. The first cell names its row; `highlight` marks the scenario's row."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    highlight: int | None = None


@dataclass(frozen=True)
class Stat:
    """One formatted figure under its name."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class View:
    """Everything that follows the sliders.

    Attributes:
        headline: The answer. What follows a line break, such as its verdict, stands under it in smaller type.
        offsets: By key, what other sliders add to a slider. It then shows the value in use.
        draft: Whether drawing it again would add detail. The browser shows it, and then asks again.
    """

    headline: str
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    stats: Sequence[Stat] = ()
    note: str = ""
    offsets: Mapping[str, float] = field(default_factory=dict)
    draft: bool = False
