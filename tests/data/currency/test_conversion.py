"""Converted returns and prices against pandas on the ECB's table, and the days that have no rate."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from currency_converter import CurrencyConverter

from tailviz.data.currency.conversion import default_home
from tailviz.data.currency.units import Origin, Unit
from tailviz.data.prepare import Selection, prepare
from tailviz.data.sample import sample_quotes
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.notes.currency import CurrencyNote

IN_EUROS = Selection(currency="EUR")


def facts(dataset, kind):
    return [dict(note.facts) for note in dataset.findings if note.kind is kind]


def by_pandas(prices, ecb, home):
    rates = ecb.reindex(prices.index, method="ffill")
    per_home = rates[["USD", "GBP", "JPY", "EUR"]].div(rates[home], axis=0).to_numpy()
    return prices / [1, 100, 1, 1] / per_home


def log_returns(prices):
    return 100 * np.log(prices).diff().iloc[1:]


def walk(days, seed=0):
    return pd.Series(50 * np.exp(np.random.default_rng(seed).normal(0, 0.01, len(days)).cumsum()), days)


@pytest.mark.parametrize("home", ["EUR", "USD", "GBP", "CHF"])
def test_returns_and_prices_match_pandas(world, ecb, home):
    dataset, expected = prepare(world, Selection(currency=home.lower())), by_pandas(world.values, ecb, home)
    pd.testing.assert_frame_equal(dataset.returns, log_returns(expected), atol=1e-9)
    np.testing.assert_allclose(dataset.last_prices, expected.iloc[-1])
    assert dataset.currency == home


def test_weekly_returns_are_those_of_the_converted_prices(world, ecb):
    weekly = prepare(world, Selection(currency="EUR", period="week")).returns
    np.testing.assert_allclose(weekly[1:], log_returns(by_pandas(world.values, ecb, "EUR").loc[weekly.index]))


@pytest.mark.parametrize("extend", [False, True])
def test_given_returns_are_converted_like_prices(world, ecb, extend):
    given = log_returns(world.values)
    given.iloc[:200, 2] = np.nan
    quotes = replace(world, values=given, return_columns=frozenset(given))
    returns = prepare(quotes, replace(IN_EUROS, extend=extend)).returns
    expected = log_returns(by_pandas(world.values, ecb, "EUR")).where(given.notna())
    np.testing.assert_allclose(returns, expected.loc[returns.index], atol=1e-9)
    assert returns["7203.T"].count() >= given["7203.T"].count() - 1


def test_an_amount_takes_the_last_days_rate(world):
    currencies = prepare(world, replace(IN_EUROS, end="2021-06-15")).currencies
    library = CurrencyConverter()
    day = date(2021, 6, 15)
    assert currencies.convert(1000, "CHF") == pytest.approx(library.convert(1000, "CHF", "EUR", day))
    assert currencies.convert(250, "GBX", to="JPY") == pytest.approx(library.convert(2.5, "GBP", "JPY", day))
    with pytest.raises(TailVizError, match="no rate from RUB to EUR for 2023-01-05"):
        currencies.convert(1, "RUB", on=pd.Timestamp("2023-01-05"))


def test_a_holiday_takes_the_rate_before_it_and_is_noted(world, ecb):
    dataset = prepare(world, IN_EUROS)
    assert dataset.history.prices.loc["2019-04-22", "AAPL"] == pytest.approx(
        world.values.loc["2019-04-22", "AAPL"] / ecb.loc["2019-04-18", "USD"]
    )
    (carried,) = facts(dataset, CurrencyNote.CARRIED)
    assert set(carried["dates"]) == set(world.values.index.difference(ecb.index).strftime("%Y-%m-%d"))
    assert "come from the ECB" in " ".join(dataset.notes)


def test_days_before_the_first_rate_are_left_out():
    dataset = prepare(sample_quotes(), Selection(("SP500", "KO"), end="2000", currency="EUR"))
    assert dataset.returns.index[0] == pd.Timestamp("1999-01-05")
    (note,) = facts(dataset, CurrencyNote.BEFORE_RATES)
    assert note["count"] == len(sample_quotes().values.loc[:"1998"])


def test_a_young_asset_needs_no_rate_before_it_starts(ecb):
    days = pd.bdate_range("2005", "2013")
    prices = pd.DataFrame({"OLD": walk(days), "NEW": walk(days, 1).loc["2011":]})
    quotes = Quotes(prices, "a file", currencies={"OLD": "EUR", "NEW": "INR"})
    assert len(prepare(quotes, replace(IN_EUROS, extend=True)).returns) == len(days) - 1


def test_a_rate_is_carried_for_a_week_at_most(ecb):
    last = ecb.index[-1]
    days = pd.bdate_range(last - pd.Timedelta(days=200), last + pd.Timedelta(days=30))
    dataset = prepare(Quotes(walk(days).to_frame("A"), "a file", currencies={"A": "USD"}), IN_EUROS)
    assert dataset.returns.index[-1] == last + pd.Timedelta(days=7)
    assert facts(dataset, CurrencyNote.CARRIED_TO_END)
    assert facts(dataset, CurrencyNote.AFTER_RATES)[0]["count"] == (days > dataset.returns.index[-1]).sum()


def test_years_without_a_rate_are_left_out():
    prices = walk(pd.bdate_range("2007", "2019")).to_frame("A")
    dataset = prepare(Quotes(prices, "a file", currencies={"A": "ISK"}), IN_EUROS)
    assert dataset.returns.loc["2009":"2017"].empty
    assert facts(dataset, CurrencyNote.GAP_IN_RATES)


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        (Selection(currency="EUR", quoted_in=[("KO", "TWD")]), "from TWD to EUR.*none for TWD.*named TWDEUR"),
        (Selection(currency="XYZ"), "none for XYZ"),
        (Selection(currency="EUR", end="1995"), "rates from USD to EUR run from 1999-01-04"),
        (Selection(currency="EUR", quoted_in=[("KOO", "USD")]), "no asset 'KOO'"),
    ],
)
def test_no_rates_give_a_message(selection, message):
    with pytest.raises(TailVizError, match=message):
        prepare(sample_quotes(), replace(selection, assets=("SP500", "KO")))


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"currency": "dollars"}, "three letters"),
        ({"currency": "GBp"}, "Use GBP"),
        ({"currency": 5}, "such as 'EUR'"),
        ({"quoted_in": [("A", "")]}, "currency of A"),
    ],
)
def test_a_bad_code_gives_a_message(choice, message):
    with pytest.raises(TailVizError, match=message):
        Selection(**choice)


def test_without_a_home_only_minor_units_change(world):
    dataset = prepare(world)
    pd.testing.assert_frame_equal(dataset.returns, log_returns(world.values), atol=1e-9)
    np.testing.assert_allclose(dataset.last_prices, world.values.iloc[-1] / [1, 100, 1, 1])
    assert dataset.currency is None
    assert len(facts(dataset, CurrencyNote.MIXED)) == 1
    (convert,) = next(note.remedies for note in dataset.findings if note.kind is CurrencyNote.MIXED)
    assert prepare(world, Selection().remedied(convert, list(world.values))).currency == "USD"
    alone = prepare(world, Selection(("SHEL.L",)))
    assert alone.currency == "GBP"
    assert not facts(alone, CurrencyNote.MIXED)


def test_each_unit_has_its_origin():
    names = ["A.L", "B.L", "C.L", "D.L", "E.L", "F", "^VIX", "EURUSD"]
    days = pd.bdate_range("2020", periods=30)
    prices = pd.DataFrame({name: walk(days, seed) for seed, name in enumerate(names)})
    quotes = Quotes(
        prices, "a file", tickers=("B.L",), currencies={"A.L": "GBp", "B.L": "USD", "^VIX": "USD"}
    )
    selection = Selection(
        quoted_in=[("a.l", "gbp"), ("*", "CHF")], listed_in=[("B.L", "EUR"), ("C.L", "USD"), ("D.L", "GBP")]
    )
    assert prepare(quotes, selection).currencies.units == {
        "A.L": Unit("GBP", Origin.USER),
        "B.L": Unit("USD", Origin.YAHOO),
        "C.L": Unit("USD", Origin.LIST),
        "D.L": Unit("GBp", Origin.ENDING),
        "E.L": Unit("GBp", Origin.ENDING),
        "F": Unit("CHF", Origin.USER),
    }


def test_guesses_and_unknowns_are_named(world, ecb):
    dataset = prepare(replace(world, currencies={}), IN_EUROS)
    expected = by_pandas(world.values, ecb, "EUR").assign(AAPL=world.values["AAPL"])
    np.testing.assert_allclose(dataset.returns, log_returns(expected), atol=1e-9)
    assert facts(dataset, CurrencyNote.UNKNOWN)[0]["assets"] == ("AAPL",)
    assert len(facts(dataset, CurrencyNote.GUESSED)[0]["groups"]) == 3


def test_known_different_currencies_are_never_added(world):
    known, guessed = prepare(world).currencies, prepare(replace(world, currencies={})).currencies

    def warnings(currencies, *names):
        return [note.kind for note in currencies.check_sum({name: currencies.of(name) for name in names})]

    with pytest.raises(TailVizError, match=r"USD \(AAPL\) and JPY \(7203.T\).*--currency"):
        warnings(known, "AAPL", "7203.T")
    assert warnings(known, "SHEL.L") == warnings(guessed, "7203.T") == []
    assert warnings(prepare(world, IN_EUROS).currencies, "AAPL", "7203.T") == []
    assert warnings(guessed, "AAPL", "7203.T") == [CurrencyNote.MAYBE_MIXED_SUM]
    assert warnings(guessed, "SHEL.L") == [CurrencyNote.GUESSED_MINOR]


def test_pages_default_to_the_commonest_known_currency(world):
    assert default_home(world, Selection()) == "USD"
    assert default_home(world, Selection(quoted_in=[("7203.T", "GBP")])) == "GBP"
    assert default_home(world, Selection(("SHEL.L",)), also=["GBP"]) is None
    assert default_home(world, Selection(("SHEL.L",)), also=["USD"]) == "GBP"
    assert default_home(replace(world, currencies={}), Selection()) is None


class TestColumnsOfRates:
    @pytest.fixture
    def prices(self):
        days = pd.bdate_range("2020", "2021")
        return pd.DataFrame({"A": walk(days), "rate": walk(days, 1) * 0.6})

    def prepared(self, prices, column, home, quoted="TWD"):
        quotes = Quotes(prices.rename(columns={"rate": column}), "a file", currencies={"A": quoted})
        return prepare(quotes, Selection(currency=home))

    @pytest.mark.parametrize(
        ("column", "power"), [("USDTWD", -1), ("usd/twd", -1), ("TWD=X", -1), ("TWD_USD", 1)]
    )
    def test_a_column_serves_either_way_round_and_is_no_asset(self, prices, column, power):
        dataset = self.prepared(prices, column, "USD")
        assert dataset.names == ("A",)
        np.testing.assert_allclose(dataset.returns["A"], log_returns(prices["A"] * prices["rate"] ** power))

    def test_the_ecb_gives_the_other_leg(self, prices, ecb):
        in_euros = prices["A"] / (prices["rate"] * ecb["USD"]).dropna().reindex(prices.index, method="ffill")
        dataset = self.prepared(prices, "USDTWD", "EUR")
        np.testing.assert_allclose(dataset.returns["A"], log_returns(in_euros.dropna()))

    def test_the_ecb_serves_before_and_after_a_short_column(self, prices, ecb):
        rate = ecb["USD"].reindex(prices.index, method="ffill")
        prices["rate"] = 1.001 * rate.loc["2020-06":"2020-08"]
        dataset = self.prepared(prices, "EURUSD", "EUR", "USD")
        np.testing.assert_allclose(
            dataset.returns["A"], log_returns(prices["A"] / prices["rate"].fillna(rate))
        )
        assert "the ECB, your EURUSD (from 2020-06-01) and the ECB (from 2020-09-01)" in dataset.notes[0]

    def test_a_column_that_is_upside_down_is_warned_of(self, prices, ecb):
        prices["rate"] = 1 / ecb["USD"]
        assert facts(self.prepared(prices, "EURUSD", "EUR", "USD"), CurrencyNote.COLUMN_DIFFERS)
