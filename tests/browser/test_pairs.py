import re

from playwright.sync_api import expect

from benchmarks.dashboard import settle


def test_a_click_and_the_keyboard_open_a_pair(server, page):
    page.goto(f"{server}/Pairs?start=2018-01-01&assets=SP500,AAPL,JPM,XOM")
    settle(page)
    names = page.locator(".st-key-heatmap .ytick text").all_text_contents()
    scatter = page.get_by_role("figure", name="The pair's test days")

    # Twice, since the chart is replaced after the first click.
    for row, column in ((3, 1), (0, 2)):
        cells = page.locator(".st-key-heatmap .nsewdrag")
        box = cells.bounding_box()
        centre = {"x": box["width"] * (column + 0.5) / 4, "y": box["height"] * (row + 0.5) / 4}
        cells.hover(position=centre)
        expect(page.locator(".st-key-heatmap .hovertext")).to_contain_text(f"{names[row]} & {names[column]}")
        cells.click(position=centre)
        expect(scatter.locator(".xtitle")).to_have_text([f"{names[row]}, residual (s.d.)"])
        expect(scatter.locator(".ytitle")).to_have_text([f"{names[column]}, residual (s.d.)"])
        settle(page)

    page.get_by_role("combobox", name="Second asset").focus()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(names[3])
    expect(page.get_by_role("option")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(scatter.locator(".ytitle")).to_have_text([f"{names[3]}, residual (s.d.)"])
    settle(page)
    violations = re.search(r"(\d+) violations? where", page.get_by_text(" are expected").inner_text())[1]
    assert scatter.locator(".trace").last.locator(".point").count() == int(violations)
