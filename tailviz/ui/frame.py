"""What surrounds every page: the header, the title, the data and model shown, and errors as one message.

A direct link runs a page without `app.py`, so each page draws the frame itself.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from tailviz.errors import TailVizError
from tailviz.formats import counted, shortened
from tailviz.models.registry import family
from tailviz.ui import state
from tailviz.ui.data.changes import loaded_quotes, show_refusal
from tailviz.ui.data.tickers import ticker_control
from tailviz.ui.keeping import keeper
from tailviz.ui.opening import HAS_UNCHECKED_SLIDERS
from tailviz.ui.session import Edition
from tailviz.ui.text import plain, show_notices
from tailviz.work.edits import set_aside

PAGES = {
    "Home": "app.py",
    "Crashes": "pages/11_Crashes.py",
    "Portfolio": "pages/7_Portfolio.py",
    "Tail lab": "pages/3_Tail_lab.py",
    "Fit": "pages/2_Fit.py",
    "Coverage": "pages/4_Coverage.py",
    "Ranking": "pages/5_Ranking.py",
    "Pairs": "pages/6_Pairs.py",
    "Learn": "pages/9_Learn.py",
    "Reproduce": "pages/10_Reproduce.py",
    "Data": "pages/1_Data.py",
    "Save": "pages/8_Save.py",
}
# Each place opens on the first of its pages.
PLACES = {
    "Crashes": ("Crashes",),
    "Portfolio": ("Portfolio",),
    "Tail lab": ("Tail lab",),
    "Models": ("Fit", "Coverage", "Ranking"),
    "Learn": ("Learn", "Reproduce"),
}
NAMES_SHOWN = 4
MAX_NOTES = 200

# A released address that now opens a view of another page.
_MERGED = {"Pairs": "Crashes"}
_TAB_LABELS = {"Learn": "Lessons", "Reproduce": "The paper"}
_TICKERS_POPOVER = Edition("tv-assets")
_STYLE = Path(__file__).with_name("frame.css").read_text(encoding="utf-8")
_SCRIPT = Path(__file__).with_name("frame.js").read_text(encoding="utf-8")
_ICON = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")


@contextmanager
def page(
    title: str,
    data: str | None = None,
    *,
    heading: str | None = None,
    instead: str = "",
    unlinked: Collection[str] = (),
) -> Iterator[None]:
    """Wrap a page's script. A page that changes the loaded data outside a callback must then rerun.

    `title` is its name in the navigation and, unless `heading` is given, on the page. `data` says what it
    shows when that is not the visitor's loaded data, and `instead` when it is not the model in force.
    The parameters that are `unlinked` stay out of this page's address.
    """
    st.set_page_config(f"{title} · TailViz", _ICON, layout="wide")
    st.html(f"<style>{_STYLE}</style>")
    with st.bottom:
        script = st.components.v2.component("tailviz_frame", js=_SCRIPT, isolate_styles=False)
        script(key="tv-frame", on_reconnected_change=lambda: None)
    keeper.open_visit(title, shows_work=data is None)
    state.enter_page(unlinked)
    keeper.keep(undo_place=_header(_MERGED.get(title, title)))
    _title_row(title, heading, data, instead)
    with st.container(key="tv-notices", gap="xsmall"):
        keeper.show_status()
        show_notices(title)
        show_refusal()
    try:
        if data is None and HAS_UNCHECKED_SLIDERS.get():
            from tailviz.ui.scenario_state import check_linked_sliders

            check_linked_sliders()
        yield
    except TailVizError as error:
        st.error(plain(error), icon=":material/error:")
        if title != "Data" and data is None:
            link("Data", "Open the Data page")


def link(title: str, label: str | None = None, icon: str | None = ":material/arrow_forward:") -> None:
    """A link to the page with this title."""
    # A page that is run as the main script, as tests do, has no neighbours.
    context = get_script_run_ctx()
    if context is not None and (Path(context.main_script_path).parent / PAGES[title]).is_file():
        st.page_link(PAGES[title], label=label or title, icon=icon)


def _tab(title: str, label: str, is_here: bool, icon: str | None = None) -> None:
    with st.container(key=f"tv-here-{label}" if is_here else None, width="content"):
        link(title, label, icon)


def _header(current: str) -> DeltaGenerator:
    """Draw the links, and give the place for Undo and Redo."""
    with st.container(key="tv-nav", horizontal=True, wrap=False, vertical_alignment="center", gap="xxsmall"):
        with st.container(key="tv-brand", width="content"):
            link("Home", "Tail**Viz**", None)
        with st.container(key="tv-places", horizontal=True, wrap=False, gap="xxsmall", width="content"):
            for place, titles in PLACES.items():
                _tab(titles[0], place, current in titles)
        with st.container(
            key="tv-tools",
            horizontal=True,
            wrap=False,
            horizontal_alignment="right",
            vertical_alignment="center",
            gap="xxsmall",
        ):
            _tickers_button()
            _tab("Data", "Data", current == "Data", ":material/table_chart:")
            _tab("Save", "Save", current == "Save", ":material/save:")
            return st.container(horizontal=True, wrap=False, gap="xxsmall", width="content")


def _tickers_button() -> None:
    names = () if loaded_quotes() is None else state.work().data.chosen_names
    label = ", ".join(map(shortened, names[:NAMES_SHOWN])) or "Choose tickers"
    if len(names) > NAMES_SHOWN:
        label += f" and {len(names) - NAMES_SHOWN} more"
    with st.popover(plain(label), icon=":material/edit:", key=_TICKERS_POPOVER.key):
        if ticker_control("tv-header-tickers"):
            _TICKERS_POPOVER.renew()
            st.rerun()
        st.caption("Type a ticker, a company or an ISIN. Dates and your own files are on the Data page.")


def _title_row(title: str, heading: str | None, data: str | None, instead: str) -> None:
    with st.container(key="tv-title", horizontal=True, vertical_alignment="center"):
        place = next((name for name, titles in PLACES.items() if title in titles), title)
        st.title(heading or place, anchor=False, width="content")
        if len(neighbours := PLACES.get(place, ())) > 1:
            with st.container(key="tv-tabs", horizontal=True, wrap=False, gap="xxsmall", width="content"):
                for each in neighbours:
                    _tab(each, _TAB_LABELS.get(each, each), each == title)
        line, notes = _data_line(instead) if data is None else (data, ())
        with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
            st.caption(plain(line), width="content")
            if notes:
                with st.popover(counted(len(notes), "note"), type="tertiary"):
                    st.markdown("\n".join(f"- {plain(note)}" for note in notes[:MAX_NOTES]))
                    if len(notes) > MAX_NOTES:
                        st.caption("The Data page lists the rest.")


def _data_line(instead: str) -> tuple[str, tuple[str, ...]]:
    from tailviz.ui import results

    try:
        dataset, name, wanted = state.dataset(), results.model_in_force(), state.work().model
    except TailVizError:
        # The page meets the same error and shows it.
        return "No usable data is loaded", ()
    model = f"Model in force: {family(name).label}"
    if instead:
        model = f"Shown: {instead}, not today's {family(name).title}"
    elif wanted is not None and wanted != name:
        model += f", as {family(wanted).label} cannot serve this data"
    dates = dataset.returns.index
    converted = f" in {dataset.currencies.home}" if dataset.currencies.home else ""
    span = f"{len(dates):,} {dataset.period}s{converted}, {dates[0]:%b %Y} to {dates[-1]:%b %Y}"
    return f"{span} · {dataset.source} · {model}", (*map(str, set_aside(state.work())), *dataset.notes)
