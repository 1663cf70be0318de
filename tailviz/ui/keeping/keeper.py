"""The server's half of keeping. `store.js` reads and writes the browser's database.

The browser overwrites only a record that this session has read or written. It sends any other, and the
session takes that in first.
"""

from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any
from uuid import uuid4

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.ui import session, state
from tailviz.ui.data.changes import refusable
from tailviz.ui.opening import Displaced, loaded, open_work
from tailviz.ui.text import plain
from tailviz.ui.undo import undo_buttons
from tailviz.work import ChosenData, Work
from tailviz.work.files import Files
from tailviz.work.link import link_of
from tailviz.work.visit import Visit

# It holds nothing but the fact that this browser has a record.
COOKIE = "tailviz_kept"
_BOX = "tv-store"
_SCRIPT = Path(__file__).with_name("store.js").read_text(encoding="utf-8")
_INSTEAD = "Download the analysis on the Save page before you close or reload this tab."


@dataclass
class _Keeper:
    """What this session knows of the browser's record.

    Attributes:
        waiting: Whether the page waits for the browser's first answer; None before that is decided.
        message: What the browser has just said.
        read: The stamp of the last record that the browser sent.
        seen: The work when it was last looked at, or None before it is opened. A visit that changes nothing
            writes nothing.
        is_due: Whether the record must be written although the work is unchanged.
        stamp, head: The record to write, less its files.
        files, files_stamp: The files that the browser has been sent.
        visit: How far the prices reached, which the record keeps beside the work.
        displaced: Work that the record holds in place of the work that is shown.
        replaced: Displaced work that has since had to leave the record. This tab can still return to it.
        unreadable: Why the browser's record cannot be opened. It is then left as it is.
        refused: Whether the browser would not store the record.
    """

    waiting: bool | None = None
    session: str = field(default_factory=lambda: uuid4().hex)
    message: dict[str, Any] = field(default_factory=dict)
    read: str | None = None
    seen: Work | None = None
    is_due: bool = False
    stamp: str | None = None
    head: str | None = None
    files: Files | None = None
    files_stamp: str | None = None
    visit: Visit | None = None
    displaced: Displaced | None = None
    replaced: Work | None = None
    unreadable: str | None = None
    refused: bool = False
    forgetting: bool = False


_KEEPER = session.Slot("keeping:keeper", _Keeper)


def open_visit(page: str, shows_work: bool) -> None:
    """Open the visit's work, or take in what the browser sent. The page stops while it is awaited."""
    keeper = _KEEPER.get()
    if keeper.waiting is None:
        keeper.waiting = _may_have_record(shows_work)
    message, keeper.message = keeper.message, {}
    if message.keys() - {"moved"}:
        keeper.waiting = False
        keeper.refused = bool(message.get("refused", keeper.refused))
    if message.get("text") and message["stamp"] != keeper.read:
        _take_in(keeper, message, page)
    if keeper.seen is None and not (keeper.waiting or keeper.forgetting):
        open_work(state.OPENING_LINK.get(), page, None)
        keeper.seen = state.work()
    if message.get("lacksFiles"):
        keeper.files = None
    if keeper.waiting or keeper.forgetting:
        keep(None)
        st.caption("Forgetting your data…" if keeper.forgetting else "Opening…")
        st.stop()


def keep(undo_place: DeltaGenerator | None) -> None:
    """Bring the browser's record up to date, and the Undo button with it."""
    with st.bottom:
        _exchange(undo_place)


def _may_have_record(shows_work: bool) -> bool:
    """Whether the page must wait for the browser's record before it draws.

    Our cookie says that there is one, but some hosts withhold cookies. So a missing cookie is trusted only on
    a page that does not show the visitor's work.
    """
    if not st.context.headers:
        return False  # No browser is there to answer, as in tests.
    cookies = st.context.cookies
    return shows_work or not cookies or cookies.get(COOKIE) == "1" or "data" in state.OPENING_LINK.get()


