"""Drag a live panel's slider in Chromium. The browser tests use this too."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Locator, Page

from benchmarks import dashboard

# Moves to each value when the last is on screen. Gives the delays in ms.
MOVE = """async (range, values) => {
    const delays = [];
    for (const value of values) {
        const start = performance.now();
        await new Promise(painted => {
            const ended = new AbortController();
            const {key} = range.parentNode.dataset;
            document.addEventListener('tv-painted', event => {
                if (event.detail[key] === value) painted(ended.abort());
            }, {signal: ended.signal});
            range.value = value;
            range.dispatchEvent(new Event('input'));
        });
        delays.push(performance.now() - start);
    }
    return delays;
}"""
GRAB_AND_MOVE = (
    f"(range, values) => (range.dispatchEvent(new PointerEvent('pointerdown')), ({MOVE})(range, values))"
)


def hold(page: Page, key: str) -> Locator:
    """Press a slider, and wait for its range."""
    slider = dashboard.slider(page, key)
    slider.dispatch_event("pointerdown")
    await_range(page)
    return slider


def await_range(page: Page) -> None:
    page.locator('.tv-live[data-range="arrived"]').wait_for(timeout=dashboard.PATIENCE_SECONDS * 1000)


def release(page: Page) -> None:
    page.evaluate("window.dispatchEvent(new PointerEvent('pointerup'))")
    dashboard.settle(page)


def requests_of(page: Page) -> list[object]:
    """A list that grows with each message to the server. Call this before the page loads."""
    sent: list[object] = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda message: sent.append(message)))
    return sent


@contextmanager
def date_panel() -> Iterator[str]:
    script = Path(__file__).with_name("date_panel.py")
    command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        str(script),
        "--server.headless=true",
        "--server.port",
    ]
    with dashboard.serving(command, script.parents[1]) as address:
        yield address
