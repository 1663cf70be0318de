import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tailviz import Analysis, TailVizError
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.tables import Dataset
from tailviz.forecasting.chains import Fit
from tailviz.models.elliptical.normal import Normal
from tailviz.models.path import DailyForecasts
from tailviz.risk.backtest import VarTest
from tailviz.risk.portfolio import Portfolio
from tailviz.scoring.backtest import CoverageTest, ModelResult
from tailviz.settings import Settings
from tailviz.volatility import filter_returns


@pytest.mark.parametrize(("window", "correlation"), [(None, 0.22), (400, 0.9)])
def test_a_link_that_begins_after_the_training_split_reaches_tomorrow(window, correlation):
    days = np.random.default_rng(0).standard_normal((1600, 3))
    days[1200:, 2] = 0.9 * days[1200:, 1] + np.sqrt(0.19) * days[1200:, 2]
    returns = pd.DataFrame(days, pd.bdate_range("2010-01-04", periods=1600), ["M", "A", "B"])
    analysis = Analysis(
        Pipeline.of_returns(Dataset(returns, "simulated"), Settings(window=window), ["normal"])
    )
    tomorrow, fixed = analysis.forecast(), analysis.models["normal"]
    assert tomorrow.correlation()[1, 2] == pytest.approx(correlation, abs=0.06)
    assert fixed.correlation()[1, 2] == pytest.approx(0, abs=0.06)
    assert (tomorrow.fitted_from, tomorrow.fitted_to) == tuple(returns.index[[-(window or 1600), -1]])
    assert fixed.fitted_to == analysis.train_end == returns.index[1199]
    # Half in each of two assets with a volatility of 1%.
    var = 1e6 * 0.01 * stats.norm.isf(0.01) * np.sqrt((1 + correlation) / 2)
    assert analysis.risk().loc["normal", "var"] == pytest.approx(var, rel=0.1)
    assert analysis.risk().attrs["fitted_to"] == analysis.stress("normal").fitted_to == returns.index[-1]


def test_the_samples_risk_rests_on_its_last_thousand_days():
    risk = Analysis.fit(assets=["SP500", "AAPL", "MSFT"], models=["t"], window=1000).risk().loc["t"]
    assert (risk["var"], risk["stress_loss"]) == pytest.approx((48_150, 55_700), rel=0.015)


def test_each_day_has_the_backtests_model_and_the_history_follows_it(dataset):
    analysis = Analysis(Pipeline.of_returns(dataset, Settings(refit_every=80, window=200), ["normal"]))
    dates, history = dataset.returns.index, analysis.tail_history("A1", "A2", 0.1)
    assert history.index.equals(dates[400:])
    for day, last_seen in ((600, 599), (679, 599), (680, 679), (799, 759)):
        model = analysis.forecast("normal", on=str(dates[day].date()))
        assert (model.fitted_to, model.notes) == (dates[last_seen], ())
        assert history[dates[day]] == model.tail_dependence(1, 2, 0.1)
    assert "is a training day" in analysis.forecast(on=dates[599]).notes[0]
    assert analysis.forecast(on=dates[600]).notes == ()


@pytest.mark.parametrize(
    ("day", "message"), [("2012-06-02", "such as 2012-06-01"), ("2030-01-01", "no return"), (3, "real date")]
)
def test_a_day_without_a_forecast_is_refused(dataset, day, message):
    with pytest.raises(TailVizError, match=message):
        Analysis(Pipeline.of_returns(dataset, Settings(), ["normal"])).forecast(on=day)


class Alternating(DailyForecasts):
    def on(self, day):
        return Normal([0, 0, 0], (0.3, 3)[day % 2] * np.eye(3), self.model.names)

    def spans(self, days):
        return ((range(day, day + 1), self.on(day)) for day in days)


class Moving(Normal):
    def follow(self, residuals):
        return Alternating(self, residuals)


def test_scores_follow_a_model_that_changes_every_day(dataset):
    filtered = filter_returns(dataset.returns, 780)
    fit, test = Fit(filtered, Moving([0, 0, 0], np.eye(3), dataset.names)), CoverageTest(0.09, "down")
    result, spreads = ModelResult((fit,), (test(fit),), test), np.sqrt(np.tile([0.3, 3], 10))[:, None]
    below = filtered.test.to_numpy() < spreads * stats.norm.ppf(0.3)
    assert result.hits(slice(0, 1))[0].tolist() == (below[:, 0] & below[:, 1]).tolist()
    assert result.log_densities == pytest.approx(stats.norm.logpdf(filtered.test, 0, spreads).sum(axis=1))
    assert result.table()["level"].isna().all()
    edge = filtered.mean["A0"][780:] + filtered.volatility["A0"][780:] * spreads[:, 0] * stats.norm.ppf(0.05)
    var = VarTest(Portfolio({"A0": 1}, 1), 0.05)(fit)["var"]
    assert var.to_numpy() == pytest.approx(-np.expm1(edge / 100), rel=0.1)
