"""The upload panel: files in, a preview of how each was read, and a control for each guess.

Everything lives in the visitor's own session state. No shared cache ever holds an upload.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import streamlit as st

from tailviz.data.files import limits
from tailviz.data.files.containers import check_unpacked_batch
from tailviz.data.files.options import ReadOptions, without_flags
from tailviz.data.files.reading import Reading, quotes_from, read_file
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.notes import verbatim
from tailviz.ui.data.upload_corrections import correction_controls, corrections_of, forget_all_but
from tailviz.ui.data.upload_preview import preview
from tailviz.ui.text import plain

if TYPE_CHECKING:
    from streamlit.runtime.uploaded_file_manager import UploadedFile

_READINGS = "upload:readings"
_HANDED_ON = "upload:handed-on"
_OPEN = "upload:open"

# A file's identity and the corrections that it was read with.
Attempt = tuple[str, ReadOptions]


def upload_panel() -> Quotes | None:
    """Draw the panel. Returns the quotes once, when there is a new good reading."""
    files = st.file_uploader(
        "Price files: CSV, text, Excel, OpenDocument or Parquet, plain or zipped",
        accept_multiple_files=True,
        max_upload_size=limits.FILE_BYTES // limits.MEGABYTE,
        key="upload:files",
        help="One table of many assets, or a file for each. Returns work too. Only you see what you upload.",
    )
    forget_all_but([file.file_id for file in files])
    try:
        readings = _read(files)
        if readings:
            _show(readings)
        return _new_quotes(readings)
    except TailVizError as error:
        _refuse(str(error))
        return None


def _read(files: "list[UploadedFile]") -> dict[Attempt, Reading]:
    """Read only what is new or newly corrected, and let go of the rest."""
    limits.check_batch([file.size for file in files])
    known, readings = st.session_state.get(_READINGS, {}), {}
    if {file.file_id for file in files} - {file_id for file_id, _ in known}:
        check_unpacked_batch([(file.name, file.getvalue()) for file in files])
    for file in files:
        attempt = (file.file_id, corrections_of(file.file_id))
        if attempt not in known:
            with st.spinner(f"Reading {plain(file.name)}"):
                known[attempt] = read_file(file.name, file.getvalue(), attempt[1])
        readings[attempt] = known[attempt]
    st.session_state[_READINGS] = readings
    return readings


def _new_quotes(readings: dict[Attempt, Reading]) -> Quotes | None:
    attempts = tuple(readings)
    if attempts == st.session_state.get(_HANDED_ON):
        return None
    is_good = bool(readings) and not any(reading.problem for reading in readings.values())
    quotes = quotes_from(readings.values()) if is_good else None
    st.session_state[_HANDED_ON] = attempts
    return quotes and replace(quotes, notes=tuple(verbatim(without_flags(str(n))) for n in quotes.notes))


def _show(readings: dict[Attempt, Reading]) -> None:
    by_file = {file_id: reading for (file_id, _), reading in readings.items()}
    failed = [file_id for file_id, reading in by_file.items() if reading.problem]
    if failed:
        others = f" {len(failed) - 1} more of the files could not be read." if len(failed) > 1 else ""
        _refuse(f"{by_file[failed[0]].problem}{others}")
    title = "How the file was read" if len(by_file) == 1 else f"How the {len(by_file)} files were read"
    if tuple(readings) != st.session_state.get(_HANDED_ON):
        st.session_state[_OPEN] = True
    with st.expander(title, key=_OPEN, on_change="rerun"):
        controls, tables = st.columns([1.1, 1], gap="medium")
        with controls:
            shown = _choose_file(by_file, failed)
            correction_controls(shown, by_file[shown].log, list(by_file))
            if not failed:
                # The preview fills the screen, and the notes on the data lie below it.
                st.button(
                    "Looks right: show the chart and notes",
                    type="primary",
                    on_click=lambda: st.session_state.update({_OPEN: False}),
                )
        with tables:
            preview(by_file[shown])


def _choose_file(by_file: dict[str, Reading], failed: list[str]) -> str:
    if len(by_file) == 1:
        return next(iter(by_file))
    # Numbered, because two files may have one name.
    names = {file_id: f"{n}. {reading.name}" for n, (file_id, reading) in enumerate(by_file.items(), start=1)}
    if failed and st.session_state.get("upload:first-failure") != failed[0]:
        st.session_state["upload:shown"] = failed[0]
    st.session_state["upload:first-failure"] = failed[0] if failed else None
    return st.selectbox("File", list(by_file), format_func=names.__getitem__, key="upload:shown")


def _refuse(message: str) -> None:
    st.error(
        plain(f"{without_flags(message)} The data that you had are still loaded."), icon=":material/error:"
    )
