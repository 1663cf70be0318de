"""The Tail lab's curves, as dictionaries: they are rebuilt for each frame of a drag."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailviz.pairs.exploration import Counted, Yardsticks
from tailviz.pairs.reading import LabReading
from tailviz.pairs.sweep import SweepCurve
from tailviz.presentation.charts.style import (
    BAND,
    CORRELATION_LINE,
    CRASH,
    DATA,
    FITTED,
    GUIDE,
    SCENARIO,
    TAIL_LINE,
    label,
    plain_layout,
    shared_scale,
)

Figure = dict[str, Any]

_DECIMAL = {"yhoverformat": ".2f"}
_STEADY = {"meta": "steady"}
_LEGEND = {
    "orientation": "h",
    "x": 0,
    "y": 1,
    "yanchor": "bottom",
    "itemclick": False,
    "itemdoubleclick": False,
}


def sweep_figure(
    curve: SweepCurve,
    parameter: str,
    span: tuple[float, float],
    rest: float,
    value: float,
    now: LabReading,
    correlation_name: str,
    lowest: float,
) -> Figure:
    """λ and correlation against one parameter, with its resting and its current value marked."""
    traces = [
        _line(curve.values, curve.tail_dependence, "λ(τ), tail dependence", **TAIL_LINE) | _STEADY,
        _line(curve.values, curve.correlation, correlation_name, **CORRELATION_LINE) | _DECIMAL | _STEADY,
        _dot(value, now.correlation, correlation_name, DATA, "square", 9) | _DECIMAL,
        _dot(value, now.tail_dependence, "λ(τ)", CRASH),
    ]
    upright = {"type": "line", "yref": "y domain", "y0": 0, "y1": 1, "layer": "below"}
    shapes = [
        upright | {"x0": rest, "x1": rest, "line": {"color": FITTED, "width": 1, "dash": "dot"}},
        upright | {"x0": value, "x1": value, "line": {"color": GUIDE, "width": 1}},
    ]
    room = 0.03 * (span[1] - span[0])
    layout = plain_layout(
        label(parameter),
        f"λ(τ) · {correlation_name.lower()}",
        xaxis={"range": [span[0] - room, span[1] + room]},
        yaxis={
            "range": [lowest - 0.04, 1.04],
            "hoverformat": ".1%",
            **shared_scale(lowest, 0.5 if lowest else 0.25),
        },
        shapes=shapes,
        legend=_LEGEND,
    )
    return {"data": traces, "layout": layout}


def path_figure(
    curve: SweepCurve,
    yardsticks: Yardsticks,
    counted: Counted | None,
    baseline: LabReading,
    now: LabReading,
    baseline_name: str,
    correlation_name: str,
    lowest: float,
) -> Figure:
    """The sweep's path of λ against correlation, over the band between a normal and a heavy t."""
    heavy = _line(yardsticks.correlation, yardsticks.t, "Student t", color=DATA, width=0)
    traces = [
        _line(yardsticks.correlation, yardsticks.normal, "Normal", color=DATA, width=1.5),
        heavy | {"fill": "tonexty", "fillcolor": BAND},
        _line(curve.correlation, curve.tail_dependence, "Path", **TAIL_LINE, shape="linear")
        | {"showlegend": False, **_STEADY},
        _dot(now.correlation, now.tail_dependence, "Your scenario", SCENARIO),
        _dot(baseline.correlation, baseline.tail_dependence, baseline_name, FITTED, "diamond", 9)
        | {"showlegend": True},
    ]
    if counted and counted.tail_days:
        point = _dot(counted.correlation, counted.tail_dependence, "Counted", DATA, "x", 9)
        traces.append(point | {"showlegend": True})
    layout = plain_layout(
        correlation_name,
        "λ(τ), tail dependence",
        xaxis={"range": [lowest - 0.03, 1.03]},
        yaxis={"range": [-0.04, 1.04], "tickformat": ".0%", "dtick": 0.25},
        legend=_LEGEND | {"traceorder": "normal", "font": {"size": 11}},
    )
    return {"data": traces, "layout": layout}


def _line(x: ArrayLike, y: ArrayLike, name: str, **line: Any) -> Figure:
    # A gap in place of no points keeps the legend, and so the chart's size, while a curve is awaited.
    xs, ys = (np.round(np.asarray(values), 4).tolist() or [None] for values in (x, y))
    style = {"shape": "spline", "smoothing": 0.6, **line}
    return {"x": xs, "y": ys, "name": name, "mode": "lines", "line": style}


def _dot(x: float, y: float, name: str, colour: str, symbol: str = "circle", size: int = 14) -> Figure:
    marker = {"color": colour, "size": size, "symbol": symbol}
    return {"x": [round(x, 4)], "y": [round(y, 4)], "name": name, "mode": "markers", "marker": marker} | {
        "showlegend": False
    }
