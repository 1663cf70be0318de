"""What the pages that judge forecasts share: the walk-forward controls and the checks on a backtest."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.formats import counted
from tailviz.models.registry import model_class
from tailviz.presentation.backtest import design_sentence
from tailviz.scoring.backtest import Backtest
from tailviz.settings import FILTER_LABELS
from tailviz.ui import results, state
from tailviz.ui.text import notes, plain

# From a month to four years between refits, and windows of one to ten years.
_INTERVALS = {"day": (20, 60, 125, 250, 500, 1000), "week": (4, 13, 26, 52, 104, 208)}
_WINDOWS = {"day": (250, 500, 1000, 2500), "week": (104, 208, 520)}


def refit_controls() -> None:
    """How often to refit, on how many days, and with which filter."""
    period = state.dataset().period
    _days_control(
        "Refit",
        "refit_every",
        _INTERVALS[period],
        lambda days: f"Every {counted(days, period)}" if days else "Never",
        "Walk forward: fit the filter and the models again, on earlier days only. Test days stay the same.",
    )
    _days_control(
        "Fit on",
        "window",
        _WINDOWS[period],
        lambda days: f"Last {counted(days, period)}" if days else f"All earlier {period}s",
        "A rolling window forgets old markets. A growing one has more extremes to learn from.",
    )
    _setting_control(
        "Volatility filter",
        "volatility",
        tuple(FILTER_LABELS),
        FILTER_LABELS.__getitem__,
        "GJR-GARCH lets falls raise volatility more than rises.",
        width=135,
    )


def folded_refit_controls() -> None:
    label = "Walk-forward" if state.settings().refit_every else "Fixed split"
    with st.popover(label, key="judging:refits", icon=":material/history:"):
        refit_controls()


def judged(names: Sequence[str], tau: float, corner: str) -> Backtest:
    """The backtest of the visitor's data. A model that failed is named; if all did, that is the error."""
    if len(names) == 1 and (reason := model_class(names[0]).unavailable(len(state.dataset().names))):
        raise TailVizError(reason)
    test = results.tested(names, tau, corner)
    if not test.results:
        raise TailVizError(" ".join(test.failures.values()))
    with st.container():
        for reason in test.failures.values():
            st.warning(plain(reason), icon=":material/warning:")
    return test


def model_column(labels: Iterable[str], pinned: bool = False) -> Any:
    """A table column that is wide enough. Left alone, it keeps the width of the first models it showed."""
    return st.column_config.Column(width=24 + 7 * max(map(len, labels)), pinned=pinned)


def require_pairs(names: Sequence[str]) -> None:
    if len(names) < 2:
        raise TailVizError(
            "This page compares pairs, and only one asset is usable. Add one on the Data page."
        )


def limit_warnings(test: Backtest, confidence: float) -> None:
    for note in test.test_notes(confidence):
        st.warning(plain(note), icon=":material/warning:")


def method_notes(test: Backtest) -> None:
    st.caption(plain(design_sentence(test, state.settings())))
    notes(test.fit_notes)


def _days_control(
    label: str, field: str, usual: Sequence[int], describe: Callable[[int], str], help_text: str
) -> None:
    # A selectbox reads None as "nothing chosen", so 0 stands for it. A link may bring any other number.
    options = sorted({0, *usual, getattr(state.settings(), field) or 0})
    _setting_control(label, field, options, describe, help_text, width=150)


def _setting_control(
    label: str, field: str, options: Sequence[Any], describe: Callable[[Any], str], help_text: str, width: int
) -> None:
    key = f"setting:{field}"
    st.session_state[key] = getattr(state.settings(), field) or 0

    def keep() -> None:
        change: dict[str, Any] = {field: st.session_state[key] or None}
        state.set_settings(replace(state.settings(), **change))

    st.selectbox(label, options, format_func=describe, key=key, on_change=keep, help=help_text, width=width)
