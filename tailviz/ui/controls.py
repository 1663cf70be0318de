"""The choices that several pages share. Each keeps its value across pages and in the address."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailviz.arguments import read_number
from tailviz.errors import TailVizError
from tailviz.formats import one_in
from tailviz.models.corners import CORNER_LABELS
from tailviz.ui import state
from tailviz.ui.session import bound
from tailviz.ui.text import tell

Option = TypeVar("Option")

TAUS = (0.1, 0.05, 0.025, 0.02, 0.01, 0.005, 0.002, 0.001)
TAU_HELP = "How rare a move must be to count as extreme. At 1 in 100, it is the worst 1% of moves."
CONFIDENCES = (0.9, 0.95, 0.99)


def control_row(key: str | None = None) -> DeltaGenerator:
    """A row of controls that wraps on a narrow screen."""
    return st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key=key)


def top_row() -> DeltaGenerator:
    """The controls above a page's answer. On a phone they scroll sideways, so the answer stays in view."""
    return control_row("tv-controls")


def choice(
    label: str,
    name: str,
    options: Sequence[Option],
    default: Option,
    format_func: Callable[[Option], str] = str,
    widget: Callable[..., Any] = st.selectbox,
    then: Callable[[], None] = lambda: None,
    **widget_options: Any,
) -> Option:
    """One of `options`, kept in the view, and so in the address, under `name`.

    `widget` may be any single-choice widget. `then` is called after a change.
    """
    value = chosen(name, options, default)

    def keep(picked: Option | None) -> None:
        if picked is not None:
            state.show(**{name: None if picked == default else str(picked)})
            then()

    widget(
        label,
        options=options,
        format_func=format_func,
        **bound(f"choice:{name}", value, keep),
        **widget_options,
    )
    return value


def chosen(name: str, options: Sequence[Option], default: Option) -> Option:
    """The value that `choice` holds, without drawing it."""
    if (text := state.view(name)) is None:
        return default
    by_text = {str(option): option for option in options}
    if len(matches := [text] if text in by_text else _alike(text, name, by_text)) == 1:
        return by_text[matches[0]]
    if state.OPENING_LINK.get().get(name) == text:
        tell(f"“{text[:40]}” is not a choice for {name} here, so the default is shown.")
    return default


def _alike(text: str, name: str, spellings: Iterable[str]) -> list[str]:
    """The spellings that a link's text means in another letter case, or as a number such as 1%."""
    with suppress(TailVizError):
        text = str(read_number(text, name))
    return [each for each in spellings if each.casefold() == text.casefold()]


def describe_tau(tau: float) -> str:
    return f"{one_in(tau)} ({100 * tau:g}%)"


def tau_control(
    label: str = "τ, how rare", describe: Callable[[float], str] = describe_tau, width: int = 160
) -> float:
    """The work's τ. A link or a saved file may bring one that is not among the usual ones."""
    tau = state.work().questions.tau
    st.selectbox(
        label,
        sorted({*TAUS, tau}, reverse=True),
        format_func=describe,
        **bound("choice:tau", tau, lambda picked: state.ask(tau=picked)),
        help=TAU_HELP,
        width=width,
    )
    return tau


def corner_control(names: Sequence[str] | None = None) -> str:
    """The corner. Given the pair's two names, the mixed corners use them."""
    labels = dict(CORNER_LABELS)
    if names is not None and len(names) == 2:
        labels["down-up"] = f"{names[0]} falls, {names[1]} rises"
        labels["up-down"] = f"{names[0]} rises, {names[1]} falls"
    return choice("Direction", "corner", tuple(labels), "down", labels.__getitem__, width=185)


def confidence_control() -> float:
    return choice(
        "Confidence",
        "confidence",
        CONFIDENCES,
        0.95,
        "{:.0%}".format,
        help="A correct model passes the coverage test about this often.",
        width=120,
    )


def pair_control(names: Sequence[str], default: Sequence[str] = (), made_up: bool = False) -> tuple[int, int]:
    """The positions of two different assets: `default`, or the first two, until the visitor chooses.

    Choosing the other one's asset swaps the two. A linked pair is not expected among `made_up` names.
    """
    if len(names) < 2:
        raise TailVizError("Crashing together takes two assets, and one is loaded. Add one on the Data page.")
    first, second = state.view("first") or "", state.view("second") or ""
    for name, asked in (("first", first), ("second", second)):
        if asked not in names and not made_up and state.OPENING_LINK.get().get(name) == asked:
            tell(f"This data has no “{asked[:40]}”, so another asset is shown.")
    spare = (*default, *names)
    first = first if first in names else next(name for name in spare if name != second)
    second = second if second in names and second != first else next(n for n in spare if n != first)

    def keep_first(name: str) -> None:
        set_pair(name, first if name == second else second)

    def keep_second(name: str) -> None:
        set_pair(second if name == first else first, name)

    for label, key, value, keep in (
        ("First asset", "choice:first", first, keep_first),
        ("Second asset", "choice:second", second, keep_second),
    ):
        st.selectbox(label, names, **bound(key, value, keep), width=min(190, max(125, 60 + 8 * len(value))))
    return names.index(first), names.index(second)


def set_pair(first: str, second: str) -> None:
    """Choose the pair by name, as a click on a heatmap does."""
    state.show(first=first, second=second)


def forget_pair() -> None:
    """Let each page open on its own default pair again."""
    state.show(first=None, second=None)
