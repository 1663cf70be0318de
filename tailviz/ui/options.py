"""The controls of the fitting options. They set the visitor's settings, so draw them before any fit."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from tailviz.formats import counted
from tailviz.models.options import FitOptions
from tailviz.options import options_of
from tailviz.settings import Settings
from tailviz.ui import state
from tailviz.ui.session import bound

_FIT_OPTIONS = tuple(options_of(FitOptions))
# From a month to four years between refits, and windows of one to ten years.
_INTERVALS = {"day": (20, 60, 125, 250, 500, 1000), "week": (4, 13, 26, 52, 104, 208)}
_WINDOWS = {"day": (250, 500, 1000, 2500), "week": (104, 208, 520)}


def option_control(name: str, width: int = 215) -> None:
    """A select box or a number box, from the option's own declaration."""
    option, value = options_of(Settings)[name], getattr(state.settings(), name)
    if option.choices:
        describe = option.choices.__getitem__
        st.selectbox(option.label, option.choices, format_func=describe, **_bound(name, value, width))
    else:
        shown = _bound(name, value and float(value), width)
        st.number_input(option.label, option.least, value=None, step=0.5, format="%g", **shown)


def expert_options() -> None:
    """The other options of the paper's models, folded into a button that counts the changes."""
    names = [name for name in _FIT_OPTIONS if name != "method"]
    with st.popover(with_changes("Expert options", names), icon=":material/tune:", key="fit:expert"):
        fit_option_controls(names)


def fit_option_controls(names: Sequence[str] = _FIT_OPTIONS) -> None:
    st.caption("These change the paper's own models, on every page. An empty box means the default.")
    for name in names:
        option_control(name, 260)


def with_changes(title: str, names: Sequence[str] = _FIT_OPTIONS) -> str:
    """The title of a button that hides these options, with how many of them are not at their default."""
    changed = sum(getattr(state.settings(), name) != getattr(Settings(), name) for name in names)
    return f"{title} ({changed} changed)" if changed else title


def refit_controls() -> None:
    """How often to refit, on how many days, and with which filter."""
    period = state.dataset().period
    _days_control(
        "Refit",
        "refit_every",
        _INTERVALS.get(period, (1, 3, 6, 12, 24)),
        lambda days: f"Every {counted(days, period)}" if days else "Never",
    )
    _days_control(
        "Fit on",
        "window",
        _WINDOWS.get(period, (120, 240)),
        lambda days: f"Last {counted(days, period)}" if days else f"All earlier {period}s",
    )
    option_control("volatility", 135)


def folded_refit_controls() -> None:
    label = "Walk-forward" if state.settings().refit_every else "Fixed split"
    with st.popover(label, key="judging:refits", icon=":material/history:"):
        refit_controls()


def _days_control(label: str, name: str, usual: Sequence[int], describe: Callable[[int], str]) -> None:
    # A selectbox reads None as "nothing chosen", so 0 stands for it. A link may bring any other number.
    value = getattr(state.settings(), name) or 0
    st.selectbox(label, sorted({0, *usual, value}), format_func=describe, **_bound(name, value, 150))


def _bound(name: str, shown: object, width: int) -> dict[str, Any]:
    """Arguments for a widget that shows `shown`, and writes the user's change to that setting."""

    def keep(value: object) -> None:
        changes: dict[str, Any] = {name: value or getattr(Settings(), name)}
        state.change_settings(**changes)

    return bound(f"setting:{name}", shown, keep) | {"help": options_of(Settings)[name].help, "width": width}
