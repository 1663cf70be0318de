import math

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy.optimize import approx_fprime
from statsmodels.stats.diagnostic import acorr_ljungbox

from tailviz.data.prepare import Selection, prepare
from tailviz.data.sample import sample_quotes
from tailviz.errors import TailVizError
from tailviz.volatility import apply_filter, estimation, filter_returns
from tailviz.volatility.diagnostics import residual_checks
from tailviz.volatility.recursion import Garch, backcast, loss_and_gradient

KINDS = ("garch", "gjr")


@pytest.fixture(scope="module")
def returns():
    return prepare(sample_quotes(), Selection(("SP500", "AAPL", "JPM"), start="2012-01-01")).returns


def arch_fit(series, train_days, kind):
    model = arch_model(series, mean="AR", lags=1, o=int(kind == "gjr"), dist="t", rescale=False)
    return model.fit(last_obs=train_days, disp="off", tol=1e-10)


@pytest.mark.parametrize("kind", KINDS)
def test_parameters_and_forecasts_equal_archs(returns, kind):
    filtered = filter_returns(returns, 2000, kind)
    assert (len(filtered.train), len(filtered.test)) == (2000, len(returns) - 2000)
    for name in returns:
        theirs = arch_fit(returns[name], 2000, kind)
        ours = filtered.parameters.loc[name].drop([] if kind == "gjr" else "gamma")
        np.testing.assert_allclose(ours, theirs.params, rtol=2e-3, atol=2e-4)
        np.testing.assert_allclose(filtered.train[name].iloc[1:], theirs.std_resid.iloc[1:2000], atol=3e-3)
        forecast = theirs.forecast(start=1999)
        volatility = [*filtered.volatility[name].iloc[2000:], filtered.next_volatility[name]]
        np.testing.assert_allclose(volatility, np.sqrt(forecast.variance["h.1"]), rtol=1e-3)
        mean = [*filtered.mean[name].iloc[2000:], filtered.next_mean[name]]
        np.testing.assert_allclose(mean, forecast.mean["h.1"], atol=1e-3)


@pytest.mark.parametrize(("days", "kind"), [(250, "garch"), (1000, "gjr")])
def test_the_optimum_is_never_worse_than_archs(days, kind):
    returns = prepare(sample_quotes(), Selection(start="2003-01-01")).returns.iloc[:days]
    parameters = filter_returns(returns, days, kind).parameters
    for name, series in returns.items():
        loss, _ = loss_and_gradient(
            Garch(*parameters.loc[name]), series.to_numpy(), backcast(series.to_numpy())
        )
        assert -loss * (days - 1) > arch_fit(series, days, kind).loglikelihood - 0.01, name


def test_the_gradient_is_exact(returns):
    series, point = returns["JPM"].to_numpy(), np.array([0.05, -0.1, 0.1, 0.05, 0.1, 0.8, 6.0])
    numerical = approx_fprime(point, lambda values: loss_and_gradient(Garch(*values), series, 2.0)[0], 1e-7)
    np.testing.assert_allclose(loss_and_gradient(Garch(*point), series, 2.0)[1], numerical, atol=1e-5)


def test_the_papers_unit_of_residuals(paper_prices):
    returns = 100 * np.log(paper_prices.loc[:"2019-05-21", ["SP500"]]).diff().dropna()
    nu = filter_returns(returns, int(0.75 * len(returns))).parameters.loc["SP500", "nu"]
    assert math.sqrt(nu / (nu - 2)) == pytest.approx(1.205, abs=0.003)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("day", [100, 101, 300])
def test_changing_a_later_day_changes_nothing_before_it(returns, kind, day):
    changed = returns.iloc[:400].copy()
    changed.iloc[day:] *= -1000
    before, after = (filter_returns(table, 100, kind) for table in (returns.iloc[:400], changed))
    assert after.parameters.equals(before.parameters)
    assert after.notes == before.notes
    assert after.residuals.iloc[:day].equals(before.residuals.iloc[:day])
    # The day's own forecast is made before it.
    assert after.mean.iloc[: day + 1].equals(before.mean.iloc[: day + 1])
    assert after.volatility.iloc[: day + 1].equals(before.volatility.iloc[: day + 1])
    assert (after.volatility.iloc[day + 1 :] != before.volatility.iloc[day + 1 :]).any(axis=None)


