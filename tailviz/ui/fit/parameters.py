"""One model's parameters, with their standard errors and tests where it has them."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailviz.formats import counted, p_value
from tailviz.models.base import Model
from tailviz.presentation.charts.fit import parameter_heatmap
from tailviz.presentation.fit import stand_in_notes
from tailviz.ui.controls import choice
from tailviz.ui.text import chart, download, notes, plain, table

# A matrix of more assets reads better as a picture.
LARGEST_MATRIX_TABLE = 5
# The columns that fit in half of the page.
NARROW_COLUMNS = 5
_ERRORS, _TEST = "Standard errors: ", "Test of "


def model_control(models: Sequence[Model]) -> Model:
    """One of `models`; at first, one of the paper's."""
    by_name = {model.family.name: model for model in models}
    first = next((model for model in models if model.family.has_crash_links), models[0])
    return by_name[
        choice(
            "Model",
            "inspect",
            tuple(by_name),
            first.family.name,
            lambda name: by_name[name].family.label,
            width=300,
        )
    ]


def parameters_section(models: Sequence[Model]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        model = model_control(models)
        st.markdown(plain(f"{model.family.summary} It has {counted(model.parameter_count, 'parameter')}."))
    notes([*stand_in_notes([model.family], model.names), *model.notes])
    with st.spinner("Working out standard errors"):
        tables = model.parameter_tables()
    errors = {title: frame for title, frame in tables.items() if title.startswith(_ERRORS)}
    tests = {title: frame for title, frame in tables.items() if title.startswith(_TEST)}
    if model.family.order_matters:
        st.caption("Each row's asset feels each column's shock. The diagonal is its own shock.")
    _tables(model, {title: frame for title, frame in tables.items() if title not in errors | tests})
    if not errors:
        if model.family.uses_options and not model.family.moves:
            st.caption("Standard errors and the test of u = v need the maximum likelihood estimator.")
        return
    st.subheader("How sure are these?", anchor=False)
    st.caption(
        "A 95% interval is about two standard errors each way. They allow for the use of earlier assets' "
        "shocks, but take the residuals as data: the error of the GARCH step is left out. A parameter on a "
        "bound has none, and shows a dash."
        + (" So does an asset whose past is estimated." if model.young_assets else "")
    )
    _tables(model, errors)
    if tests:
        _tables(model, tests)
        st.caption(
            "u sets the upper tail and v the lower. A p-value under 0.05 says that they differ; it is rough "
            "where one is on a bound. With many assets, 1 in 20 falls under 0.05 by chance."
        )


def _tables(model: Model, tables: Mapping[str, pd.DataFrame]) -> None:
    """Narrow tables and heatmaps go two to a row."""
    free_places: list[DeltaGenerator] = []
    for title, frame in tables.items():
        is_matrix = tuple(frame.index) == tuple(frame.columns) == model.names
        if not is_matrix and len(frame.columns) > NARROW_COLUMNS:
            free_places = [st.container()]
        free_places = free_places or list(st.columns(2, gap="medium"))
        with free_places.pop(0), st.container(gap="xsmall"):
            st.markdown(f"**{plain(title)}**")
            name = f"{model.family.label} {title}"
            if is_matrix and len(frame) > LARGEST_MATRIX_TABLE:
                chart(parameter_heatmap(frame), f"fit:heatmap:{title}", alt=f"{title}: heatmap")
                download(frame, name)
            else:
                p_values = {str(column): p_value for column in frame if str(column).endswith(": p-value")}
                table(frame, name, p_values, width="stretch" if len(frame.columns) > 1 else "content")
