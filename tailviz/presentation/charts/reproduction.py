"""The Reproduce page's figures. Published values are always open diamonds."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go

from tailviz.formats import one_in
from tailviz.paper.simulations import TAUS, Imitation, Sweep
from tailviz.presentation.charts.style import (
    ACCENT,
    CORRELATION_LINE,
    DATA,
    FITTED,
    PASS,
    TAIL_LINE,
    label,
    new_figure,
    shared_scale,
    translucent,
)

if TYPE_CHECKING:
    import pandas as pd

    from tailviz.paper.experiments import Outcome

_PUBLISHED = {"symbol": "diamond-open", "size": 13, "color": DATA, "line": {"width": 2}}
_UPRIGHT = {"yref": "paper", "y0": 0, "y1": 1, "showlegend": True}
_TAU_TICKS = (0.001, 0.01, 0.1)
_DASHES = {"paper": "dash", "mle": "dot", None: "dash"}
_ESTIMATOR_MARKS = ({"symbol": "circle", "color": FITTED}, {"symbol": "x", "color": ACCENT})


def sweep_figure(sweep: Sweep) -> go.Figure:
    """One panel of Figure 1."""
    figure = new_figure(
        sweep.knob.label,
        f"λ(τ) · correlation of assets {sweep.pair}",
        height=330,
        yaxis={"range": [0, 1.02], **shared_scale()},
    )
    for y, name, line, digits in (
        (sweep.tail_dependence, "λ(τ)", TAIL_LINE, ".1%"),
        (sweep.correlation, "Correlation", CORRELATION_LINE, ".2f"),
    ):
        figure.add_scatter(x=sweep.values, y=y, name=name, mode="lines", line=line, yhoverformat=digits)
    return figure.update_layout(hovermode="x unified")


def imitation_figure(imitation: Imitation, pair: int, pair_label: str) -> go.Figure:
    """One pair's λ(τ) under the true model and under each fit."""
    top = 1.08 * max(curves.values.max() for curves in (imitation.truth, *imitation.fits))
    figure = new_figure(
        "τ, how extreme the day is (rarer to the left)",
        f"λ(τ), assets {pair_label} crash together",
        height=340,
        xaxis={
            "type": "log",
            "tickvals": _TAU_TICKS,
            "ticktext": [one_in(tau) for tau in _TAU_TICKS],
            "ticklabeloverflow": "allow",
        },
        margin={"r": 24},
        yaxis={"range": [0, top], "tickformat": ".0%", "hoverformat": ".1%"},
        hovermode="x unified",
    )
    for curves in (imitation.truth, *imitation.fits):
        true = curves is imitation.truth
        line = {
            "color": curves.model.family.colour,
            "width": 3,
            "dash": "solid" if true else _DASHES[curves.method],
        }
        name = f"{curves.label} (true)" if true else curves.label
        figure.add_scatter(x=TAUS, y=curves.values[pair], name=name, mode="lines", line=line)
    return figure


def violations_figure(
    outcome: "Outcome", pair: int, passing: tuple[int, int], published: Sequence[int] | None
) -> go.Figure:
    """One pair of Table 1: each model's violations against the counts that pass."""
    runs, row = outcome.runs, outcome.runs[0].coverage.iloc[pair]
    labels, counts = [run.label for run in runs], [run.coverage["violations"].iloc[pair] for run in runs]
    band = {"type": "rect", "x0": passing[0] - 0.5, "x1": passing[1] + 0.5, "line_width": 0}
    figure = new_figure(
        f"Violations of {label(row['a'])} & {label(row['b'])}",
        height=240,
        xaxis_range=[-1, 4 + max(passing[1], *counts, *(published or ()))],
        yaxis_autorange="reversed",
        legend={"x": 1, "xanchor": "right"},
        showlegend=True,
        shapes=[_UPRIGHT | band | {"fillcolor": translucent(PASS, 0.16), "name": "Passes"}],
    )
    marker = {"size": 9, "color": [run.model.family.colour for run in runs]}
    figure.add_scatter(x=counts, y=labels, name="Ours", mode="markers", marker=marker)
    _mark_published(figure, published, labels)
    return figure


def rejections_figure(outcome: "Outcome", by_chance: float, published: Sequence[int] | None) -> go.Figure:
    labels, counts = [run.label for run in outcome.runs], [run.rejections for run in outcome.runs]
    chance = {"type": "line", "x0": by_chance, "x1": by_chance}
    line = {"line": {"color": PASS, "dash": "dot"}, "name": "By chance"}
    figure = new_figure(
        f"Pairs rejected, of {len(outcome.runs[0].coverage)}",
        height=280,
        yaxis_autorange="reversed",
        showlegend=True,
        shapes=[_UPRIGHT | chance | line],
    )
    figure.add_bar(
        x=counts,
        y=labels,
        name="Ours",
        orientation="h",
        marker_color=[translucent(run.model.family.colour, 0.45) for run in outcome.runs],
        showlegend=False,
    )
    _mark_published(figure, published, labels)
    return figure


def parameter_figure(
    ours: Mapping[str, "pd.Series[float]"], published: "pd.Series[float] | None", title: str
) -> go.Figure:
    """One column of Table 2, by asset and estimator."""
    figure = new_figure("", title, height=320, xaxis={"type": "category", "tickangle": -45})
    marks: list[tuple[str, Any, dict[str, Any]]] = [
        (name, values, mark | {"size": 8})
        for (name, values), mark in zip(ours.items(), _ESTIMATOR_MARKS, strict=False)
    ]
    if published is not None:
        marks.append(("Published", published, _PUBLISHED))
    for name, values, marker in marks:
        assets = [label(asset) for asset in values.index]
        figure.add_scatter(x=assets, y=values, name=name, mode="markers", marker=marker, yhoverformat=".3f")
    return figure.update_layout(hovermode="x unified")


def _mark_published(figure: go.Figure, counts: Sequence[int] | None, labels: Sequence[str]) -> None:
    if counts is not None:
        figure.add_scatter(x=counts, y=labels, name="Published", mode="markers", marker=_PUBLISHED)