@st.fragment
def _exchange(undo_place: DeltaGenerator | None) -> None:
    """It also runs alone, when a live slider has changed the work without a run of the page."""
    keeper = _KEEPER.get()
    if keeper.message.keys() - {"moved"}:
        st.rerun()
    keeper.message = {}
    if undo_place is not None:
        with undo_place:
            undo_buttons()
    is_paused = keeper.waiting or keeper.forgetting or keeper.unreadable
    files = None if is_paused else _write(keeper)

    def listen() -> None:
        keeper.message = dict(session.widget_value(_BOX, {}).get("message") or {})

    told = ("session", "waiting", "forgetting", "refused", "read", "stamp", "head")
    data = {name: getattr(keeper, name) for name in told} | {"cookie": COOKIE, "run": uuid4().hex}
    data["visit"] = asdict(keeper.visit) if keeper.visit else None
    store = st.components.v2.component("tailviz_store", js=_SCRIPT, isolate_styles=False)
    store(key=_BOX, data=data | {"files": files, "filesStamp": keeper.files_stamp}, on_message_change=listen)


def show_status() -> None:
    """Say what is not being kept, and offer the way back to work that a link displaced."""
    keeper = _KEEPER.get()
    if keeper.unreadable:
        message = (
            f"The work kept in this browser is left as it is, and new work is not kept. {keeper.unreadable}"
        )
        st.warning(plain(f"{message} To start afresh, choose Forget my data on the Save page."))
    elif keeper.refused and keeper.stamp:
        st.warning(f"This browser has no room to keep your work, or does not allow it. {_INSTEAD}")
    if state.work().files.tables:
        from tailviz.storage.kept import tables_to_keep, too_large

        if names := [table.source for table in too_large(tables_to_keep(state.work().files))]:
            st.warning(plain(f"Too large to keep in this browser: {listed(names)}. {_INSTEAD}"))
    if keeper.displaced:
        _offer_return(keeper.displaced.work, f"is still kept. {keeper.displaced.why}")
    elif keeper.replaced:
        _offer_return(keeper.replaced, "is no longer kept in this browser, which now keeps what is shown.")


def _offer_return(work: Work, its_state: str) -> None:
    assets = listed(work.data.selection.assets or work.data.quotes.tickers or work.data.available, 4)
    with st.container(horizontal=True, vertical_alignment="center", key="tv-aside"):
        st.caption(plain(f"Your own work on {assets} {its_state}"), width="content")
        st.button("Return to my work", on_click=_settle, args=(True,), type="tertiary")
        st.button("Keep this instead", on_click=_settle, args=(False,), type="tertiary")


def day_seen_before() -> str | None:
    """The data's last day before newer prices last came in, in this visit or an earlier one."""
    keeper = _KEEPER.get()
    return keeper.visit.before if keeper.visit and not keeper.displaced else None


def forget_control() -> None:
    with st.popover("Forget my data", icon=":material/delete_forever:"):
        st.write("This removes your files, portfolio and scenarios from this browser. It cannot be undone.")
        st.button("Forget everything", type="primary", on_click=_forget)


def _take_in(keeper: _Keeper, message: dict[str, Any], page: str) -> None:
    from tailviz.storage.kept import kept_work

    try:
        kept = kept_work(message["text"])
    except TailVizError as error:
        keeper.read, keeper.stamp, keeper.unreadable = message["stamp"], None, str(error)
        return
    work = state.work()
    if not work.files.uploads:
        keeper.files, keeper.files_stamp = kept.files, message["filesStamp"]
    if keeper.stamp is None:
        link = link_of(work) if keeper.seen else state.OPENING_LINK.get()
        # The work no longer tells that its link asked for a file.
        link |= {"data": "file"} if "data" in state.OPENING_LINK.get() else {}
        keeper.displaced, keeper.visit = open_work(link, page, kept), _kept_visit(message.get("visit"))
        keeper.seen = state.work()
    else:
        # Another tab wrote it. This one goes on with its own data and view.
        state.adjust(work.joined_with(kept))
        if (keeper.displaced or _would_be_lost(kept, work)) and not _has_been_shown(kept):
            keeper.displaced = Displaced(kept, "It is from another tab.")
        keeper.is_due = True
    # Marked last: if a click interrupts this run, the browser sends the record again.
    keeper.read = message["stamp"]


