"""Start a dashboard and drive it in Chromium. The browser tests use this too."""

import os
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, sync_playwright

LAPTOP = {"width": 1366, "height": 768}
PATIENCE_SECONDS = 180

_SETTLED = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
    && document.querySelector('.st-key-tv-title, [data-testid=stException]')
    && (window.tailvizRunAgain || !document.querySelector('.st-key-tv-nav'))
    && !document.querySelector('[data-testid=stSkeleton], [data-stale=true], .tv-live:not([aria-busy=false])')
    && !document.querySelector('[class*=st-key-live-]:not(:has(.tv-live))')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
        .every(chart => !chart.checkVisibility() || chart.querySelector('.main-svg'))"""


def chromium_path() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium_path()) as browser,
    ):
        yield browser


@contextmanager
def serving(
    command: Sequence[str], folder: Path, environment: Mapping[str, str] | None = None, port: int = 0
) -> Iterator[str]:
    """Run `command`, which ends in its port flag, on `port` or a free one. Gives its address once up."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        [*command, str(port)],
        cwd=folder,
        env={**os.environ, **(environment or {})},
        stdout=subprocess.DEVNULL,
    )
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not _listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start: {' '.join(command)}")
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def _listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def settle(page: Page) -> None:
    """Wait until the script has run, the frame's JavaScript has loaded and every chart is painted."""
    page.wait_for_function(_SETTLED, timeout=PATIENCE_SECONDS * 1000)


def slider(page: Page, key: str) -> Locator:
    """A live panel's slider."""
    return page.locator(f'.tv-slider[data-key="{key}"] input[type=range]')
