"""The paper's three figures, which need no prices, and verdicts as cards."""

from collections.abc import Sequence

import streamlit as st

from tailviz.paper import figure_claims, simulations
from tailviz.paper.verdicts import DEPENDS, FAILS, HOLDS, NOT_RUN, Verdict
from tailviz.presentation.charts.reproduction import imitation_figure, sweep_figure
from tailviz.ui.reproduce import work
from tailviz.ui.text import answer, chart, notes, plain

# Failures come first, so that they are never below the fold.
_BADGES = {
    FAILS: ":red-badge[:material/close: {}]",
    DEPENDS: ":orange-badge[:material/call_split: {}]",
    NOT_RUN: ":gray-badge[:material/remove: {}]",
    HOLDS: ":green-badge[:material/check: {}]",
}
CARDS_IN_A_ROW = 2


def figure_1() -> None:
    figure = work.figure_1()
    answer(figure_claims.figure_1_sentence(figure))
    for column, sweep in zip(st.columns(len(figure.sweeps)), figure.sweeps, strict=True):
        with column:
            chart(sweep_figure(sweep), f"sweep:{sweep.knob.key}")
    st.caption(plain(simulations.FIGURE_1_SETUP))
    verdict_cards(figure_claims.figure_1_verdicts(figure))


def figure_2() -> None:
    figure = work.figure_2()
    _imitation(figure, simulations.FIGURE_2_SETUP)
    verdict_cards(figure_claims.figure_2_verdicts(figure))


def figure_3() -> None:
    figure = work.figure_3()
    _imitation(figure, simulations.FIGURE_3_SETUP)
    verdict_cards(figure_claims.figure_3_verdicts(figure))


def _imitation(figure: simulations.Imitation, setup: str) -> None:
    answer(figure_claims.imitation_sentence(figure))
    pairs = simulations.PAIR_LABELS
    for pair, column in enumerate(st.columns(len(pairs))):
        with column:
            chart(imitation_figure(figure, pair, pairs[pair]), f"imitation:{pair}")
    st.caption(plain(setup))
    notes(figure.notes)


def verdict_cards(verdicts: Sequence[Verdict]) -> None:
    ordered = sorted(verdicts, key=lambda verdict: list(_BADGES).index(verdict.outcome))
    for start in range(0, len(ordered), CARDS_IN_A_ROW):
        row = ordered[start : start + CARDS_IN_A_ROW]
        for column, verdict in zip(st.columns(len(row), border=True), row, strict=True):
            badge = _BADGES[verdict.outcome].format(verdict.outcome)
            lines = (f"{badge} **{plain(verdict.claim)}**", *map(plain, verdict.evidence))
            rule = f":small[:gray[{plain(verdict.where)}. Our rule: {plain(verdict.rule)}]]"
            column.markdown("  \n".join((*lines, rule)))
