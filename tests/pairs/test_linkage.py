import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from tailviz import Analysis, TailVizError
from tailviz.data.tables import Dataset
from tailviz.pairs.hedges import find_hedges
from tailviz.pairs.linkage import Standing
from tailviz.presentation import crash_tables, crashes
from tailviz.settings import Settings


def analysis_of(days, model, tau=0.05, **settings):
    returns = pd.DataFrame(days, pd.bdate_range("2000-01-03", periods=len(days))).add_prefix("A")
    return Analysis.of(Dataset(returns, "simulated"), Settings(**settings), [model]).asking(tau=tau)


def normal_pair(correlations, seed=0):
    first, own = np.random.default_rng(seed).standard_normal((2, len(correlations)))
    return np.column_stack([first, correlations * first + np.sqrt(1 - correlations**2) * own])


@pytest.fixture(scope="module")
def tightening():
    """A correlation of 0.2 that jumps to 0.9 for the last 300 of 3,000 days."""
    return analysis_of(normal_pair(np.repeat([0.2, 0.9], [2700, 300])), "daily")


@pytest.mark.parametrize(("value", "side"), [(0.46, 1), (0.44, 0), (0.16, 0), (0.14, -1)])
def test_unusual_means_outside_the_middle_half_of_the_past(value, side):
    assert Standing.of(value, np.linspace(0, 0.6, 61)).side == side


def test_a_change_of_under_five_points_is_no_news():
    assert [Standing.of(value, np.full(9, 0.01)).side for value in (0.055, 0.065)] == [0, 1]


def test_a_link_that_has_tightened_is_higher_than_usual(tightening):
    found = tightening.linkage()
    truth = [
        stats.multivariate_normal(cov=[[1, r], [r, 1]]).cdf([stats.norm.ppf(0.05)] * 2) / 0.05
        for r in (0.2, 0.9)
    ]
    assert found.shares[-1, 0] == tightening.forecast().tail_dependence(0, 1, 0.05)
    assert found.shares[-1, 0] == pytest.approx(truth[1], abs=0.12)
    assert found.shares[:500, 0].mean() == pytest.approx(truth[0], abs=0.03)
    assert found.counted[0] == pytest.approx(np.average(truth, weights=[9, 1]), abs=0.06)
    assert "higher now than usual" in crashes.headline(found, (0, 1))
    assert "in sample" in crashes.meaning(found, 0) and "earlier days only" in crashes.meaning(found, -2)


def test_a_link_that_has_loosened_is_lower_than_usual():
    found = analysis_of(normal_pair(np.repeat([0.8, 0.0], [1300, 200])), "daily").linkage()
    assert "lower now than usual" in crashes.headline(found, (0, 1))


def test_counts_agree_with_a_model_whose_links_swing():
    found = analysis_of(normal_pair(0.45 + 0.45 * np.sin(np.arange(6000) / 150)), "daily").linkage()
    assert np.ptp(found.shares[:, 0]) > 0.4
    assert (found.verdicts[0], found.usual[0]) == (0, pytest.approx(found.counted[0], abs=0.05))


def test_the_pages_history_is_the_public_one(tightening):
    found = tightening.linkage()
    assert found.stops[-1] == tightening.returns.index[-1]
    assert found.shares[:-1, 0] == pytest.approx(tightening.tail_history(0, 1)[found.stops], abs=0.015)
    assert tightening.tail_history().to_numpy() == pytest.approx(tightening.tail_history(0, 1))


def test_a_crash_is_measured_against_the_size_that_the_days_model_expected(tightening):
    fit = tightening.forecast_of().fixed
    days = range(500, 3000, 700)
    depths = np.array([np.linalg.norm(fit.on(day).sigma, axis=1) for day in days])
    ratios = depths / fit.path.spreads(days)
    assert ratios / ratios[0] == pytest.approx(1, abs=0.03)


def test_the_days_listed_add_up_to_the_count_across_refits(dataset):
    analysis = Analysis.of(dataset, Settings(refit_every=70, window=300), ["t"]).asking(tau=0.1)
    found, days = analysis.linkage(), analysis.linkage().crash_days(2, 0)
    assert (len(days), days["together"].sum()) == (50, found.together[found.numbers[2, 0]])
    assert np.log1p(days["first"]).to_numpy() * 100 == pytest.approx(dataset.returns["A2"][days.index])
    assert found.average[:-1] == pytest.approx(analysis.tail_history())
    thinned = analysis.forecast_of().history(lambda fit, days: fit.dates[days].day.to_numpy(), every=9)
    assert thinned.index.equals(dataset.returns.index[300:][::-9][::-1])
    assert list(thinned[0]) == list(thinned.index.day)


