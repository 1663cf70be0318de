"""The view that holds the portfolio through a real crisis, or between any two dates."""

from datetime import date
from functools import partial

import streamlit as st

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.crises import crises_within
from tailviz.data.findings import iso
from tailviz.risk.questions import (
    MAX_HORIZON,
    Dates,
)
from tailviz.ui import state
from tailviz.ui.portfolio.controls import date_box
from tailviz.ui.portfolio.layout import answered
from tailviz.ui.session import bound

_ANY_DATES = "Any two dates"


def replay_view(analysis: Pipeline) -> None:
    closes = Decisions.of(analysis).levels().index
    covered = {each.label: Dates(each.start, each.end) for each in crises_within(closes[0], closes[-1])}
    recent = Dates(iso(closes[max(0, len(closes) - 1 - MAX_HORIZON)]), iso(closes[-1]))
    usual = Dates.of("2020") if Dates.of("2020") in covered.values() else [recent, *covered.values()][-1]
    dates = analysis.question.replay or usual
    state.ask(replay=dates)

    first, last = date.fromisoformat(dates.start), date.fromisoformat(dates.end)

    def keep(start: date, end: date) -> None:
        state.ask(replay=Dates(str(start), str(end)))

    def keep_start(start: date) -> None:
        # A start beyond the end takes the period along.
        keep(start, last if start < last else start + (last - first))

    def controls() -> None:
        picked = next((label for label, each in covered.items() if each == dates), _ANY_DATES)
        st.selectbox(
            "Crisis",
            [*covered, _ANY_DATES],
            **bound("replay:crisis", picked, lambda label: state.ask(replay=covered.get(label, recent))),
        )
        date_box("Buy at the close of", first, keep_start)
        date_box("Hold to the close of", last, partial(keep, first))

    answered(analysis, "replay", dates, controls)
