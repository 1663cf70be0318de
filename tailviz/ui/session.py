"""The pages' one door to Streamlit's session.

The user's work is in one `Slot`, which `state.py` owns. Every other slot holds something passing, such as a
message to show or whether a dialog is open, and losing it loses no work.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

Value = TypeVar("Value")


@dataclass(frozen=True)
class Slot(Generic[Value]):
    """One named value of this visitor's session. `initial` makes it when it is first read."""

    name: str
    initial: Callable[[], Value]

    def get(self) -> Value:
        if self.name not in st.session_state:
            st.session_state[self.name] = self.initial()
        return st.session_state[self.name]

    def set(self, value: Value) -> None:
        st.session_state[self.name] = value

    def take(self) -> Value:
        """Its value, once: it then starts afresh."""
        value = self.get()
        del st.session_state[self.name]
        return value


class Edition(Slot[int]):
    """A widget key that can be changed. A new key empties a box, or closes a popover."""

    def __init__(self, name: str) -> None:
        super().__init__(name, int)

    @property
    def key(self) -> str:
        return f"{self.name}-{self.get()}"

    def renew(self) -> None:
        self.set(self.get() + 1)


def widget_value(key: str, default: Any = None) -> Any:
    """What the widget with this key holds. It is for callbacks, which run before the widget is drawn.

    It gives `default` for a widget of a page that the visitor has just left, whose callback can still run.
    """
    return st.session_state.get(key, default)


def set_widget(key: str, value: object) -> None:
    """Make the widget with this key show `value` when it is next drawn."""
    st.session_state[key] = value


@dataclass
class _Binding:
    """What a bound widget last showed, whether the user has changed it since, and which key it has."""

    shown: object
    was_changed: bool = False
    edition: int = 0


_BINDINGS: Slot[dict[str, _Binding]] = Slot("session:bindings", dict)


def bound(name: str, value: object, change: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, and passes what the user makes of it to `change`.

    With every click, the browser sends all its widgets' values. If `value` has just changed elsewhere, as a
    date does when other data is loaded, the browser may still send the old one, and Streamlit would take that
    for the user's change. So the widget then gets a new key, which the old value cannot reach.
    """
    binding = _BINDINGS.get().setdefault(name, _Binding(value))
    if value != binding.shown and not binding.was_changed:
        binding.edition += 1
    binding.shown, binding.was_changed = value, False
    edition = binding.edition
    key = f"{name}:{edition}" if edition else name

    def on_change() -> None:
        # Streamlit may still call back for a widget that a newer edition has replaced, and with an unchanged
        # value for one that an interrupted run drew.
        if edition != binding.edition or widget_value(key, value) == value:
            return
        binding.was_changed = True
        change(widget_value(key))

    set_widget(key, value)
    return {"key": key, "on_change": on_change}


def forget_everything() -> None:
    st.session_state.clear()
