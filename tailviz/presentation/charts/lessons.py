"""The Learn page's figures, in type large enough for a projector.

They are plain dictionaries, which a drag rebuilds far sooner than Plotly's checked objects.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tailviz.formats import number, share
from tailviz.presentation.charts import style
from tailviz.presentation.charts.cloud import cloud
from tailviz.presentation.charts.style import Figure, plain_layout, shared_scale, translucent

if TYPE_CHECKING:
    from tailviz.learn.days import SortedDays
    from tailviz.learn.dependence import Levers
    from tailviz.learn.history import Clustering
    from tailviz.learn.power import Power
    from tailviz.learn.shape import Bend, Shape

Trace = dict[str, Any]

FONT_SIZE = 16


def density_figure(bend: "Bend") -> Figure:
    """On a log scale, since tails are invisible on a linear one."""
    traces = [_curve(shape.quantiles, shape.density, name, line) for shape, name, line in _shapes(bend)]
    ticks = {"tickvals": [1e-4, 1e-3, 0.01, 0.1], "ticktext": ["0.0001", "0.001", "0.01", "0.1"]}
    return _figure(
        traces,
        "Move (normal standard deviations)",
        "Density (log scale)",
        xaxis={"range": [-12, 12]},
        yaxis={"type": "log", "range": [-4.3, -0.2], **ticks},
    )


def quantile_figure(bend: "Bend") -> Figure:
    z = bend.normal.quantiles
    traces = [_curve(z, shape.quantiles, name, line) for shape, name, line in _shapes(bend)]
    return _figure(
        traces, "Normal draw z", "Move after bending", xaxis={"range": [-4, 4]}, yaxis={"range": [-12, 12]}
    )


def days_figure(
    days: "SortedDays",
    names: tuple[str, str],
    unit: str,
    span: tuple[float, float],
    *,
    count_first: bool = False,
) -> Figure:
    """A scatter with both lower tails marked. Days beyond `span` are drawn at its edge, so none is hidden.

    With `count_first` the marks show what λ counts: the first asset's worst days, shared or not.
    """
    if count_first:
        alone = days.first_alone
        labels = f"Only {names[0]} crashes ({len(alone)})", f"Both crash ({len(days.together)})"
    else:
        alone = np.vstack([days.first_alone, days.second_alone])
        labels = "One crashes", "Both crash"
    groups = (
        (
            alone,
            labels[0],
            {"color": style.FITTED, "size": 8, "symbol": "circle-open", "line": {"width": 1.6}},
        ),
        (days.together, labels[1], {"color": style.CRASH, "size": 10, "symbol": "diamond"}),
    )
    traces = [cloud(np.clip(days.every, *span), style.DATA, 4)]
    for points, name, marker in groups:
        x, y = np.clip(points, *span).T
        traces.append(_points(x, y, name, marker))
    guide = {"type": "line", "line": {"color": style.GUIDE, "dash": "dash", "width": 1.5}}
    shapes = [
        guide | {"x0": days.edges[0], "x1": days.edges[0], "yref": "paper", "y0": 0, "y1": 1},
        guide | {"y0": days.edges[1], "y1": days.edges[1], "xref": "paper", "x0": 0, "x1": 1},
    ]
    margin = 0.03 * (span[1] - span[0])
    axis = {"range": [span[0] - margin, span[1] + margin]}
    titles = (f"{name} ({unit})" for name in names)
    return _figure(traces, next(titles), next(titles), xaxis=axis, yaxis=axis, shapes=shapes)


def levers_figure(levers: "Levers") -> Figure:
    names = ["Correlation", "λ down,<br>crash together", "λ up,<br>rally together"]
    start, now = ([each.correlation, each.down, each.up] for each in (levers.start, levers.now))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": now,
        "y": names,
        "width": 0.55,
        "marker": {"color": [style.DATA, style.CRASH, translucent(style.CRASH, 0.5)]},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    dash = {"symbol": "line-ns-open", "size": 64, "color": style.FITTED, "line": {"width": 3}}
    marks = {"mode": "markers", "x": start, "y": names, "marker": dash, "name": "The paper's example"}
    texts = [number(now[0]), share(now[1]), share(now[2])]
    labels = [
        {"x": max(pair), "y": name, "text": text, "xanchor": "left", "xshift": 8}
        | {"showarrow": False, "font": {"size": 26}}
        for *pair, name, text in zip(start, now, names, texts, strict=True)
    ]
    return _figure(
        [bars, marks | {"hoverinfo": "skip"}],
        "λ · correlation",
        "",
        xaxis={"range": [-0.01, 1.12], **shared_scale(step=0.5)},
        yaxis={"range": [2.5, -0.5], "showgrid": False, "tickfont": {"size": 19}, "ticklabelstandoff": 8},
        annotations=labels,
    )


def clustering_figure(clustering: "Clustering") -> Figure:
    years, moves, worst = clustering.years, clustering.moves, clustering.worst
    marker = {"color": style.CRASH, "size": 9, "symbol": "diamond"}
    traces = [
        cloud(np.column_stack([years, moves]), style.DATA),
        _points(years[worst], moves[worst], f"The {len(worst)} worst days", marker),
    ]
    xaxis = {"range": [years[0], years[-1]]}
    return _figure(traces, "Year", "S&P 500 (standard deviations)", xaxis=xaxis, yaxis={"range": [-12, 11]})


def power_figure(power: "Power") -> Figure:
    fewest, most = power.passing
    passes = (power.counts >= fewest) & (power.counts <= most)
    groups = (
        (passes, f"Passes ({share(1 - power.rejection)})", {"color": style.PASS}),
        (~passes, f"Rejected ({share(power.rejection)})", {"color": style.CRASH}),
    )
    traces = [
        {"type": "bar", "x": power.counts[rows], "y": power.chances[rows], "name": name, "marker": marker}
        | {"width": 0.85, "hovertemplate": "%{x} violations: %{y:.1%}<extra></extra>"}
        for rows, name, marker in groups
    ]
    tall = {"yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    band = {
        "type": "rect",
        "x0": fewest - 0.5,
        "x1": most + 0.5,
        "fillcolor": style.BAND,
        "line": {"width": 0},
    }
    promise = {"type": "line", "x0": power.expected, "x1": power.expected}
    return _figure(
        traces,
        "Violations: test days on which both assets crash",
        "Chance of that count",
        xaxis={"range": [-0.5, len(power.counts)]},
        yaxis={"tickformat": ".0%", "nticks": 6},
        barmode="overlay",
        shapes=[
            tall | band | {"name": "Counts that pass", "showlegend": True},
            tall
            | promise
            | {"name": "Promised", "showlegend": True, "line": {"color": style.DATA, "dash": "dash"}},
        ],
    )


def _shapes(bend: "Bend") -> tuple[tuple["Shape", str, Trace], ...]:
    return (
        (bend.normal, "Normal", {"color": style.DATA, "width": 2}),
        (bend.bent, "Bent by g", {"color": style.FITTED, "width": 4}),
        (bend.older, "Product form", {"color": style.ACCENT, "width": 3, "dash": "dot"}),
    )


def _curve(x: ArrayLike, y: ArrayLike, name: str, line: Trace) -> Trace:
    return _scatter(x, y, name) | {"mode": "lines", "line": line}


def _points(x: ArrayLike, y: ArrayLike, name: str, marker: Trace) -> Trace:
    return _scatter(x, y, name) | {"mode": "markers", "marker": marker}


def _scatter(x: ArrayLike, y: ArrayLike, name: str) -> Trace:
    # Single precision halves what each move of a slider sends.
    return {"x": np.array(x, np.float32), "y": np.array(y, np.float32), "name": name, "hoverinfo": "skip"}


def _figure(traces: list[Trace], x_title: str, y_title: str, **layout: Any) -> Figure:
    shared = plain_layout(x_title, y_title, font={"size": FONT_SIZE}, showlegend=True, **layout)
    for axis in ("xaxis", "yaxis"):
        shared[axis]["title"]["font"] = {"size": FONT_SIZE}
    return {"data": traces, "layout": shared}
