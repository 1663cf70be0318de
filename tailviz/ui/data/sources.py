"""Where the prices come from: the sample, Yahoo or an upload."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailviz.data.sample import EXAMPLES, SAMPLE_NOTICE, sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.yahoo import download
from tailviz.ui import state
from tailviz.ui.data.changes import loaded_quotes, refusable, rename_files, return_to, use, use_files
from tailviz.ui.data.source_tab import SAMPLE, TABS, UPLOAD, YAHOO, current_tab, open_tab
from tailviz.ui.data.upload import upload_panel
from tailviz.ui.session import Slot, bound
from tailviz.ui.text import progress_bar
from tailviz.work import ChosenData, edits

# What each source last showed, so that a look at another one loses no selection.
_EARLIER = Slot("data:earlier", lambda: {SAMPLE: ChosenData.example()})


def source_controls(upload_place: DeltaGenerator) -> DeltaGenerator | None:
    """Choose a source and load from it. The upload panel is wide, so it goes in `upload_place`.

    Gives the place below an upload's result, for the warnings on it; None if no upload is shown.
    """
    source = current_tab()
    st.segmented_control(
        "Source",
        (SAMPLE, YAHOO, UPLOAD),
        **bound("data:source", source, _switch),
        required=True,
        width="stretch",
    )
    if source == SAMPLE:
        _examples()
    elif source == YAHOO:
        _yahoo_form()
    else:
        with upload_place:
            return _upload()
    return None


def _switch(source: str) -> None:
    """Going to the sample shows it at once; going back brings the visitor's own data back."""
    work, earlier = state.work(), _EARLIER.get()
    if not work.data.problem:
        earlier[TABS[work.data.source]] = work.data
    left, uploaded = earlier.get(source), work.files.joined
    with refusable():
        if source == UPLOAD and (left is None or left.quotes is not uploaded):
            if uploaded is not None and uploaded is not loaded_quotes():
                use(uploaded, Selection(), "the change of source")
        elif left is not None and left.quotes is not loaded_quotes():
            return_to(left, "the change of source")
    open_tab(source)


def _examples() -> None:
    def open_example(name: str | None) -> None:
        if name:
            use(sample_quotes(), Selection(EXAMPLES[name]), f"opening {name}")

    shown = state.dataset().names if loaded_quotes() is sample_quotes() else ()
    current = next((name for name in EXAMPLES if EXAMPLES[name] == shown), None)
    st.pills(
        "Ready-made examples",
        tuple(EXAMPLES),
        **bound("data:example", current, open_example),
        help=SAMPLE_NOTICE,
    )


def _upload() -> DeltaGenerator | None:
    below_result = upload_panel(state.work().files, use_files, rename_files)
    # Files whose assets cannot all be used together, say for want of a shared date, need a choice first.
    waiting = state.work().files.joined
    if waiting is not None and waiting is not loaded_quotes() and waiting.values.shape[1] > 1:
        with st.form("data:subset"):
            assets = st.multiselect(
                "The file's assets are not all in use. Choose some", list(waiting.values.columns)
            )
            chosen = st.form_submit_button("Use these assets")
        if chosen:
            with refusable():
                use(waiting, Selection(tuple(assets)), "the choice of assets")
            st.rerun()
    return below_result if waiting is loaded_quotes() else None


def _yahoo_form() -> None:
    quotes = loaded_quotes()
    with st.form("data:yahoo", border=False):
        tickers = st.text_input(
            "Tickers",
            " ".join(state.quotes().tickers) or "^GSPC AAPL JPM",
            key="data:tickers",
            help=(
                "As Yahoo Finance spells them, such as ^GSPC, BRK-B or SAP.DE. To find one by a company's "
                "name or ISIN, use the ticker box at the top of the page."
            ),
        )
        with st.container(horizontal=True):
            asked = st.form_submit_button("Download", type="primary")
            refresh = st.form_submit_button(
                "Refresh", type="tertiary", help="Ask Yahoo again, even if a recent download is kept on disk."
            )
    if not (asked or refresh):
        return
    dates = Selection() if quotes is None else state.selection()
    with refusable(), progress_bar() as progress:
        downloaded = download(tickers, progress=progress, refresh=refresh)
        selection = Selection(start=dates.start, end=dates.end)
        # Newer prices of the same tickers keep the repairs and every other choice.
        if quotes is not None and quotes.tickers == downloaded.tickers:
            selection = edits.carried_selection(state.work().data, downloaded)
        use(downloaded, selection, "the download")
    st.rerun()
