"""Made-up lists whose plainest reading is wrong. Each must give its true money, or else a warning."""

import pytest

from tailviz.errors import TailVizError
from tailviz.presentation.holdings import rows_table
from tests.risk.lists import PER_EURO, facts, kinds, money_in, universe_of

LAST = {"MKT": 5000, "AAPL": 200, "KO": 60, "F": 12, "SAP.DE": 180, "RY.TO": 140, "7203.T": 3000}
UNITS = dict.fromkeys(LAST, "USD") | {"SAP.DE": "EUR", "RY.TO": "CAD", "7203.T": "JPY"}
RATE = PER_EURO.loc["2024-06-28", ["USD", "GBP", "CAD"]].astype(float)
IN = {home: universe_of(LAST, UNITS, currency=home) for home in (None, "USD", "EUR", "CAD")}
TABLE = "Symbol,Qty,Price,Value\nAAPL,100,200,20000\nKO,200,60,12000\n"
HELD = {"AAPL": 20_000, "KO": 12_000}


def read(text, home="USD"):
    return IN[home].listed("list.csv", text.encode())


@pytest.mark.parametrize(
    ("text", "amounts"),
    [
        (TABLE + "Margin loan,,,8000", HELD | {"cash": -8000}),
        (TABLE + "\nMargin balance,,,-8000", HELD | {"cash": -8000}),
        (TABLE + "Equities,300,,32000\nBank Deposit Program,,,500", HELD | {"cash": 500}),
        ("Cash,700\nTotal cash,700\n\n" + TABLE, HELD | {"cash": 700}),
        ("Cash,700\nAccount total,33000\n\n" + TABLE + "VMFXX,300,1,300", HELD | {"cash": 1000}),
        ("Cash,700\n\nSymbol,Qty\nKO,200", {"KO": 12_000, "cash": 700}),
        (TABLE + "\nSymbol,Name,Qty,Price,Value\nAAPL,Apple,50,200,10000", HELD | {"AAPL": 30_000}),
        (TABLE + "\nSymbol,Name,Qty,Price,Value\nAAPL,Apple,100,200,20000", HELD),
        ("Symbol,Qty,Price,Value\nAAPL,100 L,200,20000\nKO,200 S,60,12000", HELD | {"KO": -12_000}),
        ("Ticker,L/S,Shares,Px,MV\nAAPL,L,100,201,20100\nKO,S,20,60,1200", {"AAPL": 20_100, "KO": -1200}),
        (
            "Ticker,Shares,Price,Total,Date bought\nAAPL,100,120,12000,2021-03-01\nKO,200,48,9600,2021-04-05",
            HELD,
        ),
        (
            "Date,Ticker,Shares,Price,Amount\n2021-03-01,KO,300,40,12000\n2023-03-01,KO,-100,50,-5000",
            {"KO": 12_000},
        ),
        (
            "Date,Symbol,Qty,Price,Net amount\n2023-01-02,KO,300,40,-12005\n2023-06-05,KO,100,50,4995",
            {"KO": 12_000},
        ),
        (
            "Order,Symbol,Qty,Price,Amount\n1,KO,300,40,12005\n2,KO,100,50,-4995\n3,AAPL,100,90,9005",
            HELD,
        ),
        ("Ticker,Previous market value,Market value\nAAPL,19000,20000\nKO,12500,12000", HELD),
        ("Ticker,Benchmark weight,Portfolio weight\nAAPL,70,60\nKO,30,40", {"AAPL": 6e5, "KO": 4e5}),
        ("Ticker,Model %,Actual %\nAAPL,70%,60%\nKO,30%,40%", {"AAPL": 6e5, "KO": 4e5}),
        ("All amounts in USD thousands\n\nTicker,Fair value\nAAPL,20\nKO,12", HELD),
        ("Valuation in EUR\n\nTicker,Market value\nKO,1000", {"KO": 1000 * RATE["USD"]}),
        ("Symbol,Free Qty,Total Qty\nAAPL,60,100\nKO,200,200", HELD),
        ("Ticker,Status,Shares\nAAPL,Open,100\nF,Closed,50\nKO,Open,200", HELD),
    ],
)
def test_it_gives_its_money_without_a_warning(text, amounts):
    portfolio = read(text)
    assert (money_in(portfolio), portfolio.warnings) == (pytest.approx(amounts), ())


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Cash balance,700\n\n" + TABLE + "VMFXX,300,1,300", "OTHER_CASH"),
        (TABLE + "\nSymbol,Name,Qty,Price,Value\nAAPL,Apple,50,180,9000", "OTHER_POSITIONS"),
        ("Ticker,Shares,Price\nAAPL,100,120\nKO,200,48", "OTHER_PRICES"),
        (TABLE + "AAPL,10,150,1500", "UNLIKE_ROWS"),
        (TABLE + "Cash,,,5000.00 DR", "UNREAD"),
        ("Date,Laji,Ticker,Qty,Price\n2023-01-02,Osto,KO,300,40\n2023-06-05,Myynti,KO,9,50", "MAYBE_SALES"),
        ("Ticker,Qty\nAAPL,100\nAAPL,-1", "UNLIKE_ROWS"),
        ("Ticker,IRA shares,Taxable shares\nAAPL,100,50\nKO,200,100", "RIVAL_COLUMNS"),
        ("Ticker\tStück\nAAPL\t1.000\nKO\t250", "MAYBE_THOUSANDS"),
        ("Ticker,Value\nAAPL,20000\n7203.T,300000", "GUESSED_IN"),
        ("Symbol,Qty,Price,Value\nAAPL,100,200,20600\nKO,200,60,12360", "UNKNOWN_RATE"),
    ],
)
def test_what_the_list_cannot_settle_is_a_warning(text, warning):
    assert kinds(read(text).warnings) == {warning}


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        ("Underlying,Type,Right,Qty,Last,Value\nAAPL,STK,,90,200,18000\nAAPL,OPT,P,5,4,2000", "AAPL option"),
        ("Ticker,Expiry,Qty,Last,Value\nAAPL,,90,200,18000\nAAPL,2024-07-19,1,20,2000", "AAPL option"),
        ("Ticker,Maturity,Qty,Price,Value\nAAPL,,90,200,18000\nF,12/02/31,2500,80,2000", "F bond"),
    ],
)
def test_a_contract_under_a_shares_ticker_is_left_out_with_its_share(text, left_out):
    portfolio = read(text)
    assert money_in(portfolio) == {"AAPL": 18_000}
    assert facts(portfolio, "NOT_MODELLED")["assets"] == (f"{left_out} (10%)",)


