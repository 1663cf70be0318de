"""The map of every pair: what it measures, which assets it shows, and what a click does."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import streamlit as st

from tailviz.arrays import Floats
from tailviz.models.base import Model
from tailviz.pairs import measures as pair_measures
from tailviz.pairs.counted import count_together
from tailviz.pairs.linkage import Linkage
from tailviz.presentation.backtest import fitted_span
from tailviz.presentation.charts.pairs import MAX_WRITTEN, MapAxes, share_heatmap, verdict_heatmap
from tailviz.scoring.kupiec import passing_range
from tailviz.ui import controls
from tailviz.ui.judging import shared
from tailviz.ui.session import widget_value
from tailviz.ui.text import chart, plain

MEASURES = {
    "tail": "Forecast",
    "usual": "Usual",
    "counted": "Counted",
    "excess": "Excess over a normal",
    "asymmetry": "Down minus up",
    "verdict": "Coverage verdict",
}
# These are the columns of the ranking, which then stands beside the map.
RANKED_MEASURES = ("tail", "usual", "counted")
HEIGHT = 420
_EXPLANATIONS = {
    "tail": "Tail dependence: when the row has an extreme move, how often the column has one too.",
    "usual": "How often the two crash together, on average over the model's history. It is always of falls.",
    "counted": "The share of the row's extreme moves that the column really shared.",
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
    searched = controls.choice(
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
    return searched or None


def heatmap(
    linkage: Linkage,
    model: Model,
    measure: str,
    corner: str,
    confidence: float,
    pair: tuple[int, int],
    asset: int | None,
) -> None:
    """Draw the map, of all assets or of `asset` and its partners. A click on a cell opens its pair."""
    tails = likeness = pair_measures.tail_matrix(model, linkage.tau, corner)
    if measure == "verdict":
        # Below the diagonal the two assets change places, and a mixed corner changes with them.
        result, mirrored = (
            shared.judged([model.family.name], linkage.tau, each).results[model.family.name]
            for each in (corner, pair_measures.mirrored_corner(corner))
        )
        violations = pair_measures.violation_matrix(result, mirrored)
        # What a model misses, such as a sector, clusters by its violations and not by its own λ.
        likeness = violations / result.test_days
    if asset is None:
        grid = MapAxes(linkage.names, pair_measures.cluster_order(likeness), pair)
    else:
        grid = MapAxes(linkage.names, pair_measures.closest_partners(tails, asset, MAX_WRITTEN - 1), pair)
    if measure == "verdict":
        figure = verdict_heatmap(violations, grid, passing_range(result.test_days, linkage.tau, confidence))
    else:
        signed = measure in ("excess", "asymmetry")
        title = MEASURES[measure] + (" (percentage points)" if signed else "")
        figure = share_heatmap(_shares(linkage, model, measure, corner), grid, title, signed)
    chart(figure.update_layout(height=HEIGHT), _CHART, alt=f"{MEASURES[measure]} of each pair")
    order = "Similar assets sit together." if asset is None else "Closest partners come first."
    latest = f" {fitted_span(model)}" if measure in ("tail", "excess", "asymmetry") else ""
    st.caption(plain(f"{_EXPLANATIONS[measure]}{latest} {order} Click a cell to open its pair."))

    def open_pair() -> None:
        cell = widget_value(_CLICKS, {}).get("cell")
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


def _shares(linkage: Linkage, model: Model, measure: str, corner: str) -> Floats:
    if measure == "usual":
        return linkage.square(linkage.usual)
    if measure == "counted":
        shares = count_together(linkage.residuals, linkage.tau, corner).shares
        return np.where(linkage.numbers < 0, np.nan, shares)
    if measure == "asymmetry":
        return pair_measures.asymmetry_matrix(model, linkage.tau)
    matrix = pair_measures.excess_matrix if measure == "excess" else pair_measures.tail_matrix
    return matrix(model, linkage.tau, corner)
