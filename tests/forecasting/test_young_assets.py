"""Fits on lists in which some assets start late."""

import numpy as np
import pandas as pd
import pytest

from tailviz import Analysis
from tailviz.analysis.pipeline import Pipeline
from tailviz.cache import Cache
from tailviz.data.tables import Dataset
from tailviz.forecasting.forecaster import Forecaster
from tailviz.models.registry import MODELS
from tailviz.notes.fits import ForecastNote
from tailviz.settings import Settings
from tailviz.volatility.missing_past import with_drawn_past, with_expected_past


def cut(returns, **real_days):
    returns = returns.copy()
    for name, days in real_days.items():
        returns.loc[returns.index[:-days], name] = np.nan
    return returns


def forecaster(returns, cache=None, **settings):
    return Forecaster(Dataset(returns, "simulated"), Settings(**settings), cache or Cache())


@pytest.fixture(scope="module")
def linked():
    """Y is 1.5 A plus noise of size 1, and all three are four times as wild in their first 2,000 days."""
    a, b, noise = np.random.default_rng(0).standard_normal((3, 6000)) * np.repeat([4, 1, 1], 2000)
    return pd.DataFrame({"Y": 1.5 * a + noise, "A": a, "B": b}, pd.bdate_range("2000-01-03", periods=6000))


def test_the_expected_past_is_the_ridge_regression(linked):
    x, y = linked[["A", "B"]].to_numpy(), linked["Y"].to_numpy()[-100:]
    # A ridge is least squares with a made-up day for each regressor.
    made_up = np.diag(np.sqrt(10 / 100 * (x[-100:] ** 2).sum(axis=0)))
    slopes = np.linalg.lstsq(np.vstack([x[-100:], made_up]), np.r_[y, 0, 0])[0]
    assert with_expected_past(cut(linked, Y=100))["Y"].to_numpy() == pytest.approx(
        np.r_[x[:-100] @ slopes, y]
    )


def test_the_drawn_past_keeps_the_link_and_is_wilder_in_turbulent_times(linked):
    drawn = with_drawn_past(cut(linked, Y=1500), 6000)
    assert drawn.iloc[-1500:].equals(linked.iloc[-1500:])
    calm, wild = drawn.iloc[2300:4500], drawn.iloc[200:2000]
    assert np.polyfit(calm["A"], calm["Y"], 1)[0] == pytest.approx(1.5, abs=0.08)
    assert [(part["Y"] - 1.5 * part["A"]).std() for part in (calm, wild)] == pytest.approx([1, 2], rel=0.08)


def test_the_order_of_the_columns_does_not_change_the_estimate(make_returns):
    returns = cut(make_returns(500, 9), A0=90, A3=90, A5=300)
    assert with_drawn_past(returns.iloc[:, ::-1], 480)[returns.columns].equals(with_drawn_past(returns, 480))


def test_dozens_of_late_starters_keep_their_links_to_each_other(make_returns):
    whole = make_returns(1500, 60)
    drawn = with_drawn_past(cut(whole, **{f"A{at}": 60 + 5 * at for at in range(10, 60)}), 1500).iloc[:1100]
    pairs = np.triu_indices(50, 1)
    links = [each.iloc[:1100, 10:].corr().to_numpy()[pairs].mean() for each in (drawn, whole)]
    assert links[0] == pytest.approx(links[1], abs=0.06)
    assert (drawn.std() / whole.iloc[:1100].std()).mean() == pytest.approx(1, abs=0.1)
    assert np.linalg.eigvalsh(drawn.corr())[0] > 0.05


@pytest.mark.parametrize("settings", [{}, {"refit_every": 20}, {"refit_every": 20, "window": 300}])
def test_no_fit_changes_with_a_day_that_it_may_not_see(make_returns, settings):
    returns = cut(make_returns(700, 4), A0=160, A2=400)
    fits = forecaster(returns, **settings).fit(["normal"], "backtest").fits["normal"]
    assert fits[0].filtered.test.index[0] == returns.index[-40]
    for number, fit in enumerate(fits):
        unseen = ~returns.index.isin(fit.filtered.train.index)
        changed = returns.mul(np.where(unseen, -3.0, 1.0), axis=0)
        again = forecaster(changed, **settings).fit(["normal"], "backtest").fits["normal"][number]
        assert again.filtered.train.equals(fit.filtered.train)
        assert np.array_equal(again.model.covariance, fit.model.covariance)


