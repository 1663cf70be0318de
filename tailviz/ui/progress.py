"""Long work in a page: a progress bar with a Cancel button, and a way to resume."""

import time
from collections.abc import Hashable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

import streamlit as st

from tailviz.progress import Progress
from tailviz.ui.session import Edition, Slot
from tailviz.ui.text import progress_bar

_CANCELLED: Slot[Hashable] = Slot("progress:cancelled", lambda: None)
_CANCEL_BUTTON = Edition("progress:cancel")


class CancelledError(Exception):
    """The visitor has cancelled this work and has not resumed it."""


@contextmanager
def cancellable(task: Hashable, patience: float = 0.0, steps: Sequence[str] = ()) -> Iterator[Progress]:
    """A `Progress` that appears after `patience` seconds, and raises for work that stands cancelled.

    A click on Cancel starts a new run of the page, which stops this one at its next report.
    """
    place = st.empty()
    due = time.monotonic() + patience
    bar: Progress | None = None

    with ExitStack() as stack:

        def report(done: int, total: int, what: str) -> None:
            nonlocal bar
            if bar is None:
                if _CANCELLED.get() == task:
                    raise CancelledError
                if time.monotonic() < due:
                    return
                stack.callback(place.empty)
                with place.container(horizontal=True, vertical_alignment="bottom"):
                    bar = stack.enter_context(progress_bar(steps))
                    # Work that outgrows the cache comes round again, and a key may be used once a run.
                    _CANCEL_BUTTON.renew()
                    st.button("Cancel", key=_CANCEL_BUTTON.key, on_click=_CANCELLED.set, args=(task,))
            bar(done, total, what)

        yield report


def offer_resume(message: str) -> None:
    """Say what a cancellation left, beside a button that carries on."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(message, icon=":material/pause:")
        st.button("Resume", key="work:resume", on_click=_CANCELLED.set, args=(None,), type="primary")
