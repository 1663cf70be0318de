"""What does an estimated past cost? One asset of a list is cut short, and the next 250 days are the test."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.harness import reference_file, report
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.prepare import Selection, prepare
from tailviz.data.tables import Quotes
from tailviz.models.registry import USUAL
from tailviz.settings import Settings

LISTS_A_FILE, ASSETS, TRAIN_DAYS, TEST_DAYS = 14, 6, 2500, 250
TARGETS = {250: 0.04, 60: 0.08}
CASES = ((500, False), (500, True), (250, False), (250, True), (60, True))


def lists() -> Iterator[pd.DataFrame]:
    """Prices of the market and five random stocks or funds, up to a random date. The last one is cut."""
    rng = np.random.default_rng(0)
    for file, market in (("paper_prices.csv", "SP500"), ("funds.csv.gz", "SPY")):
        prices = pd.read_csv(reference_file(file), index_col=0, parse_dates=True).loc["2000":]
        levels = prepare(Quotes(prices, file), Selection(extend=True)).levels
        others = levels.columns[levels.count() > TRAIN_DAYS + 2 * TEST_DAYS].drop(market)
        for _ in range(LISTS_A_FILE):
            shared = levels[[market, *rng.choice(others, ASSETS - 1, replace=False)]].dropna()
            stop = rng.integers(TRAIN_DAYS + TEST_DAYS + 1, len(shared) + 1)
            yield np.exp(shared.iloc[:stop].tail(TRAIN_DAYS + TEST_DAYS + 1) / 100)


def record(prices: pd.DataFrame, real_days: int, extend: bool) -> tuple[float, int]:
    """The log score of the test days' returns, and how often an equal-weight portfolio passed its VaR."""
    prices = prices.copy()
    prices.iloc[: TRAIN_DAYS - real_days, -1] = np.nan
    dataset = prepare(Quotes(prices, "benchmark"), Selection(extend=extend, keep_copied=True))
    settings = Settings(train_share=(real_days + 0.5) / (real_days + TEST_DAYS))
    analysis = Pipeline.of_returns(dataset, settings, [USUAL])
    filtered, fit = analysis.forecaster.filters("fixed").filtered[0], analysis.forecast_of().fixed
    assert len(filtered.test) == TEST_DAYS and fit.log_densities is not None
    log_volatility = np.log(filtered.volatility.tail(TEST_DAYS).to_numpy()).sum(axis=1)
    return float((fit.log_densities - log_volatility).mean()), analysis.var_tested()[0][USUAL].violations


def run() -> None:
    tables = list(lists())
    whole = np.array([record(prices, TRAIN_DAYS, extend=False) for prices in tables])
    expected = len(tables) * TEST_DAYS / 100
    report(
        f"{len(tables)} lists, whole past", f"{whole[:, 1].sum():.0f} VaR violations, {expected:.0f} expected"
    )
    for real_days, extend in CASES:
        records = np.array([record(prices, real_days, extend) for prices in tables])
        losses = whole[:, 0] - records[:, 0]
        error = losses.std(ddof=1) / np.sqrt(len(losses))
        target = TARGETS.get(real_days) if extend else None
        report(
            f"{real_days} real days, {'past estimated' if extend else 'everyone cut to match'}",
            f"log score {-losses.mean():+.3f} ± {error:.3f}, {records[:, 1].sum():.0f} VaR violations",
            target and f"a loss of at most {target}",
            target and losses.mean() <= target,
        )