@pytest.mark.parametrize(
    "text",
    [
        "Cash EUR,1000\nCash USD,5000\nTotal cash,5670.71\n\n{table}",
        "{table}\nAccount,Cash in EUR,Cash in USD\nA-1,400,5000\nA-2,600,0",
    ],
)
def test_cash_outside_the_table_counts_in_each_currency(text):
    portfolio = read(text.format(table="Symbol,Qty,Price,Currency,Value\nSAP,50,180,EUR,9000\n"), "EUR")
    assert money_in(portfolio) == pytest.approx({"SAP.DE": 9000, "cash": 1000 + 5000 / RATE["USD"]})
    assert kinds(portfolio.warnings) == {"FOREIGN_CASH"}


@pytest.mark.parametrize("other", [("KO", 200, "USD"), ("SAP.DE", 50, "EUR")])
def test_the_accounts_currency_is_found_from_its_exchange_rates(other):
    rows = [("AAPL", 100, "USD"), other]
    euros = {name: count * LAST[name] / RATE.get(unit, 1) for name, count, unit in rows}
    lines = [
        f"{name},{count},{LAST[name]},{unit},{euros[name] * RATE['GBP']:.2f}" for name, count, unit in rows
    ]
    text = "\n".join(["Stock,Units,Price,Currency,Value", *lines])
    assert money_in(read(text, "EUR")) == pytest.approx(euros, rel=1e-5)
    unconverted = read(text, None)
    assert (unconverted.currency, kinds(unconverted.warnings)) == ("GBP", {"NOT_CONVERTED"})
    converted = unconverted.revalued(IN["EUR"].dataset)
    assert (money_in(converted), converted.warnings) == (pytest.approx(euros, rel=1e-5), ())


