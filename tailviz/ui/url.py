"""Choices that survive a change of page and travel in the address bar.

The link is read once a visit for each name. After that the session is the truth and the address follows it.
"""

import math
from collections.abc import Iterable, Mapping

import streamlit as st

from tailviz.ui.text import tell


def recall(name: str) -> str | None:
    """The text remembered under `name`, or what the visit's first link gave for it."""
    kept = _kept()
    if name not in kept:
        kept[name] = _opening_link().get(name)
        _show(name, kept[name])
    return kept[name]


def remember(name: str, text: str | None) -> None:
    """Keep `text` under `name`. None, for a default, leaves the name out of the address."""
    _kept()[name] = text
    _show(name, text)


def linked(name: str) -> str | None:
    """What the visit's first link gave for `name`, whatever has been chosen since."""
    return _opening_link().get(name)


def opening_page() -> str | None:
    return st.session_state.get("url:page")


def is_from_link(name: str) -> bool:
    """Whether `name` still holds what the visit's first link gave."""
    return recall(name) == linked(name)


def restore(page: str) -> None:
    """Put every choice back in the address, which a change of page clears."""
    st.session_state.setdefault("url:page", page)
    _opening_link()
    for name, text in _kept().items():
        _show(name, text)


def pack(values: Iterable[tuple[str, float]]) -> str | None:
    """Slider positions as text: "v_2_1:3,s:0.25"."""
    return ",".join(f"{key}:{value:.12g}" for key, value in values) or None


def unpack(text: str | None) -> dict[str, float]:
    """The positions in `pack`'s text. One that is not a number reads as NaN, which is in no range."""
    parts = (part.partition(":") for part in (text or "").split(",") if part)
    return {key: to_number(value) for key, _, value in parts}


def within(values: Mapping[str, float], ranges: Mapping[str, tuple[float, float]]) -> dict[str, float]:
    """The linked positions that a slider can take. The visitor is told of the others."""
    usable = {
        key: value
        for key, value in values.items()
        if key in ranges and ranges[key][0] <= value <= ranges[key][1]
    }
    if left_out := ", ".join(key for key in values if key not in usable):
        tell(f"No slider here can take the link's value for {left_out[:80]}, so it is left out.")
    return usable


def to_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _kept() -> dict[str, str | None]:
    return st.session_state.setdefault("url:kept", {})


def _opening_link() -> dict[str, str]:
    if "url:opening" not in st.session_state:
        st.session_state["url:opening"] = st.query_params.to_dict()
    return st.session_state["url:opening"]


def _show(name: str, text: str | None) -> None:
    if text is None:
        st.query_params.pop(name, None)
    elif st.query_params.get(name) != text:
        st.query_params[name] = text
