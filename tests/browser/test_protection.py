"""From a broker's list to a hedge, and its report."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import LAPTOP, settle, slider
from tailviz.data.sample import sample_quotes
from tailviz.formats import money
from tailviz.presentation.risk_verdicts import PENDING


def import_holdings(page, path, text):
    path.write_text(text)
    page.get_by_role("button", name="Edit holdings").press("Enter")
    dialog = page.get_by_role("dialog")
    expect(dialog.get_by_role("button", name="Apply")).to_be_visible()
    assert page.evaluate("document.activeElement.closest('[role=dialog]') !== null")
    dialog.locator("input[type=file]").set_input_files(path)
    dialog.get_by_role("button", name="Use this list").click()
    expect(dialog).to_have_count(0)


def ask(page, view, words):
    page.get_by_role("radio", name=view, exact=True).click()
    answer = page.locator(".tv-answer").first
    expect(answer).to_contain_text(words)
    expect(answer).not_to_contain_text(PENDING)
    settle(page)
    return answer.inner_text()


def amount(text):
    return float(text.split()[0].replace(",", ""))


def test_imported_holdings_move_live_and_replay_2020(server, page, tmp_path):
    page.goto(f"{server}/Portfolio?start=2017-01-01")
    listing = (
        "My account\n\nSymbol,Name,Market "
        "Value\nAAPL,Apple,6000\nKO,Cola,4000\nZZZ,Other,2500\nTotal,,12500\n"
    )
    import_holdings(page, tmp_path / "broker.csv", listing)
    expect(page.locator(".tv-answer").first).to_contain_text("portfolio of 10,000")
    expect(page.get_by_text("ZZZ (20%)")).to_be_visible()
    settle(page)

    prices = sample_quotes().values
    moves = (prices.loc["2020-03-23"] / prices.loc["2020-02-19"] - 1)[["AAPL", "KO"]]
    ask(page, "Replay a crisis", f"would have lost {money(-moves @ pd.Series({'AAPL': 6000, 'KO': 4000}))}")

    ask(page, "The risk", "portfolio of 10,000")
    track, figure = slider(page, "w1").bounding_box(), page.locator(".tv-stat strong").first
    before = amount(figure.inner_text())
    page.mouse.move(track["x"] + 0.6 * track["width"], track["y"] + track["height"] / 2)
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"], track["y"] + track["height"] / 2, steps=3)
    expect(page.locator(".tv-stat small").first).to_contain_text("+")
    page.mouse.up()
    page.wait_for_url(re.compile("weights=AAPL(:|%3A)1"))
    settle(page)
    assert amount(figure.inner_text()) > before
    assert page.locator(".tv-plot").last.bounding_box()["y"] < LAPTOP["height"] - 150


def test_the_best_move_lowers_the_shortfall_and_reaches_the_report(
    server, new_page, reference_data, tmp_path
):
    page = new_page()
    page.goto(f"{server}/Data")
    page.get_by_role("radio", name="Upload").click()
    page.locator("input[type=file]").set_input_files(reference_data / "sp500_gold_oil_vix.csv")
    page.get_by_text("Read the prices of").wait_for()
    settle(page)
    page.locator(".st-key-tv-nav").get_by_role("link", name="Portfolio", exact=True).click()
    import_holdings(page, tmp_path / "fund.csv", "Ticker,Weight (%)\nSP500,90\nOIL_Brent,10\n")

    sentence = ask(page, "Protection", "helps most")
    assert "VIX" not in sentence
    before, after = re.search(r"shortfall goes from ([\d,]+\d) .*? to ([\d,]+\d)", sentence).groups()
    assert amount(after) < 0.9 * amount(before)
    page.get_by_role("button", name="Apply a move").click()
    page.get_by_test_id("stPopoverBody").get_by_role("button").first.click()
    expect(page.locator(".tv-answer").first).to_contain_text("Before the move")
    ask(page, "The risk", "loses more than")
    assert amount(page.locator(".tv-stat strong").nth(1).inner_text()) == pytest.approx(amount(after), abs=1)

    page.get_by_role("link", name="export a report").click()
    page.get_by_role("button", name="Build report").click()
    with page.expect_download() as pending:
        page.get_by_role("button", name="Download report").click()
    pending.value.save_as(tmp_path / "report.html")
    report = new_page(offline=True)
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.get_by_role("row", name="Before the move")).to_contain_text(before)
    expect(report.get_by_role("row", name="Your portfolio")).to_contain_text(after)


def test_common_hedges_are_tried_without_changing_the_list_or_the_answer(served_yahoo, page):
    page.goto(f"{served_yahoo.address}/Portfolio?start=2019-01-01&model=normal")
    sentence = ask(page, "Protection", "helps most")
    address, button = page.url, page.get_by_role("button", name="Try common hedges")
    button.click()
    expect(page.get_by_text("No common hedge could be tried")).to_be_visible()

    market = sample_quotes().values.loc["2018":, "SP500"]
    served_yahoo.add("TLT", 1e4 * market**-0.4 * (1 + 0.002 * np.sin(np.arange(len(market)) ** 2)))
    served_yahoo.publish()
    button.click()
    expect(page.locator(".tv-answer").nth(1)).to_contain_text(re.compile("TLT.*is a hedge"))
    settle(page)
    assert (page.locator(".tv-answer").first.inner_text(), page.url) == (sentence, address)
