"""A portfolio's figures with ten times the assets, and the VaR backtest beside the plain way."""

import tracemalloc

import numpy as np

from benchmarks.harness import reference_file, report, seconds
from tailviz.data.files import read_paths
from tailviz.interface.analysis import Analysis
from tailviz.risk.backtest import DAYS_AT_ONCE, portfolio_returns

MODEL = "one-factor"


def run() -> None:
    prices = read_paths([reference_file("sp500_constituents.csv.gz")]).values
    for count in (3, prices.shape[1] // 10, prices.shape[1]):
        analysis = Analysis.fit(prices.iloc[:, :count], MODEL)
        backtest = seconds(analysis.var_backtest)
        tracemalloc.start()
        analysis.risk()
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        measured = f"VaR backtest {backtest:.2f} s, simulation peak {peak:.0f} MiB"
        report(f"Portfolio of {count} assets", measured)
    _series_against_exp(analysis.models[MODEL].sample(4000))


def _series_against_exp(draws: np.ndarray) -> None:
    count = draws.shape[1]
    volatility = np.random.default_rng(0).uniform(0.01, 0.03, (DAYS_AT_ONCE, count))
    weights = np.full(count, 1 / count)
    plain = seconds(lambda: [np.expm1(day * draws) @ weights for day in volatility])
    ours = seconds(lambda: portfolio_returns(draws, np.zeros_like(volatility), volatility, weights))
    report(f"Backtest losses of {count} assets", f"{plain / ours:.0f}× faster than an exp for every cell")
