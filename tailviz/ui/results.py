"""Fits and backtests of the visitor's data, computed once and shared by every page."""

from collections.abc import Mapping, Sequence
from typing import NoReturn

import streamlit as st

from tailviz.cache import Parts
from tailviz.errors import TailVizError
from tailviz.forecasting.chains import Question
from tailviz.forecasting.folds import Folds, finished_models, fit_folds, parts_from_fits
from tailviz.models.base import Model
from tailviz.models.registry import MODELS, default_models, family
from tailviz.scoring.backtest import Backtest, backtest
from tailviz.settings import Settings
from tailviz.ui import state, url
from tailviz.ui.text import plain, tell
from tailviz.ui.work import CancelledError, cancellable, offer_resume
from tailviz.volatility import Filtered

# A new τ on fitted models usually takes less than this, and a bar would only make the page jump.
PATIENCE_SECONDS = 0.5

_ADOPTED, _LAST_BACKTEST, _PICKER = "results:adopted", "results:backtest", "results:models"
# Keys hold a digest of the data, so a visitor can only find results of data that they have too.
_shared = Parts()


def filtered() -> Filtered:
    """The volatility filter of the fixed split."""
    return fitted_folds((), state.settings().fixed_split).folds[0].filtered


def fitted(name: str) -> Model:
    """A model of the fixed split's training residuals. Raises TailVizError if it cannot be fitted."""
    if reason := family(name).unavailable(len(state.dataset().names)):
        raise TailVizError(reason)
    folds = fitted_folds((name,), state.settings().fixed_split)
    if name in folds.failures:
        raise TailVizError(folds.failures[name])
    return folds.folds[0].models[name]


def fitted_folds(names: Sequence[str], settings: Settings | None = None) -> Folds:
    """The fits of every window, by default under the visitor's walk-forward settings."""
    dataset, settings = state.dataset(), settings or state.settings()
    try:
        with cancellable((dataset.fingerprint, settings, tuple(names))) as progress:
            return fit_folds(dataset, names, settings, progress=progress, parts=_parts())
    except CancelledError:
        _stop_until_resumed()


def tested(names: Sequence[str], tau: float, corner: str, settings: Settings | None = None) -> Backtest:
    """The backtest of these models; after a cancellation, of those that were finished."""
    dataset, settings, parts = state.dataset(), settings or state.settings(), _parts()
    work = dataset.fingerprint, settings, tuple(names), tau, corner
    last_work, last_parts, last = st.session_state.get(_LAST_BACKTEST, (None, None, None))
    place = st.container()
    if last_work == work and last_parts is parts:
        return last
    all_fitted = finished_models(dataset, names, settings, parts, None) == tuple(names)
    with place:
        try:
            with cancellable(work, PATIENCE_SECONDS if all_fitted else 0.0) as progress:
                result = backtest(dataset, names, settings, tau, corner, progress=progress, parts=parts)
        except CancelledError:
            finished = finished_models(dataset, names, settings, parts, Question(tau, corner))
            if not finished:
                _stop_until_resumed()
            offer_resume(f"Cancelled with {len(finished)} of {len(names)} models finished and shown below.")
            return backtest(dataset, finished, settings, tau, corner, parts=parts)
    st.session_state[_LAST_BACKTEST] = work, parts, result
    return result


def adopt(filtered: Filtered, models: Mapping[str, Model]) -> None:
    """Use a saved analysis's fits, for this visitor only. Load its data and settings first."""
    dataset = state.dataset()
    parts = parts_from_fits(dataset, state.settings(), filtered, models)
    st.session_state[_ADOPTED] = dataset.fingerprint, parts
    if models:
        choose_models(tuple(models))


def chosen_models() -> tuple[str, ...]:
    """The models to compare, less any that cannot serve the loaded data."""
    count = len(state.dataset().names)
    usable = tuple(name for name in _picked() if family(name).unavailable(count) is None)
    return usable or default_models(count)


def choose_models(names: Sequence[str]) -> None:
    url.remember("models", ",".join(name for name in MODELS if name in names) or None)


def model_picker(folded: bool = False) -> tuple[str, ...]:
    """The widget that sets `chosen_models`, with a line on any model that cannot serve this data."""
    picked, count = _picked(), len(state.dataset().names)
    st.session_state[_PICKER] = list(picked)
    place = st.popover("Models", key="results:picker", icon=":material/checklist:") if folded else st
    place.multiselect(
        "Models",
        tuple(MODELS),
        format_func=lambda name: family(name).label,
        key=_PICKER,
        on_change=lambda: choose_models(st.session_state[_PICKER]),
        help="The same models are compared on every page. Clear the list to return to the usual ones.",
        width=520 if folded else "stretch",
    )
    for name in picked:
        if reason := family(name).unavailable(count):
            st.warning(plain(reason), icon=":material/warning:")
    return chosen_models()


def _picked() -> tuple[str, ...]:
    asked = tuple(filter(None, (url.recall("models") or "").split(",")))
    if unknown := ", ".join(name for name in asked if name not in MODELS):
        tell(f"The link names a model that does not exist, so it is left out: {unknown[:60]}")
        choose_models(asked)
    return tuple(name for name in MODELS if name in asked) or default_models(len(state.dataset().names))


def _parts() -> Parts:
    fingerprint, parts = st.session_state.get(_ADOPTED, (None, None))
    return parts if fingerprint == state.dataset().fingerprint else _shared


def _stop_until_resumed() -> NoReturn:
    offer_resume("Cancelled. Resume carries on from the parts that were finished.")
    st.stop()
