"""The look that all charts share. Colours read on light and dark; text takes the page's colour."""

import html
from typing import Any

import plotly.graph_objects as go

Figure = dict[str, Any]

DATA = "#7d8794"
FITTED = "#2f7ed8"
# No model has a colour near this one. ui/live/panel.css repeats it for the sliders that are moved.
SCENARIO = "#ad49c9"
CRASH = "#d9532c"
PASS = "#1a9e77"
# For a second thing in a chart that has no models in it.
ACCENT = "#e08a00"
# Wherever λ and correlation share a chart.
TAIL_LINE = {"color": CRASH, "width": 3}
CORRELATION_LINE = {"color": DATA, "width": 2.5, "dash": "dash"}
GUIDE = "rgba(125,135,148,0.7)"
BAND = "rgba(125,135,148,0.16)"
GRID = "rgba(125,135,148,0.16)"
CLEAR = "rgba(0,0,0,0)"
# For series that have no colour of their own, such as assets.
SERIES = (FITTED, ACCENT, PASS, "#cc6fa8", "#56b4e9", CRASH, "#8f7ae5", DATA)
# Heatmaps fade into the page, so that "little" is faint in both themes. ui/frame.css colours their labels.
SEQUENTIAL = ((0.0, "rgba(47,126,216,0.07)"), (1.0, "rgba(47,126,216,0.9)"))
CRASH_SCALE = ((0.0, "rgba(217,83,44,0.05)"), (1.0, "rgba(217,83,44,0.95)"))
DIVERGING = ((0.0, "rgba(47,126,216,0.8)"), (0.5, "rgba(125,135,148,0.12)"), (1.0, "rgba(217,83,44,0.8)"))

LARGE_FONT_SIZE = 16

CONFIG: dict[str, Any] = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
}

_AXIS = {
    "gridcolor": GRID,
    "zeroline": False,
    "automargin": True,
    "title": {"standoff": 8, "font": {"size": 13}},
}
_TEMPLATE = {"layout": {"colorway": SERIES, "xaxis": _AXIS, "yaxis": _AXIS}}


def label(text: object) -> str:
    """Text that Plotly shows as typed: no tags, no hover placeholders and no TeX."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def translucent(colour: str, opacity: float) -> str:
    """A "#rrggbb" colour with an opacity, for bands and fills."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def shared_scale(lowest: float = 0, step: float = 0.25) -> dict[str, Any]:
    """Ticks for an axis that carries both λ, in percent, and correlation: "50% · 0.50"."""
    ticks = [lowest + step * k for k in range(round((1 - lowest) / step) + 1)]
    texts = [
        f'<span style="color:{CRASH}">{tick:.0%}</span> · {tick:.2f}' if tick >= 0 else f"−{-tick:.2f}"
        for tick in ticks
    ]
    return {"tickvals": ticks, "ticktext": texts}


def plain_layout(
    x_title: str = "",
    y_title: str = "",
    *,
    xaxis: dict[str, Any] | None = None,
    yaxis: dict[str, Any] | None = None,
    **layout: Any,
) -> dict[str, Any]:
    """The shared layout as a dictionary. Live charts use it to skip Plotly's validation."""
    return {
        "template": _TEMPLATE,
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "bgcolor": CLEAR},
        "xaxis": {"title": {"text": x_title}, **(xaxis or {})},
        "yaxis": {"title": {"text": y_title}, **(yaxis or {})},
        **layout,
    }


def enlarged(figure: Figure) -> Figure:
    """A figure with a `plain_layout`, in type that can be read from the back of a room."""
    layout, font = figure["layout"], {"font": {"size": LARGE_FONT_SIZE}}
    axes = {axis: layout[axis] | {"title": layout[axis]["title"] | font} for axis in ("xaxis", "yaxis")}
    return figure | {"layout": layout | font | axes | {"legend": layout["legend"] | font}}


def legible(figure: go.Figure) -> go.Figure:
    """A page's main chart, with its ticks, titles and legend large enough to project."""
    font = {"size": LARGE_FONT_SIZE - 1}
    axis = {"tickfont": font, "title_font": font}
    return figure.update_layout(font=font, legend_font=font).update_xaxes(**axis).update_yaxes(**axis)


def new_figure(x_title: str = "", y_title: str = "", *, height: int = 380, **layout: Any) -> go.Figure:
    """An empty figure in the shared style. Pass users' text through `label` first, titles included."""
    figure = go.Figure(layout=plain_layout(x_title, y_title, height=height))
    if "title" in layout:
        figure.update_layout(margin_t=64, title={"x": 0, "y": 0.98, "yanchor": "top", "font": {"size": 15}})
        if isinstance(layout["title"], str):
            layout["title"] = {"text": layout["title"]}
    return figure.update_layout(**layout) if layout else figure
