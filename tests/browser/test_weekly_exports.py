import pandas as pd
from playwright.sync_api import expect

from benchmarks.dashboard import settle
from tailviz.data.sample import sample_quotes
from tests.browser.visiting import go_to


def test_two_weekly_exports_with_a_young_asset_end_on_the_later_date_and_keep_2008(server, page, tmp_path):
    prices = sample_quotes().values.loc["2007":"2012-06-15", ["SP500", "KO", "JPM", "AAPL"]]
    prices = prices.rename(columns={"AAPL": "NEW"})
    prices.loc[:"2012-02-29", "NEW"] = None
    prices.loc[:"2012-06-08"].round(4).to_csv(tmp_path / "june-08.csv")
    # A dividend in the second week rescales all of KO's earlier prices.
    prices.assign(KO=0.992 * prices["KO"]).round(4).to_csv(tmp_path / "june-15.csv")

    page.goto(f"{server}/Data")
    page.get_by_role("radio", name="Upload").click()
    title = page.locator(".st-key-tv-title")
    for name, last in (("june-08.csv", "2012-06-08"), ("june-15.csv", "2012-06-15")):
        page.locator("input[type=file]").set_input_files(tmp_path / name)
        expect(title).to_contain_text(f"{len(prices.loc[: pd.Timestamp(last)]) - 1:,} days, Jan 2007")
        settle(page)

    go_to(page, "Crashes")
    headline, caveats = page.locator(".tv-live .tv-answer").first, page.locator(".st-key-tv-caveats")
    expect(headline).to_contain_text("15 Jun 2012")
    expect(caveats.get_by_text("NEW (prices from 2012-03-01)")).to_be_in_viewport(ratio=1)
    expect(page.locator(".st-key-tv-nav")).to_contain_text("SP500, KO, JPM, NEW")
    expect(page.locator(".tv-live .xtick", has_text="2008")).to_have_count(1)

    # The young asset alone has too few days, so the way back must be offered.
    caveats.get_by_role("button", name="Use only the shared dates").click()
    caveats.get_by_role("button", name="Estimate the missing past").click()
    expect(headline).to_contain_text("15 Jun 2012")
