"""Verdicts as cards, and the recorded ones that the page opens on."""

from collections.abc import Sequence

import streamlit as st

from tailviz.paper.recorded import recorded_verdicts
from tailviz.paper.verdicts import DEPENDS, FAILS, HOLDS, NOT_RUN, Verdict, tally
from tailviz.ui.text import answer, plain

# Failures come first, so that they are never below the fold.
_BADGES = {
    FAILS: ("red", "close"),
    DEPENDS: ("orange", "call_split"),
    NOT_RUN: ("gray", "remove"),
    HOLDS: ("green", "check"),
}
# Other data cannot refute a claim about the paper's, so its verdicts get other words and no colour.
_ON_OTHER_DATA = {HOLDS: "Carries over", FAILS: "Does not carry over"}
CARDS_IN_A_ROW = 2

_SOURCE = (
    "These verdicts are recorded from our own run, on Yahoo Finance's adjusted closes of the paper's tickers "
    "and dates, which we cannot ship. Yahoo has revised them a little since 2019. To run them yourself, open "
    "**Run all** and choose Yahoo or File. The estimator is the way of fitting: the paper's Algorithm 1, or "
    "likelihood, which the other pages use. “A t” is the Student t, a bell curve with heavy tails."
)


def summary() -> None:
    verdicts = recorded_verdicts()
    answer(f"{tally(verdicts)} That is on the paper's own tickers and dates.")
    st.caption(_SOURCE)
    outcomes = (HOLDS, DEPENDS, FAILS)
    for column, outcome in zip(st.columns(len(outcomes), border=True), outcomes, strict=True):
        claims = (each for each in verdicts if each.outcome == outcome)
        lines = (f"- {plain(each.claim)} :small[:gray[{plain(each.where)}]]" for each in claims)
        column.markdown("\n".join((_badge(outcome), *lines)))
    st.subheader("The evidence", anchor=False)
    verdict_cards(verdicts)


def verdict_cards(verdicts: Sequence[Verdict], other_data: bool = False) -> None:
    recorded = {each.claim: each.outcome for each in recorded_verdicts()}
    ordered = sorted(verdicts, key=lambda verdict: list(_BADGES).index(verdict.outcome))
    for start in range(0, len(ordered), CARDS_IN_A_ROW):
        row = ordered[start : start + CARDS_IN_A_ROW]
        for column, verdict in zip(st.columns(len(row), border=True), row, strict=True):
            lines = [f"{_badge(verdict.outcome, other_data)} **{plain(verdict.claim)}**"]
            lines += map(plain, verdict.evidence)
            if other_data:
                lines.append(f"On the paper's own data: {_badge(recorded[verdict.claim])}")
            lines.append(f":small[:gray[{plain(verdict.where)}. Our rule: {plain(verdict.rule)}]]")
            column.markdown("  \n".join(lines))


def _badge(outcome: str, other_data: bool = False) -> str:
    colour, icon = _BADGES[outcome]
    if other_data:
        colour, outcome = "gray", _ON_OTHER_DATA.get(outcome, outcome)
    return f":{colour}-badge[:material/{icon}: {outcome}]"
