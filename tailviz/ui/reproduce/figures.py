"""The paper's three figures, which need no prices."""

import streamlit as st

from tailviz.paper import figure_claims, simulations
from tailviz.presentation.charts.reproduction import imitation_figure, sweep_figure
from tailviz.ui.reproduce import work
from tailviz.ui.reproduce.verdicts import verdict_cards
from tailviz.ui.text import answer, chart, notes, plain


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
