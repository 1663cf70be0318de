"""By keyboard and by touch."""

from playwright.sync_api import expect

from benchmarks.dashboard import settle


def test_the_skip_link_skips_and_focus_follows_a_popover(server, page):
    page.goto(f"{server}/Data?start=2020-01-01")
    settle(page)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_be_focused()

    opener = page.get_by_role("button", name="SP500, AAPL, JPM")
    opener.press("Enter")
    expect(page.get_by_role("combobox", name="Tickers")).to_be_focused()
    page.keyboard.press("Escape")
    expect(opener).to_be_focused()


def test_a_swipe_on_a_chart_scrolls_and_the_header_stays(server, new_page):
    page = new_page(viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    page.goto(f"{server}/Data?start=2020-01-01")
    settle(page)
    chart = page.locator(".js-plotly-plot .nsewdrag").first
    chart.scroll_into_view_if_needed()
    box, touch = chart.bounding_box(), page.context.new_cdp_session(page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 8]):
        point = {"x": 200, "y": box["y"] + box["height"] / 2 - 20 * step}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert chart.bounding_box()["y"] < box["y"] - 80
    expect(page.get_by_role("link", name="Save")).to_be_in_viewport()
