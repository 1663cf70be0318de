"""Tables that could be read in a way that makes no sense."""

import json

import numpy as np
import pandas as pd
import pytest

from tailviz.data.files import read_paths
from tailviz.data.prepare import prepare
from tests.data.files.reading_tools import columns, dated, noted, read, refusal

SIMPLE = np.random.default_rng(0).normal(0, 0.012, (40, 2))
PRICES = (100 * np.cumprod(1 + SIMPLE, axis=0)).round(2)


def table(header, *values):
    return dated(header, *(",".join(map(str, row)) for row in zip(*values, strict=True)))


def test_the_awkward_reference_files(reference_data):
    folder = reference_data / "awkward-files"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        returns = prepare(read_paths([folder / name])).returns
        assert (list(returns), len(returns)) == (expected["assets"], expected["count"]), name
        first = pd.DataFrame(expected["first_returns"]).T
        assert returns.loc[first.index].to_numpy() == pytest.approx(first.to_numpy(), abs=1e-5), name


@pytest.mark.parametrize("unit", [1, 100])
def test_cash_among_returns_is_a_return(unit):
    cash = np.linspace(0.001, 0.003, 40)
    assert read(table("Date,A,B,Deposit", *(unit * SIMPLE.T), unit * cash)).return_columns == {
        "A",
        "B",
        "Deposit",
    }


@pytest.mark.parametrize("change", [SIMPLE[:, 0].round(4), (100 * np.log1p(SIMPLE[:, 0])).round(2)])
def test_a_prices_own_return_is_no_asset(change):
    quotes = read(table("Date,A,Growth,B", PRICES[:, 0], change, PRICES[:, 1]))
    assert list(quotes.values) == ["A", "B"]
    assert noted(quotes, "restates", "“Growth” (of “A”)")
    assert list(read(table("Date,Growth,B", change, PRICES[:, 1])).values) == ["Growth", "B"]


@pytest.mark.parametrize(
    "header",
    ["Date,A,B\nUnit,Index,Barrel", "Name,A,B\nDate,USD,USD", "Series,A,B\n,(USD),(EUR)", ",%,pts\n,A,B"],
)
def test_units_are_no_names(header):
    assert list(read(table(header, *PRICES.T)).values) == ["A", "B"]


def test_exchange_rates_keep_their_names():
    quotes = read(table("Rates,Euro,Pound\nDate,EUR,GBP", *PRICES.T))
    assert list(quotes.values) == ["EUR", "GBP"]
    assert len(set(quotes.currencies.values())) < 2


def test_headings_without_vowels():
    assert columns(read(dated("Date,OpnPric,ClsPric", "1.5,2.5"))) == {"prices": [2.5]}


@pytest.mark.parametrize(
    "second", ["\nAnnual\n,A,B\n2019,1.5,2.5\n2020,1.5,2.5\n2021,1.5,2.5\n", "\n,A,B\n201901,7.5,8.5\n"]
)
def test_the_first_of_several_tables_is_taken(second):
    rows = "".join(f"2019{month:02},{a},{b}\n" for month, (a, b) in enumerate(PRICES[:12], start=1))
    quotes = read(f"Monthly\n,A,B\n{rows}{second}")
    assert columns(quotes) == {"A": list(PRICES[:12, 0]), "B": list(PRICES[:12, 1])}
    assert noted(quotes, "second table")


@pytest.mark.parametrize(
    "text",
    [
        dated("Date,US (USD),Japan [JPY]", "1.5,2.5"),
        dated("Date,A,B\nCurrency,USD,JPY", "1.5,2.5"),
        dated("Date,A,B", "$1.5,¥2.5"),
        dated("Date,Gold USD,7203.T in JPY", "1.5,2.5"),
        "Date,Ticker,Close,Currency\n"
        + "".join(f"2024-01-1{d},A,1.5,USD\n2024-01-1{d},B,2.5,JPY\n" for d in (5, 6)),
    ],
)
def test_currencies_are_read(text):
    assert sorted(read(text).currencies.values()) == ["JPY", "USD"]


def test_a_shared_sign_yields_to_the_tickers_ending():
    quotes = read(dated("Date,RY.TO,600519.SS,CSPX.L,A（€）", "$1.5,¥2.5,$3.5,4.5"))
    assert list(quotes.currencies.values()) == ["USD", "EUR"]
    assert "CSPX.L" in quotes.currencies


def test_minor_units_and_rare_currencies_are_read_and_an_ending_states_nothing():
    text = dated("Date,A (GBp),B (pence),C (GBP),D (TWD),E.L", "1.5,2.5,3.5,4.5,5.5")
    assert list(read(text).currencies.values()) == ["GBp", "GBp", "GBP", "TWD"]


@pytest.mark.parametrize(
    ("name", "scale", "is_yield"),
    [
        ("DGS10", 0.04, True),
        ("Bund yield", 0.02, True),
        ("3 Mo", 0.05, True),
        ("High Yield ETF", 1, False),
        ("F", 0.1, False),
    ],
)
def test_yields_are_noted(name, scale, is_yield):
    assert noted(read(table(f"Date,{name}", scale * PRICES[:, 0])), "Yields are not prices") == is_yield


@pytest.mark.parametrize(
    "text",
    [
        "Symbol,Shares\nAAA,10\nBBB,20\n",
        "Date,Ticker,Weight,Price\n2024-01-15,AAA,60,1.5\n2024-01-15,BBB,40,2.5\n",
    ],
)
def test_holdings_are_sent_to_their_place(text):
    assert "tailviz risk --holdings FILE" in refusal(text)


def test_a_history_with_a_column_of_shares_is_no_list_of_holdings():
    text = dated("Date,Index,Ticker,Close,Shares", *(f"{row},A,1.5,100" for row in range(5)))
    assert columns(read(text)) == {"A": [1.5] * 5}


def test_a_prices_ratio_to_the_last_is_no_asset_but_a_price_near_1_is():
    near_one = PRICES[:, 1] / PRICES[0, 1]
    quotes = read(table("Date,A,Factor,Euro", PRICES[:, 0], (1 + SIMPLE[:, 0]).round(5), near_one))
    assert list(quotes.values) == ["A", "Euro"]
