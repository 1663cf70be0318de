from playwright.sync_api import expect

from benchmarks.dashboard import settle, slider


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


def test_on_a_phone_homes_button_is_on_the_first_screen_and_leads_to_the_answer(server, new_page):
    page = new_page(viewport={"width": 375, "height": 667}, has_touch=True, is_mobile=True)
    page.goto(f"{server}/?assets=JPM,BAC&start=2015-01-01")
    settle(page)
    button = page.get_by_role("button", name="Do they crash together?")
    expect(button).to_be_in_viewport(ratio=1)
    button.click()
    expect(page.get_by_text("When JPM crashes, BAC crashes too")).to_be_in_viewport(ratio=1)
