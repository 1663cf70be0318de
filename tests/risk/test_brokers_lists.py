"""Made-up lists in the layouts of brokers and funds. Each has a trap that would change the money at risk."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

from tailviz.errors import TailVizError
from tailviz.presentation.holdings import rows_table
from tailviz.risk.holdings import read_list
from tests.risk.lists import facts, kinds, money_in, universe_of

LAST = {"MKT": 5000, "AAPL": 200, "JPM": 150, "KO": 60, "CL": 90, "COST": 800, "BRK-B": 400}
LAST |= {"BP.L": 450, "BT-A.L": 140, "INFY.NS": 1500, "TCS.NS": 4000, "SAP.DE": 180, "7203.T": 3000}
UNIVERSE = universe_of(LAST)

# Each file in brokers/, with the money that it puts in each asset and the warnings that it deserves.
LISTS = {
    "fidelity": ({"AAPL": 22_110, "BRK-B": 4000, "cash": 800}, {"NO_PRICES", "NOT_MODELLED"}),
    "schwab": ({"AAPL": 20_000, "COST": 4000, "cash": 3000}, {"NOT_MODELLED"}),
    "vanguard": ({"AAPL": 4000, "KO": 3000, "cash": 500}, set()),
    "interactive-brokers": ({"AAPL": 20_000, "JPM": -3000, "cash": 1000}, {"NOT_MODELLED"}),
    "flex-query": ({"AAPL": 20_000, "KO": -3000}, {"NOT_MODELLED"}),
    "degiro": ({"AAPL": 1870, "SAP.DE": 900, "cash": 250}, set()),
    "hargreaves-lansdown": ({"BP.L": 4500, "BT-A.L": 1400, "cash": 100}, set()),
    "comdirect": ({"SAP.DE": 180_000, "AAPL": 1870}, {"NOT_MODELLED"}),
    "zerodha": ({"INFY.NS": 15_000, "TCS.NS": 8000}, set()),
    "zerodha-console": ({"INFY.NS": 15_000, "TCS.NS": 8000}, set()),
    "ishares": ({"AAPL": 60_000, "7203.T": 20_000, "BP.L": 17_100, "cash": 2900}, {"NOT_MODELLED"}),
    "form-13f": ({"AAPL": 2e6, "KO": 6e5}, {"NOT_MODELLED"}),
    "trading-212": ({"AAPL": 1200, "KO": 300}, {"NOT_A_TRADE"}),
    "lots-under-dates": ({"AAPL": 6000, "KO": 600, "cash": 400}, set()),
    # No heading is in the reader's vocabulary, and only the sums tell the cost from the value.
    "finnish": ({"AAPL": 2010, "KO": 5950}, set()),
    "grouped": ({"AAPL": 2000, "KO": 600, "COST": 800}, set()),
    "sections": ({"AAPL": 2000, "KO": 600, "MKT": 10_000}, set()),
}


def text_of(layout):
    return (Path(__file__).parent / "brokers" / f"{layout}.csv").read_text(encoding="utf-8")


def read(text):
    return UNIVERSE.listed("list.csv", text.encode())


@pytest.mark.parametrize(
    ("text", "amounts"),
    [
        ("AAPL,10,201.5,2015\nKO,20,59.5,1190\n", {"AAPL": 2015, "KO": 1190}),
        ("Symbol,Series,Type,Qty\nKO,B,S,10\nJPM,B,S,2", {"KO": 600, "JPM": 300}),
        ("Ticker,Long Qty,Short Qty\nAAPL,100,0\nKO,0,10", {"AAPL": 20_000, "KO": -600}),
        ("Symbol,Qty\nAAPL,100\nShort positions\nSymbol,Qty\nKO,10", {"AAPL": 20_000, "KO": -600}),
        ("Symbol,Qty\nAAPL,10\nVMFXX,500", {"AAPL": 2000, "cash": 500}),
        ("Symbol,Name,Qty,Price,Value\nKO,Coke,10,60,600\n,Bank deposit,50,1,50", {"KO": 600, "cash": 50}),
        ("Symbol,Value\nKO,600\nTotal,600\n\nCash balance,400\nAccount total,1000", {"KO": 600, "cash": 400}),
        ("銘柄コード,銘柄名,保有数量,現在値,評価額\n7203,トヨタ,100,3000,300000", {"7203.T": 300_000}),
        ("Namn;Antal;Belåningsvärde SEK;Marknadsvärde;Marknadsvärde SEK\nKO;10;4000;600;6300", {"KO": 6300}),
        ("Symbol,Qty,Price,Value\nKO,10,60,600\nJPM,2,150,300\nTotal,12,210,900", {"KO": 600, "JPM": 300}),
        ("Account,Symbol,Qty\nA,KO,10\nB,KO,10\n", {"KO": 1200}),
        ("Symbol,Qty,Rating\nKO,10,Sell\nJPM,2,Buy\n", {"KO": 600, "JPM": 300}),
        (
            "Symbol,Type,Qty,Multiplier,Price\nAAPL,Stock,500,1,200\nMKT,Future,-1,5,5010\n",
            {"AAPL": 100_000, "MKT": -25_050, "cash": 25_050},
        ),
    ],
)
def test_a_short_list_gives_its_money_without_a_warning(text, amounts):
    portfolio = read(text)
    assert (money_in(portfolio), portfolio.warnings) == (pytest.approx(amounts), ())


@pytest.mark.parametrize("layout", LISTS)
def test_a_layout_gives_its_money_and_only_its_warnings(layout):
    amounts, warnings = LISTS[layout]
    portfolio = read(text_of(layout))
    assert money_in(portfolio) == pytest.approx(amounts)
    assert kinds(portfolio.warnings) == warnings


@pytest.mark.parametrize("layout", LISTS)
def test_a_layout_reads_the_same_before_any_prices_are_loaded(layout):
    data = text_of(layout).encode()
    alone, with_prices = read_list("a.csv", data, [], lambda _: None), UNIVERSE.listing("a.csv", data)
    assert alone.columns == with_prices.columns
    assert [each.amount for each in alone.entries] == [each.amount for each in with_prices.entries]


def test_what_cannot_be_modelled_is_named_with_its_share():
    assert facts(read(text_of("form-13f")), "NOT_MODELLED")["assets"] == (
        "AAPL option (25%)",
        "JPM bond (10%)",
    )


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Symbol,Qty,Price,Value\nAAPL,10,200,2000\nKO,10,60,600\nJPM,10,150,900", "WRONG_PRODUCT"),
        ("Symbol,Value,Weight\nAAPL,2000,50%\nKO,600,50%", "WRONG_WEIGHTS"),
        ("Symbol,Value\nAAPL,2000\nKO,600\nTotal,3600", "WRONG_TOTAL"),
        ("Total value:,3600\n\nSymbol,Value\nAAPL,2000\nKO,600", "WRONG_TOTAL"),
        ("Symbol,Value,Weight\nAAPL,2000,20%\nKO,600,6%", "PART"),
        ("Symbol,Value\nAAPL,2000\nKO,600\nYhteensä,2600", "MAYBE_TOTAL"),
        ("Symbol,Weight\nAAPL,20\nKO,30\nA private fund,50", "NO_PRICES"),
        ("Symbol,Qty\nKO,30\nKO,10\nKO,20", "MAYBE_LOTS"),
        ("Symbol,Qty,Value\nAAPL,1000,2000\nKO,10,600", "FAR_PRICE"),
        ("Symbol,Qty,Action\nAAPL,10,Buy\nKO,10,Sell", "OVERSOLD"),
        ("Symbol,Value\nAAPL,2000\nKO,n/a", "NO_AMOUNT"),
        (
            "As of,Symbol,Qty\n2024-05-31,KO,1\n2024-05-31,JPM,1\n2024-06-28,KO,2\n2024-06-28,JPM,2",
            "LATEST_DAY",
        ),
    ],
)
def test_a_failed_check_of_sense_is_a_warning(text, warning):
    assert kinds(read(text).warnings) == {warning}


def test_the_user_corrects_a_column_and_a_row():
    data = b"Symbol,Cost,Value\nAAPL,1000,2000\nKO,700,600\nOLDNAME,300,400\n"
    listing = read_list("a.csv", data, UNIVERSE.assets, LAST.get, {"value": 1})
    listing = listing.corrected({1: {"kind": "cash"}, 2: {"name": "JPM"}})
    assert money_in(UNIVERSE.reading(listing).portfolio()) == pytest.approx(
        {"AAPL": 1000, "JPM": 300, "cash": 700}
    )


def test_the_table_shows_every_row_and_the_total():
    table = rows_table(UNIVERSE.reading(UNIVERSE.listing("a.csv", text_of("lots-under-dates").encode())))
    assert list(table.frame["Worth"]) == [6000, 4000, 2000, 600, 400, 7000]
    assert table.frame["Share"].sum() == pytest.approx(1)
    assert "7,000 USD, which agrees" in table.notes[0]


def test_a_ticker_with_two_listings_is_not_guessed():
    universe = universe_of({"MKT": 1, "INFY.NS": 1500, "INFY.BO": 1500, "KO": 60})
    portfolio = universe.listed("a.csv", b"Symbol,Value\nINFY,1000\nKO,600")
    assert (money_in(portfolio), kinds(portfolio.warnings)) == (
        {"KO": 600},
        {"SEVERAL_LISTINGS", "NO_PRICES"},
    )
    assert "INFY.BO" in universe.listed("a.csv", b"Symbol,Exchange,Value\nINFY,BSE,1000").weights


FOLDER = Path(os.environ.get("TAILVIZ_REFERENCE_DATA", "")) / "holdings"
CASES = json.loads((FOLDER / "expected.json").read_text()) if FOLDER.is_dir() else {}


@pytest.mark.skipif(not CASES, reason="TAILVIZ_REFERENCE_DATA is not set")
@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "--holdings" in case["args"]])
def test_the_reference_lists(name):
    case, data = CASES[name], (FOLDER / name).read_bytes()
    universe = universe_of(pd.read_csv(FOLDER / case["args"][1], index_col=0, parse_dates=True))
    if codes := case["right"].get("refusal_or_warning_names"):
        with pytest.raises(TailVizError, match=".*".join([*codes, "--currency"])):
            universe.listed(name, data)
        return
    portfolio = universe.listed(name, data)
    if "money" in case["right"]:
        assert money_in(portfolio) == pytest.approx(case["right"]["money"])
    else:
        assert portfolio.value == pytest.approx(case["right"]["value"])
        assert portfolio.weights == pytest.approx(case["right"]["weights"], abs=1e-6)
    assert case.get("no_note_says", "\0") not in " ".join(map(str, portfolio.findings))
