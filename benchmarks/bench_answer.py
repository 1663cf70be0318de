"""From the click to the first sentence on Crashes, in Chromium, on a fresh server each time.

The small cases are held against release a1ddcd2, which comes from git or from the folder that TAILVIZ_RELEASE
names. The large one is held against a plain loop of `arch` fits.
"""

import io
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from playwright.sync_api import Browser, Locator, Page

from benchmarks.bench_universe import plain_arch_loop
from benchmarks.dashboard import LAPTOP, PATIENCE_SECONDS, chromium, serving, settle
from benchmarks.harness import MissingDataError, reference_file, report, seconds
from tailviz.data.sample import sample_quotes

RELEASE = "a1ddcd2"
CHECKOUT = Path(__file__).parents[1]
SECONDS_ON_HOME = 3
MAX_LOOP_RATIO = 1.5
_COMMAND = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true", "--server.port"]


def run(large: bool = True) -> None:
    twenty = ",".join(sample_quotes().values.columns[:20])
    with chromium() as browser, _release() as release:
        for name, link, limit in (("the opening example", "", 0.25), ("20 assets", f"?assets={twenty}", 0.5)):
            then, now = (_from_home(browser, folder, link) for folder in (release, CHECKOUT))
            measured = f"{now:.2f} s, {now / then:.2f}× the {then:.2f} s of {RELEASE}"
            report(f"First sentence, {name}", measured, f"at most {limit}×", now <= limit * then)
        if large:
            _universe(browser)


def _from_home(browser: Browser, folder: Path, link: str) -> float:
    with _visit(browser, folder, link) as page:
        page.wait_for_timeout(1000 * SECONDS_ON_HOME)
        return _until_sentence(page, page.get_by_role("button", name="Do they crash together?"))


def _universe(browser: Browser) -> None:
    path = reference_file("sp500_constituents.csv.gz")
    prices = pd.read_csv(path, index_col=0, parse_dates=True)
    loop = seconds(lambda: plain_arch_loop(prices))
    with _visit(browser, CHECKOUT, "Data") as page:
        page.get_by_role("radio", name="Upload").click()
        page.locator("input[type=file]").set_input_files(path)
        header = page.locator(".st-key-tv-nav")
        header.get_by_text(re.compile(r"and \d+ more")).wait_for()
        settle(page)
        now = _until_sentence(page, header.get_by_role("link", name="Crashes"))
    measured = f"{now:.1f} s, {now / loop:.2f}× the loop's {loop:.1f} s"
    target = f"at most {MAX_LOOP_RATIO}×"
    report(f"First sentence, {prices.shape[1]} assets", measured, target, now <= MAX_LOOP_RATIO * loop)


def _until_sentence(page: Page, clicked: Locator) -> float:
    clicked.hover()
    start = time.perf_counter()
    clicked.click()
    # Checked on every frame, since a locator looks less and less often while it waits.
    page.wait_for_function(
        "document.querySelector('.tv-live .tv-answer')?.textContent.includes('crashes too')"
    )
    return time.perf_counter() - start


@contextmanager
def _visit(browser: Browser, folder: Path, link: str) -> Iterator[Page]:
    with (
        serving(_COMMAND, folder, {"PYTHONPATH": str(folder)}) as address,
        browser.new_page(viewport=LAPTOP) as page,
    ):
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        page.goto(f"{address}/{link}")
        settle(page)
        yield page


@contextmanager
def _release() -> Iterator[Path]:
    if folder := os.environ.get("TAILVIZ_RELEASE"):
        yield Path(folder).resolve()
        return
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True, check=False)
    if archive.returncode:
        raise MissingDataError(f"needs commit {RELEASE}: set TAILVIZ_RELEASE to a folder that holds it")
    with tempfile.TemporaryDirectory() as name, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(name, filter="data")
        # A checkout that has run before has its modules compiled.
        subprocess.run([sys.executable, "-m", "compileall", "-q", "tailviz"], cwd=name, check=True)
        yield Path(name)
