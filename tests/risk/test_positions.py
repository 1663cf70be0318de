"""Lists become positions in one currency, and follow later prices."""

import pytest

from tailviz.errors import TailVizError
from tailviz.presentation.holdings import rows_table
from tailviz.presentation.trades import trades_json, trades_table
from tests.risk.lists import PER_EURO, facts, kinds, money_in, prices_ending_at, universe_of

UNITS = {"MKT": "USD", "AAPL": "USD", "BP.L": "GBp", "7203.T": "JPY"}
PRICES = prices_ending_at({"MKT": 5000, "AAPL": 200, "BP.L": 450, "7203.T": 3000})
THEN, NOW = "2024-05-15", "2024-06-28"
QUANTITIES = "Ticker,Quantity\nAAPL,100\nBP.L,1000\n7203.T,300\nUSD,500"


def read(text, prices=PRICES, **selection):
    return universe_of(prices, UNITS, **selection).listed("list.csv", text.encode())


def dataset(prices=PRICES, **selection):
    return universe_of(prices, UNITS, **selection).dataset


def in_euros(day):
    price, rate = PRICES.loc[day], PER_EURO.loc[day]
    return {
        "AAPL": 100 * price["AAPL"] / rate["USD"],
        "BP.L": 1000 * price["BP.L"] / 100 / rate["GBP"],
        "7203.T": 300 * price["7203.T"] / rate["JPY"],
        "cash": 500 / rate["USD"],
    }


@pytest.mark.parametrize("period", ["day", "week"])
def test_quantities_in_dollars_pence_and_yen_follow_prices_and_rates(period):
    portfolio = read(QUANTITIES, PRICES.loc[:THEN], currency="EUR")
    assert (money_in(portfolio), portfolio.currency) == (pytest.approx(in_euros(THEN)), "EUR")
    assert kinds(portfolio.warnings) == {"FOREIGN_CASH"}
    assert money_in(portfolio.revalued(dataset(currency="EUR", period=period))) == pytest.approx(
        in_euros(NOW)
    )


def test_another_home_currency_converts_the_positions():
    values = "Ticker,Value (EUR)\nAAPL,1000\nCash,500"
    portfolio = read(values, PRICES.loc[:THEN], currency="EUR").revalued(dataset(currency="USD"))
    growth, rate = PRICES["AAPL"][NOW] / PRICES["AAPL"][THEN], PER_EURO["USD"]
    assert money_in(portfolio) == pytest.approx({"AAPL": 1000 * rate[THEN] * growth, "cash": 500 * rate[NOW]})
    assert portfolio.currency == "USD"


def test_a_lists_own_price_holds_on_the_day_and_then_moves():
    portfolio = read("Ticker,Quantity,Price\nAAPL,10,250", PRICES.loc[:THEN])
    assert (portfolio.value, portfolio.revalued(dataset(PRICES.loc[:THEN])).value) == (2500, 2500)
    assert portfolio.revalued(dataset()).value == pytest.approx(2500 * 200 / PRICES["AAPL"][THEN])


@pytest.mark.parametrize(
    ("restated", "shares"), [(0.98, 100), (0.25, 400), (0.245, 400), (2 / 3, 150), (10, 10)]
)
def test_a_split_changes_the_quantity_and_a_dividend_does_not(restated, shares):
    portfolio = read("Ticker,Quantity\nAAPL,100", PRICES.loc[:THEN])
    later = portfolio.revalued(dataset(PRICES * restated))
    assert later.value == pytest.approx(shares * 200 * restated)
    assert ("SPLIT" in kinds(later.findings)) == (shares != 100)


@pytest.mark.parametrize(
    "text",
    [
        QUANTITIES,
        "Ticker,Quantity,Price\nAAPL,100,200\n7203.T,300,3000",
        "Ticker,Currency,Value\nAAPL,USD,100\n7203.T,JPY,3000",
        "AAPL 100 USD\nMKT 100 EUR",
    ],
)
def test_different_currencies_are_never_added_without_a_home(text):
    with pytest.raises(TailVizError, match="--currency"):
        read(text)
    universe = universe_of(PRICES, UNITS)
    table = rows_table(universe.reading(universe.listing("list.csv", text.encode())))
    assert not {"Worth", "Share"} & set(table.frame)


def test_a_row_left_out_in_another_currency_has_no_share():
    portfolio = read("Ticker,Currency,Value\nAAPL,USD,100\nZZZ,JPY,3000")
    assert (portfolio.value, kinds(portfolio.warnings)) == (100, {"NO_PRICES_OR_VALUE"})


def test_currencies_that_are_only_guessed_are_added_with_a_warning():
    portfolio = universe_of(PRICES).listed("list.csv", b"Ticker,Quantity\nAAPL,100\n7203.T,100")
    assert (kinds(portfolio.warnings), portfolio.currency) == ({"MAYBE_MIXED_SUM"}, None)


def test_the_datas_prices_show_what_currency_a_list_is_in():
    rate = PER_EURO.loc[NOW]
    expected = {"AAPL": 20_000 / rate["USD"], "BP.L": 4500 / rate["GBP"], "7203.T": 900_000 / rate["JPY"]}
    as_quoted = read("Ticker,Qty,Price\nAAPL,100,200\nBP.L,1000,450\n7203.T,300,3000", currency="EUR")
    assert money_in(as_quoted) == pytest.approx(expected)
    counts = {"AAPL": 100, "BP.L": 1000, "7203.T": 300}
    lines = [f"{name},{counts[name]},{euros * rate['USD']}" for name, euros in expected.items()]
    in_dollars = read("\n".join(["Ticker,Qty,Value", *lines]), currency="EUR")
    assert money_in(in_dollars) == pytest.approx(expected)
    assert facts(in_dollars, "TAKEN_IN") == {"currency": "USD"}


def test_trades_are_given_in_money_and_in_shares():
    before = read("Ticker,Quantity\nAAPL,100\nCash,5000")
    after = before.reweighted({"AAPL": 0.4, "MKT": 0.5})
    assert trades_json(before, after, dataset()) == {
        "AAPL": pytest.approx({"money": -10_000, "shares": -50}),
        "MKT": pytest.approx({"money": 12_500, "shares": 2.5}),
    }
    table = trades_table(before, after, dataset())
    assert list(table.cells().loc["AAPL"]) == ["Sell", "10,000 USD", "50.0", "20,000 USD", "10,000 USD"]
    assert trades_table(before, before, dataset()) is None


def test_weights_have_trades_in_money_only():
    before = universe_of(PRICES, UNITS).typed("AAPL=1", 1000)
    assert trades_json(before, before.reweighted({"AAPL": 0.5}), dataset()) == {
        "AAPL": {"money": -500, "shares": None}
    }
