"""What a page hands to a live panel. All text is plain: the browser never reads it as markup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import plotly.graph_objects as go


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
