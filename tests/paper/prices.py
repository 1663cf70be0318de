"""Sample prices under the paper's tickers, for tests that need its names but not its data."""

from tailviz.data.sample import sample_quotes
from tailviz.paper.study import TICKERS


def renamed_sample(start="2014", end="2019"):
    prices = sample_quotes().values.loc[start:end].iloc[:, : len(TICKERS)]
    return prices.set_axis(TICKERS, axis=1)
