"""The map and the history of crashing together, and the real days behind them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailviz.arrays import Floats
from tailviz.data.crises import CRISES
from tailviz.formats import number, share, shortened
from tailviz.pairs.linkage import NOW, Linkage
from tailviz.pairs.measures import closest_partners, cluster_order
from tailviz.presentation.charts import style
from tailviz.presentation.charts.pairs import MAX_NAMED, MapAxes, share_heatmap
from tailviz.presentation.charts.style import Figure, label, new_figure, plain_layout, translucent
from tailviz.presentation.crashes import DISAGREES, pair_name

# The small map has room for the numbers of this many assets, and for their units too.
MAX_WRITTEN, MAX_WITH_UNITS = 12, 7


class DatedMap:
    """Draws the heatmap of all pairs for any date of the history.

    With too many assets to name, it shows the open pair and its first asset's closest partners.
    """

    def __init__(self, linkage: Linkage, assets: tuple[int, int]) -> None:
        now = linkage.square(linkage.shares[NOW])
        if len(now) <= MAX_NAMED:
            order = cluster_order(now)
        else:
            partners = closest_partners(now, assets[0], MAX_WRITTEN - 1)
            order = partners if assets[1] in partners else np.append(partners[:-1], assets[1])
        self.axes, self._linkage = MapAxes(linkage.names, order, assets), linkage
        self._pairs = linkage.numbers[np.ix_(order, order)]
        self._marks = self._cells(np.where(linkage.disagreements[self._pairs], DISAGREES, "").tolist(), "")
        figure = share_heatmap(now, self.axes, "", False).update_layout(margin_t=8, dragmode=False)
        figure.update_traces(
            xgap=1,
            ygap=1,
            texttemplate="%{text}",
            colorbar={"thickness": 8, "xpad": 4, "outlinewidth": 0},
            hovertemplate="%{y} & %{x}: %{z:.0f}%<br>Counted: %{customdata}<extra></extra>",
        )
        if len(order) > MAX_WRITTEN:
            figure.update_xaxes(tickfont_size=9, tickangle=-90).update_yaxes(tickfont_size=9)
        self._figure = figure.to_plotly_json()
        self._figure["data"][0]["customdata"] = [
            [f"{linkage.together[pair]} of {linkage.crashes[pair]}" for pair in row] for row in self._pairs
        ]

    def on(self, stop: int) -> Figure:
        values, text = self._linkage.shares[stop, self._pairs], self._marks
        if len(values) <= MAX_WRITTEN:
            write = share if len(values) <= MAX_WITH_UNITS else lambda value: number(100 * value, 0)
            rows = zip(values.tolist(), self._marks, strict=True)
            text = self._cells([[write(v) + mark for v, mark in zip(*row, strict=True)] for row in rows], "")
        cells = {"z": self._cells(_percents(values), None), "text": text}
        return {**self._figure, "data": [self._figure["data"][0] | cells]}

    @staticmethod
    def _cells(rows: list[list[Any]], diagonal: object) -> list[list[Any]]:
        """The rows of a square table, with `diagonal` in each cell of its diagonal."""
        return [[*row[:place], diagonal, *row[place + 1 :]] for place, row in enumerate(rows)]


class DatedHistory:
    """Draws λ through time for one pair and for the average pair, with a cursor on any date."""

    def __init__(self, linkage: Linkage, pair: int) -> None:
        self._dates = _days([*linkage.stops, _after(linkage)])
        values, standing = _percents(linkage.shares[:, pair]), linkage.standing(pair)
        line = {"x": self._dates, "mode": "lines", "hovertemplate": "%{y:.0f}%"}
        name = label(shortened(pair_name(linkage, pair), 24))
        traces = [line | {"y": values, "name": name, "line": {"color": style.CRASH, "width": 1.6}}]
        if len(linkage.pairs) > 1:
            average = {"y": _percents(linkage.average), "name": "Average of pairs"}
            traces.append(line | average | {"line": {"color": style.GUIDE, "width": 1}})
        traces.append(_now_marker(self._dates[-1], values[-1], style.CRASH))
        axis = {"range": [0, 100], "ticksuffix": "%", "fixedrange": True}
        layout = _timeline(linkage, self._dates, axis, names_on_top=not linkage.usual[pair] >= 0.55)
        if standing and linkage.moves:
            low, high = (100 * edge for edge in standing.middle)
            band = {
                "type": "rect",
                "xref": "paper",
                "x0": 0,
                "x1": 1,
                "y0": low,
                "y1": high,
                "layer": "below",
            }
            fill = {"fillcolor": translucent(style.CRASH, 0.13), "line": {"width": 0}}
            layout["shapes"].append(band | fill | {"name": "Usual range", "showlegend": True})
        self._traces, self._layout = traces, layout

    def on(self, stop: int) -> Figure:
        cursor = _upright(self._dates[stop], self._dates[stop], "line")
        cursor |= {"line": {"color": style.FITTED, "width": 2}, "layer": "below"}
        return {"data": self._traces, "layout": self._layout | {"shapes": [*self._layout["shapes"], cursor]}}


def pending_history() -> Figure:
    """An empty chart that stands in for the history until the backtest is done."""
    note = {"text": "The history is still to come", "xref": "paper", "yref": "paper", "showarrow": False}
    hidden = {"visible": False}
    return {"data": [], "layout": plain_layout(xaxis=hidden, yaxis=hidden, annotations=[note])}


def days_scatter(linkage: Linkage, assets: tuple[int, int]) -> go.Figure:
    """The two assets' moves on the first one's crashes."""
    days, (a, b) = linkage.crash_days(*assets), (label(shortened(linkage.names[asset])) for asset in assets)
    axis = {"tickformat": ".0%", "zeroline": True, "zerolinecolor": style.GUIDE}
    figure = new_figure(f"{a}'s move", f"{b}'s move", showlegend=True, xaxis=axis, yaxis=axis)
    for together, name, marker in (
        (True, "Both crashed", {"color": style.CRASH, "symbol": "diamond", "size": 9}),
        (False, f"Only {a} crashed", {"color": style.DATA, "symbol": "circle-open", "size": 7}),
    ):
        part = days[days["together"] == together]
        figure.add_scatter(
            x=part["first"].to_numpy(),
            y=part["second"].to_numpy(),
            text=_days(part.index),
            name=name,
            mode="markers",
            marker=marker,
            hovertemplate="%{text}: %{x:+.1%}, %{y:+.1%}<extra></extra>",
        )
    return figure


def fall_history(linkage: Linkage, history: pd.DataFrame, now: "pd.Series[float]") -> go.Figure:
    """One asset's `MarketFall` through time, ending on `now`."""
    dates, traces = _days([*history.index, _after(linkage)]), []
    for column, name, colour in (
        ("covar", "Bad case (CoVaR)", style.CRASH),
        ("mean_loss", "Mean loss", style.FITTED),
    ):
        values = (100 * np.append(history[column], now[column])).round(2).tolist()
        line = {"mode": "lines", "line": {"color": colour, "width": 1.2}, "hovertemplate": "%{y:.1f}%"}
        traces += [line | {"x": dates, "y": values, "name": name}, _now_marker(dates[-1], values[-1], colour)]
    axis = {"ticksuffix": "%", "rangemode": "tozero", "title": {"text": "Loss"}}
    return go.Figure(traces, _timeline(linkage, dates, axis) | {"height": 380})


