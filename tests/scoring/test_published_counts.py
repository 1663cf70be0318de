"""The paper's Table 1, against the counts of an independent implementation on the same prices."""

import pytest

from tailviz.data.prepare import prepare
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.settings import Settings
from tests.backtesting import backtest

TECHNOLOGY = {
    "paper": {
        "normal": [8, 16, 26],
        "t": [7, 12, 17],
        "clayton": [6, 12, 14],
        "gumbel": [19, 28, 41],
        "lower-triangular": [14, 25, 28],
    },
    "mle": {"lower-triangular": [12, 19, 27]},
}
ACROSS_SECTORS = {
    "paper": {
        "normal": [20, 10, 22],
        "t": [18, 8, 20],
        "clayton": [18, 8, 18],
        "gumbel": [34, 18, 35],
        "lower-triangular": [25, 14, 25],
    },
    "mle": {"lower-triangular": [25, 13, 25]},
}


@pytest.mark.parametrize("method", ["paper", "mle"])
@pytest.mark.parametrize(
    ("assets", "test_days", "counts"),
    [(("AAPL", "IBM", "MSFT"), 2076, TECHNOLOGY), (("AAPL", "JPM", "WMT"), 2407, ACROSS_SECTORS)],
)
def test_violation_counts(paper_prices, assets, test_days, counts, method):
    dataset = prepare(Quotes(paper_prices, "reference"), Selection(assets=assets, end="2019-02-20"))
    test = backtest(dataset, list(counts[method]), Settings(method=method))
    assert test.test_days == test_days
    for name, expected in counts[method].items():
        assert test.results[name].violations.tolist() == pytest.approx(expected, abs=3), name
