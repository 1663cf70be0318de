"""Getting prices in: an upload and its update, and a company found by its name."""

from playwright.sync_api import expect

from benchmarks.dashboard import settle
from tailviz.data.sample import sample_quotes

PRICES = sample_quotes().values.loc["2020":]


def add_file(page, path, table):
    table.to_csv(path)
    settle(page)
    page.locator("input[type=file]").set_input_files(path)


def test_an_upload_shows_its_result_and_warnings_first_and_a_newer_file_updates_it(server, page, tmp_path):
    page.goto(server)
    page.get_by_role("button", name="Use your own file").click()
    expect(page.get_by_test_id("stFileUploader")).to_be_in_viewport()

    older = PRICES[["SP500", "KO"]].iloc[:-5].astype(object)
    older["KO"] /= 0.992
    older.iloc[50, 1] = "oops"
    add_file(page, tmp_path / "older.csv", older)
    expect(page.get_by_text("Read the prices of SP500 and KO")).to_contain_text("2022-12-20")
    expect(page.get_by_test_id("stMain").get_by_text("oops")).to_be_in_viewport()
    expect(page.get_by_role("combobox", name="Date order")).to_be_hidden()

    # After a reload, the older file is only what the browser kept of it.
    settle(page)
    page.reload()
    expect(page.get_by_text("Read the prices of SP500 and KO")).to_be_visible()
    add_file(page, tmp_path / "newer.csv", PRICES[["SP500", "KO"]].tail(30))
    expect(page.get_by_text("Read the prices of SP500 and KO")).to_contain_text("2020-01-02 to 2022-12-28")

    add_file(page, tmp_path / "other.csv", PRICES["XOM"].to_frame("KO"))
    expect(page.locator(".st-key-tv-nav")).to_contain_text("KO (2)")
    page.get_by_role("button", name="Replace").click()
    expect(page.locator(".st-key-tv-nav")).not_to_contain_text("KO (2)")
    expect(page.get_by_role("button", name="Keep both")).to_have_count(0)


def test_a_company_is_found_by_its_name_and_its_listing_chosen(served_yahoo, page):
    for symbol, column in {"^GSPC": "SP500", "AAPL": "AAPL", "JPM": "JPM", "TM": "GE"}.items():
        served_yahoo.add(symbol, PRICES[column])
    served_yahoo.add_search(
        "Toyota",
        {"symbol": "7203.T", "longname": "Toyota Motor Corporation", "exchDisp": "Tokyo"},
        {"symbol": "TM", "longname": "Toyota Motor Corporation", "exchDisp": "NYSE"},
    )
    served_yahoo.publish()
    page.goto(f"{served_yahoo.address}/Data")
    settle(page)
    page.locator(".st-key-tv-nav").get_by_role("button", name="SP500, AAPL, JPM").click()
    box = page.locator(".st-key-tv-header-tickers")
    box.get_by_role("combobox").fill("Toyota")
    page.get_by_role("option", name="Toyota").click()
    page.keyboard.press("Tab")
    box.get_by_role("button", name="Use these").click()
    box.get_by_role("combobox", name="Which listing").click()
    page.get_by_role("option", name="NYSE").click()
    box.get_by_role("button", name="Use the chosen listings").click()
    expect(page.locator(".st-key-tv-title")).to_contain_text("Yahoo Finance")
    expect(page.get_by_test_id("stMultiSelect").first).to_contain_text("TM")
