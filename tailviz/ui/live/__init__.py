"""Live panels: sliders whose charts, tables and headline follow while they are dragged.

A page calls `live(key, sliders, draw)`, where `draw` turns the sliders' positions into a `View`. The Python
here and the JavaScript in `js/` share these words:

    frame     The view for one position of a slider, or the error that stands in for it.
    range     The frames along one slider, with the other sliders held where they are.
    batch     Several frames in one answer from the server.
    move      A request from the browser: for frames, for more detail, or to report a release.
    release   The end of a drag. Only then does the page learn the new positions.
    rest      The value that a slider starts at, and that Reset returns it to.
    cloud     A scatter of thousands of dots, which the browser paints as pixels.
"""

from tailviz.presentation.view import Chart, Click, Figures, Slider, Stat, Table, Values, View
from tailviz.ui.live.panel import live

__all__ = ["Chart", "Click", "Figures", "Slider", "Stat", "Table", "Values", "View", "live"]
