"""Sliders whose charts, tables and headline follow during the drag."""

from tailviz.presentation.view import Chart, Click, Figures, Slider, Stat, Table, Values, View
from tailviz.ui.live.panel import live

__all__ = ["Chart", "Click", "Figures", "Slider", "Stat", "Table", "Values", "View", "live"]
