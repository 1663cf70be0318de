from itertools import pairwise

from playwright.sync_api import expect

from benchmarks.dashboard import LAPTOP, settle, slider
from tailviz import Analysis, write_report


def test_clicks_change_the_pair_and_a_drag_moves_the_map(server, page):
    page.goto(f"{server}/Crashes?model=daily&start=2015-01-01")
    settle(page)
    headline, cells = page.locator(".tv-live .tv-answer"), page.locator(".tv-live .heatmap-label")
    expect(slider(page, "on")).to_be_in_viewport(ratio=1)
    page.get_by_role("rowheader", name="AAPL & JPM").click()
    expect(headline).to_contain_text("When AAPL crashes, JPM")
    settle(page)
    cell = cells.first.bounding_box()
    page.mouse.click(cell["x"] + cell["width"] / 2, cell["y"] + cell["height"] / 2, delay=50)
    expect(headline).to_contain_text("SP500")
    settle(page)

    before, track = cells.all_text_contents(), slider(page, "on").bounding_box()
    middle = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + track["width"] - 7, middle)
    page.mouse.down()
    page.mouse.move(track["x"] + 0.3 * track["width"], middle, steps=5)
    expect(headline).to_contain_text("2017")
    assert cells.all_text_contents() != before
    page.mouse.up()
    page.wait_for_url("**on=2017*")


def test_the_record_stands_beside_the_sentence_and_its_chart_is_one_click_away(server, page):
    page.goto(f"{server}/Crashes?model=daily&start=2015-01-01&tau=0.05")
    expect(page.locator(".tv-stat").first).to_contain_text("Past forecasts of")
    expect(page.locator(".tv-stat").first).to_be_in_viewport(ratio=1)
    settle(page)
    page.get_by_role("radio", name="Record").click()
    chart = page.get_by_role("figure", name="What past forecasts said")
    expect(chart.locator(".errorbar").first).to_be_in_viewport()


def test_the_report_opens_on_a_summary_and_its_charts_fit_the_printed_page(new_page, tmp_path):
    analysis = Analysis.fit(assets=["SP500", "AAPL", "JPM"], models=["t"], start="2019-01-01")
    write_report(analysis, path := tmp_path / "report.html")
    page = new_page(viewport=LAPTOP)
    page.goto(path.as_uri())
    expect(page.locator("header")).to_be_in_viewport(ratio=1)
    expect(page.locator("h2").first).to_have_text("Do they crash together?")
    expect(page.locator(".plot:not(:has(.main-svg))")).to_have_count(0)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint')); document.body.style.width = '670px'")
    boxes = [chart.bounding_box() for chart in page.locator(".plot .main-svg:first-child").all()]
    assert all(box["x"] + box["width"] <= 671 and box["height"] > 150 for box in boxes)
    assert all(upper["y"] + upper["height"] <= lower["y"] for upper, lower in pairwise(boxes))


def test_on_a_phone_homes_button_is_on_the_first_screen_and_leads_to_the_answer(server, new_page):
    page = new_page(viewport={"width": 375, "height": 667}, has_touch=True, is_mobile=True)
    page.goto(f"{server}/?assets=JPM,BAC&start=2015-01-01")
    settle(page)
    button = page.get_by_role("button", name="Do they crash together?")
    expect(button).to_be_in_viewport(ratio=1)
    button.click()
    expect(page.get_by_text("When JPM crashes, BAC crashes too")).to_be_in_viewport(ratio=1)
