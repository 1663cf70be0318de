"""What past forecasts said, against what happened."""

import plotly.graph_objects as go

from tailviz.pairs.reliability import Outcome, Reliability, span_name
from tailviz.presentation.charts import style
from tailviz.presentation.charts.style import new_figure


def record_chart(record: Reliability, near: Outcome | None = None) -> go.Figure:
    """For each size of forecast, what the model said against how often it happened, with a 95% band.

    `near` is the group of forecasts to pick out.
    """
    axis = {"range": [0, 1.02], "tickformat": ".0%", "fixedrange": True}
    figure = new_figure("The model said", "It happened", showlegend=True, xaxis=axis, yaxis=axis)
    line = {"color": style.GUIDE, "dash": "dot"}
    figure.add_scatter(x=[0, 1], y=[0, 1], mode="lines", name="Perfect", line=line, hoverinfo="skip")
    looks = {
        "Past forecasts": (style.FITTED, "circle"),
        "Like this one": (style.CRASH, "diamond"),
        "Too few crashes": (style.DATA, "circle-open"),
    }

    def kind(group: Outcome) -> str:
        return (
            "Too few crashes"
            if not group.is_enough
            else "Like this one"
            if group == near
            else "Past forecasts"
        )

    for name, (colour, symbol) in looks.items():
        if groups := [group for group in record.groups if kind(group) == name]:
            figure.add_scatter(
                x=[group.said for group in groups],
                y=[group.happened for group in groups],
                error_y={
                    "array": [group.high - group.happened for group in groups],
                    "arrayminus": [group.happened - group.low for group in groups],
                    "thickness": 1.5,
                },
                text=[f"Forecasts of {span_name(group.span)}, {group.crashes:,} crashes" for group in groups],
                name=name,
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 11},
                hovertemplate="%{text}<br>Said %{x:.0%}, happened %{y:.0%}<extra></extra>",
            )
    return figure
