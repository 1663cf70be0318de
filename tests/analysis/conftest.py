import numpy as np
import pandas as pd
import pytest

from tailviz.analysis.interface import Analysis
from tailviz.models.student_t import StudentT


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
