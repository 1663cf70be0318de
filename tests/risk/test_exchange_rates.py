"""The exchange rates' part in the risk, on simulated rates whose part is known."""

import numpy as np
import pandas as pd
import pytest

from tailviz.data.prepare import Selection, prepare
from tailviz.data.tables import Quotes
from tailviz.presentation.currency import exchange_rate_sentence
from tailviz.risk.exchange_rates import exchange_rate_risk
from tailviz.risk.portfolio import Portfolio


def simulated(correlation, days=1002, **choices):
    """A foreign asset with a volatility of 1%, its currency with 0.7%, and an asset at home."""
    link = 0.7 * correlation
    moves = np.random.default_rng(3).multivariate_normal(
        [0, 0, 0], [[1, link, 0], [link, 0.49, 0], [0, 0, 1]], days
    )
    prices = pd.DataFrame(
        np.exp(moves.cumsum(axis=0) / 100), pd.bdate_range("2015", periods=days), ["FAR", "TWDEUR", "NEAR"]
    )
    quotes = Quotes(prices, "simulated", currencies={"FAR": "TWD", "NEAR": "EUR"})
    return prices, prepare(quotes, Selection(currency="EUR", **choices))


@pytest.mark.parametrize(
    ("correlation", "words"), [(0.5, "make about"), (0, "make about"), (-0.9, "lower the risk")]
)
def test_the_share_is_that_of_the_variance_for_normal_moves(correlation, words):
    dataset, portfolio, link = simulated(correlation)[1], Portfolio({"FAR": 1}), 0.7 * correlation
    share = exchange_rate_risk(portfolio, dataset).share
    assert share == pytest.approx((0.49 + link) / (1.49 + 2 * link), abs=0.07 if correlation >= 0 else 0.15)
    assert words in exchange_rate_sentence(portfolio, dataset)


def test_the_losses_match_prices_revalued_by_hand():
    prices, dataset = simulated(0.3)
    risk = exchange_rate_risk(Portfolio({"FAR": 0.6, "NEAR": -0.2}), dataset)
    moves = prices.assign(home=prices["FAR"] * prices["TWDEUR"]).pct_change().iloc[-1000:]
    worst = moves.loc[(0.6 * moves["home"] - 0.2 * moves["NEAR"]).nsmallest(50).index].mean()
    assert risk.loss == pytest.approx(0.2 * worst["NEAR"] - 0.6 * worst["home"])
    assert risk.local_loss == pytest.approx(0.2 * worst["NEAR"] - 0.6 * worst["FAR"])
    assert (risk.exposure, risk.since) == ({"TWD": 0.6}, moves.index[0])


def test_nothing_is_said_of_holdings_at_home_and_no_share_is_made_of_a_few_days():
    assert exchange_rate_sentence(Portfolio({"NEAR": 1}), simulated(0)[1]) is None
    assert "too few" in exchange_rate_sentence(Portfolio({"FAR": 1}), simulated(0, 80)[1])
