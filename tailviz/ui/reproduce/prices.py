"""Where the prices behind the paper's tables come from. The other pages' data is left alone."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.ui.controls import choice, chosen
from tailviz.ui.data.library import Files, Upload
from tailviz.ui.text import plain, progress_bar

if TYPE_CHECKING:
    from tailviz.paper.study import Study

SAMPLE, YAHOO, FILE = "sample", "yahoo", "file"
SOURCES = {SAMPLE: "Sample", YAHOO: "Yahoo", FILE: "File"}


def source_control() -> None:
    st.caption("Prices", width="content")
    choice(
        "Prices",
        "prices",
        tuple(SOURCES),
        SAMPLE,
        SOURCES.__getitem__,
        st.segmented_control,
        label_visibility="collapsed",
    )


def current_study() -> "Study | None":
    """The chosen source's study, or None until it is loaded. The sample never stands in for it."""
    return _sample() if _source() == SAMPLE else st.session_state.get(f"reproduce:{_source()}")


def study_panel() -> "Study | None":
    """The way to load the chosen source, and its study once there is one."""
    study = current_study()
    if _source() == SAMPLE:
        return study
    with st.expander("Load prices" if study is None else "Load other prices", expanded=study is None):
        if _source() == FILE:
            _upload()
            return study
        try:
            loaded = _download()
        except TailVizError as error:
            st.error(plain(error), icon=":material/error:")
            return study
    if loaded is not None:
        st.session_state[f"reproduce:{_source()}"] = loaded
        st.rerun()
    return study


def _source() -> str:
    return chosen("prices", tuple(SOURCES), SAMPLE)


@st.cache_resource(show_spinner=False)
def _sample() -> "Study":
    from tailviz.paper.study import sample_study

    return sample_study()


def _download() -> "Study | None":
    from tailviz.paper.study import NEEDS, yahoo_study

    st.markdown(f"The paper's tables need {NEEDS}.")
    if not st.button("Download from Yahoo", type="primary", icon=":material/download:"):
        return None
    with progress_bar() as progress:
        return yahoo_study(progress)


def _upload() -> None:
    from tailviz.paper.study import NEEDS, paper_study
    from tailviz.ui.data.upload import upload_panel

    st.markdown(f"The paper's tables need {NEEDS}. With fewer tickers, the tables that they allow are run.")

    def change(uploads: Sequence[Upload], _: str) -> None:
        files = st.session_state["reproduce:files"] = Files.of(uploads)
        if files.joined is not None:
            st.session_state[f"reproduce:{FILE}"] = paper_study(files.joined)

    upload_panel(st.session_state.get("reproduce:files", Files()).uploads, change, change)
