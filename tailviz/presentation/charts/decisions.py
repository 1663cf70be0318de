"""Charts of horizons, replays, hedges and weights."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tailviz.analysis.decisions import Replay
from tailviz.data.findings import iso
from tailviz.formats import money_label, shortened
from tailviz.presentation.charts.risk import bar_names, bars
from tailviz.presentation.charts.style import CRASH, DATA, FITTED, Figure, plain_layout, translucent

MAX_BARS = 10
_BANDS = ((0.01, 0.99, "98% of paths"), (0.05, 0.95, "90%"), (0.25, 0.75, "50%"))


def fan_chart(fan: pd.DataFrame, colour: str, period: str, currency: str | None) -> Figure:
    """Bands of the portfolio's simulated value on each day ahead."""
    days = fan.index.tolist()
    middle = _line("Middle path", days, fan[0.5], colour)
    layout = plain_layout(
        f"{period.capitalize()}s from now",
        money_label("Value", currency),
        hovermode="x unified",
        xaxis={"tickformat": "d", "dtick": max(1, len(days) // 10)},
    )
    return {"data": [*_bands(fan, days, colour), middle], "layout": layout}


def replay_chart(replay: Replay, colour: str, currency: str | None) -> Figure:
    """The real path, over the fan that was forecast on its eve."""
    traces = []
    if replay.eve and replay.eve.ahead.paths:
        traces = _bands(replay.eve.ahead.paths.fan, list(map(iso, replay.eve.dates)), colour, "Forecast: ")
    traces.append(
        _line(
            "Partly estimated" if replay.estimated else "What happened",
            list(map(iso, replay.path.index)),
            replay.path,
            DATA,
        )
    )
    worst = _line("Worst day", [iso(replay.worst_day)], replay.path[[replay.worst_day]], CRASH)
    traces.append(worst | {"mode": "markers", "marker": {"color": CRASH, "size": 12, "symbol": "x"}})
    return {"data": traces, "layout": plain_layout("", money_label("Value", currency), hovermode="x unified")}


def change_bars(changes: "pd.Series[float]", x_title: str, form: str = "+,.0f") -> Figure:
    """A bar a name, for changes in risk in rising order. Harmful ones are hatched, in another colour."""
    if len(changes) > MAX_BARS:
        # The most harmful are worth seeing too.
        changes = changes.iloc[[*range(MAX_BARS - 2), -2, -1]]
    sides = {"Lowers the risk": (changes <= 0, FITTED, False), "Raises it": (changes > 0, CRASH, True)}
    traces = [
        bars(name, changes.where(chosen), colour, hatched) | {"hovertemplate": f"%{{y}}: %{{x:{form}}}"}
        for name, (chosen, colour, hatched) in sides.items()
        if chosen.any()
    ]
    layout = plain_layout(
        x_title,
        xaxis={"zeroline": True},
        yaxis=bar_names(shortened(str(name), 32) for name in changes.index),
        bargap=0.35,
        barmode="overlay",
        showlegend=True,
    )
    return {"data": traces, "layout": layout}


def paired_bars(
    series: Mapping[str, "pd.Series[float]"], colour: str, x_title: str, form: str = ",.0f"
) -> Figure:
    """A bar a name for each series. The last series has the `colour`, and any other is grey and hatched."""
    traces = []
    for position, (name, values) in enumerate(series.items(), start=1):
        shown, is_last = values.head(MAX_BARS), position == len(series)
        drawn = bars(name, shown, colour if is_last else DATA, hatched=not is_last)
        traces.append(drawn | {"hovertemplate": f"%{{y}}: %{{x:{form}}}"})
    layout = plain_layout(
        x_title,
        xaxis={"tickformat": form, "zeroline": True},
        yaxis=bar_names(shortened(str(name), 24) for name in shown.index),
        bargap=0.35,
        showlegend=len(traces) > 1,
    )
    return {"data": traces, "layout": layout}


def _bands(fan: pd.DataFrame, x: Sequence[Any], colour: str, lead: str = "") -> list[Figure]:
    """Two traces for each shaded band of a fan. `lead` goes before the first band's name in the legend."""
    traces: list[Figure] = []
    for low, high, name in _BANDS:
        edge = {"line": {"width": 0, "color": colour}, "legendgroup": name}
        if not traces:
            name = lead + name
        traces.append(_line(name, x, fan[high], colour) | edge | {"showlegend": False})
        traces.append(
            _line(name, x, fan[low], colour)
            | edge
            | {"fill": "tonexty", "fillcolor": translucent(colour, 0.2)}
        )
    return traces


def _line(name: str, x: Sequence[Any], y: "pd.Series[float]", colour: str) -> Figure:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": x,
        "y": y.tolist(),
        "line": {"color": colour, "width": 2.5},
        "hovertemplate": "%{y:,.0f}",
    }
