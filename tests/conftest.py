import os
from pathlib import Path

import pandas as pd
import pytest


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
