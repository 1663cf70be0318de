import numpy as np
import pytest

from tailviz.models.corners import CORNERS
from tailviz.models.elliptical.normal import Normal
from tailviz.models.registry import family
from tailviz.pairs import measures as pair_measures
from tailviz.pairs.history import pair_days
from tailviz.settings import Settings
from tests.backtesting import backtest, verdicts_on

# Assets 0 and 2 belong together, and so do 1 and 3.
TWO_GROUPS = Normal(
    np.zeros(4), [[1, -0.2, 0.8, 0.1], [-0.2, 1, 0, 0.6], [0.8, 0, 1, 0.1], [0.1, 0.6, 0.1, 1]], list("abcd")
)


@pytest.mark.parametrize("corner", CORNERS)
def test_a_normal_has_no_excess_and_no_asymmetry(corner):
    assert np.nanmax(np.abs(pair_measures.excess_matrix(TWO_GROUPS, 0.05, corner))) < 1e-6
    assert np.nanmax(np.abs(pair_measures.asymmetry_matrix(TWO_GROUPS, 0.05))) < 1e-6


def test_clayton_crashes_together_more_than_it_rallies_or_a_normal_would(dataset):
    model = family("clayton").model.fit(dataset.returns)
    assert np.nanmin(pair_measures.asymmetry_matrix(model, 0.01)) > 0.1
    assert np.nanmin(pair_measures.excess_matrix(model, 0.01, "down")) > 0.1


def test_a_model_without_correlation_is_matched_by_rank(dataset):
    model = family("one-factor").model.fit(dataset.returns, latent_df=8)
    correlation, by_rank = pair_measures.matching_correlation(model)
    assert by_rank
    assert correlation[0, 1] == pytest.approx(dataset.returns.corr("spearman").iloc[0, 1], abs=0.08)


def test_clusters_partners_and_the_list_follow_the_groups():
    tails = pair_measures.tail_matrix(TWO_GROUPS, 0.01, "down")
    order = pair_measures.cluster_order(tails).tolist()
    assert {frozenset(order[:2]), frozenset(order[2:])} == {frozenset({0, 2}), frozenset({1, 3})}
    assert pair_measures.closest_partners(tails, 1, 2).tolist() == [1, 3, 2]
    strongest = pair_measures.strongest_pairs(TWO_GROUPS, 0.01, "down", 50)
    assert (strongest["a"] + strongest["b"]).tolist()[:2] == ["ac", "bd"]
    assert len(strongest) == 6
    assert pair_measures.strongest_pairs(TWO_GROUPS, 0.01, "down-up", 1, asset=1)["b"].item() == "a"


def test_a_pair_below_the_diagonal_is_tested_in_the_corner_asked_for(dataset):
    result, mirrored = (
        backtest(dataset, ["one-factor"], Settings(), 0.05, corner).results["one-factor"]
        for corner in ("down-up", "up-down")
    )
    direct = verdicts_on(
        result.fits[0].model, result.fits[0].filtered.test, 0.05, "down-up", pairs=[(2, 0)]
    ).iloc[0]
    days, edges = pair_days(mirrored, 2, 0)
    assert days["violation"].sum() == direct["violations"] > 0
    assert pair_measures.violation_matrix(result, mirrored)[2, 0] == direct["violations"]
    assert edges[0] == pytest.approx(result.fits[0].model.quantile(2, direct["level"]), abs=1e-3)
    assert days["violation"].equals((days["x"] < edges[0]) & (days["y"] > edges[1]))


def test_each_day_is_judged_by_the_fit_in_force(dataset):
    test = backtest(dataset, ["normal"], Settings(refit_every=80, window=200), 0.1)
    days, _ = pair_days(test.results["normal"], 1, 2)
    for fit in test.results["normal"].fits:
        edges, own = fit.model.joint_thresholds([(1, 2)], 0.1), days.loc[fit.filtered.test.index]
        assert own["violation"].equals((own["x"] < edges.first[0]) & (own["y"] < edges.second[0]))
    assert days["violation"].sum() == test.results["normal"].violations[2]
