"""A list with a young asset, from prices to every answer."""

import numpy as np
import pytest

from tailviz import Analysis
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.prepare import Selection
from tailviz.data.tables import Quotes
from tailviz.work import ChosenData, Work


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
    quotes, selection = Quotes(ragged, "test"), Selection(extend=True)
    return Analysis(
        Pipeline.of(Work(data=ChosenData(quotes, selection), picked_models=("daily", "historical")))
    )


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
