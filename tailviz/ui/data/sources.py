"""Where the prices come from: the sample, Yahoo or an upload."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailviz.data.sample import DEFAULT_ASSETS, EXAMPLES, SAMPLE_NOTICE, sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.data.yahoo import download
from tailviz.ui import state, url
from tailviz.ui.data.changes import loaded_quotes, refusable
from tailviz.ui.data.upload import upload_panel
from tailviz.ui.text import progress_bar

SAMPLE, YAHOO, UPLOAD = "Sample", "Yahoo", "Upload"
_WAITING = "data:waiting"


def source_controls(upload_place: DeltaGenerator) -> None:
    """Choose a source and load from it. An upload's preview is wide, so it goes in `upload_place`."""
    st.session_state.setdefault("data:source", _source_of(loaded_quotes()))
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
    return YAHOO if quotes.tickers else SAMPLE if quotes is sample_quotes() else UPLOAD


def _switch() -> None:
    """Going to the sample shows it at once; going back brings the visitor's own data back."""
    quotes, source = loaded_quotes(), st.session_state["data:source"]
    earlier = st.session_state.setdefault("data:earlier", {})
    if quotes is not None:
        earlier[_source_of(quotes)] = (quotes, state.selection())
    if source in earlier:
        state.load(*earlier[source])
    elif source == SAMPLE:
        state.load(sample_quotes(), Selection(DEFAULT_ASSETS))


def _examples() -> None:
    def open_example() -> None:
        if name := st.session_state["data:example"]:
            state.load(sample_quotes(), Selection(EXAMPLES[name]))

    shown = state.dataset().names if loaded_quotes() is sample_quotes() else ()
    st.session_state["data:example"] = next((name for name in EXAMPLES if EXAMPLES[name] == shown), None)
    st.pills(
        "Ready-made examples", tuple(EXAMPLES), key="data:example", on_change=open_example, help=SAMPLE_NOTICE
    )


def _upload() -> None:
    with refusable():
        if (quotes := upload_panel()) is not None:
            st.session_state[_WAITING] = quotes
            state.load(quotes, Selection())
            del st.session_state[_WAITING]
    # A file whose assets cannot all be used together, say for want of a shared date, needs a choice first.
    waiting = st.session_state.get(_WAITING)
    if waiting is not None and waiting.values.shape[1] > 1:
        with st.form("data:subset"):
            assets = st.multiselect("The file's assets cannot all be used. Choose some", list(waiting.values))
            chosen = st.form_submit_button("Use these assets")
        if chosen:
            with refusable():
                state.load(waiting, Selection(tuple(assets)))
                del st.session_state[_WAITING]
                st.rerun()


def _yahoo_form() -> None:
    quotes = loaded_quotes()
    st.session_state.setdefault("data:tickers", (url.recall("tickers") or "^GSPC,AAPL,JPM").replace(",", " "))
    with st.form("data:yahoo", border=False):
        tickers = st.text_input(
            "Tickers, the market first",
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
        state.load(downloaded, Selection(start=dates.start, end=dates.end))
