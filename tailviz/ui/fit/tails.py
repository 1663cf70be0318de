"""The first screen: the days and fits that are compared, and their λ(τ) curves over the counted one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from tailviz.errors import TailVizError
from tailviz.formats import number, share
from tailviz.models.base import Model
from tailviz.models.registry import family
from tailviz.pairs.counted import count_excess, empirical_tail_curve
from tailviz.pairs.fit_checks import TailCurve, tail_curve
from tailviz.pairs.sweep import PairQuestion
from tailviz.presentation import fit as words
from tailviz.presentation.backtest import COUNT_BASIS
from tailviz.presentation.charts.fit import tail_curves_figure
from tailviz.ui import results, state
from tailviz.ui.controls import choice
from tailviz.ui.text import answer, chart, plain, progress_bar, table
from tailviz.volatility import Filtered
from tailviz.work.implied import paper_model

ROW_HEIGHT = 30


def tails_section(
    models: Sequence[Model], residuals: pd.DataFrame, question: PairQuestion, period: str, train: pd.DataFrame
) -> None:
    """`residuals` are the days that are counted, and `train` those that the models were fitted to."""
    names, pair = tuple(residuals.columns), (question.first, question.second)
    excess = count_excess(residuals, question.tau, question.corner)
    answer(words.headline(excess, names, question, period))
    picture, numbers = st.columns([1.75, 1], gap="medium")
    with picture:
        curves = []
        with progress_bar() as progress:
            for model in models:
                curves.append(tail_curve(model, question))
                progress(len(curves), len(models), "Integrating the tails")
        first, second = residuals.iloc[:, list(pair)].dropna().to_numpy().T
        counted = empirical_tail_curve(first, second, curves[0].taus, question.corner)
        figure = tail_curves_figure(curves, counted, question.tau, excess.normal[pair], period)
        chart(figure, "fit:curves", alt="Each model's tail dependence against τ, over the counted one")
    with numbers:
        if sentence := words.other_pairs(excess, names):
            st.markdown(plain(sentence))
        trained = number(train.iloc[:, question.first].corr(train.iloc[:, question.second]))
        basis = (
            f"{COUNT_BASIS} Models saw only the {period}s to "
            f"{train.index[-1]:%b %Y}, when the correlation was {trained}."
        )
        _values_table(curves, question.tau, basis)


def _values_table(curves: Sequence[TailCurve], tau: float, basis: str) -> None:
    values, errors = np.transpose([curve.at(tau) for curve in curves])
    columns = {
        "λ(τ)": values,
        **({"± error": errors} if errors.any() else {}),
        "Limit": [curve.limit for curve in curves],
    }
    frame = pd.DataFrame(columns, pd.Index([curve.model.family.label for curve in curves], name="Model"))
    formats = dict.fromkeys(columns, share) | {"± error": words.error_text}
    table(frame, "Tail dependence by model", formats, height="content", row_height=ROW_HEIGHT)
    small_print = [basis, "The limit, as τ → 0, comes slowly: act on λ(τ)."]
    if any(curve.model.family.has_knobs and not np.isnan(curve.limit) for curve in curves):
        small_print.append(
            "For the paper's models it rests on an argument, not a proof, and a tiny link can decide it."
        )
    if any(np.isnan(curve.limit) for curve in curves):
        small_print.append("A dash means that it is not known.")
    if errors.any():
        small_print.append("± is the standard error where λ rests on fixed draws.")
    st.caption(" ".join(small_print))


def days_control(filtered: Filtered, period: str) -> tuple[pd.DataFrame, str]:
    """The residuals that the models are held against, and those days' name: "training days"."""
    counted, split = results.counted(), filtered.train_days
    parts = {"all": counted, "training": counted.iloc[:split], "test": counted.iloc[split:]}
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


def steady_models(models: Sequence[Model]) -> list[Model]:
    """The models that do not change from day to day, and so have one curve. If none, the paper's model."""
    return [model for model in models if not model.family.moves] or [
        results.fitted(paper_model(len(state.dataset().names)))
    ]