def test_a_young_asset_that_rarely_trades_or_only_accrues_is_still_known_as_such(make_returns):
    returns = make_returns(900, 3)
    returns.iloc[::2, 1] = 0.0
    returns["A2"] = np.resize([0.01, 0.01, 0.02], 900)
    filtered = forecaster(cut(returns, A1=100, A2=100)).filters("latest").filtered[0]
    assert list(filtered.thin) == ["A1", "A2"]


def test_a_filter_shows_real_days_only_and_leaves_old_assets_as_they_were(make_returns):
    whole = make_returns(600, 3)
    returns = cut(whole, A1=100)
    filtered = forecaster(returns).filters("latest").filtered[0]
    for table in (filtered.residuals, filtered.mean, filtered.volatility):
        assert table.isna().equals(returns.isna())
    assert filtered.train.notna().all(axis=None)
    alone = forecaster(whole[["A0", "A2"]]).filters("latest").filtered[0]
    assert filtered.residuals[["A0", "A2"]].equals(alone.residuals)


@pytest.mark.parametrize(("real", "share", "test_days"), [(59, 0.75, 15), (59, 0.1, 29), (400, 0.75, 100)])
def test_the_test_days_are_the_last_of_the_shared_days(make_returns, real, share, test_days):
    fitting = forecaster(cut(make_returns(600, 3), A1=real, A2=500), train_share=share)
    assert len(fitting.filters("fixed").filtered[0].test.dropna()) == test_days
    untested = ForecastNote.UNTESTED(asset="A1", days=test_days, period="day")
    assert fitting.untested == (untested if test_days < 100 else None)


@pytest.mark.parametrize("name", MODELS)
def test_every_model_forecasts_and_is_scored_with_sixty_real_days(make_returns, name):
    returns = cut(make_returns(300, 2), A1=59)
    analysis = Pipeline.of_returns(Dataset(returns, "simulated"), Settings(), [name])
    model = Analysis(analysis).forecast()
    assert (model.fitted_from, model.fitted_to) == tuple(returns.index[[0, -1]])
    assert 0.05 < model.tail_dependence(0, 1, 0.05) < 0.9
    assert analysis.tested().results[name].test_days == 15


def test_visitors_whose_training_shares_admit_other_assets_get_their_own_latest_fit(make_returns):
    returns, cache = make_returns(600, 3), Cache()
    returns.iloc[:350, 2] = 0.0
    fits = [
        forecaster(returns, cache, train_share=share).fit(["normal"], "latest").fits["normal"][0]
        for share in (0.5, 0.75)
    ]
    assert [fit.model.names for fit in fits] == [("A0", "A1"), ("A0", "A1", "A2")]


def test_the_latest_fit_needs_no_filter_of_the_training_days(make_returns, monkeypatch):
    from tailviz.forecasting import filters

    trained, fit_filter = [], filters.filter_returns

    def counting(returns, train_days, *args, **kwargs):
        trained.append(train_days)
        return fit_filter(returns, train_days, *args, **kwargs)

    monkeypatch.setattr(filters, "filter_returns", counting)
    forecaster(make_returns(400, 2)).fit(["normal"], "latest")
    assert trained == [400]


def test_estimated_days_give_no_standard_errors(make_returns):
    fit = forecaster(cut(make_returns(600, 3), A2=100)).fit(["one-factor"], "fixed").fits["one-factor"][0]
    tables = [table for title, table in fit.model.parameter_tables().items() if "Standard errors" in title]
    assert tables
    for table in tables:
        assert table.loc["A2"].isna().all()
        assert table.loc["A1"].notna().any()


def test_the_estimate_stays_as_saved_analyses_knew_it():
    """They store no estimate and make it again, so other values need a new version of the rules."""
    returns = pd.DataFrame(np.sin(np.outer(np.arange(200) ** 2, np.arange(1, 9))), columns=list("ABCDEFGH"))
    drawn = with_drawn_past(cut(returns, B=120, H=70), 190).loc[[0, 79], ["B", "H"]]
    assert drawn.to_numpy().ravel() == pytest.approx([0.511946, 0.341581, -0.815806, 0.878114], abs=1e-6)
