import math

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import stats

from tailviz.analysis.pipeline import Pipeline
from tailviz.data.tables import Dataset
from tailviz.forecasting.chains import Fit
from tailviz.models.elliptical.normal import Normal
from tailviz.risk.backtest import VarTest, portfolio_returns, shortfall_test
from tailviz.risk.portfolio import Portfolio
from tailviz.settings import Settings
from tailviz.volatility import filter_returns

PORTFOLIO = Portfolio({"A": 1.2, "B": -0.5}, 1000)


@pytest.fixture(scope="module")
def returns():
    values = np.random.default_rng(3).multivariate_normal([0, 0], [[4, 1.5], [1.5, 2]], 1600)
    return pd.DataFrame(values, pd.bdate_range("2010-01-01", periods=1600), ["A", "B"])


def var_backtest(fits, portfolio, tau, seed=0):
    fits, test = [Fit(*fit) for fit in fits], VarTest(portfolio, tau, seed)
    return test.settled(fits, list(map(test, fits)))


def test_the_series_equals_the_direct_sum_also_for_wild_draws():
    rng = np.random.default_rng(0)
    y, mean = rng.standard_t(2.5, (3000, 6)).clip(-60, 60), rng.normal(0, 0.002, (40, 6))
    volatility, weights = rng.uniform(0.005, 0.12, (40, 6)), rng.normal(0, 0.5, 6)
    direct = np.expm1(mean[:, None] + volatility[:, None] * y) @ weights
    np.testing.assert_allclose(portfolio_returns(y, mean, volatility, weights), direct, rtol=1e-5, atol=1e-5)


def test_each_days_var_and_loss_for_one_asset_have_closed_forms(returns):
    filtered = filter_returns(returns, 1200)
    days = var_backtest(
        [(filtered, Normal([0, 0], np.eye(2), ["A", "B"]))], Portfolio({"B": 1}, 50), 0.05
    ).days
    edge = (filtered.mean["B"] - 1.644854 * filtered.volatility["B"]).iloc[1200:]
    np.testing.assert_allclose(days["var"], -50 * np.expm1(edge / 100), rtol=0.08)
    near = days[days["chance"] < 0.05]
    np.testing.assert_allclose(near["var"], -50 * np.expm1(edge[near.index] / 100), rtol=0.03)
    np.testing.assert_allclose(near["chance"], stats.norm.cdf(filtered.test["B"][near.index]), atol=0.008)
    np.testing.assert_allclose(days["loss"], -50 * np.expm1(returns["B"].iloc[1200:] / 100), atol=1e-10)


@pytest.mark.parametrize(("spread", "verdict"), [(1, "passes"), (0.5, "too bold"), (2, "too cautious")])
def test_the_true_model_passes_and_wrong_ones_fail_on_their_side(returns, spread, verdict):
    filtered = filter_returns(returns, 1200)
    rho = 1.5 / math.sqrt(8)
    model = Normal([0, 0], spread**2 * np.array([[1, rho], [rho, 1]]), ["A", "B"])
    result = var_backtest([(filtered, model)], PORTFOLIO, 0.05)
    assert (result.verdict, result.shortfall_verdict, result.expected) == (verdict, verdict, 20)
    assert result.rival.outcome == ("tied" if spread == 1 else "worse")


@pytest.mark.parametrize("settings", [Settings(), Settings(refit_every=150, window=600)])
@pytest.mark.parametrize("name", ["normal", "daily"])
def test_no_var_depends_on_its_own_day_or_a_later_one(returns, settings, name):
    def forecasts(table):
        analysis = Pipeline.of_returns(Dataset(table, "simulated"), settings, [name])
        return pd.concat(map(VarTest(PORTFOLIO, 0.05), analysis.forecast_of().fits("backtest")))

    changed = returns.copy()
    changed.iloc[1400:] *= 3
    before, after = forecasts(returns), forecasts(changed)
    assert before.index.equals(returns.index[1200:])
    # Days share a choice between the series and exp, which moves only the last digits.
    for column in ("var", "rival_var"):
        np.testing.assert_allclose(after[column].iloc[:201], before[column].iloc[:201], rtol=1e-6)
    assert not np.allclose(after["var"].iloc[201:], before["var"].iloc[201:], rtol=0.01)


def test_the_shortfall_test_has_its_size_and_sees_losses_that_are_too_deep():
    chances = np.random.default_rng(0).random((2000, 2000))
    assert np.mean([shortfall_test(row, 0.01)[1] != "passes" for row in chances]) == pytest.approx(
        0.05, abs=0.015
    )
    # As many violations as promised, but each of them twenty times rarer than the model says.
    deep = np.where(chances < 0.01, chances / 20, chances)
    assert np.mean([shortfall_test(row, 0.01)[1] == "too bold" for row in deep[:200]]) > 0.75


def test_no_verdict_turns_on_the_seed(returns):
    filtered, rho, seen = filter_returns(returns, 1200), 1.5 / math.sqrt(8), set()
    # These spreads take the model across the edge of the passing range.
    for spread in np.linspace(0.78, 0.94, 9):
        model = Normal([0, 0], spread**2 * np.array([[1, rho], [rho, 1]]), ["A", "B"])
        results = [var_backtest([(filtered, model)], PORTFOLIO, 0.05, seed) for seed in range(3)]
        (verdicts,) = {(each.verdict, each.shortfall_verdict) for each in results}
        seen.add(verdicts[0])
    assert seen == {"passes", "too bold"}


def test_the_rival_is_archs_filtered_historical_simulation(make_returns):
    returns = make_returns(1200, 2).set_axis(["A", "B"], axis=1)
    result = var_backtest(
        [(filter_returns(returns, 900), Normal([0, 0], np.eye(2), ["A", "B"]))], PORTFOLIO, 0.05
    )
    percent = 100 * np.expm1(returns / 100) @ pd.Series(PORTFOLIO.weights)
    fit = arch_model(percent, mean="AR", lags=1, dist="t").fit(last_obs=900, disp="off")
    ahead = fit.forecast(start=899)
    edge = ahead.mean["h.1"] + np.sqrt(ahead.variance["h.1"]) * fit.std_resid.dropna().quantile(0.05)
    np.testing.assert_allclose(result.days["rival_var"], -10 * edge.iloc[:-1], rtol=0.02)
    gaps = result.days["loss"] - result.days["rival_var"]
    assert result.rival.quantile_loss == pytest.approx(np.maximum(0.95 * gaps, -0.05 * gaps).mean())
    assert result.rival.violations == (gaps > 0).sum()
