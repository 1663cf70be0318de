"""The header's Undo and Redo."""

from collections.abc import Callable

import streamlit as st

from tailviz.ui import state
from tailviz.ui.text import clear_notices, plain


def undo_buttons() -> None:
    """Each says what it will take back, or do again."""
    history = state.history()
    # A fragment that runs alone may write only where it wrote in the last run of the whole page.
    st.empty()
    if history.done:
        _button("Undo", history.done[-1].what, state.undo)
    if history.undone:
        _button("Redo", history.undone[-1].what, state.redo)


def _button(label: str, what: str, act: Callable[[], None]) -> None:
    if st.button(label, key=f"tv-{label}", help=plain(f"{label} {what}"), icon=f":material/{label.lower()}:"):
        clear_notices()
        act()
        st.rerun()
