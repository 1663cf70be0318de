from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.dashboard import LAPTOP, settle
from tailviz.ui.frame import PAGES, PLACES


def serious_violations(page):
    found = Axe().run(page).response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    return [(each["id"], node["html"]) for each in serious for node in each["nodes"]]


def test_every_page_opens_by_direct_link_on_a_chart_and_passes_axe(server, page):
    for title in PAGES:
        page.goto(server if title == "Home" else f"{server}/{title.replace(' ', '_')}")
        settle(page)
        expect(page).to_have_title(f"{title} · TailViz")
        assert page.locator(".st-key-tv-nav a").all_inner_texts()[:6] == ["TailViz", *PLACES]
        assert page.locator("[data-testid=stException], [data-testid=stAlertContentError]").count() == 0, (
            title
        )
        assert serious_violations(page) == [], title
        if title not in ("Save", "Reproduce"):
            assert page.locator(".js-plotly-plot").first.bounding_box()["y"] < LAPTOP["height"] / 2, title


def test_the_installed_command_has_our_dark_theme_and_fits_a_phone(server, new_page):
    page = new_page(color_scheme="dark", viewport={"width": 390, "height": 844})
    page.goto(f"{server}/Tail_lab?example=paper")
    settle(page)
    answer, sliders = (page.locator(part).bounding_box() for part in (".tv-answer", ".tv-sliders"))
    assert answer["y"] + answer["height"] < sliders["y"] < 844
    expect(page.get_by_test_id("stApp")).to_have_css("background-color", "rgb(17, 22, 29)")
    expect(page.locator(".tv-plot .xtitle").first).to_have_css("fill", "rgb(228, 233, 239)")
    assert serious_violations(page) == []
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def test_charts_fall_back_to_the_plotly_packages_script(server, page):
    page.route("**/PlotlyChart.*.js", lambda route: route.fulfill(body="", content_type="text/javascript"))
    with page.expect_response("**/plotly.min.js"):
        page.goto(server)
    expect(page.locator(".tv-plot .point").first).to_be_visible()
