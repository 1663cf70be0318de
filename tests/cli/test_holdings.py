import json

import pandas as pd
import pytest

from tailviz.cli import main
from tests.fake_yahoo import yahoo as yahoo
from tests.risk.lists import PER_EURO, prices_ending_at

DAYS = pd.bdate_range("2022-01-03", "2024-06-28", name="Date")
PRICES = prices_ending_at({"AAPL": 200, "BP.L": 450, "KO": 60}, DAYS)
RATE = PER_EURO.loc["2024-06-28"]
QUICK = ["--models", "normal", "--draws", "20000", "--json"]


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PRICES.to_csv("prices.csv")

    def command(listed, *flags):
        (tmp_path / "list.csv").write_text(listed)
        status = main(["risk", *flags, "--holdings", "list.csv", *QUICK])
        out, err = capsys.readouterr()
        return status, json.loads(out) if out else None, err

    return command


def test_the_rows_are_printed_as_they_were_understood(run):
    listed = "Symbol,Type,Value\nAAPL,Stock,6000\nKO,Put,2000\nCash,,2000\nTotal,,10000\n"
    status, result, err = run(listed, "prices.csv")
    assert (status, result["value"], result["weights"]) == (0, 8000, {"AAPL": 0.75})
    rows = [" ".join(line.split()) for line in err.splitlines()]
    assert {"AAPL AAPL 6,000 60%", "KO Left out: option 2,000 20%", "Cash Cash 2,000 20%"} <= set(rows)
    assert "KO option (20%)" in err


def test_a_list_tells_the_currencies_of_a_plain_file(run):
    listed = "Symbol,Currency,Quantity\nAAPL,USD,100\nKO,CHF,100\n"
    status, _, err = run(listed, "prices.csv", "--assets", "AAPL", "KO")
    assert (status, "--currency" in err) == (2, True)
    _, result, _ = run(listed, "prices.csv", "--assets", "AAPL", "KO", "--currency", "EUR")
    assert result["value"] == pytest.approx(20_000 / RATE["USD"] + 6000 / RATE["CHF"])


def test_prices_are_fetched_only_when_asked(run, yahoo):
    yahoo.add("NVDA", PRICES["AAPL"])
    yahoo.add("BP.L", PRICES["BP.L"], currency="GBp")
    listed = "Symbol,Exchange,Quantity\nNVDA,NASDAQ,100\nBP.,LSE,1000\n"
    status, _, err = run(listed)
    assert (status, yahoo.requests, "--fetch" in err) == (2, 0, True)
    status, result, err = run(listed, "--fetch", "--currency", "EUR")
    assert status == 0, err
    assert result["value"] == pytest.approx(20_000 / RATE["USD"] + 4500 / RATE["GBP"])


def test_new_weights_come_with_their_trades_in_shares(run):
    _, result, _ = run("Symbol,Qty\nAAPL,100\nKO,10\n", "prices.csv", "--drop", "BP.L", "--max-weight", "0.5")
    trades = result["least_shortfall"]["trades"]
    assert trades["AAPL"] == pytest.approx({"money": -9700, "shares": -48.5})
    assert trades["KO"]["shares"] == pytest.approx(9700 / 60)
