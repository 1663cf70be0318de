from playwright.sync_api import expect

from benchmarks.dashboard import settle


def test_the_answer_is_on_the_first_screen_and_the_clouds_show(page, server):
    page.goto(f"{server}/Fit")
    expect(page.locator(".tv-answer").first).to_contain_text("a normal model gives for their correlation")
    settle(page)
    for part in (page.locator(".tv-answer").first, page.get_by_test_id("stPlotlyChart").first):
        expect(part).to_be_in_viewport(ratio=1)
    expect(page.locator(".tv-layers canvas").first).to_be_visible()
