import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from tailviz import Analysis, TailVizError
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.tables import Dataset
from tailviz.formats import day
from tailviz.pairs.linkage import Standing, current_linkage
from tailviz.pairs.reliability import Outcome
from tailviz.presentation import crash_tables, crashes, record
from tailviz.settings import Settings
from tailviz.volatility import filter_returns


def analysis_of(days, model, tau=0.05, **settings):
    returns = pd.DataFrame(days, pd.bdate_range("2000-01-03", periods=len(days))).add_prefix("A")
    return Pipeline.of_returns(Dataset(returns, "simulated"), Settings(**settings), [model]).asking(tau=tau)


def normal_pair(correlations, seed=0):
    first, own = np.random.default_rng(seed).standard_normal((2, len(correlations)))
    return np.column_stack([first, correlations * first + np.sqrt(1 - correlations**2) * own])


@pytest.fixture(scope="module")
def tightening():
    """A correlation of 0.2 that jumps to 0.9 for the last 300 of 3,000 days."""
    return analysis_of(normal_pair(np.repeat([0.2, 0.9], [2700, 300])), "daily")


@pytest.mark.parametrize(("value", "side"), [(0.46, 1), (0.44, 0), (0.16, 0), (0.14, -1)])
def test_unusual_means_outside_the_middle_half_of_the_past(value, side):
    assert Standing.of(value, np.linspace(0, 0.6, 61), 1000).side == side


@pytest.mark.parametrize(("crashes", "side"), [(0, 0), (20, 0), (100, 1)])
def test_a_change_is_news_only_beyond_the_noise_of_so_many_crashes(crashes, side):
    assert Standing.of(0.35, np.full(9, 0.2), crashes).side == side


def test_a_change_of_under_five_points_is_no_news():
    assert [Standing.of(value, np.full(9, 0.01), 1000).side for value in (0.055, 0.065)] == [0, 1]


def test_a_rise_that_the_record_explains_is_no_news():
    too_high = Outcome((0.35, 0.5), said=0.42, happened=0.25, low=0.2, high=0.3, crashes=900, days=300)
    assert Standing.of(0.4, np.full(9, 0.2), 100, too_high).side == 0
    assert Standing.of(0.49, np.full(9, 0.2), 100, too_high).side == 1


def test_steady_links_are_never_called_unusual():
    linkage = analysis_of(normal_pair(np.full(2000, 0.6)), "daily").linkage()
    assert {linkage.standing(0, stop).side for stop in range(50, len(linkage.shares), 5)} == {0}


@pytest.mark.parametrize(
    ("chance", "count", "text"),
    [(0.63, 83, "about 65%"), (0.63, 20, "about 60%"), (0.02, 83, "under 5%"), (0.98, 83, "over 95%")],
)
def test_the_sentence_is_rounded_to_the_evidence(chance, count, text):
    assert crashes.rounded(chance, count) == text


def test_the_first_answer_needs_no_backtest_and_marks_its_verdict_as_to_come(dataset):
    analysis = analysis_of(dataset.returns.to_numpy(), "t")
    first = current_linkage(analysis.forecast_of(), 0.05)
    assert not analysis.forecaster.finished(["t"], "backtest", None)
    assert crashes.headline(first, first.closest) == crashes.headline(analysis.linkage(), first.closest)
    assert day(Analysis(analysis).returns.index[-1]) in crashes.headline(first, first.closest)
    assert crash_tables.summary(first, 0)[0].value == "Still to come"
    assert crash_tables.summary(analysis.linkage(), 0)[0].value.startswith("Came true")


def test_a_short_history_has_too_few_crashes_for_a_verdict():
    linkage = analysis_of(normal_pair(np.full(300, 0.6)), "t", tau=0.01).linkage()
    assert record.TOO_FEW in crashes.whole_answer(linkage)


def test_a_link_that_has_tightened_is_higher_than_usual(tightening):
    linkage = tightening.linkage()
    truth = [
        stats.multivariate_normal(cov=[[1, r], [r, 1]]).cdf([stats.norm.ppf(0.05)] * 2) / 0.05
        for r in (0.2, 0.9)
    ]
    assert linkage.shares[-1, 0] == Analysis(tightening).forecast().tail_dependence(0, 1, 0.05)
    assert linkage.shares[-1, 0] == pytest.approx(truth[1], abs=0.12)
    assert linkage.shares[:500, 0].mean() == pytest.approx(truth[0], abs=0.03)
    assert linkage.counted[0] == pytest.approx(np.average(truth, weights=[9, 1]), abs=0.06)
    assert "higher than usual" in crashes.headline(linkage, (0, 1))
    assert "in sample" in crashes.meaning(linkage, 0) and "earlier days only" in crashes.meaning(linkage, -2)


