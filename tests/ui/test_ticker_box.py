"""The ticker box finds a company by its name or ISIN, and the user chooses the listing."""

import pandas as pd
import pytest

from tailviz.data.sample import sample_quotes
from tailviz.notes.yahoo import SearchFailure
from tests.fake_yahoo import OFFLINE
from tests.fake_yahoo import yahoo as yahoo
from tests.ui.test_data_page import checked, dataset, labelled
from tests.ui.test_workspace import tickers, visit

PRICES = sample_quotes().values.loc["2020":]


def confirm(app):
    return checked(labelled(app.button, "Use the chosen listings").click())


def test_a_name_in_capitals_and_an_isin_lead_to_the_chosen_listings(yahoo):
    for symbol, column in {"^GSPC": "SP500", "7203.T": "GE", "SAP.DE": "MSFT"}.items():
        yahoo.add(symbol, PRICES[column])
    yahoo.add_search("TOYOTA", {"symbol": "TM"}, {"symbol": "7203.T", "exchDisp": "Tokyo"})
    yahoo.add_search("DE0007164600", {"symbol": "SAP.DE"})
    app = tickers(visit(start="2020-01-01"), "SP500", "TOYOTA")
    assert dataset(app).names == ("SP500", "AAPL", "JPM")
    # The first listing cannot be downloaded, which must not end the choice.
    assert "TM" in confirm(app).error[0].value
    labelled(app.selectbox, "Which listing").set_value("7203.T")
    assert dataset(confirm(app)).names == ("^GSPC", "7203.T")
    assert dataset(confirm(tickers(app, "^GSPC", "DE0007164600"))).names == ("^GSPC", "SAP.DE")
    assert not [box for box in app.selectbox if box.label.startswith("Which listing")]


def test_an_isin_that_yahoo_does_not_list_is_named(yahoo):
    app = tickers(visit(start="2020-01-01"), "SP500", "NO0010123060")
    assert "no listing for “NO0010123060”" in app.error[0].value


def test_offline_it_says_so_and_offers_the_loaded_names(yahoo):
    yahoo.everywhere = OFFLINE
    app = tickers(visit(start="2020-01-01"), "SP500", "Nestlé")
    assert app.error[0].value.startswith(str(SearchFailure.OFFLINE()))
    tickers(app, "SP500", "Coca-Cola")
    assert app.warning[0].value.startswith(str(SearchFailure.OFFLINE()))
    assert dataset(confirm(app)).names == ("SP500", "KO")


def test_a_repaired_payout_stays_repaired_after_a_refresh_and_another_ticker(yahoo):
    day, close = PRICES.index[300], PRICES["KO"]
    unadjusted = close.where(close.index < day, 0.9 * close)
    dividends = (close.index == day) * 0.1 * close.shift().fillna(0)
    yahoo.add_table("KO", pd.DataFrame({"Close": unadjusted, "Dividends": dividends}))
    yahoo.add("NVDA", PRICES["AMD"])
    app = visit(tickers="KO")
    true_return = dataset(app).returns.loc[day, "KO"] + 10.536
    checked(labelled(app.button, "Repair 1 payout").click())
    checked(labelled(app.button, "Refresh").click())
    assert dataset(tickers(app, "KO", "NVDA")).returns.loc[day, "KO"] == pytest.approx(true_return, abs=1e-3)
