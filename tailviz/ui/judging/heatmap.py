"""The Pairs page's heatmap: what it measures, which assets it shows, and what a click does."""

from collections.abc import Sequence
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

from tailviz.arrays import Integers
from tailviz.models.base import Model
from tailviz.pairs import measures as pair_measures
from tailviz.presentation.backtest import fitted_span
from tailviz.presentation.charts.pairs import MAX_WRITTEN, MapAxes, share_heatmap, verdict_heatmap
from tailviz.scoring.backtest import ModelResult
from tailviz.scoring.kupiec import passing_range
from tailviz.ui import controls
from tailviz.ui.session import widget_value
from tailviz.ui.text import chart, plain

MEASURES = {
    "tail": "Tail dependence",
    "excess": "Excess over a normal",
    "asymmetry": "Down minus up",
    "verdict": "Coverage verdict",
}
_EXPLANATIONS = {
    "tail": "When the row has an extreme move, how often the column has one too.",
    "excess": "Tail dependence less that of a normal with the same correlation.",
    "asymmetry": "Tail dependence of falls less that of rises.",
    "verdict": "Violations on the test days, against the range that passes.",
}
_CHART, _CLICKS = "heatmap", "heatmap-clicks"
_SCRIPT = Path(__file__).with_name("cell_click.js").read_text(encoding="utf-8")


def measure_control() -> str:
    return controls.choice("Colour by", "measure", tuple(MEASURES), "tail", MEASURES.__getitem__, width=195)


def search_control(names: Sequence[str]) -> str | None:
    """The asset to look at, or None for all."""
    found = controls.choice(
        "Find an asset",
        "find",
        ("", *names),
        "",
        lambda name: name or "All assets",
        help="Type to search. The map and the list then show its closest partners.",
        # The open pair goes back to the closest one, which is now this asset's.
        then=controls.forget_pair,
        width=150,
    )
    return found or None


def heatmap(
    model: Model,
    measure: str,
    result: ModelResult,
    mirrored: ModelResult,
    confidence: float,
    pair: tuple[int, int],
    asset: int | None,
) -> None:
    """Draw the map, of all assets or of `asset` and its partners. A click on a cell opens its pair."""
    grid = MapAxes(result.names, _order(model, measure, result, mirrored, asset), pair)
    figure = _figure(model, measure, grid, result, mirrored, confidence)
    chart(figure, _CHART, alt=f"{MEASURES[measure]} of each pair")
    order = "Similar assets sit together." if asset is None else "Closest partners come first."
    latest = f" {fitted_span(model)}" * (measure != "verdict")
    st.caption(plain(f"{_EXPLANATIONS[measure]}{latest} {order} Click a cell to open its pair."))

    def open_pair() -> None:
        cell = widget_value(_CLICKS).get("cell")
        places = range(len(grid.order))
        if (
            isinstance(cell, list)
            and len(cell) == 2
            and cell[0] != cell[1]
            and all(n in places for n in cell)
        ):
            controls.set_pair(*(grid.names[grid.order[int(place)]] for place in cell))

    listener = st.components.v2.component("tailviz_cell_click", js=_SCRIPT)
    listener(key=_CLICKS, data={"chart": _CHART}, on_cell_change=open_pair, height=0)


def _order(
    model: Model, measure: str, result: ModelResult, mirrored: ModelResult, asset: int | None
) -> Integers:
    tails = pair_measures.tail_matrix(model, result.question.tau, result.question.corner)
    if asset is not None:
        return pair_measures.closest_partners(tails, asset, MAX_WRITTEN - 1)
    if measure == "verdict":
        # What a model misses, such as a sector, clusters by its violations and not by its own λ.
        return pair_measures.cluster_order(
            pair_measures.violation_matrix(result, mirrored) / result.test_days
        )
    return pair_measures.cluster_order(tails)


def _figure(
    model: Model, measure: str, grid: MapAxes, result: ModelResult, mirrored: ModelResult, confidence: float
) -> go.Figure:
    tau, corner = result.question.tau, result.question.corner
    if measure == "verdict":
        passing = passing_range(result.test_days, tau, confidence)
        return verdict_heatmap(pair_measures.violation_matrix(result, mirrored), grid, passing)
    if measure == "tail":
        return share_heatmap(
            pair_measures.tail_matrix(model, tau, corner), grid, "λ(τ), tail dependence", False
        )
    if measure == "excess":
        matrix = pair_measures.excess_matrix(model, tau, corner)
    else:
        matrix = pair_measures.asymmetry_matrix(model, tau)
    return share_heatmap(matrix, grid, f"{MEASURES[measure]} (percentage points)", True)
