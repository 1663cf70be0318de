"""The server's half of a live panel.

Streamlit's slider reports only on release, and its chart is rebuilt on each change. So `panel.js` owns the
sliders and the charts. It sends one position at a time, and sends the newest when the answer is painted.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
import streamlit.components.v1 as file_components
from plotly.io.json import to_json_plotly

from tailviz.errors import TailVizError
from tailviz.presentation.charts.style import CONFIG
from tailviz.presentation.view import Chart, Slider, Values, View
from tailviz.ui import url

_HERE = Path(__file__).parent
_SCRIPTS = ("dom.js", "sliders.js", "views.js", "panel.js")


def live(
    key: str,
    sliders: Sequence[Slider],
    draw: Callable[[Values], View],
    *,
    start: Mapping[str, float] | None = None,
    on_settle: Callable[[Values], None] | None = None,
    active: str | None = None,
    chart_height: int = 340,
    columns: int | None = None,
) -> None:
    """Sliders beside a view that follows them.

    Args:
        key: The panel's name, and its URL parameter when there is no `start`.
        draw: The view at these positions. It must not call Streamlit.
        start: Positions that the page keeps itself. Without it, the panel keeps them.
        on_settle: Called with the positions when a slider is released.
        active: The slider to mark until another is touched.
        columns: Charts in a row; all of them by default.
    """
    by_key = {slider.key: slider for slider in sliders}
    ranges = {slider.key: (slider.low, slider.high) for slider in sliders}
    positions = url.within(url.unpack(url.recall(key)), ranges) if start is None else start
    values = Values({name: positions.get(name, slider.value) for name, slider in by_key.items()}, active)
    specs = [vars(slider) for slider in sliders]
    fixed = {
        "sliders": specs,
        # A position that was sent for other sliders must not move these.
        "edition": str(hash(tuple(sliders))),
        "chartHeight": chart_height,
        "columns": columns,
        "config": CONFIG,
        "plotly": _plotly_addresses(),
    }
    component = st.components.v2.component("tailviz_live", **_sources(), isolate_styles=False)
    widget_key, seen_key = f"live-{key}", f"live-seen:{key}"

    def settle() -> None:
        if start is None:
            url.remember(key, url.pack(item for item in values.items() if item[1] != by_key[item[0]].value))
        if on_settle is not None:
            on_settle(values)

    @st.fragment
    def follow() -> None:
        move = st.session_state.get(widget_key, {}).get("move") or {}
        if move.get("id") != st.session_state.get(seen_key):
            if move.get("edition") == fixed["edition"]:
                _take(move, values, by_key)
                if not values.dragging:
                    settle()
            # Marked last: if another control interrupts this run, the next one takes the move again.
            st.session_state[seen_key] = move.get("id")
        data = {**fixed, "answers": move.get("id"), "values": values, "active": values.active}
        try:
            data["view"] = _view_data(draw(values))
        except TailVizError as error:
            data["error"] = str(error)
        component(key=widget_key, data=to_json_plotly(data).encode(), on_move_change=lambda: None)

    if start is None:
        url.remember(key, url.pack(positions.items()))
    follow()


def _take(move: Mapping[str, Any], values: Values, sliders: Mapping[str, Slider]) -> None:
    for key, value in move["values"].items():
        if key in sliders and isinstance(value, int | float) and math.isfinite(value):
            values[key] = min(max(float(value), sliders[key].low), sliders[key].high)
    values.active = move["active"] if move["active"] in sliders else values.active
    values.dragging = bool(move["dragging"])


def _view_data(view: View) -> dict[str, Any]:
    return {
        "headline": view.headline,
        "note": view.note,
        "stats": [vars(stat) for stat in view.stats],
        "tables": [vars(table) for table in view.tables],
        "charts": [_chart_data(chart) for chart in view.charts],
    }


def _chart_data(chart: Chart) -> dict[str, Any]:
    figure = chart.figure if isinstance(chart.figure, Mapping) else chart.figure.to_plotly_json()
    return {"title": chart.title, "data": figure["data"], "layout": figure["layout"]}


@cache
def _sources() -> dict[str, Any]:
    """The browser's half. An inline component is one module, so the scripts are joined."""
    return {
        "js": "\n".join((_HERE / name).read_text(encoding="utf-8") for name in _SCRIPTS),
        "css": (_HERE / "panel.css").read_text(encoding="utf-8"),
    }


def _plotly_addresses() -> list[str]:
    """Where this server offers Plotly, best first.

    Streamlit's own copy is cached by the browser and shared with static charts, but its place is no promise.
    The plotly package's copy stands behind it.
    """
    folder = file_components.declare_component("plotly", path=Path(plotly.__file__).with_name("package_data"))
    return [*_streamlit_plotly(), f"component/{folder.name}/plotly.min.js"]


@cache
def _streamlit_plotly() -> list[str]:
    static = Path(st.__file__).with_name("static")
    return [path.relative_to(static).as_posix() for path in static.glob("static/js/PlotlyChart.*.js")]
