"""Verdicts as cards. An icon and a word carry the outcome, as well as its colour."""

from collections.abc import Sequence

import streamlit as st

from tailviz.paper.verdicts import DEPENDS, FAILS, HOLDS, NOT_RUN, Verdict
from tailviz.ui.text import plain

# Failures come first, so that they are never below the fold.
_BADGES = {
    FAILS: ":red-badge[:material/close: {}]",
    DEPENDS: ":orange-badge[:material/call_split: {}]",
    NOT_RUN: ":gray-badge[:material/remove: {}]",
    HOLDS: ":green-badge[:material/check: {}]",
}
CARDS_IN_A_ROW = 2


def verdict_cards(verdicts: Sequence[Verdict]) -> None:
    ordered = sorted(verdicts, key=lambda verdict: list(_BADGES).index(verdict.outcome))
    for start in range(0, len(ordered), CARDS_IN_A_ROW):
        row = ordered[start : start + CARDS_IN_A_ROW]
        for column, verdict in zip(st.columns(len(row), border=True), row, strict=True):
            badge = _BADGES[verdict.outcome].format(verdict.outcome)
            lines = (f"{badge} **{plain(verdict.claim)}**", *map(plain, verdict.evidence))
            rule = f":small[:gray[{plain(verdict.where)}. Our rule: {plain(verdict.rule)}]]"
            column.markdown("  \n".join((*lines, rule)))