@pytest.mark.parametrize("unit", [1e-6, 0.01, 1e4])
def test_results_do_not_depend_on_the_unit(returns, unit):
    percent, other = filter_returns(returns, 2000), filter_returns(unit * returns, 2000)
    np.testing.assert_allclose(other.residuals, percent.residuals, atol=1e-6)
    np.testing.assert_allclose(other.volatility, unit * percent.volatility, rtol=1e-6)
    assert other.notes == percent.notes


def test_stored_parameters_give_the_same_filter_and_damaged_ones_are_refused(returns):
    filtered = filter_returns(returns, 2000, "gjr")
    assert apply_filter(returns, 2000, filtered.parameters, "gjr").residuals.equals(filtered.residuals)
    with pytest.raises(TailVizError, match="impossible parameters"):
        apply_filter(returns, 2000, filtered.parameters.assign(omega=-1.0), "gjr")
    with pytest.raises(TailVizError, match="does not belong"):
        apply_filter(returns[["JPM"]], 2000, filtered.parameters, "gjr")


def test_one_assets_failure_does_not_lose_the_others(returns):
    broken = returns.assign(AAPL=returns["AAPL"].where(np.arange(len(returns)) >= 2000, 0.0))
    with pytest.raises(TailVizError, match="AAPL is constant from 2012-01-04"):
        filter_returns(broken, 2000)
    filtered = filter_returns(broken, 2000, skip_failures=True)
    assert filtered.residuals.equals(filter_returns(returns[["SP500", "JPM"]], 2000).residuals)
    assert "AAPL is constant" in filtered.notes[0]
    with pytest.raises(TailVizError, match="AAPL is constant"):
        filter_returns(broken[["AAPL", "JPM"]], 2000, skip_failures=True)


def test_too_few_returns_gives_both_totals(returns):
    with pytest.raises(TailVizError, match="has 40 in total and 134 are needed"):
        filter_returns(returns.iloc[:40], 30)
    with pytest.raises(TailVizError, match="has 60, and a fit needs 100"):
        filter_returns(returns.iloc[:400], 60)


def test_a_fit_on_the_bound_is_kept_with_a_note():
    growing = np.random.default_rng(0).normal(size=1000) * np.geomspace(1, 12, 1000)
    filtered = filter_returns(pd.DataFrame({"X": growing}), 1000)
    assert filtered.parameters.loc["X", ["alpha", "beta"]].sum() == pytest.approx(1)
    assert "α + β = 1 for X" in filtered.notes[0]


def test_a_price_wrong_by_100_times_is_called_implausible(returns):
    wrong = returns.copy()
    wrong.iloc[500, 2] += 100 * math.log(100)
    (finding,) = (found for found in filter_returns(wrong, 2000).findings if found.remedies)
    assert "implausible for JPM" in str(finding)
    assert f"{wrong.index[500]:%Y-%m-%d}" in str(finding)
    assert finding.remedies[0].drop == ("JPM",)


@pytest.mark.parametrize("stale", [slice(200, 1200), np.arange(2000)[np.arange(2000) % 10 > 0]])
def test_stale_prices_never_give_silent_or_unusable_residuals(returns, stale):
    series = returns[["JPM"]].copy()
    series.iloc[stale] = 0.0
    filtered = filter_returns(series, 2000)
    assert filtered.findings[0].remedies[0].drop == ("JPM",)
    assert filtered.residuals.abs().max(axis=None) < 100
    assert apply_filter(series, 2000, filtered.parameters).notes == filtered.notes


@pytest.mark.parametrize("kind", KINDS)
def test_arch_takes_over_when_the_search_fails(returns, monkeypatch, kind):
    expected = filter_returns(returns[["JPM"]], 2000, kind)
    monkeypatch.setattr(estimation, "MAX_ITERATIONS", 1)
    np.testing.assert_allclose(filter_returns(returns[["JPM"]], 2000, kind).test, expected.test, atol=0.01)


def test_ljung_box_equals_statsmodels(returns):
    train = filter_returns(returns, 2000).train
    checks = residual_checks(train)
    for column, values in (("p_levels", train), ("p_squares", train**2)):
        expected = [acorr_ljungbox(values[name], lags=[10])["lb_pvalue"].item() for name in train]
        np.testing.assert_allclose(checks[column], expected)
