"""The rivals on the paper's data, against an independent implementation's results."""

import numpy as np
import pytest

from tailviz.models.registry import family
from tailviz.volatility import filter_returns


def residuals(prices, assets):
    returns = 100 * np.log(prices.loc[:"2019-05-21", assets].dropna()).diff().dropna()
    return filter_returns(returns, int(0.75 * len(returns)), jobs=1)


def test_log_scores_of_the_sixteen_series(paper_prices):
    filtered = residuals(paper_prices, list(paper_prices.columns.drop("MSFT")))
    for name, expected in {"normal": -18.46, "t": -17.03}.items():
        score = family(name).model.fit(filtered.train).logpdf(filtered.test).mean()
        assert score == pytest.approx(expected, abs=0.02)
