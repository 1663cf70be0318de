"""The paper's figures and tables, run again, with a verdict on each claim."""

import streamlit as st

from tailviz.paper.published import CITATION
from tailviz.ui.frame import page
from tailviz.ui.reproduce.results import current_result, data_line, result_row, show

result = current_result()
with page("Reproduce", data=data_line(result), heading="Reproduce the paper"):
    result_row(result)
    show(result)
    st.caption(f"The paper is {CITATION}.")
