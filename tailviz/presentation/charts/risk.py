"""Charts of a portfolio's risk. They are dictionaries, which are quick enough to follow a slider."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailviz.formats import money_label, shortened
from tailviz.models.registry import family
from tailviz.presentation.charts.style import CRASH, DATA, GUIDE, Figure, label, plain_layout
from tailviz.risk.what_if import Answer

MAX_BARS = 8
_ODDS = (10, 100, 1000, 10_000)


@dataclass(frozen=True)
class Line:
    """An answer as it is drawn. A what-if is dashed or hatched, so that colour is not the only sign."""

    name: str
    colour: str
    answer: Answer
    what_if: bool = False


def model_lines(answers: Mapping[str, Answer]) -> list[Line]:
    """A line for each registry name, under the model's own label and colour."""
    return [Line(family(name).label, family(name).colour, answer) for name, answer in answers.items()]


def loss_curves(lines: Sequence[Line], period: str, days: int = 1) -> Figure:
    """The loss that is exceeded once in so many spans of `days`, with a guide at the value at risk."""
    period = period if days == 1 else f"{days}-{period} period"
    traces = [
        _scatter(line, 1 / line.answer.risk.curve.index.to_numpy(), line.answer.risk.curve.to_numpy())
        | {"mode": "lines", "hovertemplate": f"1 {period} in %{{x:,.0f}}: %{{y:,.0f}}"}
        for line in lines
    ]
    odds = 1 / lines[0].answer.risk.tau
    guide = {"type": "line", "x0": odds, "x1": odds, "y0": 0, "y1": 1, "yref": "paper"}
    layout = plain_layout(
        f"Once in so many {period}s",
        money_label("Loss", lines[0].answer.risk.portfolio.currency),
        xaxis={"type": "log", "tickvals": _ODDS, "ticktext": [f"{each:,}" for each in _ODDS]},
        yaxis={"rangemode": "tozero"},
        shapes=[guide | {"line": {"color": GUIDE, "dash": "dot", "width": 1}}],
        showlegend=True,
    )
    return {"data": traces, "layout": layout}


def stressed_moves(lines: Sequence[Line]) -> Figure:
    """The mean move under the stress: of the stressed asset, and of the riskiest holdings."""
    results = [line.answer.stress for line in lines if line.answer.stress is not None]
    # Lines can differ in their holdings, and each has bars for its own.
    sizes = (line.answer.risk.contributions["shortfall"].abs() for line in lines)
    held = [name for size in sizes for name in size.sort_values(ascending=False, kind="stable").index]
    ranked = [*results[0].assets.index.intersection([results[0].asset]), *held] if results else []
    shown = list(dict.fromkeys(ranked))[:MAX_BARS]
    traces = [
        bars(label(line.name), -line.answer.stress.assets["fall"].reindex(shown), line.colour, line.what_if)
        | {"hovertemplate": "%{y}: %{x:.1f}%"}
        for line in lines
        if line.answer.stress is not None
    ]
    yaxis = bar_names(map(shortened, shown))
    layout = plain_layout("Mean move (%)", yaxis=yaxis, bargap=0.35, showlegend=True)
    return {"data": traces, "layout": layout}


def bars(name: str, values: "pd.Series[float]", colour: str, hatched: bool) -> Figure:
    """A trace of horizontal bars. They are placed by position, since two names may be shortened alike."""
    marker = {"color": colour, "pattern": {"shape": "/" if hatched else ""}}
    points = {"y": list(range(len(values))), "x": values.tolist()}
    return {"type": "bar", "orientation": "h", "name": name, **points, "marker": marker}


def bar_names(names: Iterable[str]) -> dict[str, Any]:
    """The axis beside `bars`, with the first on top."""
    texts = list(map(label, names))
    return {
        "tickvals": list(range(len(texts))),
        "ticktext": texts,
        "autorange": "reversed",
        "showgrid": False,
    }


def crash_counts(lines: Sequence[Line]) -> Figure:
    """The chance that k or more of the holdings crash too under the stress."""
    chances = [
        (line, line.answer.stress.holdings_together) for line in lines if line.answer.stress is not None
    ]
    few = all(len(series) <= MAX_BARS for _, series in chances)
    many = any(len(series) > 5 * MAX_BARS for _, series in chances)
    traces = [
        _scatter(line, series.index.to_numpy(), series.to_numpy())
        | {"mode": "lines" if many else "lines+markers", "hovertemplate": "%{x} or more: %{y:.1%}"}
        for line, series in chances
    ]
    layout = plain_layout(
        "At least this many holdings",
        "Chance",
        xaxis={"type": "log", "dtick": 1} if many else {"dtick": 1} if few else {},
        yaxis={"range": [0, 1.03], "tickformat": ".0%"},
        showlegend=True,
    )
    return {"data": traces, "layout": layout}


def var_timeline(days: pd.DataFrame, colour: str, period: str, currency: str | None = None) -> Figure:
    """Each test day's loss under its value at risk, with the violations marked."""
    dates = np.array(days.index.to_numpy().astype("datetime64[D]").astype(str))
    loss, var = days["loss"].to_numpy(), days["var"].to_numpy()
    beyond = loss > var

    def trace(name: str, rows: Any, values: Any, **style: Any) -> dict[str, Any]:
        points = {"x": dates[rows].tolist(), "y": values[rows].tolist()}
        return {
            "type": "scatter",
            "name": name,
            "hovertemplate": "%{x|%Y-%m-%d}: %{y:,.0f}",
            **points,
            **style,
        }

    traces = [
        trace(
            "Actual loss", ~beyond, loss, mode="markers", marker={"color": DATA, "size": 3, "opacity": 0.6}
        ),
        trace("Value at risk", slice(None), var, mode="lines", line={"color": colour, "width": 1.5}),
        trace(
            "Loss beyond it", beyond, loss, mode="markers", marker={"color": CRASH, "size": 8, "symbol": "x"}
        ),
    ]
    if "rival_var" in days:
        line = {"color": DATA, "width": 1, "dash": "dot"}
        traces.append(
            trace("From own history", slice(None), days["rival_var"].to_numpy(), mode="lines", line=line)
        )
    return {
        "data": traces,
        "layout": plain_layout(f"Test {period}", money_label("Loss", currency), height=320),
    }


def _scatter(line: Line, x: Any, y: Any) -> dict[str, Any]:
    style = {"color": line.colour, "width": 2.5, "dash": "dash" if line.what_if else "solid"}
    return {"type": "scatter", "name": label(line.name), "x": x.tolist(), "y": y.tolist(), "line": style}
