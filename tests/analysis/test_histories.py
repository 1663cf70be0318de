"""A list with a young asset, from prices to every answer."""

import json

import numpy as np
import pandas as pd
import pytest

from tailviz import Analysis, TailVizError
from tailviz.analysis.common_hedges import try_hedges
from tailviz.analysis.decisions import Decisions
from tailviz.cli import main
from tailviz.data.tables import Quotes


@pytest.fixture(scope="module")
def whole(make_returns):
    """Y moves twice as much as A1, with next to no noise."""
    returns = make_returns(701, 3)
    returns["Y"] = 2 * returns["A1"] + 0.5 * returns.pop("A2").sample(frac=1, random_state=0).to_numpy()
    return (100 * np.exp(returns.cumsum() / 100)).round(4)


@pytest.fixture(scope="module")
def ragged(whole):
    return whole.assign(Y=whole["Y"].iloc[-201:])


@pytest.fixture(scope="module")
def young(ragged):
    return Analysis.fit(ragged, ["daily", "historical"], extend=True)


def test_a_replay_before_a_holding_existed_follows_its_regression_and_is_marked(young, whole):
    returns = np.log(whole).diff()
    x, y = returns[["A0", "A1"]].iloc[-200:].to_numpy(), returns["Y"].iloc[-200:].to_numpy()
    slopes = np.linalg.solve(x.T @ x * (1 + 10 / 200 * np.eye(2)), x.T @ y)
    holding = young.with_portfolio({"A0": 0.5, "Y": 0.5})
    for first, last in ((300, 360), (480, 520)):
        moves = np.r_[returns.iloc[first + 1 : min(last, 500) + 1, :2] @ slopes, returns["Y"][501 : last + 1]]
        replay = holding.replay(*whole.index[[first, last]])
        assert replay.parts["return"].to_dict() == pytest.approx(
            {"Y": np.expm1(moves.sum()), "A0": whole["A0"].iloc[last] / whole["A0"].iloc[first] - 1}
        )
        assert (replay.estimated, replay.eve) == ({"Y": whole.index[500]}, None)
        assert replay.no_forecast.endswith("of Y.")


def test_a_replay_of_real_prices_is_not_marked_and_has_its_forecast(young, whole):
    for weights, first in (({"A0": 1}, 300), ({"Y": 1}, 600)):
        replay = young.with_portfolio(weights).replay(*whole.index[[first, first + 5]])
        assert replay.estimated == {}
        assert replay.eve.dates[0] == whole.index[first]


@pytest.mark.parametrize("with_data", [True, False])
def test_a_saved_analysis_reopens_with_the_same_figures_and_no_fit(ragged, tmp_path, monkeypatch, with_data):
    def figures(analysis):
        return [
            analysis.risk()["var"].tolist(),
            analysis.backtest()["crash_score"].tolist(),
            analysis.replay(*dates).eve.next_day.risk.var,
        ]

    dates = [str(day.date()) for day in ragged.index[[300, 302]]]
    saved = Analysis.fit(ragged, ["t", "historical"], extend=True, refit_every=30)
    saved = saved.with_portfolio({"A1": 1}).with_questions(replay=dates)
    before = figures(saved)
    saved.save(tmp_path / "saved.json", data=with_data)
    monkeypatch.setattr("tailviz.forecasting.filters.filter_returns", None)
    assert figures(Analysis.load(tmp_path / "saved.json", None if with_data else ragged)) == before


def test_no_history_holds_an_estimated_day(young, whole):
    assert young.returns.count().tolist() == [700, 700, 200]
    assert young.tail_history("A0", "A1").count() == 700
    assert young.tail_history("A0", "Y").dropna().index.equals(whole.index[501:])
    assert young.covar_history()["covar"].count().to_dict() == {"A1": 700, "Y": 200}


def test_pairs_are_counted_on_their_real_days(ragged):
    counts = (
        Analysis.fit(ragged, ["normal"], extend=True, tau=0.05).crashes().set_index(["a", "b"])["crashes"]
    )
    assert counts.to_dict() == {("A0", "A1"): 35, ("A0", "Y"): 10, ("A1", "Y"): 10}


def test_cutting_the_history_names_the_way_out(ragged, tmp_path, capsys):
    ragged.to_csv(tmp_path / "prices.csv")
    assert main(["returns", str(tmp_path / "prices.csv")]) == 0
    assert "--extend" in capsys.readouterr().err
    with pytest.raises(TailVizError, match="--extend"):
        Analysis.fit(ragged.iloc[:-100])


def test_a_forecast_with_few_test_days_says_that_it_is_untested(young):
    assert "untested" in young.headline()


def test_every_question_has_an_answer_with_sixty_prices(whole, tmp_path, capsys):
    whole.assign(Y=whole["Y"].iloc[-60:]).to_csv(tmp_path / "prices.csv")
    asked = ["--weights", "A1=0.5", "Y=0.5", "--horizon", "3", "--hedge", "--least-shortfall"]
    assert main(["risk", str(tmp_path / "prices.csv"), "--extend", "--models", "normal", *asked]) == 0
    assert "nan" not in capsys.readouterr().out.split()


def test_common_hedges_can_be_tried_on_a_young_portfolio(whole):
    analysis = Analysis.fit(whole.assign(Y=whole["Y"].iloc[-70:]), ["normal"], extend=True)
    asked = Decisions.of(analysis.with_portfolio({"Y": 1})._pipeline)
    funds = pd.DataFrame({"Opposite": 1e4 / whole["A1"], "Alike": whole["A0"]})
    changes = try_hedges(asked, Quotes(funds, "test"), 0.1).changes
    assert changes["Opposite"] < -0.1 < changes["Alike"]


def test_a_dead_holding_is_named_and_the_rest_get_the_last_day(whole):
    analysis = Analysis.fit(whole.assign(Y=whole["Y"].iloc[:-40]), ["normal"], extend=True)
    holding = analysis.with_portfolio({"A1": 0.75, "Y": 0.25}, 1000)
    assert holding.risk().attrs["fitted_to"] == whole.index[-1]
    alone = analysis.with_portfolio({"A1": 1}, 750)
    assert holding.risk()["var"].item() == pytest.approx(alone.risk()["var"].item())
    assert any("Y (25%)" in note for note in holding.notes)


def test_all_37_funds_give_an_answer_and_a_replay_of_2008(reference_data):
    analysis = Analysis.fit(reference_data / "funds.csv.gz", ["daily"], extend=True)
    assert analysis.returns.shape[1] == 37
    assert (analysis.returns.index[0].year, analysis.returns.index[-1].year) == (2000, 2023)
    assert 5_000 < analysis.risk()["var"].item() < 30_000
    replay = analysis.replay("2008")
    assert {"QUAL", "BNDX"} < replay.estimated.keys()
    assert "EFA" not in replay.estimated
    # A fund of quality stocks would have fallen about as far as the market, which lost 55%.
    assert replay.parts["return"]["QUAL"] == pytest.approx(-0.55, abs=0.12)


@pytest.mark.parametrize("command", ["backtest", "risk"])
def test_with_few_test_days_no_command_says_that_a_model_passes(ragged, tmp_path, capsys, command):
    ragged.to_csv(tmp_path / "prices.csv")
    arguments = [command, str(tmp_path / "prices.csv"), "--extend", "--models", "normal", "t"]
    assert main(arguments) == 0
    text = capsys.readouterr().out.lower()
    assert "untested" in text
    assert not [word for word in ("passes", "too bold", "✓", "best,", "tied", "did worse") if word in text]
    assert main([*arguments, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["untested"] is True
