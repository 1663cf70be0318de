"""Which of the Data page's sources is open. Other pages can choose it without loading the file reader."""

from tailviz.ui import state
from tailviz.ui.session import Slot

SAMPLE, YAHOO, UPLOAD = "Sample", "Yahoo", "Upload"
TABS = {"sample": SAMPLE, "yahoo": YAHOO, "files": UPLOAD}
# The tab that the visitor opened, and the data's source at the time.
_OPENED: Slot[tuple[str, str] | None] = Slot("data:opened", lambda: None)


def open_tab(tab: str) -> None:
    _OPENED.set((tab, state.work().data.source))


def current_tab() -> str:
    """The tab that was last opened. Once the data comes from elsewhere, it is that source's own."""
    source = state.work().data.source
    opened, source_then = _OPENED.get() or (TABS[source], source)
    open_tab(tab := opened if source_then == source else TABS[source])
    return tab
