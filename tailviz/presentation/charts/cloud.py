"""A scatter of thousands of days with its tail corner, quick enough to follow a drag."""

from typing import Any

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.corners import Signs
from tailviz.presentation.charts.style import CRASH, GUIDE, plain_layout, translucent

# Days beyond the frame are drawn this share of its size inside its edge, so none goes missing.
INSET = 0.015

Frame = tuple[tuple[float, float], tuple[float, float]]


def corner_scatter(
    days: Floats,
    edges: tuple[float, float],
    signs: Signs,
    frame: Frame,
    colour: str,
    titles: tuple[str, str],
) -> dict[str, Any]:
    """A cloud of two assets' `days`, with the days in the tail corner picked out.

    The corner lies beyond both `edges`, in the directions that `signs` give. `frame` has each axis's two
    ends.
    """
    inside = ((days - edges) * signs > 0).all(axis=1)
    low, high = np.transpose(frame)
    size = high - low
    digits = max(0, 3 - int(np.floor(np.log10(size.min()))))
    shown = np.clip(days, low + INSET * size, high - INSET * size)
    marked = shown[inside].round(digits)
    x_edge, y_edge = np.clip(edges, low, high).tolist()
    x_end, y_end = (ends[sign > 0] for ends, sign in zip(frame, signs, strict=True))
    guide = {"type": "line", "line": {"color": GUIDE, "width": 1, "dash": "dot"}}
    shapes = [
        {"type": "rect", "x0": x_edge, "x1": x_end, "y0": y_edge, "y1": y_end}
        | {"fillcolor": translucent(CRASH, 0.12), "line": {"width": 0}, "layer": "below"},
        guide | {"x0": x_edge, "x1": x_edge, "y0": low[1], "y1": high[1]},
        guide | {"x0": low[0], "x1": high[0], "y0": y_edge, "y1": y_edge},
    ]
    corner = {
        "x": marked[:, 0].tolist(),
        "y": marked[:, 1].tolist(),
        "mode": "markers",
        "marker": {"color": CRASH, "size": 6, "symbol": "diamond"},
        "name": "Both extreme",
        "hoverinfo": "x+y",
    }
    x_axis, y_axis = ({"range": ends, "showgrid": False} for ends in frame)
    layout = plain_layout(*titles, xaxis=x_axis, yaxis=y_axis, shapes=shapes, showlegend=False)
    layout["annotations"] = [_corner_label(f"Both extreme: {len(marked)}", signs)]
    return {"data": [cloud(shown, colour), corner], "layout": layout}


def cloud(points: Floats, colour: str, size: float = 3) -> dict[str, Any]:
    """A trace of many dots in a "#rrggbb" colour, which a live panel draws as pixels. It needs fixed axes.

    Its rows must be the same days at every position of a slider: the browser moves each between positions.
    """
    x, y = points.astype(np.float32).T
    marker = {"color": colour, "opacity": 0.4, "size": size}
    return {"meta": "cloud", "x": x, "y": y, "mode": "markers", "marker": marker, "showlegend": False}


def _corner_label(text: object, signs: Signs) -> dict[str, Any]:
    """A label in the empty corner beside the tail corner."""
    return {
        "text": f"◆ {text}",
        "xref": "x domain",
        "yref": "y domain",
        "x": int(signs[0] < 0),
        "y": int(signs[1] > 0),
        "showarrow": False,
        "font": {"color": CRASH, "size": 13},
    }
