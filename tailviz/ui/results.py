"""The visitor's analysis, which every page asks for its numbers."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NoReturn

import pandas as pd
import streamlit as st

from tailviz.analysis.pipeline import Pipeline
from tailviz.cache import Cache
from tailviz.forecasting.chains import Fit
from tailviz.models.base import Model
from tailviz.models.registry import MODELS, default_models, family
from tailviz.pairs.history import counted_residuals
from tailviz.scoring.backtest import Backtest
from tailviz.ui import state
from tailviz.ui.progress import CancelledError, cancellable, offer_resume
from tailviz.ui.session import bound
from tailviz.ui.text import plain
from tailviz.volatility import Filtered

# A new τ on fitted models usually takes less than this, and a bar would only make the page jump.
PATIENCE_SECONDS = 0.5

# Rows of controls are full, so the model's box is wide only when its name needs it.
MAX_NARROW_LABEL = 22

_PICKER = "results:models"
# Keys hold a digest of the data, so a visitor can only find results of data that they have too.
SHARED_CACHE = Cache()


def analysis(names: Sequence[str] | None = None) -> Pipeline:
    """The analysis of the visitor's work, with these models or else with all that the work needs."""
    whole = Pipeline.of(state.work(), SHARED_CACHE)
    return whole if names is None else whole.only(names)


@contextmanager
def working(asked: Pipeline, *what: Hashable, steps: Sequence[str] = ()) -> Iterator[Pipeline]:
    """`asked`, with a progress bar here for the work done inside. If that is cancelled, the page stops."""
    try:
        with cancellable(
            (asked.dataset.fingerprint, asked.settings, asked.model_names, *what), steps=steps
        ) as progress:
            yield replace(asked, progress=progress)
    except CancelledError:
        _stop_until_resumed()


def filtered() -> Filtered:
    """The volatility filter of the fixed split."""
    with working(analysis(())) as busy:
        return busy.forecaster.filters("fixed").filtered[0]


def counted() -> pd.DataFrame:
    """The residuals in which every page counts crashes."""
    with working(analysis(()), "counted") as busy:
        return counted_residuals(busy.forecaster)


def fitted(name: str) -> Model:
    """The paper's fixed fit of a model. Raises TailVizError if it cannot be fitted."""
    with working(analysis([name]), "fixed") as busy:
        return busy.forecast_of(name).fixed.model


def latest(name: str) -> Fit:
    """A model's fit up to the last day, for every figure about today or tomorrow."""
    with working(analysis([name]), "latest") as busy:
        return busy.forecast_of(name).latest


def tested(names: Sequence[str], tau: float, corner: str) -> Backtest:
    """The backtest of these models; after a cancellation, of those that were finished."""
    asked = analysis(names).asking(tau=tau)
    work = asked.dataset.fingerprint, asked.settings, asked.model_names, tau, corner
    all_fitted = asked.forecaster.finished(names, "backtest", None) == asked.model_names
    with st.container():
        try:
            with cancellable(work, PATIENCE_SECONDS if all_fitted else 0.0) as progress:
                return replace(asked, progress=progress).tested(corner)
        except CancelledError:
            if (finished := asked.tested_so_far(corner)) is None:
                _stop_until_resumed()
            offer_resume(
                f"Cancelled with {len(finished.results)} of {len(names)} models finished and shown below."
            )
            return replace(finished, failures={})


def model_in_force(for_portfolio: bool = False) -> str:
    """The model behind every page's answer. A portfolio gets the usual one in place of a pairwise one."""
    if (wanted := state.work().model) and wanted in offered_models(for_portfolio):
        return wanted
    return analysis(default_models(len(state.dataset().names))).changing(model=None).model_in_force


def set_model(name: str | None) -> None:
    # Released links name the model in these two as well.
    state.adjust(replace(state.work(), model=name).showing(risk_model=None, pairs_model=None))


def offered_models(for_portfolio: bool = False) -> list[str]:
    """The models that can serve the loaded assets."""
    count = len(state.dataset().names)
    usable = (each for each in MODELS.values() if each.unavailable(count) is None)
    return [each.name for each in usable if not for_portfolio or each.has_joint_sample]


def model_control(for_portfolio: bool = False) -> str:
    """The select box that sets `model_in_force`."""
    name = model_in_force(for_portfolio)
    st.selectbox(
        "Model",
        offered_models(for_portfolio),
        format_func=lambda name: family(name).label,
        **bound("results:model", name, set_model),
        help=f"{family(name).summary} This choice holds on every page.",
        width=290 if len(family(name).label) > MAX_NARROW_LABEL else 200,
    )
    return name


def chosen_models() -> tuple[str, ...]:
    """The models to compare, less any that cannot serve the loaded data."""
    count = len(state.dataset().names)
    usable = tuple(name for name in _picked() if family(name).unavailable(count) is None)
    return usable or default_models(count)


def choose_models(names: Sequence[str]) -> None:
    state.adjust(replace(state.work(), picked_models=tuple(name for name in MODELS if name in names)))


def model_picker(folded: bool = False) -> tuple[str, ...]:
    """The widget that sets `chosen_models`, with a line on any model that cannot serve this data."""
    picked, count = _picked(), len(state.dataset().names)
    place = st.popover("Models", key="results:picker", icon=":material/checklist:") if folded else st
    place.multiselect(
        "Models",
        tuple(MODELS),
        format_func=lambda name: family(name).label,
        **bound(_PICKER, list(picked), choose_models),
        help="The same models are compared on every page. Clear the list to return to the usual ones.",
        width=520 if folded else "stretch",
    )
    for name in picked:
        if reason := family(name).unavailable(count):
            st.warning(plain(reason), icon=":material/warning:")
    return chosen_models()


def _picked() -> tuple[str, ...]:
    picked = state.work().picked_models
    return tuple(name for name in MODELS if name in picked) or default_models(len(state.dataset().names))


def _stop_until_resumed() -> NoReturn:
    offer_resume("Cancelled. Resume carries on from the parts that were finished.")
    st.stop()
