"""The Reproduce page's figures. Published values are always open diamonds."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go

from tailviz.formats import one_in
from tailviz.paper.simulations import TAUS, Figure1Panel, Imitation
from tailviz.presentation.charts import style
from tailviz.presentation.charts.coverage import CoverageRow, rejections_chart, violations_chart
from tailviz.presentation.charts.style import label, new_figure, shared_scale

if TYPE_CHECKING:
    import pandas as pd

    from tailviz.paper.experiments import Outcome

_PUBLISHED = {"symbol": "diamond-open", "size": 13, "color": style.DATA, "line": {"width": 2}}
_TAU_TICKS = (0.001, 0.01, 0.1)
_DASHES = {"paper": "dash", "mle": "dot", None: "dash"}
_ESTIMATOR_MARKS = ({"symbol": "circle", "color": style.FITTED}, {"symbol": "x", "color": style.ACCENT})


def sweep_figure(sweep: Figure1Panel) -> go.Figure:
    """One panel of Figure 1."""
    figure = new_figure(
        sweep.knob.label,
        f"λ(τ) · correlation of assets {sweep.pair}",
        height=330,
        yaxis={"range": [0, 1.02], **shared_scale()},
    )
    for y, name, line, digits in (
        (sweep.tail_dependence, "λ(τ)", style.TAIL_LINE, ".1%"),
        (sweep.correlation, "Correlation", style.CORRELATION_LINE, ".2f"),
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
    rows = [
        CoverageRow(run.label, run.model.family.colour, run.coverage.iloc[[pair]]) for run in outcome.runs
    ]
    row = rows[0].table.iloc[0]
    title = f"Violations of {label(row['a'])} & {label(row['b'])}"
    figure = violations_chart(rows, passing, row["expected"], "day").update_traces(showlegend=False)
    return _with_published(
        figure.update_layout(height=240, xaxis={"title": title, "autorange": True}), published
    )


def rejections_figure(counts: "pd.DataFrame", by_chance: float, pairs: int) -> go.Figure:
    """`counts` is the table that `rejection_comparison` gives."""
    ranking = counts.rename(columns=lambda name: name.lower().replace(" ", "_")).assign(by_chance=by_chance)
    figure = rejections_chart(ranking, list(counts["Model"]), pairs).update_xaxes(autorange=True)
    return _with_published(figure.update_layout(height=280), counts.get("Published"))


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


def _with_published(figure: go.Figure, counts: Any) -> go.Figure:
    if counts is not None:
        figure.add_scatter(
            x=counts, y=list(range(len(counts))), name="Published", mode="markers", marker=_PUBLISHED
        )
    return figure.update_layout(showlegend=True, legend={"x": 1, "xanchor": "right", "y": 1.12})
