"""Tickers in three currencies, through the fake transport: the default, the choice and a correction."""

import re

from playwright.sync_api import expect

from benchmarks.dashboard import settle
from tailviz.data.sample import sample_quotes

LISTINGS = {"NVDA": ("AMD", "USD"), "SHEL.L": ("XOM", "GBp"), "7203.T": ("KO", "JPY")}


def test_the_home_currency_is_named_chosen_and_corrected_in_one_place(page, served_yahoo):
    for symbol, (stock, currency) in LISTINGS.items():
        served_yahoo.add(symbol, sample_quotes().values.loc["2019":, stock], currency=currency)
    served_yahoo.publish()
    page.goto(f"{served_yahoo.address}/Data?tickers={','.join(LISTINGS)}&assets=NVDA,SHEL.L")
    settle(page)
    # A link that names no currency converts nothing. Choosing assets on the page does.
    expect(page.get_by_role("button", name="Currency: mixed")).to_be_visible()
    assets = page.get_by_role("combobox", name=re.compile("Assets, in the order"))
    assets.fill("7203")
    page.get_by_role("option", name="7203.T").click()
    expect(page).to_have_url(re.compile("currency=USD"))
    page.keyboard.press("Escape")
    settle(page)

    page.get_by_role("button", name="Currency: USD").click()
    page.get_by_role("combobox", name=re.compile("Home currency")).click()
    page.get_by_role("option", name="EUR").click()
    expect(page.get_by_role("button", name="Currency: EUR")).to_be_visible()
    settle(page)

    page.get_by_role("combobox", name=re.compile("SHEL.L is quoted in")).click()
    page.get_by_role("option", name="USD", exact=True).click()
    expect(page).to_have_url(re.compile("quoted_in=SHEL.L.{1,3}USD"))
    settle(page)

    page.reload()
    settle(page)
    page.get_by_text("routine notes").click()
    expect(page.get_by_text(re.compile(r"USD \(NVDA and SHEL.L\).*converted to EUR")).last).to_be_visible()
