import pytest
from curl_cffi.requests.exceptions import DNSError

from tailviz.data.asset_names import AssetNames, on_yahoo
from tailviz.data.yahoo_holdings import find_on_yahoo, unpriced
from tailviz.risk.holdings import read_list
from tests.fake_yahoo import yahoo as yahoo
from tests.risk.lists import kinds, prices_ending_at

LISTED = {
    "AAPL": (200, "USD"),
    "APC.DE": (185, "EUR"),
    "BA": (180, "USD"),
    "BA.L": (1300, "GBp"),
    "INFY": (18, "USD"),
    "INFY.NS": (1500, "INR"),
    "BRK-B": (400, "USD"),
    "ZZZA": (5, "USD"),
}


@pytest.fixture
def find(yahoo):
    prices = prices_ending_at({name: price for name, (price, _) in LISTED.items()})
    for name, (_, currency) in LISTED.items():
        yahoo.add(name, prices[name], currency=currency)
    for query, symbols in {
        "INFY": ["INFY", "INFY.NS"],
        "US0378331005": ["APC.DE", "AAPL"],
        "Apple": ["AAPL", "APC.DE"],
        "APPLE INC": ["AAPL"],
        "ZZZ": ["ZZZA"],
    }.items():
        yahoo.add_search(query, *({"symbol": symbol} for symbol in symbols))

    def matches(text, loaded=()):
        listing = read_list("list.csv", text.encode(), loaded, lambda _: None)
        return find_on_yahoo(unpriced(listing, AssetNames(loaded)))

    return matches


@pytest.mark.parametrize(
    ("text", "symbols", "is_searched"),
    [
        ("AAPL 10 shares\nBA 5 shares", {"AAPL": "AAPL", "BA": "BA"}, False),
        ("Code,Units,Price (pence)\nBA.,10,1290", {"BA.": "BA.L"}, False),
        ("Instrument,Qty.,LTP\nINFY,10,1490", {"INFY": "INFY.NS"}, True),
        ("Instrument,Qty.,LTP\nINFY,10,18.5", {"INFY": "INFY"}, False),
        (
            "Product,Symbol/ISIN,Amount,Closing,Local value,Value in EUR\nA,US0378331005,2,199,USD 398,370",
            {"US0378331005": "AAPL"},
            True,
        ),
        ("Issuer,CUSIP,Value\nAPPLE INC,037833100,5000", {"APPLE INC": "AAPL"}, True),
        ("Symbol,Name,Value\nBRKB,Berkshire Cl B,5000", {"BRKB": "BRK-B"}, True),
        ("Apple 60%\nZZZ 40%", {"Apple": "AAPL"}, True),
    ],
)
def test_a_holding_is_found_by_its_ticker_price_isin_or_name(find, text, symbols, is_searched):
    matches = find(text)
    assert (matches.symbols, kinds(matches.notes)) == (symbols, {"BY_SEARCH"} if is_searched else set())


def test_loaded_assets_cash_and_options_are_not_asked_for(find, yahoo):
    find("Symbol,Value\nAAPL,100\nBA,100\nUSD,100\nCash,5\nAAPL250117C00200000,5\nTotal,310", ["AAPL"])
    assert set(yahoo.asked) == {"BA"}


def test_offline_the_cause_is_a_note(find, yahoo):
    yahoo.everywhere = DNSError("Could not resolve host")
    matches = find("AAPL 60%\nBA 40%")
    assert (matches.symbols, kinds(matches.notes)) == ({}, {"NOT_FETCHED"})


@pytest.mark.parametrize(
    ("name", "ending", "symbol"),
    [
        ("BRK.B", None, "BRK-B"),
        ("BRK/B US Equity", ".L", "BRK-B"),
        ("BT.A", ".L", "BT-A.L"),
        ("BP/ LN Equity", None, "BP.L"),
        ("NSE:INFY", None, "INFY.NS"),
        ("VOLV B", ".ST", "VOLV-B.ST"),
        ("700", ".HK", "0700.HK"),
        ("sap.de", "", "SAP.DE"),
    ],
)
def test_a_brokers_ticker_is_spelled_as_yahoo_does(name, ending, symbol):
    assert on_yahoo(name, ending) == symbol
