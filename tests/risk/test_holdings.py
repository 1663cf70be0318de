import io

import pandas as pd
import pytest

from tailviz.errors import TailVizError
from tests.risk.lists import facts, kinds, prices_ending_at, universe_of

UNIVERSE = universe_of(prices_ending_at({"SP500": 5000, "AAPL": 150, "JPM": 200}).assign(MMF=1.0))
SIXTY_FORTY = pytest.approx({"AAPL": 0.6, "JPM": 0.4})


@pytest.mark.parametrize(
    ("weights", "value"),
    [
        ("AAPL=60 JPM=40", 1e6),
        ("aapl=0.6,jpm=0.4,", 1e6),
        (["AAPL=60,0%,", "JPM=40%"], 1e6),
        ("AAPL: 0,6; JPM: 0,4", 1e6),
        ("AAPL 60% JPM 40", 1e6),
        ("AAPL=$150,000 JPM=$100,000", 250_000),
        ("AAPL=150,000,JPM=100,000", 250_000),
        ("AAPL 1.500,00 €\nJPM 1 000 EUR", 2500),
        ("AAPL=150k JPM=0.1m", 250_000),
        ({"aapl": 6000, "JPM": 4000}, 10_000),
        ({"AAPL": "60%", "JPM": 0.4}, 1e6),
        (pd.Series({"AAPL": 60, "JPM": 40}), 1e6),
        ([("AAPL", 0.6), ("JPM", 0.4)], 1e6),
        ([0.6, 0.4], 1e6),
        ([0, 60, 40], 1e6),
        ("0.6,0.4", 1e6),
        (["60%,", "40%"], 1e6),
    ],
)
def test_whatever_has_one_meaning_is_read(weights, value):
    portfolio = UNIVERSE.typed(weights)
    assert (portfolio.weights, portfolio.value) == (SIXTY_FORTY, value)


def test_percent_and_cash_get_a_note_and_shares_get_none():
    assert kinds(UNIVERSE.typed("SP500=18 AAPL=40 JPM=41").findings) == {"PERCENT"}
    assert UNIVERSE.typed("AAPL=1.5 JPM=-0.5").notes == ()
    portfolio = UNIVERSE.typed("AAPL=0.5 mmf=0.3 Cash=0.2", "250,000")
    assert (portfolio.weights, portfolio.value) == ({"AAPL": 0.5}, 250_000)
    assert facts(portfolio, "CASH") == {"assets": ("mmf", "Cash")}


def test_names_may_hold_digits_and_separators():
    names = ["7203.T", "S&P 500", "A=B", "Apple, Inc", "Loss-"]
    text = "7203.T\t12.5%\n\ns&p 500 -.25\nA=B=1e-1\nApple, Inc,−5 %\nLoss- 1"
    universe = universe_of(dict.fromkeys(names, 1))
    assert universe.typed(text).weights == dict(zip(names, [0.125, -0.25, 0.1, -0.05, 1], strict=True))


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ("AAPL", "Cannot read"),
        ("AAPL=30 JPM=25", "25%"),
        ("AAPL=50% JPM=$300", "one way"),
        ("APPL=1", "Did you mean AAPL"),
        ([1], "1 weight"),
        ("AAPL=1 aapl=2", "two weights"),
        (7, "by name"),
    ],
)
def test_what_has_no_single_meaning_is_refused(weights, message):
    with pytest.raises(TailVizError, match=message):
        UNIVERSE.typed(weights)


