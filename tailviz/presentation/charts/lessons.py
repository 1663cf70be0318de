"""The Learn page's figures, in type large enough for a projector.

They are plain dictionaries, which a drag rebuilds far sooner than Plotly's checked objects.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tailviz.formats import number, share
from tailviz.presentation.charts import style
from tailviz.presentation.charts.cloud import cloud, corner_scatter
from tailviz.presentation.charts.style import Figure, enlarged, plain_layout, shared_scale, translucent

if TYPE_CHECKING:
    from tailviz.learn.dependence import Levers, World
    from tailviz.learn.history import Clustering, MovingCount, TailCount
    from tailviz.learn.power import Power
    from tailviz.learn.shape import Bend, Shape

Trace = dict[str, Any]


def density_figure(bend: "Bend") -> Figure:
    """The three shapes' densities, on a log scale since tails are invisible on a linear one."""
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
    sample: "World | TailCount",
    names: tuple[str, str],
    unit: str,
    span: tuple[float, float],
    *,
    count_first: bool = False,
) -> Figure:
    """`corner_scatter`, with rings on the days when one asset crashed alone.

    With `count_first` the marks show what λ counts: the first asset's worst days, shared or not.
    """
    titles = f"{names[0]} ({unit})", f"{names[1]} ({unit})"
    plain = corner_scatter(sample.days, sample.edges, (-1, -1), (span, span), style.DATA, titles)
    (every, both), (first, second) = plain["data"], (sample.days < sample.edges).T
    alone, labels = first ^ second, ("One crashes", "Both crash")
    if count_first:
        alone &= first
        labels = f"Only {names[0]} crashes ({alone.sum()})", f"Both crash ({len(both['x'])})"
    ring = {"color": style.FITTED, "size": 8, "symbol": "circle-open", "line": {"width": 1.6}}
    traces = [
        every | {"marker": every["marker"] | {"size": 4}},
        _points(every["x"][alone], every["y"][alone], labels[0], ring),
        both | {"name": labels[1], "marker": both["marker"] | {"size": 10}},
    ]
    axis = {"range": span}
    return _figure(traces, *titles, xaxis=axis, yaxis=axis, shapes=plain["layout"]["shapes"])


def moving_figure(moving: "MovingCount") -> Figure:
    wide = {"xref": "paper", "x0": 0, "x1": 1, "layer": "below", "showlegend": True}
    low, high = moving.luck
    shapes = [
        wide
        | {"type": "line", "y0": moving.overall, "y1": moving.overall, "name": "One count for all years"}
        | {"line": {"color": style.DATA, "dash": "dash"}},
        wide
        | {"type": "rect", "y0": low, "y1": high, "name": "What luck explains"}
        | {"fillcolor": style.BAND, "line": {"width": 0}},
    ]
    return _figure(
        [_curve(moving.years, moving.shares, "Counted in the window", style.TAIL_LINE)],
        "Year in which the window ends",
        "Worst days shared",
        xaxis={"range": moving.span},
        yaxis={"range": [0, 1], "tickformat": ".0%"},
        shapes=shapes,
    )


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
        (bend.older, "Earlier formula", {"color": style.ACCENT, "width": 3, "dash": "dot"}),
    )


def _curve(x: ArrayLike, y: ArrayLike, name: str, line: Trace) -> Trace:
    return _scatter(x, y, name) | {"mode": "lines", "line": line}


def _points(x: ArrayLike, y: ArrayLike, name: str, marker: Trace) -> Trace:
    return _scatter(x, y, name) | {"mode": "markers", "marker": marker}


def _scatter(x: ArrayLike, y: ArrayLike, name: str) -> Trace:
    # Single precision halves what each move of a slider sends.
    return {"x": np.array(x, np.float32), "y": np.array(y, np.float32), "name": name, "hoverinfo": "skip"}


def _figure(traces: list[Trace], x_title: str, y_title: str, **layout: Any) -> Figure:
    return enlarged({"data": traces, "layout": plain_layout(x_title, y_title, showlegend=True, **layout)})
