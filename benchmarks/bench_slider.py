"""From a slider's movement to painted curves and coverage row, in Chromium.

The baseline is the same page with nothing to compute: it replays two finished views in turn, so the same
messages travel and the same charts are redrawn.
"""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page

from benchmarks import dashboard
from benchmarks.harness import report

MOVES = 60
BROWSERS = 10
SIXTEEN = "SP500,AAPL,AMD,BAC,BBY,CVX,GE,HD,JNJ,JPM,KO,LLY,MRK,MSFT,PEP,PFE"
CASES = {"3 assets": "", "16 one-factor assets": f"?assets={SIXTEEN}&scenario=one-factor"}

_REPLAYING_SERVER = """
import itertools, sys
from tailviz.cli import main
from tailviz.ui.lab import panel

compute, views, turn = panel.lab_view, {}, itertools.count()

def replay(lab, scenario, sliders, values, period):
    if not values.dragging:
        return compute(lab, scenario, sliders, values, period)
    key = lab, next(turn) % 2
    if key not in views:
        views[key] = compute(lab, scenario, sliders, values, period)
    return views[key]

panel.lab_view = replay
main(sys.argv[1:])
"""

# Holds v₂₁ down and moves it to a new value each time the last one is painted. Gives the delays in ms.
_DRAG = """async ([moves, offset]) => {
    const range = document.querySelector('.tv-slider[data-key=v_2_1] input[type=range]');
    range.dispatchEvent(new PointerEvent('pointerdown'));
    const delays = [];
    for (let move = 0; move < moves; move++) {
        const value = (110 + (offset + 37 * move) % 281) / 100;
        const start = performance.now();
        await new Promise(painted => {
            const ended = new AbortController();
            document.addEventListener('tv-painted', event => {
                if (event.detail.v_2_1 === value) painted(ended.abort());
            }, {signal: ended.signal});
            range.value = value;
            range.dispatchEvent(new Event('input'));
        });
        delays.push(performance.now() - start);
    }
    return delays;
}"""
WARM_UP_MOVES = 4


def run() -> None:
    with dashboard.chromium() as browser:
        with _server("-c", _REPLAYING_SERVER) as address:
            baselines = {case: _alone(browser, address, query) for case, query in CASES.items()}
        with _server("-c", "import sys; from tailviz.cli import main; main(sys.argv[1:])") as address:
            for case, query in CASES.items():
                delays, baseline = _alone(browser, address, query), statistics.median(baselines[case])
                ratio = statistics.median(delays) / baseline
                measured = f"{_summary(delays)}; {ratio:.2f}× the {baseline:.0f} ms with nothing to compute"
                report(f"Slider to paint, {case}", measured, "at most 1.5×", ratio <= 1.5)
            _crowd(browser, address)


@contextmanager
def _server(*python_arguments: str) -> Iterator[str]:
    command = [sys.executable, *python_arguments, "--no-browser", "--port"]
    with tempfile.TemporaryDirectory() as folder, dashboard.serving(command, Path(folder)) as address:
        yield address


def _open_lab(browser: Browser, address: str, query: str = "") -> Page:
    page = browser.new_page(viewport=dashboard.LAPTOP)
    page.goto(f"{address}/Tail_lab{query}")
    dashboard.settle(page)
    page.evaluate(_DRAG, [WARM_UP_MOVES, 200])
    return page


def _alone(browser: Browser, address: str, query: str) -> list[float]:
    page = _open_lab(browser, address, query)
    delays = page.evaluate(_DRAG, [MOVES, 0])
    page.close()
    return delays


def _crowd(browser: Browser, address: str) -> None:
    """The browsers share this machine with the server, so their painting is in these delays too."""
    pages = [_open_lab(browser, address) for _ in range(BROWSERS)]
    report(f"{BROWSERS} browsers connected, one dragging", _summary(pages[0].evaluate(_DRAG, [MOVES, 1])))
    for index, page in enumerate(pages):
        page.evaluate(f"moves => {{ window.delays = ({_DRAG})(moves) }}", [MOVES // 3, 2 + index])
    delays = [delay for page in pages for delay in page.evaluate("window.delays")]
    report(f"{BROWSERS} browsers, all dragging", _summary(delays))


def _summary(delays: list[float]) -> str:
    slowest = statistics.quantiles(delays, n=20)[-1]
    return f"median {statistics.median(delays):.0f} ms, 95th percentile {slowest:.0f} ms"
