"""Sliders whose charts, tables and headline follow during the drag."""

from tailviz.ui.live.panel import live
from tailviz.ui.live.view import Chart, Slider, Stat, Table, Values, View

__all__ = ["Chart", "Slider", "Stat", "Table", "Values", "View", "live"]
