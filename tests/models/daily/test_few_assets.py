"""The quick draws of a few assets are the whole model's."""

import numpy as np
import pytest

from tailviz import Analysis
from tailviz.risk import simulator as simulators
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import HIDDEN_MARKET, RiskQuestion, Stress
from tailviz.risk.simulator import Relinked, Simulator
from tailviz.risk.what_if import answer


@pytest.fixture(scope="module")
def simulator(make_returns):
    prices = np.exp(make_returns(400, 9).cumsum() / 100)
    return Simulator.of(Analysis.fit(prices, "daily")._pipeline.forecast_of().latest)


@pytest.mark.parametrize("stressed", [None, "A5", HIDDEN_MARKET])
def test_the_lever_gives_the_same_figures_from_the_holdings_alone(simulator, monkeypatch, stressed):
    question = RiskQuestion(Portfolio({"A2": 0.7, "A7": 0.3}), stress=Stress(stressed))
    monkeypatch.setattr(simulators, "MAX_EXACT_ASSETS", 4)
    relinked = Relinked.shifting(simulator, 1.0)
    assert relinked.few_assets(np.array([2, 5, 7])) is not None
    quick = answer(relinked, question)
    monkeypatch.setattr(simulators._Sparing, "few_assets", lambda *_: None)
    whole = answer(Relinked.shifting(simulator, 1.0), question)
    for figure in (
        lambda each: each.risk.var,
        lambda each: each.risk.shortfall,
        lambda each: each.stress.loss,
    ):
        assert figure(quick) == pytest.approx(figure(whole), rel=1e-4)
