"""From a list in three currencies to its risk in euros, and back a week later."""

import pandas as pd
from playwright.sync_api import expect

from benchmarks.dashboard import settle
from tailviz.formats import money
from tests.risk.lists import PER_EURO, prices_ending_at

PRICES = prices_ending_at(
    {"AAPL": 200, "SHEL.L": 2800, "7203.T": 3000}, pd.bdate_range("2021-01-04", "2024-06-28")
)
UNITS = {"AAPL": "USD", "SHEL.L": "GBp", "7203.T": "JPY"}
LIST = "Symbol,Exchange,Quantity\nAAPL,NASDAQ,100\nSHEL,LSE,400\n7203,Tokyo,300\n"


def publish(yahoo, day):
    """Gives the list's value in euros on that day, in words."""
    for name, currency in UNITS.items():
        yahoo.add(name, PRICES[name].loc[:day], currency=currency)
    yahoo.publish()
    price, rate = PRICES.loc[day], PER_EURO.loc[day]
    dollars, pounds, yen = 100 * price["AAPL"], 400 * price["SHEL.L"] / 100, 300 * price["7203.T"]
    return money(dollars / rate["USD"] + pounds / rate["GBP"] + yen / rate["JPY"], "EUR")


def test_a_pasted_list_is_valued_in_euros_and_follows_newer_prices(served_yahoo, page):
    value = publish(served_yahoo, "2024-06-07")
    page.goto(served_yahoo.address)
    page.get_by_role("button", name="Paste your holdings").click()
    dialog, headline = page.get_by_role("dialog"), page.locator(".tv-answer").first
    dialog.get_by_label("Type or paste").fill(LIST)
    dialog.get_by_role("button", name="Apply").click()
    currency = dialog.get_by_role("combobox", name="Show the value in")
    currency.fill("EUR")
    page.get_by_role("option", name="EUR").click()
    expect(dialog).to_contain_text(f"The rows add up to {value}")
    dialog.get_by_role("button", name="Use this list").click()
    page.wait_for_url("**/Portfolio?**")
    expect(headline).to_contain_text(value)
    settle(page)

    later = publish(served_yahoo, "2024-06-14")
    page.reload()
    expect(headline).to_contain_text(later)
    assert later != value
    settle(page)

    page.goto(served_yahoo.address)
    card = page.locator(".st-key-tv-returning")
    expect(card).to_contain_text(f"worth {later} on 2024-06-14")
    for words in ("since 2024-06-07", "of the 5 days went beyond the value at risk", "Links.", "days old"):
        expect(card).to_contain_text(words)

    latest = publish(served_yahoo, "2024-06-28")
    card.get_by_role("button", name="Update prices").click()
    expect(card).to_contain_text(f"worth {latest} on 2024-06-28")
    expect(card).to_contain_text("since 2024-06-14")
    expect(page.locator(".tv-live")).to_have_count(0)
    page.wait_for_function("window.tailvizStore.persisting instanceof Promise")
