"""Where the browser finds the panel's modules and Plotly. This server offers both, so no other is asked."""

import zlib
from functools import cache
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
import streamlit.components.v1 as file_components

_HERE = Path(__file__).parent


def panel_component() -> Any:
    folder = file_components.declare_component(f"js{_digest()}", path=_HERE / "js")
    entry = f'new URL("component/{folder.name}/panel.js", document.baseURI)'
    script = f"const panel = await import({entry});\nexport default panel.default;"
    return st.components.v2.component("tailviz_live", js=script, css=_style(), isolate_styles=False)


def plotly_addresses() -> list[str]:
    """Best first.

    Streamlit's own copy is cached by the browser and shared with static charts, but its place is no promise.
    The plotly package's copy stands behind it.
    """
    folder = file_components.declare_component("plotly", path=Path(plotly.__file__).with_name("package_data"))
    return [*_streamlit_plotly(), f"component/{folder.name}/plotly.min.js"]


@cache
def _digest() -> int:
    """Part of the modules' address, so that a browser never keeps those of another version."""
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(_HERE.glob("js/*.js"))))


@cache
def _style() -> str:
    return (_HERE / "panel.css").read_text(encoding="utf-8")


@cache
def _streamlit_plotly() -> list[str]:
    static = Path(st.__file__).with_name("static")
    return [path.relative_to(static).as_posix() for path in static.glob("static/js/PlotlyChart.*.js")]
