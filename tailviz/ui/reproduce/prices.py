"""Where the prices behind the paper's tables come from. The other pages' data is left alone."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.ui.controls import choice, chosen
from tailviz.ui.session import Slot
from tailviz.ui.text import plain, progress_bar
from tailviz.work.files import Files, Upload

if TYPE_CHECKING:
    from tailviz.paper.study import Study

SAMPLE, YAHOO, FILE = "sample", "yahoo", "file"
SOURCES = {SAMPLE: "Sample", YAHOO: "Yahoo", FILE: "File"}
# The paper's prices are apart from the visitor's work, and last as long as the visit.
_STUDIES: Slot[dict[str, "Study"]] = Slot("reproduce:studies", dict)
_FILES = Slot("reproduce:files", Files)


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
    return _sample() if _source() == SAMPLE else _STUDIES.get().get(_source())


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
        _STUDIES.get()[_source()] = loaded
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
        _FILES.set(files := Files.of(uploads))
        if files.joined is not None:
            _STUDIES.get()[FILE] = paper_study(files.joined)

    upload_panel(_FILES.get(), change, change)
