"""How crowded each main page is: the controls and words on its first screen, in a window of 1366×768.

The header, which every page shares, is left out. A group of buttons for one choice counts as one control,
and so does a live slider with its box. A word is anything between spaces that holds a letter or a digit.
`python -m benchmarks.bench_screens FOLDER` measures another checkout.
"""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.dashboard import LAPTOP, chromium, serving, settle
from benchmarks.harness import report
from tailviz.data.sample import sample_quotes

PAGES = {"Home": "", "Crashes": "Crashes", "Portfolio": "Portfolio", "Tail lab": "Tail_lab", "Pairs": "Pairs"}

_COUNT = """() => {
    const isSeen = (node, box) => {
        if (!node.checkVisibility({visibilityProperty: true, opacityProperty: true})) return false;
        if (node.closest('.st-key-tv-nav') || box.width < 2 || box.height < 2) return false;
        const [x, y] = [box.left + box.width / 2, box.top + box.height / 2];
        const holds = ({left, right, top, bottom}) => x >= left && x <= right && y >= top && y <= bottom;
        for (let outer = node; outer; outer = outer.parentElement) {
            const clips = getComputedStyle(outer).overflowY !== 'visible' && outer.clientHeight > 0;
            if (clips && !holds(outer.getBoundingClientRect())) return false;
        }
        return holds({left: 0, right: innerWidth, top: 0, bottom: innerHeight});
    };
    const main = document.querySelector('[data-testid=stMain]');
    const widgets = ['Selectbox', 'MultiSelect', 'NumberInput', 'TextInput', 'TextArea', 'DateInput',
        'Slider', 'Checkbox', 'Radio', 'ButtonGroup', 'FileUploader', 'Button', 'DownloadButton',
        'FormSubmitButton', 'Popover', 'PageLink'].map(name => `[data-testid=st${name}]`);
    const seen = selector => [...main.querySelectorAll(selector)]
        .filter(node => isSeen(node, node.getBoundingClientRect())).length;
    let words = 0;
    const texts = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
        const text = texts.currentNode;
        if (text.parentElement.closest('[data-testid=stIconMaterial], [role=img][translate=no]')) continue;
        for (const word of text.data.matchAll(/\\S*[\\p{L}\\p{N}]\\S*/gu)) {
            const range = new Range();
            range.setStart(text, word.index);
            range.setEnd(text, word.index + word[0].length);
            words += isSeen(text.parentElement, range.getBoundingClientRect());
        }
    }
    const others = [...widgets, 'summary', '[role=tablist]', '.tv-live button:not(.tv-slider *)'].join();
    return [seen(others), seen('.tv-slider'), main.querySelectorAll('.tv-slider').length, words];
}"""


def run(checkout: Path = Path(__file__).parents[1]) -> None:
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true"]
    command += ["--server.address=127.0.0.1", "--server.port"]
    with serving(command, checkout, {"PYTHONPATH": str(checkout)}) as address, chromium() as browser:
        for title, path in PAGES.items():
            with browser.new_page(viewport=LAPTOP) as page:
                page.goto(f"{address}/{path}")
                _count(title, page)
        with browser.new_page(viewport=LAPTOP) as page, tempfile.TemporaryDirectory() as folder:
            prices = Path(folder) / "prices.csv"
            sample_quotes().values.loc["2015":, ["SP500", "KO", "MSFT", "XOM"]].to_csv(prices)
            page.goto(f"{address}/Data")
            page.get_by_role("radio", name="Upload").click()
            page.locator("input[type=file]").set_input_files(prices)
            page.locator(".st-key-tv-nav").get_by_text("MSFT").wait_for()
            _count("Data after an upload", page)


def _count(title: str, page: Page) -> None:
    """Count once the page has stopped changing, since some pages fill in after their first answer."""
    counts, earlier = None, []
    while counts != earlier:
        page.wait_for_timeout(1000)
        settle(page)
        earlier, counts = counts, page.evaluate(_COUNT)
    controls, sliders, listed, words = counts
    report(title, f"{controls} controls, {sliders} live sliders in view (of {listed}), {words} words")


if __name__ == "__main__":
    run(*(Path(folder).resolve() for folder in sys.argv[1:]))