def test_a_model_that_misses_a_pair_is_contradicted(reference_data):
    found = Analysis.fit(reference_data / "world_indices.csv", ["one-factor"]).linkage()
    pair = found.names.index("CSI"), found.names.index("SSEC")
    assert "crashed together 20 times in 23 (87%), more than the" in crashes.headline(found, pair)
    assert "cannot say if that is unusual" in crashes.headline(found, pair)
    assert crashes.widest_miss(found) == found.numbers[pair]


@pytest.mark.parametrize("model", ["daily", "normal"])
def test_vix_is_the_hedge_and_gold_is_not(reference_data, model):
    found = Analysis.fit(reference_data / "sp500_gold_oil_vix.csv", [model]).linkage()
    assert [hedge.asset for hedge in found.hedges] == ["VIX"]
    assert crash_tables.summary(found, 0)[-1].value == "VIX"


@pytest.mark.parametrize("place", [0, 4])
def test_a_hedge_is_found_wherever_it_stands_and_steady_cash_is_none(make_returns, place):
    returns, rng = make_returns(2000, 4), np.random.default_rng(1)
    returns.insert(place, "Put", rng.standard_normal(2000) - returns["A0"])
    returns["Cash"] = 0.01 + 0.001 * rng.standard_normal(2000)
    assert [hedge.asset for hedge in find_hedges(returns / returns.std(), returns, 0.01)] == ["Put"]


def test_hundreds_of_unrelated_assets_hold_no_hedge():
    returns = pd.DataFrame(np.random.default_rng(0).standard_normal((3000, 400))).add_prefix("A")
    assert find_hedges(returns, returns, 0.02) == ()


def test_covar_matches_the_normals_closed_form():
    analysis, tau = analysis_of(normal_pair(np.full(1200, 0.6)), "normal"), 0.05
    model, filtered = analysis.models["normal"], analysis.forecast_of().fixed.filtered
    rho, edge = model.correlation()[0, 1], stats.norm.ppf(tau)
    centre, size = model.quantile(1, 0.5), np.diff(model.quantile(1, stats.norm.cdf([0, 1])))[0]
    losses = analysis.covar_history().xs("A1", axis=1, level=1)
    scores = (losses.add(filtered.mean["A1"], axis=0).div(-filtered.volatility["A1"], axis=0) - centre) / size
    assert scores["mean_loss"].to_numpy() == pytest.approx(-rho * stats.norm.pdf(edge) / tau, abs=0.03)

    def both_below(score):
        given = stats.norm(scale=np.sqrt(1 - rho**2)).cdf
        return integrate.quad(lambda z: stats.norm.pdf(z) * given(score - rho * z), -9, edge)[0]

    assert [both_below(scores["covar"].iloc[day]) for day in (0, -1)] == pytest.approx([tau**2] * 2, rel=0.12)


def test_the_daily_models_covar_matches_its_own_draws(tightening):
    filtered, fall = tightening.forecast_of().latest.filtered, tightening.market_fall("A1")
    draws = tightening.forecast().sample(400_000)
    given = draws[draws[:, 0] < np.quantile(draws[:, 0], 0.05), 1]
    losses = -(filtered.next_mean["A1"] + filtered.next_volatility["A1"] * given)
    expected = 1 - np.exp(-np.array([np.quantile(losses, 0.95), losses.mean()]) / 100)
    assert list(fall.next_day.loc["A1"]) == pytest.approx(expected, rel=0.03)
    public = tightening.covar_history("A1")["covar"]["A1"]
    assert fall.history["covar"].to_numpy() == pytest.approx(1 - np.exp(-public / 100))


@pytest.mark.parametrize("refit_every", [None, 120])
def test_changing_a_test_day_changes_nothing_before_it(dataset, refit_every):
    changed = dataset.returns.to_numpy().copy()
    changed[700] = -9
    histories = [
        pd.concat([each.tail_history(), each.tail_history(1, 2), each.covar_history()], axis=1).to_numpy()
        for each in (
            analysis_of(days, "daily", refit_every=refit_every)
            for days in (dataset.returns.to_numpy(), changed)
        )
    ]
    assert np.array_equal(histories[0][:701], histories[1][:701])
    assert (histories[0][701] != histories[1][701]).all()


def test_half_a_pair_is_refused(tightening):
    with pytest.raises(TailVizError, match="both assets of a pair"):
        tightening.tail_history("A0")
