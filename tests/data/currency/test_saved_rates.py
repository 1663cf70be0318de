"""A saved analysis keeps its rates, and commands and Python take a home currency."""

import json

import numpy as np
import pytest

from tailviz import Analysis, TailVizError
from tailviz.cli import main
from tailviz.data.currency import sources
from tests.fake_yahoo import yahoo as yahoo


def fitted(prices, units, **choices):
    return Analysis.fit(prices, "normal", currency="EUR", quoted_in=units, **choices)


def use_table(monkeypatch, table):
    monkeypatch.setattr(sources, "ecb_table", lambda: table)


@pytest.mark.parametrize("with_data", [True, False])
def test_it_opens_with_the_same_figures_after_the_ecbs_table_changes(world, monkeypatch, tmp_path, with_data):
    table = sources.ecb_table()
    use_table(monkeypatch, table.loc[:"2021-11-30"])
    analysis = fitted(world.values, world.currencies, assets=["AAPL", "SHEL.L", "7203.T"])
    analysis.save(tmp_path / "a.json", data=with_data)
    use_table(monkeypatch, table.assign(USD=table["USD"] * np.linspace(1, 2, len(table))))
    opened = Analysis.load(tmp_path / "a.json", None if with_data else world.values)
    assert str(opened.returns.index[-1].date()) == "2021-12-07"
    assert opened.returns.equals(analysis.returns)
    assert opened.risk().equals(analysis.risk())


def test_yahoos_rates_are_not_asked_for_again(world, ecb, yahoo, tmp_path):
    yahoo.add_rate("EURUSD=X", ecb.loc["2018":"2021", "USD"].asfreq("B").ffill())
    yahoo.add_rate("TWD=X", 25 * ecb.loc["2018":"2021", "CHF"].asfreq("B").ffill())
    analysis = fitted(world.values, {**world.currencies, "AAPL": "TWD"}, yahoo_rates=True)
    analysis.save(tmp_path / "a.json")
    for copy in tmp_path.rglob("prices-*"):
        copy.unlink()
    requests = yahoo.requests
    assert Analysis.load(tmp_path / "a.json").returns.equals(analysis.returns)
    assert yahoo.requests == requests > 0


def test_the_users_own_rates_are_saved_only_with_the_data(world, ecb, tmp_path):
    prices = world.values.assign(EURTWD=30 * ecb["USD"])
    analysis = fitted(prices, {"AAPL": "TWD", "*": "EUR"})
    analysis.save(tmp_path / "with.json")
    analysis.save(tmp_path / "without.json", data=False)
    assert "TWD" not in {run["base"] for run in json.loads((tmp_path / "without.json").read_text())["rates"]}
    assert Analysis.load(tmp_path / "with.json").returns.equals(analysis.returns)
    assert Analysis.load(tmp_path / "without.json", prices).returns.equals(analysis.returns)


@pytest.mark.parametrize(
    "damage", [{"values": {}}, {"values": {"2019-01-02": -1}}, {"until": "2000-01-01"}, {"source": "?"}]
)
def test_damaged_rates_get_a_message(world, tmp_path, damage):
    fitted(world.values, world.currencies).save(path := tmp_path / "a.json")
    document = json.loads(path.read_text())
    document["rates"][0] |= damage
    path.write_text(json.dumps(document))
    with pytest.raises(TailVizError, match="damaged"):
        Analysis.load(path)


def test_the_command_prints_converted_returns(world, ecb, tmp_path, capsys):
    world.values.to_csv(tmp_path / "prices.csv")
    arguments = ["--assets", "AAPL", "--currency", "jpy", "--quoted-in", "aapl=USD"]
    assert main(["returns", str(tmp_path / "prices.csv"), *arguments]) == 0
    in_yen = world.values["AAPL"] * (ecb["JPY"] / ecb["USD"]).reindex(world.values.index, method="ffill")
    printed = [float(line.split(",")[1]) for line in capsys.readouterr().out.splitlines()[1:]]
    np.testing.assert_allclose(printed, 100 * np.diff(np.log(in_yen)), atol=1e-8)


def test_shares_in_three_currencies_are_worth_what_pandas_says(world, ecb, tmp_path, capsys):
    prices, holdings = tmp_path / "prices.csv", tmp_path / "holdings.csv"
    world.values.to_csv(prices)
    holdings.write_text("Ticker,Quantity\nAAPL,100\nSHEL.L,100\n7203.T,100\n")
    command = ["risk", str(prices), "--models", "normal", "--draws", "20000", "--json"]
    known = ["--holdings", str(holdings), "--quoted-in", "AAPL=USD", "SHEL.L=GBp", "7203.T=JPY"]

    assert main(command) == 0
    assert json.loads(capsys.readouterr().out)["currency"] is None
    assert main([*command, *known]) == 2
    assert "--currency" in capsys.readouterr().err.splitlines()[-1]
    assert main([*command, *known, "--currency", "EUR"]) == 0
    answer = json.loads(capsys.readouterr().out)
    last = world.values.iloc[-1, :3].to_numpy() / [1, 100, 1] / ecb.loc["2021-12-31", ["USD", "GBP", "JPY"]]
    assert (answer["currency"], answer["value"]) == ("EUR", pytest.approx(100 * last.sum()))
    assert answer["weights"]["7203.T"] == pytest.approx(last["JPY"] / last.sum())
