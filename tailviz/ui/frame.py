"""What surrounds every page: navigation, the title, which data is shown, and errors as one message.

A direct link runs a page without `app.py`, so each page draws the frame itself.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from tailviz.errors import TailVizError
from tailviz.formats import shortened
from tailviz.models.registry import family
from tailviz.ui import state, url
from tailviz.ui.text import plain

PAGES = {
    "Home": "app.py",
    "Crashes": "pages/11_Crashes.py",
    "Data": "pages/1_Data.py",
    "Fit": "pages/2_Fit.py",
    "Tail lab": "pages/3_Tail_lab.py",
    "Coverage": "pages/4_Coverage.py",
    "Ranking": "pages/5_Ranking.py",
    "Pairs": "pages/6_Pairs.py",
    "Portfolio": "pages/7_Portfolio.py",
    "Save": "pages/8_Save.py",
    "Learn": "pages/9_Learn.py",
    "Reproduce": "pages/10_Reproduce.py",
}
NAMES_SHOWN = 4
MAX_NOTES = 200

_STYLE = Path(__file__).with_name("frame.css").read_text(encoding="utf-8")
_SCRIPT = Path(__file__).with_name("frame.js").read_text(encoding="utf-8")
_ICON = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")


@contextmanager
def page(title: str, data: str | None = None, *, heading: str | None = None) -> Iterator[None]:
    """Wrap a page's script.

    `title` is its name in the navigation and, unless `heading` is given, on the page. `data` says what it
    shows when that is not the visitor's loaded data.
    """
    st.set_page_config(f"{title} · TailViz", _ICON, layout="wide")
    st.html(f"<style>{_STYLE}</style>")
    url.restore(title)
    _navigation(title)
    with st.container(key="tv-title", horizontal=True, vertical_alignment="center"):
        st.title(heading or title, anchor=False, width="content")
        data_place = st.empty()
    before = _data_line(data)
    _show_data_line(data_place, *before)
    try:
        yield
    except TailVizError as error:
        st.error(plain(error), icon=":material/error:")
        if title != "Data" and data is None:
            link("Data", "Open the Data page")
    # The page itself may have loaded other data.
    if (after := _data_line(data)) != before:
        _show_data_line(data_place, *after)
    state.sync_url()


def link(title: str, label: str | None = None, icon: str | None = ":material/arrow_forward:") -> None:
    """A link to the page with this title."""
    if _can_link(title):
        st.page_link(PAGES[title], label=label or title, icon=icon)


def _can_link(title: str) -> bool:
    # A page that is run as the main script, as tests do, has no neighbours.
    context = get_script_run_ctx()
    return context is not None and (Path(context.main_script_path).parent / PAGES[title]).is_file()


def _navigation(current: str) -> None:
    with st.container(key="tv-nav", horizontal=True, wrap=False, vertical_alignment="center", gap="xxsmall"):
        brand = f'<span class="tv-brand">Tail<b>Viz</b></span><script>{_SCRIPT}</script>'
        st.html(brand, width="content", unsafe_allow_javascript=True)
        for title in PAGES:
            with st.container(key="tv-here" if title == current else None, width="content"):
                link(title, icon=None)


def _data_line(data: str | None) -> tuple[str, tuple[str, ...]]:
    if data is not None:
        return data, ()

    try:
        dataset, model = state.dataset(), _model_line()
    except TailVizError:
        # The page meets the same error and shows it.
        return "No usable data is loaded", ()
    names, dates = dataset.names, dataset.returns.index
    assets = ", ".join(map(shortened, names[:NAMES_SHOWN]))
    if len(names) > NAMES_SHOWN:
        assets += f" and {len(names) - NAMES_SHOWN} more"
    span = f"{len(dates):,} {dataset.period}s, {dates[0]:%b %Y} to {dates[-1]:%b %Y}"
    return f"{assets} · {span} · {dataset.source} · {model}", dataset.notes


def _model_line() -> str:
    from tailviz.ui import results

    name, wanted = results.model_in_force(), url.recall("model")
    line = f"Model: {family(name).label}"
    return line if wanted in (None, name) else f"{line}, as {family(wanted).label} cannot serve this data"


def _show_data_line(place: DeltaGenerator, line: str, notes: tuple[str, ...]) -> None:
    with place.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        st.caption(plain(line), width="content")
        if notes:
            with st.popover(f"{len(notes)} note{'s' * (len(notes) > 1)}", type="tertiary"):
                st.markdown("\n".join(f"- {plain(note)}" for note in notes[:MAX_NOTES]))
                if len(notes) > MAX_NOTES:
                    st.caption("The Data page lists the rest.")
