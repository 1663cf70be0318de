"""Every pair at a glance, and one pair through the test days."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailviz.arrays import Floats, Integers
from tailviz.formats import number, share, shortened
from tailviz.models.corners import Signs
from tailviz.presentation.charts import style
from tailviz.presentation.charts.style import label, new_figure, translucent

HEATMAP_HEIGHT = 490
# Beyond this many assets a cell is too small for its unit, then for its number, then for its name.
MAX_WITH_UNITS, MAX_WRITTEN, MAX_NAMED = 10, 20, 32
# Scales are fixed, so that a colour means the same on every map. This ends the one for differences.
MAX_POINTS = 50
# Two models can agree exactly, and one line would hide the other.
_DASHES = ("solid", "dot")
_COOL, _PLAIN, _WARM = (colour for _, colour in style.DIVERGING)


@dataclass(frozen=True, eq=False)
class MapAxes:
    """The assets that a heatmap shows.

    Attributes:
        names: All assets' names.
        order: The positions shown, from top to bottom and from left to right.
        pair: The positions of the open pair, which is outlined.
    """

    names: Sequence[str]
    order: Integers
    pair: tuple[int, int]

    def cut(self, matrix: Floats) -> Floats:
        return matrix[np.ix_(self.order, self.order)].astype(np.float32)


def share_heatmap(matrix: Floats, grid: MapAxes, title: str, signed: bool) -> go.Figure:
    """A share for each pair, in percent; if `signed`, a difference of shares, in points."""
    values = 100 * grid.cut(matrix)
    roomy = not signed and len(values) <= MAX_WITH_UNITS
    return _heatmap(
        grid,
        z=values,
        zmin=-MAX_POINTS if signed else 0,
        zmax=MAX_POINTS if signed else 100,
        colorscale=style.DIVERGING if signed else style.CRASH_SCALE,
        colorbar={
            "title": {"text": title, "side": "right"},
            "thickness": 12,
            "ticksuffix": "" if signed else "%",
        },
        text=_written(values, lambda cell: share(cell / 100) if roomy else number(cell, 0, signed=signed)),
        hovertemplate="%{y} & %{x}: " + ("%{z:+.1f} points" if signed else "%{z:.1f}%") + "<extra></extra>",
    )


def verdict_heatmap(counts: Floats, grid: MapAxes, passing: tuple[int, int]) -> go.Figure:
    """Each pair's violations, coloured and marked by the side of the passing range on which they lie."""
    values, (fewest, most) = grid.cut(counts), passing
    side = np.where(np.isnan(values), np.nan, (values > most) * 1.0 - (values < fewest))
    text = _written(values, "{:.0f}".format)
    for row, column in np.argwhere(np.abs(side) == 1) if text else ():
        text[row][column] += "+" if side[row, column] > 0 else "−"
    steps = zip((0, 1 / 3, 1 / 3, 2 / 3, 2 / 3, 1), (_COOL, _COOL, _PLAIN, _PLAIN, _WARM, _WARM), strict=True)
    return _heatmap(
        grid,
        z=side.astype(np.float32),
        zmin=-1.5,
        zmax=1.5,
        colorscale=list(steps),
        colorbar={
            "tickvals": [-1, 0, 1],
            "ticktext": ["− Too<br>cautious", "✓ Passes", "+ Too<br>bold"],
            "thickness": 12,
        },
        text=text,
        customdata=values,
        hovertemplate=f"%{{y}} & %{{x}}: %{{customdata}} violations; {fewest} to {most} pass<extra></extra>",
    )


def pair_scatter(
    days: pd.DataFrame, edges: tuple[float, float], names: tuple[str, str], signs: Signs
) -> go.Figure:
    """The test days of `pair_days`, with the last day's corner shaded and the violations picked out."""
    x_range, y_range = (_range(days[axis], edge) for axis, edge in zip("xy", edges, strict=True))
    corner = {
        "type": "rect",
        "x0": edges[0],
        "x1": x_range[signs[0] > 0],
        "y0": edges[1],
        "y1": y_range[signs[1] > 0],
        "fillcolor": translucent(style.CRASH, 0.12),
        "line": {"color": style.GUIDE, "width": 1, "dash": "dot"},
        "layer": "below",
    }
    x_title, y_title = (f"{label(shortened(name))}, residual (s.d.)" for name in names)
    figure = new_figure(
        x_title,
        y_title,
        height=255,
        showlegend=False,
        shapes=[corner],
        xaxis_range=x_range,
        yaxis_range=y_range,
    )
    calm, hit = days[~days["violation"]], days[days["violation"]]
    for part, marker in (
        (calm, {"color": translucent(style.DATA, 0.45), "size": 4}),
        (hit, {"color": style.CRASH, "size": 7, "symbol": "diamond"}),
    ):
        figure.add_scatter(
            x=part["x"].to_numpy(),
            y=part["y"].to_numpy(),
            text=pd.DatetimeIndex(part.index).strftime("%Y-%m-%d"),
            mode="markers",
            marker=marker,
            hovertemplate="%{text}: %{x:.1f}, %{y:.1f}<extra></extra>",
        )
    return figure


