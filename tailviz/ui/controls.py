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
from tailviz.ui import url
from tailviz.ui.text import tell

Option = TypeVar("Option")

TAUS = (0.1, 0.05, 0.025, 0.02, 0.01, 0.005, 0.002, 0.001)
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
    """One of `options`, kept under the URL parameter `name`.

    `widget` may be any single-choice widget. `then` is called after a change.
    """
    value = chosen(name, options, default)

    def keep(picked: Option | None) -> None:
        if picked is not None:
            url.remember(name, None if picked == default else str(picked))
            then()

    widget(
        label,
        options=options,
        format_func=format_func,
        **bound(f"choice:{name}", value, keep),
        **widget_options,
    )
    return value


def bound(key: str, value: object, change: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that always shows `value`, which links and other pages can change too."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: change(st.session_state[key])}


def chosen(name: str, options: Sequence[Option], default: Option) -> Option:
    """The value that `choice` holds, without drawing it."""
    text = url.recall(name)
    by_text = {str(option): option for option in options}
    if text is not None and text not in by_text and len(alike := _alike(text, name, by_text)) == 1:
        url.remember(name, text := alike[0])
    if text is not None and text not in by_text:
        tell(f"“{text[:40]}” is not a choice for {name} here, so the default is shown.")
        url.remember(name, None)
    return default if text is None else by_text.get(text, default)


def _alike(text: str, name: str, spellings: Iterable[str]) -> list[str]:
    """The spellings that a link's text means in another letter case, or as a number such as 1%."""
    with suppress(TailVizError):
        text = str(read_number(text, name))
    return [each for each in spellings if each.casefold() == text.casefold()]


def tau_control(default: float = 0.01) -> float:
    return choice(
        "τ, how rare",
        "tau",
        TAUS,
        default,
        lambda tau: f"{one_in(tau)} ({100 * tau:g}%)",
        help="How rare a move must be to count as extreme. At 1 in 100, it is the worst 1% of moves.",
        width=160,
    )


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
    first, second = url.recall("first"), url.recall("second")
    for name, asked in (("first", first), ("second", second)):
        if asked is not None and asked not in names and not made_up and url.is_from_link(name):
            tell(f"This data has no “{asked[:40]}”, so another asset is shown.")
            url.remember(name, None)
    spare = (*default, *names)
    first = first if first in names else next(name for name in spare if name != second)
    second = second if second in names and second != first else next(n for n in spare if n != first)

    def keep() -> None:
        new = st.session_state["choice:first"], st.session_state["choice:second"]
        set_pair(*((second, first) if new[0] == new[1] else new))

    for label, name, value in (("First asset", "first", first), ("Second asset", "second", second)):
        st.session_state[f"choice:{name}"] = value
        width = min(190, max(125, 60 + 8 * len(str(value))))
        st.selectbox(label, names, key=f"choice:{name}", on_change=keep, width=width)
    return names.index(first), names.index(second)


def set_pair(first: str, second: str) -> None:
    """Choose the pair by name, as a click on a heatmap does."""
    url.remember("first", first)
    url.remember("second", second)


def forget_pair() -> None:
    """Let each page open on its own default pair again."""
    url.remember("first", None)
    url.remember("second", None)