@pytest.mark.parametrize("apple", [200, round(200 * RATE["CAD"] / RATE["USD"], 2)])
def test_the_prices_tell_which_dollar_a_bare_sign_is(apple):
    portfolio = read(
        f"Symbol,Qty,Price,Value\nRY,100,$140,$14000\nAAPL,100,${apple},${100 * apple:.0f}", "CAD"
    )
    in_canada = {"RY.TO": 14_000, "AAPL": 20_000 * RATE["CAD"] / RATE["USD"]}
    assert money_in(portfolio) == pytest.approx(in_canada, rel=1e-4)


def test_a_bill_is_priced_in_percent():
    text = "Symbol,Description,Qty,Price\nAAPL,Apple,90,200\n912797AA1,US TREASURY BILL 03/20/25,2500,80"
    assert facts(read(text), "NOT_MODELLED")["assets"] == ("912797AA1 (10%)",)


def test_two_cells_are_not_read_as_one_number():
    with pytest.raises(TailVizError, match="No holdings were found"):
        read("Code,Lots,Lot size\n7203,3,100")


def test_a_wrong_total_has_its_currency():
    assert facts(read(TABLE + "Total,,,40000"), "WRONG_TOTAL") == {
        "stated": "40,000 USD",
        "sum": "32,000 USD",
    }


@pytest.mark.parametrize("text", ["Symbol,Qty\nAAPL,100\n7203.T,100", "AAPL $20000\n7203.T ¥300000"])
def test_the_preview_never_adds_yen_to_dollars(text):
    table = rows_table(IN[None].reading(IN[None].listing("list.csv", text.encode())))
    assert not {"Worth", "Share"} & set(table.frame)
    assert "320,000" not in " ".join(table.notes)


def test_a_ticker_matches_a_heading_that_gives_its_currency():
    universe = universe_of({"MKT": 1, "AAPL (USD)": 200, "SAP.DE (EUR)": 180})
    portfolio = universe.listed("list.csv", b"Symbol,Weight\nAAPL,60%\nSAP,40%")
    assert portfolio.weights == {"AAPL (USD)": 0.6, "SAP.DE (EUR)": 0.4}


def test_a_value_keeps_its_worth_in_another_home_currency():
    in_euros = pytest.approx(100_000 / RATE["USD"])
    assert IN["USD"].typed("AAPL=1", 100_000).revalued(IN["EUR"].dataset).value == in_euros
    for value in ("100,000 USD", "USD 100000"):
        assert IN["EUR"].typed("AAPL=1", value).value == in_euros
        assert IN["EUR"].listed("list.csv", TABLE.encode(), value).value == in_euros
    assert IN["USD"].typed("AAPL=1").revalued(IN["EUR"].dataset).value == 1_000_000


def test_foreign_cash_keeps_its_currency_through_new_weights_and_another_home():
    portfolio = read("AAPL 6000 USD\nCash 4000 EUR")
    halved = portfolio.reweighted({"AAPL": 1 - portfolio.cash / 2})
    assert [(each.cash_in, each.quantity) for each in halved.positions[1:]] == [("EUR", pytest.approx(2000))]
    assert halved.value == pytest.approx(sum(each.amount for each in halved.positions))
    assert kinds(halved.revalued(IN["USD"].dataset).warnings) == {"FOREIGN_CASH"}
    assert halved.revalued(IN["EUR"].dataset).warnings == ()
