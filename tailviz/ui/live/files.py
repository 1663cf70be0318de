"""Serves the panel's JavaScript and Plotly to the browser, so that it needs no other host."""

import zlib
from functools import cache
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
import streamlit.components.v1 as file_components

_HERE = Path(__file__).parent


def panel_component() -> Any:
    """The Streamlit component that loads `js/panel.js`."""
    folder = file_components.declare_component(f"js{_digest()}", path=_HERE / "js")
    entry = f'new URL("component/{folder.name}/panel.js", document.baseURI)'
    script = f"const panel = await import({entry});\nexport default panel.default;"
    return st.components.v2.component("tailviz_live", js=script, css=_style(), isolate_styles=False)


def plotly_addresses() -> list[str]:
    """Addresses from which the browser can load Plotly, in the order in which to try them.

    Streamlit's copy comes first, since the browser has it cached for static charts. A later Streamlit may
    move it, so the plotly package's copy follows.
    """
    folder = file_components.declare_component("plotly", path=Path(plotly.__file__).with_name("package_data"))
    return [*_streamlit_plotly(), f"component/{folder.name}/plotly.min.js"]


@cache
def _digest() -> int:
    """A checksum of the modules. It is part of their address, so a browser never uses stale ones."""
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(_HERE.glob("js/*.js"))))


@cache
def _style() -> str:
    return (_HERE / "panel.css").read_text(encoding="utf-8")


@cache
def _streamlit_plotly() -> list[str]:
    static = Path(st.__file__).with_name("static")
    return [path.relative_to(static).as_posix() for path in static.glob("static/js/PlotlyChart.*.js")]
