import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tailviz import Analysis
from tailviz.data.tables import Dataset
from tailviz.models.elliptical.student_t import StudentT
from tailviz.models.registry import MODELS
from tailviz.paper import simulations


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has everything installed, so a skip there is a hidden failure."""
    report = yield
    if report.skipped and os.environ.get("TAILVIZ_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"No test may skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def private_download_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TAILVIZ_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def no_real_yahoo():
    """yfinance goes out through libcurl, which blocking Python's sockets would not stop."""

    def refuse(*args, **kwargs):
        raise AssertionError("A test tried the real network. Use the fake transport.")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("curl_cffi.requests.Session.request", refuse)
        yield


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("TAILVIZ_REFERENCE_DATA")
    if not folder:
        pytest.skip("needs the vendors' reference prices: set TAILVIZ_REFERENCE_DATA to their folder")
    return Path(folder)


@pytest.fixture(scope="session")
def paper_prices(reference_data):
    return pd.read_csv(reference_data / "paper_prices.csv", index_col=0, parse_dates=True)


def simulated_returns(days, assets, seed=0):
    """Heavy-tailed returns with one common factor and slowly moving volatility."""
    rng = np.random.default_rng(seed)
    shocks = 0.7 * rng.standard_t(5, (days, 1)) + 0.7 * rng.standard_t(6, (days, assets))
    volatility = np.exp(0.4 * np.sin(np.arange(days) / 40))[:, None]
    names = [f"A{position}" for position in range(assets)]
    return pd.DataFrame(volatility * shocks, pd.bdate_range("2010-01-04", periods=days, name="Date"), names)


@pytest.fixture(scope="session")
def make_returns():
    return simulated_returns


@pytest.fixture(scope="session")
def dataset():
    """600 training days and 200 test days of three assets."""
    return Dataset(simulated_returns(800, 3), "simulated")


@pytest.fixture(scope="session")
def prices():
    returns = StudentT(np.zeros(3), [[1, 0.6, 0.5], [0.6, 1.5, 0.4], [0.5, 0.4, 1.2]], 5).sample(601, seed=1)
    dates = pd.bdate_range("2018-01-01", periods=601)
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0) / 100), dates, ["M", "A", "B"]).round(4)


@pytest.fixture(scope="session")
def analysis(prices):
    return (
        Analysis.fit(prices, ["normal", "clayton", "one-factor"], tau=0.05)
        .with_portfolio({"A": 0.8, "B": -0.3}, 5000)
        .with_stress(fall=3)
        .with_scenario("Tighter", "one-factor", {"v_2_1": 2.5}, crash_shift=0.5)
    )


@pytest.fixture
def saved(analysis, tmp_path):
    analysis.save(tmp_path / "saved.json")
    return tmp_path / "saved.json"


@pytest.fixture
def price_file(prices, tmp_path):
    prices.to_csv(tmp_path / "prices.csv", index_label="Date")
    return tmp_path / "prices.csv"


@pytest.fixture
def alter_family(monkeypatch):
    """`alter_family("t", assets=(1, 2))` changes a registry entry for one test."""
    return lambda name, **changes: monkeypatch.setitem(MODELS, name, replace(MODELS[name], **changes))


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr(simulations, "DRAWS", 50_000)