def test_a_link_that_has_loosened_is_lower_than_usual():
    linkage = analysis_of(normal_pair(np.repeat([0.8, 0.0], [1300, 200])), "daily").linkage()
    assert "lower than usual" in crashes.headline(linkage, (0, 1))


def test_counts_agree_with_a_model_whose_links_swing():
    linkage = analysis_of(normal_pair(0.45 + 0.45 * np.sin(np.arange(6000) / 150)), "daily").linkage()
    assert np.ptp(linkage.shares[:, 0]) > 0.4
    assert (linkage.disagreements[0], linkage.usual[0]) == (0, pytest.approx(linkage.counted[0], abs=0.05))


def test_the_pages_history_is_the_public_one(tightening):
    linkage = tightening.linkage()
    assert linkage.stops[-1] == Analysis(tightening).returns.index[-1]
    assert linkage.shares[:-1, 0] == pytest.approx(
        Analysis(tightening).tail_history(0, 1)[linkage.stops], abs=0.015
    )
    assert Analysis(tightening).tail_history().to_numpy() == pytest.approx(
        Analysis(tightening).tail_history(0, 1)
    )


@pytest.mark.parametrize(("model", "settings"), [("daily", {}), ("clayton", {"refit_every": 100})])
def test_the_count_is_of_the_latest_filters_residuals_whatever_the_model(dataset, model, settings):
    linkage = analysis_of(dataset.returns.to_numpy(), model, **settings).linkage()
    residuals = filter_returns(dataset.returns, len(dataset.returns)).residuals
    crashed = (residuals < residuals.quantile(0.05)).to_numpy()
    assert linkage.together.tolist() == [(crashed[:, i] & crashed[:, j]).sum() for i, j in linkage.pairs]
    assert set(linkage.crashes) == set(crashed.sum(axis=0))


def test_a_young_asset_shortens_only_its_own_pairs(make_returns):
    days = make_returns(1500, 3).to_numpy().copy()
    whole = analysis_of(days[:, :2], "t").linkage()
    days[:1000, 2] = np.nan
    analysis = analysis_of(days, "daily")
    linkage, born = analysis.linkage(), analysis.dataset.returns.index[1000]
    assert linkage.crashes.tolist() == [75, 25, 25]
    assert linkage.together[0] == whole.together[0]
    assert linkage.crash_days(0, 2).index[0] >= born
    assert np.isnan(linkage.shares[:-1]).tolist() == [[False, *[stop < born] * 2] for stop in linkage.stops]
    assert np.isfinite(linkage.usual).all()
    assert "did not both have prices" in crashes.headline(linkage, (0, 2), 0)
    assert (
        Analysis(analysis).tail_history(0, 2).index[0]
        == Analysis(analysis).covar_history()["covar"]["A2"].dropna().index[0]
        == born
    )
    assert Analysis(analysis).tail_history()[:1000].to_numpy() == pytest.approx(
        Analysis(analysis).tail_history(0, 1)[:1000], abs=0.02
    )
    # Each asset crashes on about 5% of its days, and each crash is a trial for each real partner.
    assert linkage.past.record.pooled.crashes == pytest.approx(0.05 * (2 * 1000 + 6 * 500), rel=0.2)


def test_the_headline_skips_near_twins(make_returns):
    days = make_returns(800, 3).to_numpy()
    twin = days[:, 2] * (1 + 0.1 * np.random.default_rng(0).standard_normal(800))
    linkage = analysis_of(np.column_stack([days, twin]), "t").linkage()
    assert linkage.table().loc[0, ["a", "b"]].tolist() == ["A2", "A3"]
    assert linkage.closest != (2, 3)
    assert analysis_of(np.column_stack([days[:, 2], twin]), "t").linkage().closest == (0, 1)


def test_a_market_that_closes_earlier_is_counted_within_a_day_and_never_the_least_linked(reference_data):
    chosen = {"assets": ["SP500", "NASDAQ", "NIKKEI"], "models": ["t"]}
    linkage = Analysis.fit(reference_data / "world_indices.csv", **chosen)._pipeline.linkage()
    assert linkage.other_clock.tolist() == [False, True, True]
    new_york, tokyo = (np.flatnonzero(marks) for _, marks in linkage.crash_marks(0, 2).items())
    near = np.abs(new_york[:, None] - tokyo) <= 1
    within = min(near.any(axis=0).sum(), near.any(axis=1).sum())
    assert linkage.within_a_day(1) == within > 2 * linkage.together[1]
    assert f"{within} within a day" in crashes.headline(linkage, (0, 2))
    assert "different hours" in crashes.whole_answer(linkage)
    assert "least linked" not in crashes.ranking_sentence(linkage)
    assert "NIKKEI" not in crashes.hedge_sentences(linkage)[0].partition(". It")[0]
    weekly = Analysis.fit(reference_data / "world_indices.csv", weekly=True, **chosen)._pipeline.linkage()
    assert not weekly.other_clock.any()