def _would_be_lost(kept: Work, shown: Work) -> bool:
    """Whether writing `shown` over `kept` would lose something that no address holds."""
    is_on_files_alone = kept.data.source == "files" and shown.data.source != "files"
    return is_on_files_alone or (_has_positions(kept) and kept.portfolio != shown.portfolio)


def _has_positions(work: Work) -> bool:
    return bool(work.portfolio and work.portfolio.positions)


def _has_been_shown(kept: Work) -> bool:
    """Whether this tab has or had that data and portfolio. Another tab may only have written them back."""
    history = state.history()
    works = (history.work, *(edit.before for edit in history.done), *(edit.after for edit in history.undone))
    subjects = [(each.data.source, each.data.selection, each.portfolio) for each in works]
    return (kept.data.source, kept.data.selection, kept.portfolio) in subjects


def _kept_visit(stored: object) -> Visit | None:
    """None for a record that has none, or a damaged one: only the comparison with last time is then lost."""
    import msgspec

    with suppress(msgspec.ValidationError):
        return msgspec.convert(stored, Visit)
    return None


def _write(keeper: _Keeper) -> str | None:
    """Bring the record up to date. Gives its files, if the browser lacks them."""
    work, seen = state.work(), keeper.seen
    if seen is None or work.data.problem:
        return None
    # Newer prices are written down even if nothing was edited, so that the next visit counts from them.
    has_newer = (
        keeper.visit and not keeper.displaced and Visit.of(work.data, keeper.visit).seen > keeper.visit.seen
    )
    if replace(work, view=seen.view) != seen or keeper.is_due or has_newer:
        from tailviz.storage.kept import head_text

        if keeper.displaced and (work.data, work.portfolio) != (seen.data, seen.portfolio):
            if _is_only_tickers(keeper.displaced.work):
                keeper.displaced = None
            elif work.data.source == "files" or _has_positions(work):
                # No address can hold this work, so the record must.
                keeper.replaced, keeper.displaced = keeper.displaced.work, None
        record = _with_collections_of(keeper.displaced.work, work) if keeper.displaced else work
        keeper.visit = keeper.visit if keeper.displaced else Visit.of(work.data, keeper.visit)
        keeper.stamp, keeper.head = uuid4().hex, head_text(record)
    keeper.seen, keeper.is_due = work, False
    if keeper.stamp is None or keeper.files is work.files:
        return None
    from tailviz.storage.kept import files_text

    keeper.files, keeper.files_stamp = work.files, uuid4().hex
    return files_text(work.files)


def _is_only_tickers(work: Work) -> bool:
    """Whether it is only some tickers, held equally. That is quickly typed again, so it is not protected."""
    weights = work.portfolio.weights.values() if work.portfolio else ()
    return work.data.source != "files" and len({*weights}) <= 1 and not _has_positions(work)


def _with_collections_of(displaced: Work, shown: Work) -> Work:
    """`displaced` with the files, scenarios and compared portfolios of `shown`, which suit any data."""
    return replace(displaced, files=shown.files, scenarios=shown.scenarios, compared=shown.compared)


def _settle(go_back: bool) -> None:
    """Return to the visitor's earlier work, or give it up."""
    keeper, shown = _KEEPER.get(), state.work()
    earlier = keeper.displaced.work if keeper.displaced else keeper.replaced
    with refusable():
        if go_back and earlier:
            data = earlier.data
            if data.source == "files" and shown.files.joined is not None:
                data = ChosenData(shown.files.joined, data.selection)
            returned = replace(_with_collections_of(earlier, shown), data=loaded(data), view=shown.view)
            state.edit("the return to your work", returned)
        keeper.displaced, keeper.replaced, keeper.is_due = None, None, True


def _forget() -> None:
    session.forget_everything()
    _KEEPER.set(_Keeper(waiting=False, forgetting=True))
