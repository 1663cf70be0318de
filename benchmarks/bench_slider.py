"""From a slider's movement to the painted view, in Chromium.

A move is made as soon as the last is on screen, so its delay includes the wait for the next frame. Its
work is the processor time of the page's own thread, which other programs on the machine change far less.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page

from benchmarks import dashboard, dragging
from benchmarks.harness import report
from tailviz.ui.learn.steps import STEPS

MOVES = 60
BROWSERS = 10
FRAME_MS = 1000 / 60
SIXTEEN = "assets=SP500,AAPL,AMD,BAC,BBY,CVX,GE,HD,JNJ,JPM,KO,LLY,MRK,MSFT,PEP,PFE"
LAST_PAIR = f"Tail_lab?{SIXTEEN}&scenario=lower-triangular&first=PEP&second=PFE"
# Each panel's address, its slider, and the frames that a move may take.
PANELS = {
    "Tail lab, 3 assets": ("Tail_lab", "v_2_1", 2),
    "Tail lab, 3 assets, everything shown": ("Tail_lab?show=all", "v_2_1", 2),
    "Tail lab, 16 one-factor assets": (f"Tail_lab?{SIXTEEN}&scenario=one-factor", "v_2_1", 2),
    "Tail lab, the last pair of 16 lower-triangular assets": (LAST_PAIR, "v_16_15", 2),
    "Home": ("", "v", 3),
    **{f"Learn, {key}": (f"Learn?step={key}", step.sliders[0].key, 3) for key, step in STEPS.items()},
    "Portfolio": ("Portfolio", "w1", 3),
    "Portfolio, links": ("Portfolio?ask=links", "links", 3),
}
_SERVER = [sys.executable, "-c", "import sys; from tailviz.cli import main; main(sys.argv[1:])"]
_PAINTED_AFTER_CLICK = """sentence => new Promise(done => {
    let start;
    document.addEventListener('pointerup', () => start = performance.now(), {capture: true, once: true});
    document.addEventListener('tv-painted', () => {
        if (document.querySelector('.tv-answer').textContent !== sentence) done(performance.now() - start);
    });
})"""


def run() -> None:
    with dashboard.chromium() as browser, tempfile.TemporaryDirectory() as folder:
        with dashboard.serving([*_SERVER, "--no-browser", "--port"], Path(folder)) as address:
            for name, (path, key, frames) in PANELS.items():
                _panel(browser, name, f"{address}/{path}", key, frames)
            _new_question(_open(browser, f"{address}/{LAST_PAIR}")[0])
            _crowd(browser, f"{address}/Tail_lab")
        with dragging.date_panel() as address:
            _panel(browser, "A date slider over a map of 16 assets", address, "date", 3)


def _open(browser: Browser, address: str) -> tuple[Page, list[object]]:
    page = browser.new_page(viewport=dashboard.LAPTOP)
    sent = dragging.requests_of(page)
    page.goto(address)
    dashboard.settle(page)
    return page, sent


def _sweep(slider: Locator, moves: int = MOVES) -> list[float]:
    """Up most of the track, and down again."""
    low, high, step = (float(slider.get_attribute(name)) for name in ("min", "max", "step"))
    shares = (0.9 - abs(1.6 * move / moves - 0.8) for move in range(moves))
    return [round(low + step * round(share * (high - low) / step), 10) for share in shares]


def _panel(browser: Browser, name: str, address: str, key: str, frames: int) -> None:
    page, sent = _open(browser, address)
    slider = dashboard.slider(page, key)
    values, start = _sweep(slider), time.perf_counter()
    first = slider.evaluate(dragging.GRAB_AND_MOVE, values[MOVES // 3 : MOVES // 3 + 1])[0]
    dragging.await_range(page)
    arrival = time.perf_counter() - start
    sent.clear()
    meter = page.context.new_cdp_session(page)
    meter.send("Performance.enable", {"timeDomain": "threadTicks"})
    delays = slider.evaluate(dragging.MOVE, values)
    metrics = {each["name"]: each["value"] for each in meter.send("Performance.getMetrics")["metrics"]}
    work = 1000 * metrics["TaskDuration"] / MOVES
    quick = statistics.median(delays) <= frames * FRAME_MS and (frames > 2 or _slowest(delays) <= 50)
    report(
        name,
        f"{_summary(delays)}, {work:.0f} ms of work; {len(sent)} requests; "
        f"first response {first:.0f} ms; range in {arrival:.1f} s",
        f"{frames} frames{', 50 ms' * (frames == 2)} and no request",
        quick and not sent,
    )
    page.close()


def _new_question(page: Page) -> None:
    for label, options in (
        ("τ, how rare", ("1 in 20 ", "1 in 200 ", "1 in 50 ")),
        ("First asset", ("MSFT", "KO", "GE")),
    ):
        delays = []
        for option in options:
            page.get_by_role("combobox", name=label).click()
            page.get_by_role("combobox", name=label).fill(option)
            sentence = page.locator(".tv-answer").text_content()
            page.evaluate(f"sentence => {{ window.delay = ({_PAINTED_AFTER_CLICK})(sentence) }}", sentence)
            page.get_by_role("option", name=option).first.click()
            delays.append(page.evaluate("window.delay") / 1000)
            dashboard.settle(page)
        delay = statistics.median(delays)
        report(f"A new “{label}” on 16 lower-triangular assets", f"{delay:.2f} s", "0.3 s", delay <= 0.3)
    page.close()


def _crowd(browser: Browser, address: str) -> None:
    """The browsers share this machine's cores, so they slow each other's painting."""
    visitors = [_open(browser, address) for _ in range(BROWSERS)]
    sliders = [dragging.hold(page, "v_2_1") for page, _ in visitors]
    for slider, (_, sent) in zip(sliders, visitors, strict=True):
        sent.clear()
        slider.evaluate(f"(...move) => {{ window.delays = ({dragging.MOVE})(...move) }}", _sweep(slider))
    delays = [delay for page, _ in visitors for delay in page.evaluate("window.delays")]
    requests = sum(len(sent) for _, sent in visitors)
    report(
        f"{BROWSERS} browsers, all dragging", f"{_summary(delays)}; {requests} requests", "none", not requests
    )
    for page, _ in visitors:
        page.close()


def _slowest(delays: list[float]) -> float:
    return statistics.quantiles(delays, n=20)[-1]


def _summary(delays: list[float]) -> str:
    return f"median {statistics.median(delays):.0f} ms, 95th percentile {_slowest(delays):.0f} ms"
