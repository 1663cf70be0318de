"""A date slider over a heatmap of made-up values: the panel that tests and benchmarks drive."""

import numpy as np
import pandas as pd
import streamlit as st

from tailviz.presentation.charts.style import SEQUENTIAL, plain_layout
from tailviz.ui.live import Chart, Slider, View, live

DATES = list(pd.bdate_range("2020-01-01", periods=400).strftime("%Y-%m-%d"))
NAMES = [f"A{number}" for number in range(16)]
PHASES = np.random.default_rng(0).uniform(0, 6, (16, 16))
# With a fixed colour scale, the browser recolours the cells without Plotly.
CELLS = {"type": "heatmap", "x": NAMES, "y": NAMES, "zmin": 0, "zmax": 100, "colorscale": SEQUENTIAL}
CELLS |= {"texttemplate": "%{text}", "xgap": 1, "ygap": 1}
LAYOUT = plain_layout(yaxis={"autorange": "reversed"})


def draw(values):
    shares = 50 + 49 * np.sin(PHASES + values["date"] / 20)
    row, column = st.session_state.get("cell", (0, 1))
    cells = CELLS | {"z": shares.round(1), "text": shares.round().astype(int).astype(str)}
    sentence = f"{DATES[int(values['date'])]}: A{row} & A{column}, {shares[row, column]:.0f}%"
    return View(sentence, [Chart({"data": [cells], "layout": LAYOUT})])


def choose(click):
    st.session_state["cell"] = click.point


st.set_page_config(layout="wide")
st.container(key="tv-title").write(f"Cell {st.session_state.get('cell')}")
live("dates", [Slider.over("date", "Date", DATES)], draw, on_click=choose, rerun=True, chart_height=490)