def violation_timeline(days: pd.DataFrame, tau: float) -> go.Figure:
    """The running count of violations beside the count that the model promised."""
    dates, hits = days.index, days.index[days["violation"]]
    figure = new_figure("", "Violations so far", height=165, yaxis_rangemode="tozero")
    figure.add_scatter(
        x=[dates[0], dates[-1]],
        y=[0, tau * len(days)],
        mode="lines",
        name="Expected",
        line={"color": style.PASS, "dash": "dot"},
        hoverinfo="skip",
    )
    return figure.add_scatter(
        x=[dates[0], *hits, dates[-1]],
        y=[0, *range(1, len(hits) + 1), len(hits)],
        mode="lines+markers",
        name="Happened",
        line={"color": style.CRASH, "shape": "hv", "width": 1.5},
        marker={"symbol": "diamond", "size": [0, *[6] * len(hits), 0], "opacity": 1, "line_width": 0},
        hovertemplate="%{x|%Y-%m-%d}: %{y} so far<extra></extra>",
    )


def refit_chart(
    path: pd.DataFrame, last_day: pd.Timestamp, styles: Mapping[str, tuple[str, str]], y_title: str
) -> go.Figure:
    """Each model's λ while each fit was in force. `styles` gives a model's label and colour."""
    figure = new_figure("", y_title, height=340, yaxis={"tickformat": ".0%", "rangemode": "tozero"})
    path = pd.concat([path, path.iloc[-1:].set_axis([last_day])])
    for dash, (name, (text, colour)) in zip(cycle(_DASHES), styles.items()):
        figure.add_scatter(
            x=path.index.to_numpy(),
            y=path[name].tolist(),
            mode="lines",
            name=label(text),
            line={"color": colour, "shape": "hv", "dash": dash},
            hovertemplate="%{y:.1%}",
        )
    return figure.update_layout(hovermode="x unified", showlegend=True)


def _heatmap(grid: MapAxes, text: list[list[str]], **trace: Any) -> go.Figure:
    names = [grid.names[position] for position in grid.order]
    labels = [label(name) for name in names]
    axis: dict[str, Any] = {"type": "category", "showgrid": False}
    if len(names) <= MAX_NAMED:
        axis |= {"tickvals": list(range(len(names))), "ticktext": [label(shortened(name)) for name in names]}
    figure = new_figure(
        height=HEATMAP_HEIGHT, margin_t=30, xaxis=axis, yaxis={**axis, "autorange": "reversed"}
    )
    if text:
        trace |= {"text": text, "texttemplate": "%{text}", "xgap": 1, "ygap": 1}
    figure.add_heatmap(x=labels, y=labels, hoverongaps=False, **trace)
    shown = grid.order.tolist()
    if set(grid.pair) <= set(shown):
        row, column = map(shown.index, grid.pair)
        box = {"x0": column - 0.5, "x1": column + 0.5, "y0": row - 0.5, "y1": row + 0.5}
        colour = style.FITTED if trace["colorscale"] is style.CRASH_SCALE else style.ACCENT
        figure.update_layout(shapes=[{"type": "rect", **box, "line": {"color": colour, "width": 3}}])
    return figure


def _written(values: Floats, write: Callable[[float], str]) -> list[list[str]]:
    """The text of each cell of a heatmap; none at all if the cells are too small to hold it."""
    if len(values) > MAX_WRITTEN:
        return []
    return [["" if np.isnan(value) else write(float(value)) for value in row] for row in values]


def _range(values: "pd.Series[float]", edge: float) -> list[float]:
    return [min(values.min(), edge) - 0.5, max(values.max(), edge) + 0.5]
