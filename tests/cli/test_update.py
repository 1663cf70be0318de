"""`--load --update`: a saved portfolio a week later."""

import json

import pandas as pd
import pytest

from tailviz.cli import main
from tests.fake_yahoo import yahoo as yahoo
from tests.risk.lists import PER_EURO, prices_ending_at

PRICES = prices_ending_at(
    {"AAPL": 200, "SAP.DE": 180}, pd.bdate_range("2023-01-02", "2024-06-14", name="Date")
)
THEN, NOW = "2024-06-07", "2024-06-14"
GROWTH = PRICES.loc[NOW] / PRICES.loc[THEN]
WORTH_NOW = (20_000 * GROWTH["AAPL"] + 1000) / float(PER_EURO.loc[NOW, "USD"]) + 9000 * GROWTH["SAP.DE"]


@pytest.fixture
def risk(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "list.txt").write_text("AAPL 20000 USD\nSAP.DE 9000 EUR\nCash 1000 USD")

    def run(words):
        status = main(["risk", *words.split(), "--models", "normal", "--draws", "20000", "--json"])
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


def test_saved_positions_follow_a_newer_file(risk):
    PRICES[:THEN].to_csv("old.csv")
    risk("old.csv --holdings list.txt --currency EUR --quoted-in AAPL=USD --save a.json")
    # A dividend has rescaled the newer export.
    (PRICES["2024-05":] * [0.992, 1]).to_csv("new.csv")
    later = risk("new.csv --load a.json --update --save b.json")
    assert later["value"] == pytest.approx(WORTH_NOW)
    assert risk("--load b.json")["models"] == later["models"]

    assert "--update" in risk("new.csv --load a.json")
    assert "Give --update a FILE" in risk("--load a.json --update")
    PRICES[["AAPL"]].to_csv("part.csv")
    assert "lack SAP.DE" in risk("part.csv --load a.json --update")
    PRICES.set_axis(["SAP.DE", "AAPL"], axis=1).to_csv("other.csv")
    assert "cannot be joined" in risk("other.csv --load a.json --update")


def test_prices_that_came_from_yahoo_are_fetched_again(risk, yahoo):
    def publish(day):
        yahoo.add("AAPL", PRICES["AAPL"][:day])
        yahoo.add("SAP.DE", PRICES["SAP.DE"][:day], currency="EUR")

    publish(THEN)
    risk("--holdings list.txt --fetch --currency EUR --save a.json")
    publish(NOW)
    asked = yahoo.requests
    assert risk("--load a.json")["value"] != pytest.approx(WORTH_NOW)
    assert yahoo.requests == asked
    assert risk("--load a.json --update")["value"] == pytest.approx(WORTH_NOW)
