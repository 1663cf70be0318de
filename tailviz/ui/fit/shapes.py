"""The residuals beside each model: clouds of draws, and Q–Q plots."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from tailviz.formats import one_in, shortened
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.pairs.fit_checks import clouds, quantile_pairs
from tailviz.pairs.sweep import PairQuestion
from tailviz.presentation.charts.cloud import corner_scatter
from tailviz.presentation.charts.fit import quantiles_figure
from tailviz.presentation.charts.style import DATA, label
from tailviz.ui.live import Chart, View, live
from tailviz.ui.text import chart

COLUMNS, PANEL_HEIGHT = 4, 270


def samples_section(
    models: Sequence[Model], residuals: pd.DataFrame, question: PairQuestion, days: str
) -> None:
    shapes = clouds(models, residuals, question)
    st.caption(
        f"The residuals of {len(shapes.days):,} {days} in standard deviations (s.d.), then as many draws "
        f"from each model. The corner lies beyond both assets' {one_in(question.tau)} moves in the data; its "
        "count varies by about its square root from draw to draw. Points beyond the frame sit on its edge."
    )
    first, second = (
        f"{label(shortened(residuals.columns[i]))}, residual (s.d.)"
        for i in (question.first, question.second)
    )
    panels = [("The data", DATA, shapes.days)]
    panels += [
        (model.family.label, model.family.colour, draws)
        for model, draws in zip(models, shapes.draws, strict=True)
    ]
    signs = corner_signs(question.corner)
    charts = [
        Chart(corner_scatter(points, shapes.edges, signs, shapes.frame, colour, (first, second)), title)
        for title, colour, points in panels
    ]
    live("clouds", [], lambda _: View("", charts), start={}, chart_height=PANEL_HEIGHT, columns=COLUMNS)


def quantiles_section(
    models: Sequence[Model], residuals: pd.DataFrame, assets: Sequence[int], days: str
) -> None:
    st.caption(
        f"Each asset alone, on {len(residuals):,} {days}. A model that fits lies on the line; where its "
        "points run steeper, the data's tail is the heavier. On the training part, models with empirical "
        "margins lie on the line by construction. Click a name to hide it."
    )
    for column, asset in zip(st.columns(len(assets), gap="medium"), assets, strict=True):
        observed, fitted = quantile_pairs(models, residuals, asset)
        with column:
            figure = quantiles_figure(residuals.columns[asset], observed, models, fitted)
            chart(figure, f"fit:quantiles:{asset}", alt="Residuals against each model's quantiles")
