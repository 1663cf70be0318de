"""The server's half of keeping. `store.js` reads and writes the browser's database.

The browser overwrites only a record that this session has read or written. It sends any other, and the
session takes that in first. A cookie, which holds nothing else, tells a new session to wait for one.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.ui import state
from tailviz.ui.data import library
from tailviz.ui.data.changes import refusable
from tailviz.ui.text import plain

if TYPE_CHECKING:
    from tailviz.storage.format import SavedAnalysis
    from tailviz.ui.workspace import Work

COOKIE = "tailviz_kept"
_KEEPER, _BOX = "keeping:keeper", "tv-store"
_SCRIPT = Path(__file__).with_name("store.js").read_text(encoding="utf-8")
_INSTEAD = "Download the analysis on the Save page before you close or reload this tab."


@dataclass
class _Keeper:
    """What this session knows of the browser's record.

    Attributes:
        read: The stamp of the last record that the browser sent.
        seen: The work when it was last looked at. A visit that changes nothing writes nothing.
        stamp, head: The record to write, less its files.
        files, files_stamp: The files that the browser has been sent.
        aside: Kept work that a link displaced. It stays in the record until the visitor gives it up.
    """

    waiting: bool
    session: str = field(default_factory=lambda: uuid4().hex)
    message: dict[str, Any] = field(default_factory=dict)
    read: str | None = None
    seen: "Work | None" = None
    is_due: bool = False
    stamp: str | None = None
    head: str | None = None
    files: library.Files | None = None
    files_stamp: str | None = None
    aside: "SavedAnalysis | None" = None
    why_aside: str = ""
    unreadable: str | None = None
    refused: bool = False
    forgetting: bool = False


def keep(look: bool) -> None:
    """Bring back or keep the work. The page stops here while the browser's answer is awaited.

    `look` is False where the visitor's work is neither shown nor changed, so that nothing slow is imported.
    """
    keeper = _keeper()
    message, keeper.message = keeper.message, {}
    if message.keys() - {"moved"}:
        keeper.waiting = False
        keeper.refused = bool(message.get("refused", keeper.refused))
    if message.get("text") and message["stamp"] != keeper.read:
        _take_in(keeper, message)
    if message.get("lacksFiles"):
        keeper.files = None
    with st.bottom:
        _exchange(look)
    if keeper.waiting or keeper.forgetting:
        st.caption("Forgetting your data…" if keeper.forgetting else "Bringing back your work…")
        st.stop()


@st.fragment
def _exchange(look: bool) -> None:
    """It also runs alone, when a live slider has changed the work without a run of the page."""
    keeper = _keeper()
    if keeper.message.keys() - {"moved"}:
        st.rerun()
    keeper.message = {}
    is_paused = keeper.waiting or keeper.forgetting or keeper.unreadable
    files = _write(keeper) if (look or keeper.seen or keeper.read) and not is_paused else None

    def listen() -> None:
        keeper.message = dict(st.session_state[_BOX].get("message") or {})

    told = ("session", "waiting", "forgetting", "refused", "read", "stamp", "head")
    data = {name: getattr(keeper, name) for name in told} | {"cookie": COOKIE, "run": uuid4().hex}
    store = st.components.v2.component("tailviz_store", js=_SCRIPT, isolate_styles=False)
    store(key=_BOX, data=data | {"files": files, "filesStamp": keeper.files_stamp}, on_message_change=listen)


def show_status() -> None:
    """Say what is not being kept, and offer the way back to work that a link displaced."""
    keeper = _keeper()
    if keeper.unreadable:
        message = (
            f"The work kept in this browser is left as it is, and new work is not kept. {keeper.unreadable}"
        )
        st.warning(plain(f"{message} To start afresh, choose Forget my data on the Save page."))
    elif keeper.refused and keeper.stamp:
        st.warning(f"This browser has no room to keep your work, or does not allow it. {_INSTEAD}")
    if tables := library.files().tables:
        from tailviz.storage.kept import too_large

        if names := [table.source for table in too_large(tables)]:
            st.warning(plain(f"Too large to keep in this browser: {listed(names)}. {_INSTEAD}"))
    if keeper.aside is not None:
        with st.container(horizontal=True, vertical_alignment="center", key="tv-aside"):
            assets = listed(keeper.aside.selection.assets or (), 4)
            st.caption(plain(f"Your own work on {assets} is still kept. {keeper.why_aside}"), width="content")
            st.button("Return to my work", on_click=_settle, args=(True,), type="tertiary")
            st.button("Keep this instead", on_click=_settle, args=(False,), type="tertiary")


def forget_control() -> None:
    with st.popover("Forget my data", icon=":material/delete_forever:"):
        st.write("This removes your files, portfolio and scenarios from this browser. It cannot be undone.")
        st.button("Forget everything", type="primary", on_click=_forget)


def _keeper() -> _Keeper:
    if _KEEPER not in st.session_state:
        st.session_state[_KEEPER] = _Keeper(waiting=st.context.cookies.get(COOKIE) == "1")
    return st.session_state[_KEEPER]


def _take_in(keeper: _Keeper, message: dict[str, Any]) -> None:
    from tailviz.ui.keeping import record

    had_files = bool(library.files().uploads)
    try:
        kept = record.read(message["text"])
    except TailVizError as error:
        keeper.read, keeper.stamp, keeper.unreadable = message["stamp"], None, str(error)
        return
    if not had_files:
        keeper.files, keeper.files_stamp = library.files(), message["filesStamp"]
    if keeper.stamp is not None:
        # Another tab wrote it. This one goes on with its own view.
        if kept.kept and kept.kept.source == "files" and state.source_of(state.quotes()) != "files":
            keeper.aside, keeper.why_aside = kept, "It is from another tab."
        keeper.read, keeper.is_due = message["stamp"], True
        return
    keeper.seen = None
    try:
        keeper.aside, keeper.why_aside = (
            None if record.restore(kept) else kept,
            "This link shows another view.",
        )
    except TailVizError as error:
        keeper.aside, keeper.why_aside = (
            kept,
            f"It could not be brought back, so other data is shown. {error}",
        )
    # Marked last: if a click interrupts this run, the browser sends the record again.
    keeper.read = message["stamp"]


def _write(keeper: _Keeper) -> str | None:
    """Bring the record up to date. Gives its files, if the browser lacks them."""
    from tailviz.storage.kept import files_text
    from tailviz.ui import workspace
    from tailviz.ui.keeping import record

    try:
        work, seen = workspace.current(), keeper.seen
    except TailVizError:
        return None
    changed = work != seen if seen else state.UNDO in st.session_state
    is_edited = seen and (work.selection, work.question.portfolio) != (
        seen.selection,
        seen.question.portfolio,
    )
    # The address cannot hold work on files, so the record must. A mere choice of tickers gives way too.
    if (
        is_edited
        and keeper.aside
        and (state.source_of(work.quotes) == "files" or record.is_slight(keeper.aside))
    ):
        keeper.aside = None
    if changed or keeper.is_due:
        keeper.stamp, keeper.head = uuid4().hex, record.text_of(work, keeper.aside)
    keeper.seen, keeper.is_due = work, False
    if keeper.stamp is None or keeper.files is work.files:
        return None
    keeper.files, keeper.files_stamp = work.files, uuid4().hex
    return files_text(work.files.tables, work.files.joined.notes if work.files.joined else ())


def _settle(go_back: bool) -> None:
    from tailviz.ui.keeping import record

    keeper = _keeper()
    with refusable():
        if go_back and keeper.aside is not None:
            record.return_to(keeper.aside)
        keeper.aside, keeper.is_due = None, True


def _forget() -> None:
    st.session_state.clear()
    st.session_state[_KEEPER] = _Keeper(waiting=False, forgetting=True)