def test_the_days_listed_add_up_to_the_count_across_refits(dataset):
    analysis = Pipeline.of_returns(dataset, Settings(refit_every=70, window=300), ["t"]).asking(tau=0.1)
    linkage, days = analysis.linkage(), analysis.linkage().crash_days(2, 0)
    assert (len(days), days["together"].sum()) == (80, linkage.together[linkage.numbers[2, 0]])
    assert np.log1p(days["first"]).to_numpy() * 100 == pytest.approx(dataset.returns["A2"][days.index])
    assert linkage.average[:-1] == pytest.approx(Analysis(analysis).tail_history())
    thinned = analysis.forecast_of().history(lambda fit, days: fit.dates[days].day.to_numpy(), every=9)
    assert thinned.index.equals(dataset.returns.index[300:][::-9][::-1])
    assert list(thinned[0]) == list(thinned.index.day)


def test_a_model_that_misses_a_pair_is_contradicted(reference_data):
    linkage = Analysis.fit(reference_data / "world_indices.csv", ["one-factor"])._pipeline.linkage()
    pair = linkage.names.index("CSI"), linkage.names.index("SSEC")
    assert linkage.counted[linkage.numbers[pair]] > 0.7 > 0.3 > linkage.usual[linkage.numbers[pair]]
    assert "more often than the model expects" in crashes.headline(linkage, pair)
    assert "usual" not in crashes.headline(linkage, pair)


@pytest.mark.parametrize("model", ["daily", "normal"])
def test_vix_is_the_hedge_and_gold_is_not(reference_data, model):
    linkage = Analysis.fit(reference_data / "sp500_gold_oil_vix.csv", [model])._pipeline.linkage()
    assert [hedge.asset for hedge in linkage.hedges] == ["VIX"]
    assert crash_tables.summary(linkage, 0)[-1].value == "VIX"


def test_covar_matches_the_normals_closed_form():
    analysis, tau = analysis_of(normal_pair(np.full(1200, 0.6)), "normal"), 0.05
    model, filtered = Analysis(analysis).models["normal"], analysis.forecast_of().fixed.filtered
    rho, edge = model.correlation()[0, 1], stats.norm.ppf(tau)
    centre, size = model.quantile(1, 0.5), np.diff(model.quantile(1, stats.norm.cdf([0, 1])))[0]
    losses = Analysis(analysis).covar_history().xs("A1", axis=1, level=1)
    scores = (losses.add(filtered.mean["A1"], axis=0).div(-filtered.volatility["A1"], axis=0) - centre) / size
    assert scores["mean_loss"].to_numpy() == pytest.approx(-rho * stats.norm.pdf(edge) / tau, abs=0.03)

    def both_below(score):
        given = stats.norm(scale=np.sqrt(1 - rho**2)).cdf
        return integrate.quad(lambda z: stats.norm.pdf(z) * given(score - rho * z), -9, edge)[0]

    assert [both_below(scores["covar"].iloc[day]) for day in (0, -1)] == pytest.approx([tau**2] * 2, rel=0.12)


def test_the_daily_models_covar_matches_its_own_draws(tightening):
    filtered, fall = tightening.forecast_of().latest.filtered, tightening.market_fall("A1")
    draws = Analysis(tightening).forecast().sample(400_000)
    given = draws[draws[:, 0] < np.quantile(draws[:, 0], 0.05), 1]
    losses = -(filtered.next_mean["A1"] + filtered.next_volatility["A1"] * given)
    expected = 1 - np.exp(-np.array([np.quantile(losses, 0.95), losses.mean()]) / 100)
    assert list(fall.next_day.loc["A1"]) == pytest.approx(expected, rel=0.03)
    public = Analysis(tightening).covar_history("A1")["covar"]["A1"]
    assert fall.history["covar"].to_numpy() == pytest.approx(1 - np.exp(-public / 100))


@pytest.mark.parametrize("refit_every", [None, 120])
def test_changing_a_test_day_changes_nothing_before_it(dataset, refit_every):
    changed = dataset.returns.to_numpy().copy()
    changed[700] = -9
    histories = [
        pd.concat(
            [
                Analysis(each).tail_history(),
                Analysis(each).tail_history(1, 2),
                Analysis(each).covar_history(),
            ],
            axis=1,
        ).to_numpy()
        for each in (
            analysis_of(days, "daily", refit_every=refit_every)
            for days in (dataset.returns.to_numpy(), changed)
        )
    ]
    assert np.array_equal(histories[0][:701], histories[1][:701])
    assert (histories[0][701] != histories[1][701]).all()


def test_half_a_pair_is_refused(tightening):
    with pytest.raises(TailVizError, match="both assets of a pair"):
        Analysis(tightening).tail_history("A0")
