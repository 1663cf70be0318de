"""The visitor's analysis, which every page asks for its numbers."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NoReturn

import streamlit as st

from tailviz import Analysis
from tailviz.cache import Cache
from tailviz.errors import TailVizError
from tailviz.forecasting.chains import Fit
from tailviz.models.base import Model
from tailviz.models.registry import MODELS, default_models, family
from tailviz.scoring.backtest import Backtest
from tailviz.ui import state, url
from tailviz.ui.controls import bound
from tailviz.ui.progress import CancelledError, cancellable, offer_resume
from tailviz.ui.text import plain, tell
from tailviz.volatility import Filtered

# A new τ on fitted models usually takes less than this, and a bar would only make the page jump.
PATIENCE_SECONDS = 0.5

# Rows of controls are full, so the model's box is wide only when its name needs it.
MAX_NARROW_LABEL = 22

_ADOPTED, _PICKER, _LINK_READ = "results:adopted", "results:models", "results:link read"
# Keys hold a digest of the data, so a visitor can only find results of data that they have too.
_shared = Cache()


def analysis(names: Sequence[str] = (), **question: object) -> Analysis:
    """These models of the visitor's data and settings. `question` sets fields of its `RiskQuestion`."""
    base = Analysis.of(state.dataset(), state.settings(), names)
    fingerprint, adopted = st.session_state.get(_ADOPTED, (None, None))
    return replace(
        base,
        quotes=state.quotes(),
        selection=state.selection(),
        question=replace(base.question, **question),  # type: ignore[arg-type]
        cache=adopted if fingerprint == base.dataset.fingerprint else _shared,
    )


@contextmanager
def working(asked: Analysis, *what: Hashable) -> Iterator[Analysis]:
    """`asked`, with a progress bar here for the work done inside. If that is cancelled, the page stops."""
    try:
        with cancellable((asked.dataset.fingerprint, asked.settings, asked.model_names, *what)) as progress:
            yield replace(asked, progress=progress)
    except CancelledError:
        _stop_until_resumed()


def filtered() -> Filtered:
    """The volatility filter of the fixed split."""
    with working(analysis()) as busy:
        return busy.forecaster.filters("fixed").filtered[0]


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
    asked = analysis(names, tau=tau)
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


def use_fits(saved: Analysis) -> None:
    """Let a saved analysis's fits serve its data, for this visitor only."""
    st.session_state[_ADOPTED] = saved.dataset.fingerprint, saved.cache


def model_in_force(for_portfolio: bool = False) -> str:
    """The model behind every page's answer. A portfolio gets the usual one in place of a pairwise one."""
    if _LINK_READ not in st.session_state:
        url.remember("model", _linked_model())
        st.session_state[_LINK_READ] = True
    own = url.recall("model")
    if own in offered_models(for_portfolio):
        return str(own)
    return analysis(default_models(len(state.dataset().names))).model_in_force


def set_model(name: str | None) -> None:
    model_in_force()  # The link is read first, or it would overrule this choice.
    url.remember("model", name)
    for released in ("risk_model", "pairs_model"):
        url.remember(released, None)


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


def paper_model() -> str:
    """The model that the lab's sliders move until another is chosen, and that a bare `set` link means."""
    offered = offered_models()
    for name in ("lower-triangular", "one-factor", *offered):
        if name in offered and family(name).has_knobs:
            return name
    raise TailVizError("No model with sliders takes this many assets. Choose fewer on the Data page.")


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


def _linked_model() -> str | None:
    """The link's `model`, or else the one that it names as released links do, its own page's first."""
    names = ["model", "risk_model", "scenario", "pairs_model"]
    if url.opening_page() == "Pairs":
        names.insert(1, names.pop())
    for parameter in names:
        name = (text := url.linked(parameter)) and text.lower()
        if parameter == "scenario" and name is None and any(map(url.linked, ("set", "shift", "moments"))):
            return paper_model()
        if name in MODELS and (parameter != "risk_model" or family(name).has_joint_sample):
            return name
        # The scenario's own reader reports its faults.
        if name is not None and parameter != "scenario":
            tell(f"The link's model, “{name[:40]}”, cannot be used here, so another is shown.")
            url.remember(parameter, None)
    return None


def _picked() -> tuple[str, ...]:
    asked = tuple(filter(None, (url.recall("models") or "").lower().replace(" ", "").split(",")))
    if unknown := ", ".join(name for name in asked if name not in MODELS):
        tell(f"The link names a model that does not exist, so it is left out: {unknown[:60]}")
        choose_models(asked)
    return tuple(name for name in MODELS if name in asked) or default_models(len(state.dataset().names))


def _stop_until_resumed() -> NoReturn:
    offer_resume("Cancelled. Resume carries on from the parts that were finished.")
    st.stop()
