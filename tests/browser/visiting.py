import time

from playwright.sync_api import expect

from benchmarks.dashboard import PATIENCE_SECONDS, settle
from tailviz.ui.frame import PLACES

READ_RECORD = """() => new Promise(give => indexedDB.open("tailviz").onsuccess = ({target}) =>
    target.result.transaction("work").objectStore("work").get("record").onsuccess = ({target}) =>
        give(target.result?.head ?? ""))"""


def go_to(page, title):
    """By the header, and then by the place's own tabs."""
    place = next((name for name, titles in PLACES.items() if title in titles), title)
    links = page.locator(".st-key-tv-nav, .st-key-tv-tabs").get_by_role("link")
    tab = {"Reproduce": "The paper"}.get(title, title)
    for label in [place] if PLACES.get(place, [title])[0] == title else [place, tab]:
        links.filter(has=page.get_by_text(label, exact=True)).click()
    expect(page).to_have_title(f"{title} · TailViz")
    settle(page)


def wait_until_kept(page, text):
    """Wait until the browser's record has this text."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while text not in page.evaluate(READ_RECORD):
        assert time.monotonic() < deadline, f"The record never held {text!r}."
        page.wait_for_timeout(200)