def _timeline(
    linkage: Linkage, dates: Sequence[str], yaxis: dict[str, Any], names_on_top: bool = True
) -> dict[str, Any]:
    """A layout with the crises named, and a strip along the foot under the days that are in sample."""
    first, last = dates[0], dates[-1]
    train_end = max(first, _days([linkage.past.train_end])[0]) if linkage.past else first
    crises = [each for each in CRISES if each.start < last and first < each.end]
    shade = {"fillcolor": style.BAND, "line": {"width": 0}, "layer": "below"}
    small = {"yref": "paper", "showarrow": False, "font": {"size": 10.5}, "borderpad": 0}
    shapes = [_upright(max(each.start, first), min(each.end, last)) | shade for each in crises]
    notes = [
        small
        | {"x": max(each.start, first), "y": int(names_on_top), "text": each.label, "textangle": -90}
        | {
            "xanchor": "right" if each.start > first else "left",
            "yanchor": "top" if names_on_top else "bottom",
        }
        for each in crises
    ]
    shapes.append(_upright(first, train_end) | shade | {"y0": -0.065, "y1": -0.005})
    strip = small | {"y": -0.035, "xanchor": "left", "yanchor": "middle", "xshift": 4}
    notes += [
        strip | {"x": first, "text": f"In sample: the model saw these {linkage.dataset.period}s"},
        strip | {"x": train_end, "text": "Forecasts"},
    ]
    ends = pd.Timestamp(first), pd.Timestamp(last)
    xaxis = {
        "type": "date",
        "range": _days([ends[0], ends[1] + (ends[1] - ends[0]) / 30]),
        "hoverformat": "%d %b %Y",
        "showgrid": False,
        "ticklabelstandoff": 20,
    }
    layout = plain_layout(xaxis=xaxis, yaxis=yaxis, shapes=shapes, annotations=notes, hovermode="x unified")
    return layout | {"showlegend": True, "margin": {"l": 8, "r": 12, "t": 28, "b": 8}}


def _upright(start: str, end: str, kind: str = "rect") -> dict[str, Any]:
    """A shape that spans the chart's whole height between two dates."""
    return {"type": kind, "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}


def _now_marker(date: str, value: float, colour: str) -> dict[str, Any]:
    marker = {"color": colour, "size": 10, "symbol": "diamond"}
    trace = {"x": [date], "y": [value], "mode": "markers", "marker": marker, "cliponaxis": False}
    return trace | {"name": "Now", "showlegend": False, "hoverinfo": "skip"}


def _after(linkage: Linkage) -> pd.Timestamp:
    """Where the forecast is drawn: one usual step after the last day."""
    return linkage.last_day + pd.Timedelta(np.median(np.diff(linkage.residuals.index)))


def _percents(shares: Floats) -> list[Any]:
    """Shares as percents for a chart, with None, which leaves a gap, where a share is NaN."""
    return list(np.where(np.isnan(shares), None, (100 * shares).round(1)).tolist())  # type: ignore[call-overload]


def _days(dates: Any) -> list[str]:
    return list(pd.DatetimeIndex(dates).strftime("%Y-%m-%d"))
