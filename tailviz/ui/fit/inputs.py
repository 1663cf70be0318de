"""The days that are shown, and the fits that are compared on them."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.registry import family
from tailviz.ui import results
from tailviz.ui.controls import choice
from tailviz.ui.text import plain
from tailviz.volatility import Filtered


def days_control(filtered: Filtered, period: str) -> tuple[pd.DataFrame, str]:
    """The residuals that the models are held against, and those days' name: "training days"."""
    parts = {"all": filtered.residuals, "training": filtered.train, "test": filtered.test}
    part = choice(
        "Counted on",
        "days",
        tuple(parts),
        "all",
        lambda part: f"{part.capitalize()} {period}s",
        help=f"Models are fitted to the training {period}s alone, up to {filtered.train.index[-1]:%d %b %Y}. "
        f"This chooses the {period}s that they are compared with.",
        width=150,
    )
    return parts[part], f"{period}s" if part == "all" else f"{part} {period}s"


def fitted_models(names: Sequence[str]) -> list[Model]:
    """The fits of the fixed split. A model that cannot be fitted says why, and the others go on."""
    models = []
    for name in names:
        try:
            models.append(results.fitted(name))
        except TailVizError as error:
            st.warning(plain(f"{family(name).label} is left out. {error}"), icon=":material/warning:")
    if not models:
        raise TailVizError("None of the chosen models could be fitted. Choose others, or other assets.")
    return models
