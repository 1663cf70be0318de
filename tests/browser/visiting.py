from playwright.sync_api import expect

from benchmarks.dashboard import settle
from tailviz.ui.frame import PLACES


def go_to(page, title):
    """By the header, and then by the place's own tabs."""
    place = next((name for name, titles in PLACES.items() if title in titles), title)
    links = page.locator(".st-key-tv-nav, .st-key-tv-tabs").get_by_role("link")
    tab = {"Reproduce": "The paper"}.get(title, title)
    for label in [place] if PLACES.get(place, [title])[0] == title else [place, tab]:
        links.filter(has=page.get_by_text(label, exact=True)).click()
    expect(page).to_have_title(f"{title} · TailViz")
    settle(page)
