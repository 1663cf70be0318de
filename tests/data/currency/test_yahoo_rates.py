"""Rates from Yahoo, through the fake transport: only when asked, and only for days that the ECB lacks."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tailviz.data.currency import sources
from tailviz.data.prepare import Selection, prepare
from tailviz.data.yahoo import download
from tailviz.errors import TailVizError
from tailviz.notes.currency import CurrencyNote
from tests.fake_yahoo import yahoo as yahoo

IN_EUROS = Selection(currency="EUR")


@pytest.fixture
def rates(ecb):
    return ecb.loc["2018":"2021", "USD"].asfreq("B").ffill() * 1.001


@pytest.fixture
def old_table(monkeypatch):
    """The ECB's table as a release of mid-2021 had it."""
    table = sources.ecb_table().loc[:"2021-06-30"]
    monkeypatch.setattr(sources, "ecb_table", lambda: table)


def log_returns(prices):
    return 100 * np.log(prices).diff().iloc[1:]


def test_pence_from_yahoo_are_divided_out_and_the_ecb_needs_no_request(yahoo, world, ecb):
    yahoo.add("SHEL.L", world.values["SHEL.L"], currency="GBp")
    quotes, pounds = download("SHEL.L"), world.values["SHEL.L"].iloc[-1] / 100
    assert prepare(quotes).last_prices["SHEL.L"] == pytest.approx(pounds)
    assert prepare(quotes, IN_EUROS).last_prices["SHEL.L"] == pytest.approx(pounds / ecb["GBP"]["2021-12-31"])
    assert set(yahoo.asked) == {"SHEL.L"}


def test_later_days_come_from_yahoo_on_their_own_dates(yahoo, world, ecb, rates, old_table):
    yahoo.add("AAPL", world.values["AAPL"])
    yahoo.add_rate("EURUSD=X", rates)
    dataset = prepare(download("AAPL"), IN_EUROS)
    spliced = pd.concat([ecb.loc[:"2021-06-30", "USD"], rates["2021-07-01":]])
    expected = world.values["AAPL"] / spliced.reindex(world.values.index, method="ffill")
    np.testing.assert_allclose(dataset.returns["AAPL"], log_returns(expected), atol=1e-9)
    assert "the ECB and Yahoo (from 2021-07-01)" in " ".join(dataset.notes)


def test_another_currency_goes_through_the_dollar_without_its_false_spike(yahoo, world, rates):
    per_dollar = 30 * rates**0.3
    yahoo.add("2330.TW", world.values["AAPL"], currency="TWD")
    yahoo.add_rate("EURUSD=X", rates)
    yahoo.add_rate("TWD=X", per_dollar.mask(per_dollar.index == "2020-06-10", 36))
    dataset = prepare(download("2330.TW"), IN_EUROS)
    per_euro = (per_dollar * rates).drop("2020-06-10").reindex(world.values.index, method="ffill")
    np.testing.assert_allclose(dataset.returns["2330.TW"], log_returns(world.values["AAPL"] / per_euro))
    assert any("TWD=X" in note and "2020-06-10" in note for note in dataset.notes)


def test_a_file_never_goes_to_yahoo_unless_it_may(yahoo, world, rates, old_table):
    yahoo.add_rate("EURUSD=X", rates)
    selection = replace(IN_EUROS, assets=("AAPL",))
    assert prepare(world, selection).returns.index[-1] == pd.Timestamp("2021-07-07")
    assert yahoo.requests == 0
    assert prepare(world, replace(selection, yahoo_rates=True)).returns.index[-1] == world.values.index[-1]


def test_a_failure_of_yahoo_is_named(yahoo, world, old_table):
    selection = replace(IN_EUROS, assets=("AAPL",), yahoo_rates=True)
    notes = prepare(world, selection).findings
    (note,) = [note for note in notes if note.kind is CurrencyNote.AFTER_RATES]
    assert "EURUSD=X" in str(note)
    with pytest.raises(TailVizError, match=r"no exchange rates from TWD to EUR.*TWD=X"):
        prepare(world, replace(selection, quoted_in=[("AAPL", "TWD")]))


@pytest.mark.parametrize(("symbol", "currency"), [("EURUSD=X", "EUR"), ("AUDUSD=X", "AUD"), ("JPY=X", "JPY")])
def test_yahoos_real_rates_stay_near_the_ecbs(yahoo, reference_data, ecb, symbol, currency):
    bars = pd.read_csv(reference_data / "yahoo" / "rates" / f"{symbol}.csv.gz", index_col=0, parse_dates=True)
    yahoo.add_table(symbol, bars, zone="Europe/London", opens="00:00:00")
    rates = sources.yahoo_rates(currency, "USD", pd.Timestamp("1999")).values
    gaps = np.log(rates * ecb[currency] / ecb["USD"]).dropna().abs()
    assert len(gaps) > 4500
    # Unmended, each of these is more than 14% off on some day.
    assert gaps.max() < 0.065
