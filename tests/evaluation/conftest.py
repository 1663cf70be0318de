import numpy as np
import pandas as pd
import pytest

from tailviz.data.tables import Dataset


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
