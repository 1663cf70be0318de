"""The Pairs page's other parts: the model, the open pair and the list of the closest pairs."""

import pandas as pd
import streamlit as st

from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.pairs.history import pair_days
from tailviz.presentation.backtest import closest_pairs, pair_verdict_sentence
from tailviz.presentation.charts.pairs import pair_scatter, violation_timeline
from tailviz.scoring.backtest import ModelResult
from tailviz.ui import controls, state
from tailviz.ui.session import widget_value
from tailviz.ui.text import chart, notes, plain, table

LISTED_PAIRS = 50
_LIST = "pairs:list"


def pair_verdict(result: ModelResult, pair: tuple[int, int], confidence: float) -> None:
    row = result.pair_row(*pair)
    sentence = pair_verdict_sentence(result, row, confidence)
    st.caption(plain(sentence + " The corner shown is the latest fit's." * (len(result.fits) > 1)))


def pair_charts(result: ModelResult, pair: tuple[int, int], corner: str) -> None:
    """The pair's test days, with the corner and the violations on a timeline."""
    (days, edges), tau = pair_days(result, *pair), result.question.tau
    names = result.names[pair[0]], result.names[pair[1]]
    scatter = pair_scatter(days, edges, names, corner_signs(corner))
    chart(scatter, "pair-scatter", alt="The pair's test days, with the corner of violations")
    chart(violation_timeline(days, tau), "pair-timeline", alt="The pair's violations through the test days")


def pair_list(strongest: pd.DataFrame, model: Model, tau: float, corner: str, asset: str | None) -> None:
    """The closest pairs. Choosing a row opens its pair."""
    kind = "crash-linked" if corner == "down" else "closely linked"
    st.subheader(f"The most {kind} pairs" + (f" of {plain(asset)}" if asset else ""), anchor=False)
    st.caption("Choose a row to open its pair above.")
    # A tick belongs to a row number, so it must not outlive the list that it was made in.
    key = f"{_LIST}:{hash((*strongest['a'], *strongest['b']))}"

    def choose() -> None:
        for row in widget_value(key).selection.rows:
            controls.set_pair(strongest["a"].iloc[row], strongest["b"].iloc[row])

    shown = closest_pairs(model, strongest, tau, state.dataset().period)
    table(shown.frame, "closest pairs", shown.formats, key=key, on_select=choose, selection_mode="single-row")
    notes(shown.notes)
