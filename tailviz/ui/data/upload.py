"""The upload panel."""

import streamlit as st

from tailviz.data.files import read_files
from tailviz.data.tables import Quotes


def upload_panel() -> Quotes | None:
    """Draw the panel. Returns the quotes once, when there is a new good reading."""
    files = st.file_uploader("Price files", accept_multiple_files=True)
    identity = [file.file_id for file in files]
    if not files or identity == st.session_state.get("upload_delivered"):
        return None
    st.session_state["upload_delivered"] = identity
    return read_files([(file.name, file.getvalue()) for file in files])
