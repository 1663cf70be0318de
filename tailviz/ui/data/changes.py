"""Change the loaded data from a widget. A change that cannot be used is refused, and the old data stays."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import streamlit as st

from tailviz.data.files.options import without_flags
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.notes import Remedy
from tailviz.ui import state
from tailviz.ui.text import plain

_REFUSAL = "data:refusal"


@contextmanager
def refusable() -> Iterator[None]:
    """Keep an error for `show_refusal`: callbacks run before the page is drawn."""
    try:
        yield
    except TailVizError as error:
        st.session_state[_REFUSAL] = str(error)


def show_refusal() -> None:
    if message := st.session_state.pop(_REFUSAL, None):
        kept = " The data shown is unchanged." if loaded_quotes() is not None else ""
        st.error(plain(without_flags(message) + kept), icon=":material/error:")


def loaded_quotes() -> Quotes | None:
    """None while a link's data has failed and nothing else is loaded."""
    try:
        return state.quotes()
    except TailVizError:
        return None


def select(**changes: Any) -> None:
    with refusable():
        state.load(state.quotes(), replace(state.selection(), **changes))


def apply_remedy(remedy: Remedy) -> None:
    with refusable():
        quotes = state.quotes()
        state.load(quotes, state.selection().remedied(remedy, list(quotes.values.columns)))
