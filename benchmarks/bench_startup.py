"""From starting the command to the first chart in Chromium, beside a Streamlit app of one chart."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks import dashboard
from benchmarks.harness import report

REPEATS = 3
MAX_RATIO = 1.5

_ONE_CHART = """
import plotly.graph_objects as go
import streamlit as st

st.plotly_chart(go.Figure(go.Scatter(x=[1, 2, 3], y=[1, 3, 2])))
"""
_QUIET_FLAGS = ("--server.headless=true", "--server.address=127.0.0.1", "--browser.gatherUsageStats=false")


def run() -> None:
    commands = Path(sys.executable).parent
    ours = [str(commands / "tailviz"), "--no-browser", "--port"]
    theirs = [str(commands / "streamlit"), "run", "one_chart.py", *_QUIET_FLAGS, "--server.port"]
    cases = {"baseline": (theirs, ""), "home": (ours, ""), "lab": (ours, "/Tail_lab")}
    times: dict[str, list[float]] = {name: [] for name in cases}
    with tempfile.TemporaryDirectory() as name, dashboard.chromium() as browser:
        folder = Path(name)
        (folder / "one_chart.py").write_text(_ONE_CHART)
        for _ in range(REPEATS):
            for case, (command, path) in cases.items():
                times[case].append(_first_chart(browser, command, folder, path))
    baseline, home, lab = map(statistics.median, times.values())
    measured = f"{home:.2f} s; {home / baseline:.2f}× a one-chart app's {baseline:.2f} s"
    report("Start to the first chart", measured, f"at most {MAX_RATIO}×", home <= MAX_RATIO * baseline)
    report("Start to the Tail lab by direct link, with its fit", f"{lab:.2f} s; {lab / baseline:.2f}×")


def _first_chart(browser: Browser, command: list[str], folder: Path, path: str) -> float:
    """Each start is a new server and a browser tab with an empty cache."""
    with browser.new_page(viewport=dashboard.LAPTOP) as page:
        start = time.perf_counter()
        with dashboard.serving(command, folder) as address:
            page.goto(address + path, wait_until="commit")
            page.wait_for_function(
                "document.querySelector('.scatterlayer .point')", timeout=dashboard.PATIENCE_SECONDS * 1000
            )
            return time.perf_counter() - start
