"""The requests that a live panel's browser half has sent. Only this part of `live` reads the session."""

from dataclasses import dataclass
from typing import Any

import streamlit as st


@dataclass(frozen=True)
class Inbox:
    """Holds a panel's latest request, and remembers whether it was handled. It holds none of the work."""

    panel: str

    @property
    def widget_key(self) -> str:
        return f"live-{self.panel}"

    def latest(self) -> dict[str, Any]:
        """The request, as `post` in js/panel.js wrote it. It is empty before the first one."""
        return st.session_state.get(self.widget_key, {}).get("move") or {}

    def is_new(self, request: dict[str, Any]) -> bool:
        return request.get("id") != st.session_state.get(f"live-seen:{self.panel}")

    def mark_handled(self, request: dict[str, Any]) -> None:
        st.session_state[f"live-seen:{self.panel}"] = request["id"]
