"""Violations against the range that passes, rejections against chance, and log scores against the best."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go

from tailviz.formats import UNTESTED, counted, listed
from tailviz.models.registry import family
from tailviz.presentation.charts.style import (
    CRASH,
    FITTED,
    GUIDE,
    PASS,
    label,
    legible,
    new_figure,
    translucent,
)
from tailviz.scoring.coverage import PASSES, TOO_BOLD, TOO_CAUTIOUS
from tailviz.scoring.ranking import errors_allowed

_SYMBOLS = {UNTESTED: "square", PASSES: "circle", TOO_BOLD: "triangle-up", TOO_CAUTIOUS: "triangle-down"}
_NAMED_PAIRS = 3
ROW_HEIGHT = 42


@dataclass(frozen=True, eq=False)
class CoverageRow:
    """One model's, or the scenario's, coverage table."""

    label: str
    colour: str
    table: pd.DataFrame


def violations_chart(
    rows: Sequence[CoverageRow], passing: tuple[int, int], expected: float, period: str
) -> go.Figure:
    """A line a model and a marker a count. Pairs with equal counts share a larger marker."""
    fewest, most = passing
    counts = [int(count) for row in rows for count in row.table["violations"].agg(["min", "max"])]
    low, high = min(fewest, *counts), max(most, *counts)
    margin = 1 + 0.04 * (high - low)
    band = {"x0": fewest - 0.5, "x1": most + 0.5, "fillcolor": translucent(PASS, 0.16), "line_width": 0}
    centre = {"x0": expected, "x1": expected, "line": {"color": GUIDE, "dash": "dot", "width": 1}}
    upright = {"yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    caption = {"text": f"{fewest} to {most} pass", "x": expected, "yref": "paper", "y": 1}
    figure = new_figure(
        f"Each pair's violations ({period}s)",
        height=max(200, 90 + ROW_HEIGHT * len(rows)),
        showlegend=False,
        margin_t=28,
        xaxis_range=[max(low - margin, -0.9), high + margin],
        yaxis=_model_axis([row.label for row in rows]),
        shapes=[{"type": "rect", **band, **upright}, {"type": "line", **centre, **upright}],
        annotations=[{**caption, "yanchor": "bottom", "showarrow": False}],
    )
    return legible(figure).add_traces([_markers(row, line) for line, row in enumerate(rows)])


def rejections_chart(ranking: pd.DataFrame, labels: Sequence[str], pairs: int) -> go.Figure:
    """Each model's rejected pairs, by the direction of the miss, beside the number that chance gives."""
    chance, lines = float(ranking["by_chance"].iloc[0]), list(range(len(ranking)))
    top = max(float(ranking["rejections"].max()), 2 * chance, 1)
    figure = new_figure(
        f"Pairs rejected, of {pairs:,}; fewer is better",
        height=_ranked_height(len(ranking)),
        barmode="stack",
        legend_traceorder="normal",
        xaxis={"range": [0, 1.12 * top], "dtick": 1 if top < 8 else None},
        yaxis=_model_axis(labels) | {"showgrid": False},
        # The best models have no bar at all.
        annotations=[
            {"x": count, "y": line, "text": f"{count:,}", "xanchor": "left", "showarrow": False}
            for line, count in enumerate(ranking["rejections"])
        ],
    )
    for column, name, marker in (
        ("too_bold", "Too bold", {"color": CRASH}),
        ("too_cautious", "Too cautious", {"color": FITTED, "pattern": {"shape": "/", "solidity": 0.3}}),
    ):
        bars = {"x": ranking[column].tolist(), "y": lines, "orientation": "h", "width": 0.6}
        figure.add_bar(**bars, name=name, marker=marker, hovertemplate="%{x:,}")
    ends, line = [-0.5, len(lines) - 0.5], {"color": PASS, "dash": "dot", "width": 2}
    return figure.add_scatter(
        x=[chance] * 2, y=ends, name="By chance", mode="lines", line=line, hoverinfo="skip"
    )


def gap_chart(gaps: pd.DataFrame, title: str) -> go.Figure:
    """`gaps` has a row a model, by registry name, with its gap to the best score and that gap's error."""
    families, errors = list(map(family, gaps.index)), errors_allowed(gaps.iloc[:, 0].count())
    figure = new_figure(
        title,
        height=_ranked_height(len(gaps)),
        showlegend=False,
        xaxis={"zeroline": True, "zerolinecolor": GUIDE, "exponentformat": "none"},
        yaxis=_model_axis([each.label for each in families]),
    )
    for line, (each, (gap, error)) in enumerate(zip(families, gaps.to_numpy(), strict=True)):
        if pd.isna(gap):
            text = "No score: fitted pair by pair" if not each.has_joint_sample else "No score"
            figure.add_annotation(text=text, xref="x domain", x=0.5, y=line, showarrow=False)
            continue
        figure.add_scatter(
            x=[gap],
            y=[line],
            mode="markers",
            marker={"color": each.colour, "size": 11},
            error_x={"array": [errors * error], "color": each.colour, "width": 4},
            hovertemplate=f"{label(each.label)}: %{{x:.2g}}<extra></extra>",
        )
    return legible(figure)


def _ranked_height(rows: int) -> int:
    return 105 + 26 * max(rows, 4)


def _model_axis(labels: Sequence[str]) -> dict[str, object]:
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": [label(text) for text in labels],
        "range": [len(labels) - 0.5, -0.5],
        "fixedrange": True,
    }


def _markers(row: CoverageRow, line: int) -> go.Scatter:
    """One model's markers at height `line`: one for each count of violations, sized by its pairs."""
    groups = row.table.groupby("violations")
    sizes, verdicts = groups.size(), groups["verdict"].first()
    examples = groups.head(_NAMED_PAIRS).groupby("violations")
    texts = []
    for (count, pairs), size, verdict in zip(examples, sizes, verdicts, strict=True):
        names = [f"{a} & {b}" for a, b in zip(pairs["a"], pairs["b"], strict=True)]
        who = listed(names) if size <= _NAMED_PAIRS else f"{counted(size, 'pair')}, such as {names[0]}"
        texts.append(f"{count} violations: {verdict}<br>{label(who)}")
    smallest = 12 if len(row.table) <= 15 else 6
    return go.Scatter(
        x=sizes.index.tolist(),
        y=[line] * len(sizes),
        mode="markers",
        marker={
            "color": row.colour,
            "symbol": [_SYMBOLS[verdict] for verdict in verdicts],
            "size": (smallest + 12 * ((sizes - 1) / max(sizes.max(), 4)) ** 0.5).tolist(),
            "opacity": 0.9,
            "line_width": 0,
        },
        text=texts,
        hovertemplate="%{text}<extra></extra>",
    )
