"""The widgets that set the stress, dates and shares."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import streamlit as st

from tailviz.risk.questions import DEFAULT_ONE_IN, MAX_ONE_IN, Stress
from tailviz.ui.controls import bound
from tailviz.ui.portfolio import choices
from tailviz.ui.portfolio.layout import guarded

DEFAULT_FALL = 5.0


def stress_control(names: Sequence[str], period: str) -> Stress:
    """Three widgets that read as a sentence: which asset, what happens to it, and how badly."""
    stress, typed = choices.stress(names), st.session_state
    typed["stress:asset"] = names[0] if stress.asset is None else stress.asset
    typed["stress:kind"] = "rank" if stress.fall is None else "fall"
    typed["stress:one_in"] = round(stress.one_in or DEFAULT_ONE_IN)
    typed["stress:fall"] = min(max(stress.fall or DEFAULT_FALL, 0.01), 99.99)

    def keep() -> None:
        asset = None if typed["stress:asset"] == names[0] else typed["stress:asset"]
        if typed["stress:kind"] == "fall":
            choices.set_stress(Stress(asset, fall=typed.get("stress:fall") or DEFAULT_FALL))
        else:
            choices.set_stress(Stress(asset, one_in=typed.get("stress:one_in") or DEFAULT_ONE_IN))

    kinds = {"rank": f"has its worst {period}", "fall": "falls"}
    st.selectbox("Stressed asset", names, key="stress:asset", on_change=keep, width=135)
    st.selectbox(
        "Stress", tuple(kinds), format_func=kinds.__getitem__, key="stress:kind", on_change=keep, width=175
    )
    if stress.fall is None:
        st.number_input(
            f"Out of ({period}s)", 2, MAX_ONE_IN, step=50, key="stress:one_in", on_change=keep, width=140
        )
    else:
        st.number_input(
            "By at least (%)", 0.01, 99.99, step=1.0, key="stress:fall", on_change=keep, width=140
        )
    return stress


def date_box(label: str, day: date, keep: Callable[[date], None]) -> None:
    """It reaches beyond the data, so that such a date gets the message that names the data's own."""
    low, high = min(day, date(1800, 1, 1)), max(day, date(2200, 1, 1))
    kept = bound(f"date:{label}", day, guarded(lambda new: keep(new or day)))
    st.date_input(label, min_value=low, max_value=high, format="YYYY-MM-DD", **kept)


def percent_box(
    label: str,
    share: float | None,
    keep: Callable[[Any], None],
    low: float = 0.1,
    high: float = 100.0,
    **options: Any,
) -> None:
    now = None if share is None else 100 * share
    low, high = min(low, now or low), max(high, now or high)
    st.number_input(
        label,
        low,
        high,
        step=5.0,
        format="%g",
        **options,
        **bound(f"percent:{label}", now, lambda typed: keep(None if typed is None else typed / 100)),
    )
