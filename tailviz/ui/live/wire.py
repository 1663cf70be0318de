"""Encodes views for the browser, where `js/wire.js` decodes them."""

import zlib
from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import Any

import msgspec
import numpy as np
from plotly.utils import PlotlyJSONEncoder

from tailviz.errors import TailVizError
from tailviz.presentation.view import Chart, Figures, Values, View

Draw = Callable[[Values], View]


def frame(draw: Draw, values: Values, clouds: bool = True) -> dict[str, Any]:
    """The view at `values`, or the reason why there is none.

    With `clouds` false the clouds' dots are left out, and the browser interpolates them from other frames.
    """
    try:
        view = draw(values)
    except TailVizError as error:
        return {"error": str(error)}
    charts = [_chart(chart, clouds) for chart in view.charts]
    return {"view": {**vars(view), "charts": charts, "figures": _figures(view)}}


def batch(draw: Draw, wanted: Iterable[Values], clouds: bool, seconds: float) -> dict[str, Any]:
    """Draw the first of the `wanted` positions, and as many more as fit in `seconds`, compressed."""
    start, frames, spent = perf_counter(), [], 0.0
    for values in wanted:
        frames.append(frame(draw, values, clouds))
        spent = perf_counter() - start
        if spent + spent / len(frames) > seconds:
            break
    # Neighbouring frames are nearly the same text, so they compress to little more than their differences.
    return {"frames": zlib.compress(encode(frames), 1), "seconds": spent}


def encode(data: object) -> bytes:
    return msgspec.json.encode(data, enc_hook=_plain)


def _chart(chart: Chart, clouds: bool) -> dict[str, Any]:
    figure = chart.figure if isinstance(chart.figure, Mapping) else chart.figure.to_plotly_json()
    traces = [
        {**trace, "x": None, "y": None} if trace.get("meta") == "cloud" and not clouds else trace
        for trace in figure["data"]
    ]
    return {"title": chart.title, "data": traces, "layout": figure["layout"]}


def _figures(view: View) -> dict[str, list[str]]:
    """The parts of each text that was declared as `Figures`, under the key that js/blend.js looks for."""
    texts = {"headline": view.headline, "note": view.note}
    for stat in view.stats:
        texts |= {f"value\n{stat.label}": stat.value, f"detail\n{stat.label}": stat.detail}
    for position, table in enumerate(view.tables):
        for row in table.rows:
            texts |= {f"cell\n{position}\n{column}\n{row[0]}": cell for column, cell in enumerate(row)}
    return {place: text.parts() for place, text in texts.items() if isinstance(text, Figures)}


def _plain(value: Any) -> Any:
    """Make JSON of what msgspec cannot encode itself. Long float32 arrays stay binary, as in Plotly."""
    if isinstance(value, Figures):
        return str(value)
    if isinstance(value, np.ndarray) and value.dtype == np.float32 and value.ndim == 1:
        return {"dtype": "f4", "bdata": value.tobytes()}
    if isinstance(value, np.generic) and value.dtype.kind != "M":
        return value.item()
    return PlotlyJSONEncoder().default(value)
