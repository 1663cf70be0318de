"""Prices, returns and volatility through time, and what the filter does to their memory."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailviz.arrays import Floats
from tailviz.presentation.charts.style import BAND, DATA, FITTED, SERIES, label, new_figure

HEIGHT = 330
# Colour alone does not tell the lines apart for every reader, so hovering names them all.
_HOVER: dict[str, Any] = {
    "hovermode": "x unified",
    "xaxis": {"type": "date", "hoverformat": "%d %b %Y", "title": None},
}


def price_chart(returns: pd.DataFrame, first_test_day: pd.Timestamp | None) -> go.Figure:
    """What 100 grew to, on a log scale so that equal falls look equal."""
    prices = 100 * (returns.cumsum() / 100).clip(-80, 80).apply(np.exp)
    figure = _lines(prices, "Price (start = 100, log scale)", ",.4r", first_test_day)
    decades = np.log10(prices.max().max() / prices.min().min())
    return figure.update_yaxes(
        type="log", tickformat=",~r", dtick=1 if decades > 2 else "D2" if decades > 1 else None
    )


def volatility_chart(volatility: pd.DataFrame, period: str, first_test_day: pd.Timestamp | None) -> go.Figure:
    figure = _lines(volatility, f"Volatility (% a {period})", ".2f", first_test_day)
    return figure.update_yaxes(rangemode="tozero")


def stacked_chart(values: pd.DataFrame, y_title: str, first_test_day: pd.Timestamp | None) -> go.Figure:
    """A strip for each asset, since returns drawn over each other hide all but the last."""
    figure = _lines(values, "", ".2f", first_test_day)
    count = values.shape[1]
    for row, trace in enumerate(figure.data):
        number = "" if row == 0 else str(row + 1)
        trace.update(yaxis=f"y{number}", line_width=0.8)
        domain = [1 - (row + 0.92) / count, 1 - row / count]
        figure.update_layout({f"yaxis{number}": {"domain": domain, "nticks": 4, "anchor": "x"}})
    figure.add_annotation(
        text=y_title, textangle=-90, xref="paper", yref="paper", x=0, y=0.5, xshift=-52, showarrow=False
    )
    return figure.update_layout(margin_l=60, xaxis={"anchor": "free", "position": 0}, hoversubplots="axis")


def memory_chart(before: Floats, after: Floats, band: float, period: str) -> go.Figure:
    """Autocorrelation of the size of moves, lag by lag, before and after filtering."""
    figure = new_figure(f"Lag ({period}s)", "Autocorrelation of the size of moves", height=300)
    lags = np.arange(1, len(before) + 1)
    edge = [0.5, len(before) + 0.5]
    figure.add_scatter(
        x=[*edge, *edge[::-1]],
        y=[band, band, -band, -band],
        name="Chance (95%)",
        mode="none",
        fill="toself",
        fillcolor=BAND,
        hoverinfo="skip",
        legendrank=2000,
    )
    for name, values, colour, symbol in (
        ("Returns", before, DATA, "circle"),
        ("Residuals", after, FITTED, "diamond"),
    ):
        figure.add_scatter(
            x=lags,
            y=values,
            name=name,
            mode="lines+markers",
            line_color=colour,
            marker_symbol=symbol,
            yhoverformat=".3f",
        )
    return figure.update_layout(legend_traceorder="normal")


def _lines(values: pd.DataFrame, y_title: str, hover: str, first_test_day: pd.Timestamp | None) -> go.Figure:
    figure = new_figure("", y_title, height=HEIGHT, showlegend=True, **_HOVER)
    times = _milliseconds(values.index)
    for position, name in enumerate(values.columns):
        figure.add_scatter(
            x=times,
            y=values[name].to_numpy(dtype=np.float32),
            name=label(name),
            mode="lines",
            line={"color": SERIES[position % len(SERIES)], "width": 1.3},
            yhoverformat=hover,
        )
    if first_test_day is not None:
        figure.add_shape(
            type="rect",
            x0=first_test_day,
            x1=values.index[-1],
            y0=0,
            y1=1,
            yref="paper",
            fillcolor=BAND,
            line_width=0,
            layer="below",
        )
        figure.add_annotation(
            text="Test period",
            x=values.index[-1],
            y=1,
            yref="paper",
            xanchor="right",
            yanchor="bottom",
            showarrow=False,
        )
    return figure


def _milliseconds(dates: pd.Index) -> Floats:
    """Dates as milliseconds. Plotly sends numbers in binary, and dates as text three times the size."""
    return dates.to_numpy().astype("datetime64[ms]").astype(float)
