import numpy as np
import pandas as pd
import pytest

from tailviz import Analysis


def prices_with(trades, days=1000):
    """A market, and an asset whose price catches up only on the days that it `trades`."""
    rng = np.random.default_rng(0)
    levels = rng.normal(0, 0.012, (days, 2)).cumsum(axis=0)
    prices = pd.DataFrame(100 * np.exp(levels), pd.bdate_range("2018-01-01", periods=days), ["MKT", "THIN"])
    prices["THIN"] = prices["THIN"].where(trades(rng, days)).ffill()
    return prices.dropna()


@pytest.mark.parametrize(
    "trades",
    [
        *(lambda rng, days, still=still: rng.random(days) > still for still in (0.3, 0.6, 0.9)),
        lambda _, days: np.arange(days) < days - 100,
    ],
    ids=["30% still", "60% still", "90% still", "suspended"],
)
def test_the_var_is_near_the_datas_own(trades):
    prices = prices_with(trades)
    analysis = Analysis.fit(prices, ["t", "one-factor"]).with_portfolio({"THIN": 1}, value=1)
    ratios = analysis.risk()["var"] / -prices["THIN"].pct_change().quantile(0.01)
    assert ratios.between(0.65, 1.4).all(), ratios
    assert any("Rarely traded" in note and "THIN" in note for note in analysis.notes)
