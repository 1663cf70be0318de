"""Which of the loaded prices to use, and how to split and filter their returns."""

from collections.abc import Callable
from datetime import date
from typing import Any

import streamlit as st

from tailviz.data.indices import market_among
from tailviz.data.periods import ADJECTIVES
from tailviz.data.selection import PERIODS
from tailviz.ui import state
from tailviz.ui.data.changes import select
from tailviz.ui.data.currency import currency_control
from tailviz.ui.options import option_control
from tailviz.ui.session import bound

# The date picker reaches only ten years back unless it is given limits.
EARLIEST, LATEST = date(1800, 1, 1), date(2200, 1, 1)
# With more assets than this, "all" is shown as a word and not as a tag for each.
MAX_TAGS = 12
TRAIN_PERCENTS = (30, 95)
_MARKET = (
    "Market",
    "It goes first, is stressed unless you choose another, and is the common factor of the one-factor "
    "models. An index is recognised by its name.",
)
_NO_MARKET = (
    "First asset",
    "No name in your list is that of an index. The daily model needs none, as it finds the market in all the "
    "assets. The one-factor models take the first asset as their common factor.",
)


def selection_controls() -> None:
    quotes, selection, dataset = state.quotes(), state.selection(), state.dataset()
    available = tuple(quotes.values.columns)
    names = selection.names(available)
    _bound(
        st.multiselect,
        "Assets, in the order to model them",
        [] if names == available and len(names) > MAX_TAGS else list(names),
        lambda chosen: select(assets=tuple(chosen) or None),
        options=available,
        wrap=True,
        placeholder=f"All {len(available):,} assets",
        help="Order matters to the lower-triangular model. To move an asset last, remove and add it again.",
    )
    label, meaning = _MARKET if market_among(dataset.names) else _NO_MARKET
    left, right = st.columns(2, wrap=False)
    with left:
        _bound(
            st.selectbox,
            label,
            dataset.names[0],
            lambda name: select(market=name),
            options=dataset.names,
            help=meaning,
        )
    with right:
        _bound(
            st.selectbox,
            "Returns",
            dataset.period,
            lambda period: select(period=period),
            options=PERIODS if dataset.period == selection.period else (dataset.period,),
            format_func=lambda period: ADJECTIVES[period].capitalize(),
            help="Weekly returns suit markets that close at different hours.",
        )
    ends = (
        ("From", "start", selection.start, quotes.values.index[0].date()),
        ("To", "end", selection.end, quotes.values.index[-1].date()),
    )
    for column, (label, field, chosen, edge) in zip(st.columns(2, wrap=False), ends, strict=True):
        with column:
            _date_control(label, field, date.fromisoformat(chosen) if chosen else edge, edge)
    currency_control()


def filter_controls() -> None:
    settings = state.settings()
    percent = min(max(round(100 * settings.train_share), 1), 99)
    left, right = st.columns(2, wrap=False)
    with left:
        _bound(
            st.slider,
            "Training share",
            percent,
            lambda chosen: state.change_settings(train_share=chosen / 100),
            min_value=min(TRAIN_PERCENTS[0], percent),
            max_value=max(TRAIN_PERCENTS[1], percent),
            format="%d%%",
            help="Models learn from this first part. They are tested on the rest, which no fit sees.",
        )
    with right:
        option_control("volatility")


def _date_control(label: str, field: str, value: date, edge: date) -> None:
    _bound(
        st.date_input,
        label,
        value,
        lambda day: select(**{field: None if day == edge else day}),
        min_value=min(EARLIEST, value),
        max_value=max(LATEST, value),
        format="YYYY-MM-DD",
    )


def _bound(
    widget: Callable[..., Any], label: str, value: Any, change: Callable[[Any], None], **options: Any
) -> None:
    widget(label, **bound(f"data:{label}", value, change), **options)
