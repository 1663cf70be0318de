"""What a page hands to a live panel. All text is plain: the browser never reads it as markup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
    """

    key: str
    label: str
    value: float
    low: float
    high: float
    step: float = 0.01
    group: str = ""
    help: str = ""


class Values(dict[str, float]):
    """Every slider's position by key.

    Attributes:
        active: The slider that was touched last.
        dragging: Whether it is still moving. Costly extras can wait for the call after its release.
    """

    def __init__(self, values: Mapping[str, float], active: str | None = None, dragging: bool = False):
        super().__init__(values)
        self.active = active
        self.dragging = dragging


@dataclass(frozen=True)
class Chart:
    """A figure, or its dictionary, which is quicker to build. Zoom lasts until an axis title changes."""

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
    """Everything that follows the sliders."""

    headline: str
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    stats: Sequence[Stat] = ()
    note: str = ""
