"""Fitted models beside the residuals: λ(τ) curves, Q–Q plots and parameter heatmaps."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailviz.arrays import Floats
from tailviz.formats import number, one_in
from tailviz.models.base import Model
from tailviz.pairs.fit_checks import TailCurve
from tailviz.presentation.charts import style
from tailviz.presentation.charts.style import label, legible, new_figure

_TICKS = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
# With colour, these tell neighbouring models apart, also where two curves coincide.
_DASHES = ("solid", "dash", "dashdot", "dot")
_SYMBOLS = ("circle", "square", "diamond", "cross", "x", "triangle-up")
_LARGEST_NUMBERED_HEATMAP = 16


def tail_curves_figure(
    curves: Sequence[TailCurve], counted: pd.DataFrame, tau: float, normal: float, period: str
) -> go.Figure:
    """Each model's λ(τ) over the counted one and its band. `normal` is what correlation suggests at `tau`."""
    figure = new_figure(
        f"τ, how extreme the {period} is (rarer to the right)",
        f"λ(τ), share of extreme {period}s in common",
        # Each further model lengthens the legend.
        height=440 + 12 * max(0, len(curves) - 6),
        xaxis={
            "type": "log",
            "range": [np.log10(0.105), np.log10(0.00085)],
            "tickvals": _TICKS,
            "ticklabeloverflow": "allow",
            "ticktext": [one_in(tick) for tick in _TICKS],
            "hoverformat": ".2~%",
        },
        yaxis={"tickformat": ".0%", "hoverformat": ".1%"},
        hovermode="x unified",
        legend={"traceorder": "normal"},
        margin={"r": 16},
        shapes=[
            {"type": "line", "x0": tau, "x1": tau, "y0": 0, "y1": 1, "yref": "paper"}
            | {"line": {"color": style.GUIDE, "width": 1, "dash": "dot"}}
        ],
    )
    known = counted.dropna()
    # Where few days are counted the band is vast, and it must not flatten the curves.
    heights = [*known["estimate"], *known["high"][known["tau"] >= tau], *(max(c.values) for c in curves)]
    figure.update_yaxes(range=[0, min(1.02, 1.12 * max(normal, *heights))])
    figure.add_scatter(
        x=np.r_[known["tau"], known["tau"][::-1]],
        y=np.r_[known["high"], known["low"][::-1]],
        name="Its 95% band",
        mode="none",
        fill="toself",
        fillcolor=style.BAND,
        hoverinfo="skip",
        legendrank=2,
    )
    for place, curve in enumerate(curves):
        line = {"color": curve.model.family.colour, "width": 2.5, "dash": _DASHES[place % len(_DASHES)]}
        figure.add_scatter(
            x=curve.taus, y=curve.values, name=curve.model.family.label, mode="lines", line=line
        )
    dots = {"color": style.DATA, "size": 9, "line": {"color": "white", "width": 1}}
    figure.add_scatter(
        x=known["tau"],
        y=known["estimate"],
        name="Counted",
        mode="markers",
        marker=dots,
        legendrank=1,
        cliponaxis=False,
    )
    mark = {"color": style.CRASH, "size": 11, "symbol": "diamond-open", "line": {"width": 2}}
    return legible(
        figure.add_scatter(
            x=[tau], y=[normal], name="Correlation alone", mode="markers", marker=mark, legendrank=3
        )
    )


def quantiles_figure(
    asset: str, observed: Floats, models: Sequence[Model], fitted: Sequence[Floats]
) -> go.Figure:
    """A Q–Q plot. Where points run steeper than the diagonal, the data's tail is the heavier."""
    unit = "(standard deviations)"
    figure = new_figure(f"The model's quantile {unit}", f"{label(asset)} residual {unit}", height=420)
    ends = [min(quantiles[0] for quantiles in fitted), max(quantiles[-1] for quantiles in fitted)]
    figure.add_scatter(
        x=ends,
        y=ends,
        mode="lines",
        line={"color": style.GUIDE, "width": 1},
        showlegend=False,
        hoverinfo="skip",
    )
    for place, (model, quantiles) in enumerate(zip(models, fitted, strict=True)):
        figure.add_scatter(
            x=quantiles,
            y=observed,
            name=model.family.label,
            mode="markers",
            marker={
                "color": model.family.colour,
                "size": 6,
                "symbol": _SYMBOLS[place % len(_SYMBOLS)],
                "opacity": 0.8,
            },
            hovertemplate="Model %{x:.2f}, data %{y:.2f}",
        )
    return figure


def parameter_heatmap(table: pd.DataFrame) -> go.Figure:
    """A table with a row and a column an asset. Colours diverge from 0 if there are both signs."""
    values = table.to_numpy(dtype=np.float32)
    names, signed = [label(name) for name in table.index], bool((values < 0).any())
    axis = {"type": "category", "showgrid": False}
    figure = new_figure(height=560, xaxis=axis, yaxis=axis | {"autorange": "reversed"})
    figure.add_heatmap(
        z=values,
        x=names,
        y=names,
        colorscale=style.DIVERGING if signed else style.SEQUENTIAL,
        zmid=0 if signed else None,
        colorbar={"thickness": 10},
        hoverongaps=False,
        hovertemplate="Row %{y}, column %{x}: %{z:.3f}<extra></extra>",
    )
    if len(names) <= _LARGEST_NUMBERED_HEATMAP:
        numbers = [["" if np.isnan(value) else number(float(value)) for value in row] for row in values]
        figure.update_traces(text=numbers, texttemplate="%{text}", xgap=1, ygap=1)
    return figure
