"""The notes that change an answer, shown beside it with a button for each remedy."""

from collections.abc import Sequence
from datetime import date

import streamlit as st

from tailviz.notes import Note
from tailviz.ui import state
from tailviz.ui.data.changes import apply_remedy
from tailviz.ui.text import plain
from tailviz.work.age import old_prices_note

# More would push the answer off a laptop's screen.
IN_THE_OPEN = 4


def caveats(on_the_answer: Sequence[Note] = ()) -> None:
    """A line for each prominent note: first the page's own, then those on the data."""
    data = state.work().data
    notes = (*on_the_answer, *data.dataset.findings, old_prices_note(data, date.today()))
    prominent = [note for note in dict.fromkeys(notes) if note and note.is_prominent]
    if not prominent:
        return
    shown = IN_THE_OPEN if len(prominent) > IN_THE_OPEN + 1 else len(prominent)
    with st.container(key="tv-caveats", gap=None):
        for position, note in enumerate(prominent[:shown]):
            _line(note, position)
        if rest := prominent[shown:]:
            with st.popover(f"{len(rest)} more that change the answer", type="tertiary"):
                for position, note in enumerate(rest, shown):
                    _line(note, position)


def _line(note: Note, position: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.warning(plain(note), icon=":material/warning:")
        for rank, remedy in enumerate(note.remedies):
            key = f"caveat:{position}:{rank}"
            st.button(plain(remedy.label), key=key, type="tertiary", on_click=apply_remedy, args=(remedy,))
