"""From a spreadsheet to a report, and back to the same figures on a new server."""

from playwright.sync_api import expect

from benchmarks.dashboard import LAPTOP, settle, slider
from tailviz.data.sample import sample_quotes
from tests.browser.visiting import go_to

# A name that is markup in every place where it is shown.
BANK = "<b>*Bank*</b>"


def pick(page, label, option):
    page.get_by_role("combobox", name=label, exact=True).click()
    page.get_by_role("option", name=option, exact=True).click()


def pick_option(page, label, option):
    """One of the choices that Portfolio folds away."""
    page.get_by_role("button", name="Stress and model").click()
    pick(page, label, option)
    settle(page)
    page.get_by_role("button", name="Stress and model").click()


def download(page, label, path):
    with page.expect_download() as pending:
        page.get_by_role("button", name=label).click()
    pending.value.save_as(path)


def test_the_analyst_path(start_server, new_page, tmp_path):
    prices = sample_quotes().values.loc["2015":, ["SP500", "MSFT", "BAC"]]
    prices.set_axis(["Index", "Tech", BANK], axis=1).to_excel(tmp_path / "book.xlsx")

    with start_server() as address:
        page = new_page()
        page.goto(f"{address}/Data")
        page.get_by_role("radio", name="Upload").click()
        page.locator("input[type=file]").set_input_files(tmp_path / "book.xlsx")
        expect(page.locator(".st-key-tv-title")).to_contain_text("book.xlsx")

        expect(page.get_by_test_id("stPlotlyChart").first).to_be_in_viewport(ratio=0.9)

        go_to(page, "Ranking")
        page.get_by_role("button", name="Open Portfolio with").click()
        expect(page.locator(".tv-live .tv-answer")).to_contain_text("loses more than")
        settle(page)
        pick_option(page, "Model", movable := "One-factor")
        expect(page.locator(".tv-live .tv-answer")).to_contain_text("One-factor model")
        headline, figures = page.locator(".tv-live .tv-answer").first, page.locator(".tv-stat strong")
        page.get_by_role("button", name="Edit holdings").click()
        page.get_by_label("Value, in").fill("250000")
        page.get_by_label("Type or paste").fill(f"tech 70\n{BANK} 30")
        page.get_by_role("button", name="Apply").click()
        expect(headline).to_contain_text("portfolio of 250,000")
        expect(page.locator(".tv-table tbody")).to_contain_text(f"{BANK}30.0")
        pick_option(page, "Stress", "falls")
        expect(headline).to_contain_text("If Index falls 5% or more")
        settle(page)
        fitted_loss = figures.nth(2).inner_text()

        lever = slider(page, "links").bounding_box()
        page.mouse.move(lever["x"] + 5, lever["y"] + lever["height"] / 2)
        page.mouse.down()
        page.mouse.move(lever["x"] + lever["width"] / 2, lever["y"] + lever["height"] / 2, steps=3)
        # Still held: the figures follow during the drag, on the same screen.
        expect(page.locator(".tv-stat small").nth(2)).to_contain_text("+")
        chart = page.locator(".tv-plot").last.bounding_box()
        assert chart["y"] + chart["height"] < LAPTOP["height"]
        page.mouse.up()
        page.wait_for_url("**links=*")
        settle(page)
        stressed = figures.all_inner_texts()
        assert int(stressed[2].replace(",", "")) > int(fitted_loss.replace(",", ""))

        page.get_by_label("Name the sliders' position").fill("Panic")
        page.get_by_role("button", name="Keep scenario").click()
        expect(page.get_by_role("button", name="Put on the sliders")).to_be_visible()

        go_to(page, "Save")
        page.get_by_role("button", name="Build report").click()
        download(page, "Download report", tmp_path / "report.html")
        download(page, "Download analysis", tmp_path / "analysis.json")
        page.close()

    report = new_page(offline=True)
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.locator(".plot.js-plotly-plot")).to_have_count(8)
    expect(report.get_by_role("row", name="Panic")).to_contain_text(stressed[2])
    expect(report.locator("h1")).to_contain_text(BANK)
    expect(report.locator(".ytick", has_text=BANK)).to_have_count(2)
    buttons = report.locator(".modebar-btn").evaluate_all("all => all.map(button => button.dataset.title)")
    assert buttons
    assert not [title for title in buttons if "cloud" in title.lower() or "share" in title.lower()]

    with start_server() as address:
        page = new_page()
        page.goto(f"{address}/Save")
        page.locator("input[type=file]").set_input_files(tmp_path / "analysis.json")
        expect(page.locator(".tv-answer")).to_contain_text("1 named scenario")
        go_to(page, "Portfolio")
        expect(page.locator(".tv-stat strong")).to_have_text(stressed)
        page.get_by_role("button", name="Stress and model").click()
        expect(page.get_by_role("combobox", name="Model", exact=True)).to_have_value(movable)
        page.close()
