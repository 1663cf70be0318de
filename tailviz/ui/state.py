"""The visitor's work: one immutable value, its undo history, and the address that follows it.

Reading never changes it. A widget's callback calls one of three functions:

- `edit`, for data, holdings, scenarios and settings. Undo can take it back.
- `adjust`, for the model in force and the questions, which the same control sets back.
- `show`, for what a page has open.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset, Quotes
from tailviz.settings import Settings
from tailviz.ui.session import Slot
from tailviz.work import ChosenData, Work
from tailviz.work.history import UndoHistory
from tailviz.work.link import link_of, linked_view

# The visit's first address. After that the work is the truth, and the address follows it.
OPENING_LINK: Slot[dict[str, str]] = Slot("state:link", lambda: st.query_params.to_dict())
# Until `opening.py` has read the link and the browser's record, only the view is known.
_HISTORY = Slot(
    "state:history",
    lambda: UndoHistory(Work(data=ChosenData.example(), view=linked_view(OPENING_LINK.get()))),
)
_UNLINKED: Slot[Collection[str]] = Slot("state:unlinked", tuple)


def history() -> UndoHistory:
    return _HISTORY.get()


def work() -> Work:
    return history().work


def quotes() -> Quotes:
    return work().data.quotes


def selection() -> Selection:
    return work().data.selection


def dataset() -> Dataset:
    """The aligned returns. Raises TailVizError while a link's data has failed and no other is loaded."""
    return work().data.dataset


def settings() -> Settings:
    return work().settings


def view(name: str) -> str | None:
    """What the pages show under this name, or None for the page's default."""
    return work().view.get(name)


def edit(what: str, changed: Work, joins_last: bool = False) -> None:
    """Make `changed` the work. `what` completes "Undo …". See `UndoHistory.edited` for `joins_last`."""
    _set(history().edited(what, changed, joins_last))


def adjust(changed: Work) -> None:
    """Make `changed` the work, with nothing to undo."""
    _set(replace(history(), work=changed))


def ask(**questions: Any) -> None:
    """Set attributes of the work's `Questions`."""
    adjust(work().asking(**questions))


def show(**texts: str | None) -> None:
    """Set parts of the view. None puts one back to the page's default."""
    adjust(work().showing(**texts))


def change_settings(**changes: Any) -> None:
    edit("the change of settings", replace(work(), settings=replace(settings(), **changes)))


def undo() -> None:
    _set(history().undo())


def redo() -> None:
    _set(history().redo())


def enter_page(unlinked: Collection[str] = ()) -> None:
    """Write the address, which a change of page clears, without the parameters that are `unlinked` here."""
    _UNLINKED.set(unlinked)
    _write_address()


def _set(changed: UndoHistory) -> None:
    _HISTORY.set(changed)
    _write_address()


def _write_address() -> None:
    shown, unlinked = st.query_params.to_dict(), _UNLINKED.get()
    # Without its data, part of a link cannot be read. It stays whole, so that a reload tries it all again.
    whole = {**OPENING_LINK.get(), **work().view} if work().data.problem else link_of(work())
    link = {name: _as_typed(text, shown.get(name)) for name, text in whole.items() if name not in unlinked}
    if link != shown:
        st.query_params.from_dict(link)


def _as_typed(text: str, typed: str | None) -> str:
    """A number keeps the spelling that the link gave it."""
    with suppress(ValueError):
        if typed is not None and float(typed) == float(text):
            return typed
    return text
