"""The widgets that set the stress, dates and shares."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import streamlit as st

from tailviz.data.indices import market_among
from tailviz.risk.questions import DEFAULT_ONE_IN, HIDDEN_MARKET, MAX_ONE_IN, Stress
from tailviz.ui import state
from tailviz.ui.portfolio.layout import guarded
from tailviz.ui.session import bound

DEFAULT_FALL = 5.0


def stress_control(stress: Stress, names: Sequence[str], period: str) -> None:
    """Three widgets that read as a sentence: which asset, what happens to it, and how badly."""

    def keep_asset(name: str) -> None:
        if name == HIDDEN_MARKET:
            state.ask(stress=Stress(name, stress.one_in))
        else:
            state.ask(stress=replace(stress, asset=None if name == names[0] == market_among(names) else name))

    def keep_size(one_in: float | None = None, fall: float | None = None) -> None:
        state.ask(stress=Stress(stress.asset, one_in, fall))

    def keep_kind(kind: str) -> None:
        keep_size(fall=DEFAULT_FALL if kind == "fall" else None)

    asset, kinds = stress.asset or names[0], {"rank": f"has its worst {period}", "fall": "falls"}
    with st.container(horizontal=True, wrap=False):
        st.selectbox(
            "Stressed asset",
            list(dict.fromkeys((HIDDEN_MARKET, *names, asset))),
            format_func=lambda name: "The market" if name == HIDDEN_MARKET else name,
            **bound("stress:asset", asset, keep_asset),
            width=150,
        )
        kind = bound("stress:kind", "rank" if stress.fall is None else "fall", keep_kind)
        # The hidden market has no price that could fall.
        has_no_price = asset == HIDDEN_MARKET
        st.selectbox(
            "Stress", tuple(kinds), format_func=kinds.__getitem__, disabled=has_no_price, **kind, width=175
        )
        if stress.fall is None:
            one_in = bound("stress:one_in", round(stress.one_in or DEFAULT_ONE_IN), keep_size)
            st.number_input(f"Out of ({period}s)", 2, MAX_ONE_IN, step=50, **one_in, width=140)
        else:
            fall = bound("stress:fall", min(max(stress.fall, 0.01), 99.99), lambda size: keep_size(fall=size))
            st.number_input("By at least (%)", 0.01, 99.99, step=1.0, **fall, width=140)


def date_box(label: str, day: date, keep: Callable[[date], None]) -> None:
    """A box for a date. It allows dates beyond the data, which then get a message that names the data's."""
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
    """A box that shows a share in percent. `keep` gets the typed share, or None for an emptied box."""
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