BROKER = """"Positions for account ...123 as of 09:12 PM ET, 2024/03/15"

"Symbol","Name","Qty","Price","Price Change %","Mkt Val (Market Value)","Cost Basis","% of Acct"
"AAPL","APPLE INC","100","$170.00","1%","$4,000.00","$9.00","40%"
"AAPL**","APPLE INC","50","$170.00","1%","$2,000.00","$9.00","20%"
"JPM","JPMORGAN","20","$200.00","1%","$4,000.00","$9.00","40%"
"Account Total","--","--","--","--","$10,000.00","$27.00","100%"

"Prices are delayed by 15 minutes, and 1,000 other things."
"""


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (BROKER, 10_000),
        (
            'As of,"Mar 15, 2024"\n\nTicker,Name,Weight (%),Price\nAAPL,Apple,60,1\nJPM,Bank,40,5\n',
            1e6,
        ),
        (
            "15.03.2024\nName;Symbol;Wert\nA;AAPL US Equity;1.200,00\nB;NYSE:JPM;800,00\nSumme;;2.000,00",
            2000,
        ),
        ("ticker,shares\naapl,40\njpm,20\n", 10_000),
        ("Symbol\tQuantity\tLast Price\nAAPL\t6\t10\nJPM\t2\t20", 100),
        ("ticker weight\nAAPL 0.6\nJPM 0.4", 1e6),
        ("My stocks in 2024\nAAPL\tApple Inc\t60\nJPM\tThe bank\t40\nTotal\t100\nNo advice.", 1e6),
        ("AAPL,60\nJPM,40", 1e6),
        ("AAPL 40 shares\nJPM 20 shares", 10_000),
        ("Holding,Amount\nAAPL,180\nJPM,120", 300),
        ('Symbol:,JPM\nName,Ticker,Value\nA,AAPL,6\nJ,JPM,4\n\n"Do not copy,\nsince 2024, ever."', 10),
        ("Ticker,Value\nAAPL,6\nJPM,4\n\nPage,1\nAs of,2024", 10),
        ("Ticker,Weight\nAAPL,60%\nJPM,40%\nTotal,100%\nNumber of holdings,2", 1e6),
    ],
)
def test_lists_are_read_under_titles_and_above_footers(text, value):
    for encoding in ("utf-8", "utf-16"):
        portfolio = UNIVERSE.listed("list.csv", text.encode(encoding))
        assert (portfolio.weights, portfolio.value) == (SIXTY_FORTY, pytest.approx(value))


def test_a_workbook_with_a_cover_sheet():
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        pd.DataFrame({"About": ["A fund"]}).to_excel(book, sheet_name="Cover", index=False)
        pd.DataFrame({"Ticker": ["AAPL", "JPM"], "Weight %": [0.6, 0.4]}).to_excel(
            book, sheet_name="List", startrow=3
        )
    assert UNIVERSE.listed("fund.xlsx", file.getvalue()).weights == SIXTY_FORTY


def test_holdings_without_prices_are_named_and_the_rest_keep_their_money():
    portfolio = UNIVERSE.listed(
        "a.csv", b"Ticker,Value\nZZZ,2500\nAAPL,4500\nJPM,1500\nUSD,1500\nTotal,10000"
    )
    assert (portfolio.weights, portfolio.value) == (pytest.approx({"AAPL": 0.6, "JPM": 0.2}), 7500)
    assert facts(portfolio, "NO_PRICES")["assets"] == ("ZZZ (25%)",)
    unvalued = UNIVERSE.listed("a.csv", b"Ticker,Quantity\nZZZ,1\nAAPL,4")
    assert (unvalued.value, facts(unvalued, "NO_PRICES_OR_VALUE")) == (600, {"assets": ("ZZZ",)})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ticker,Weight\nX,60\nY,40", r"None of the holdings \(X and Y\)"),
        ("X 1", "None of"),
        ("Hello", "No holdings"),
    ],
)
def test_a_list_with_no_known_ticker_gets_one_message(text, message):
    with pytest.raises(TailVizError, match=message):
        UNIVERSE.listed("a.csv", text.encode())


def test_a_weight_in_an_asset_whose_prices_stopped_is_left_out_with_the_reason():
    prices = prices_ending_at({"M": 1, "A": 1, "DEAD": 1}, pd.bdate_range("2020-01-01", "2024-01-01"))
    prices.loc["2022":, "DEAD"] = None
    universe = universe_of(prices, extend=True)
    portfolio = universe.typed("A=0.4 DEAD=0.6", 1000)
    assert (portfolio.weights, portfolio.value) == (pytest.approx({"A": 1}), 400)
    assert facts(portfolio, "UNUSABLE") == {"reasons": (universe.dataset.left_out["DEAD"],)}
    assert kinds(portfolio.warnings) == {"NO_PRICES"}
