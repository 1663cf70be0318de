"""Where the prices come from: the sample, Yahoo or an upload."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailviz.data.sample import DEFAULT_ASSETS, EXAMPLES, SAMPLE_NOTICE, sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.data.yahoo import download
from tailviz.ui import state, url
from tailviz.ui.data import library
from tailviz.ui.data.changes import loaded_quotes, refusable, rename_files, use, use_files
from tailviz.ui.data.upload import upload_panel
from tailviz.ui.text import progress_bar

SAMPLE, YAHOO, UPLOAD = "Sample", "Yahoo", "Upload"
_FOLLOWED = "data:followed"


def source_controls(upload_place: DeltaGenerator) -> None:
    """Choose a source and load from it. An upload's preview is wide, so it goes in `upload_place`."""
    # The control follows the data, which the header and Undo change too.
    if (loaded := _source_of(loaded_quotes())) != st.session_state.get(_FOLLOWED):
        st.session_state["data:source"] = st.session_state[_FOLLOWED] = loaded
    st.session_state.setdefault("data:source", loaded)
    source = st.segmented_control(
        "Source",
        (SAMPLE, YAHOO, UPLOAD),
        key="data:source",
        required=True,
        width="stretch",
        on_change=_switch,
    )
    if source == SAMPLE:
        _examples()
    elif source == YAHOO:
        _yahoo_form()
    else:
        with upload_place:
            _upload()


def _source_of(quotes: Quotes | None) -> str:
    if quotes is None:
        return YAHOO if url.recall("tickers") else SAMPLE
    return {"sample": SAMPLE, "yahoo": YAHOO, "files": UPLOAD}[state.source_of(quotes)]


def _switch() -> None:
    """Going to the sample shows it at once; going back brings the visitor's own data back."""
    quotes, source, own = loaded_quotes(), st.session_state["data:source"], library.files().joined
    earlier = st.session_state.setdefault(
        "data:earlier", {SAMPLE: (sample_quotes(), Selection(DEFAULT_ASSETS))}
    )
    if quotes is not None:
        earlier[_source_of(quotes)] = (quotes, state.selection())
    if earlier.get(UPLOAD, (None,))[0] is not own:
        earlier[UPLOAD] = (own, Selection())
    wanted, selection = earlier.get(source, (None, None))
    if wanted is not None and wanted is not quotes:
        with refusable():
            use(wanted, selection, "the change of source")


def _examples() -> None:
    def open_example() -> None:
        if name := st.session_state["data:example"]:
            use(sample_quotes(), Selection(EXAMPLES[name]), f"opening {name}")

    shown = state.dataset().names if loaded_quotes() is sample_quotes() else ()
    st.session_state["data:example"] = next((name for name in EXAMPLES if EXAMPLES[name] == shown), None)
    st.pills(
        "Ready-made examples", tuple(EXAMPLES), key="data:example", on_change=open_example, help=SAMPLE_NOTICE
    )


def _upload() -> None:
    upload_panel(library.files().uploads, use_files, rename_files)
    # Files whose assets cannot all be used together, say for want of a shared date, need a choice first.
    waiting = library.files().joined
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


def _yahoo_form() -> None:
    quotes = loaded_quotes()
    st.session_state.setdefault("data:tickers", (url.recall("tickers") or "^GSPC,AAPL,JPM").replace(",", " "))
    with st.form("data:yahoo", border=False):
        tickers = st.text_input(
            "Tickers",
            key="data:tickers",
            help="As finance.yahoo.com spells them, such as ^GSPC, BRK-B, SAP.DE or BTC-USD.",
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
        use(downloaded, Selection(start=dates.start, end=dates.end), "the download")
    st.rerun()
