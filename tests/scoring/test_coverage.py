import math

import numpy as np
import pandas as pd
import pytest
from arch.univariate.backtest import christoffersen_independence, kupiec_pof
from scipy import stats

from tailviz.errors import TailVizError
from tailviz.models.corners import CORNERS
from tailviz.models.elliptical.normal import Normal
from tailviz.pairs.counted import empirical_tail_curve
from tailviz.scoring.coverage import check_question
from tailviz.scoring.kupiec import independence_p_values, kupiec, passing_range, short_test_note
from tests.backtesting import verdicts_on


def normal(rho, assets=2):
    return Normal(np.zeros(assets), np.full((assets, assets), rho) + (1 - rho) * np.eye(assets))


def days_from(model, count, seed=1):
    draws = np.random.default_rng(seed).multivariate_normal(model.mean, model.covariance, count)
    return pd.DataFrame(draws, columns=model.names)


@pytest.mark.parametrize(("days", "tau"), [(2076, 0.01), (60, 0.001), (40, 0.5)])
def test_counts_agree_with_arch_and_scipy(days, tau):
    counts = [0, 1, 7, 20, 21, 33, days]
    ours = kupiec(counts, days, tau)
    for place, count in enumerate(counts):
        theirs = kupiec_pof(-2.0 * (np.arange(days) < count), np.ones(days), tau)
        assert ours.statistic[place] == pytest.approx(theirs.stat, abs=1e-8)
        assert ours.p_value[place] == pytest.approx(theirs.pval, abs=1e-6)
        assert ours.exact_p_value[place] == pytest.approx(stats.binomtest(count, days, tau).pvalue, rel=1e-6)


def test_statistics_printed_in_the_paper():
    assert kupiec([10, 18, 25, 8], 2076, 0.01).statistic.round(2).tolist() == [6.97, 0.39, 0.82, 10.34]


def test_passing_range_ends_where_the_statistic_crosses():
    fewest, most = passing_range(2076, 0.01)
    statistics = kupiec([fewest - 1, fewest, most, most + 1], 2076, 0.01).statistic
    assert (statistics > stats.chi2.ppf(0.95, 1)).tolist() == [True, False, False, True]


def test_a_short_test_period_is_noted_until_zero_violations_fail():
    assert "at least 192 test days" in str(short_test_note(191, 0.01))
    assert "any count from 0 to" in str(short_test_note(50, 0.01))
    assert short_test_note(192, 0.01) is None


@pytest.mark.parametrize("corner", CORNERS)
def test_independent_assets_have_the_closed_form_corner(corner):
    model, signs = normal(0.0), np.array(CORNERS[corner])
    days = days_from(model, 3000)
    row = verdicts_on(model, days, 0.01, corner).iloc[0]
    edge = stats.norm.ppf(0.9)
    assert row["level"] == pytest.approx(0.1, rel=1e-4)
    found = model.joint_thresholds([(0, 1)], 0.01, corner)
    assert [found.first[0], found.second[0]] == pytest.approx(signs * edge, rel=1e-4)
    assert row["violations"] == (days * signs > edge).all(axis=1).sum()


@pytest.mark.parametrize(("rho", "verdict"), [(0.1, "too bold"), (0.95, "too cautious")])
def test_verdict_names_the_direction_of_the_miss(rho, verdict):
    assert verdicts_on(normal(rho), days_from(normal(0.6), 20_000), 0.01)["verdict"].item() == verdict


def test_a_correct_model_is_rejected_about_one_time_in_twenty():
    model = normal(0.6)
    rows = pd.concat([verdicts_on(model, days_from(model, 2000, seed), 0.05) for seed in range(200)])
    assert rows["violations"].mean() == pytest.approx(100, abs=2)
    assert 0.02 <= (rows["verdict"] != "passes").mean() <= 0.09


def test_zero_violations_is_a_valid_count():
    model = normal(0.5)
    row = verdicts_on(model, days_from(model, 500).abs(), 0.01).iloc[0]
    assert (row["violations"], row["verdict"]) == (0, "too cautious")
    assert row["statistic"] == pytest.approx(-2 * 500 * math.log(0.99))


def test_blocks_do_not_change_the_counts(monkeypatch):
    model = normal(0.4, assets=5)
    days = days_from(model, 400) * [1, 2, 1, 0.5, 1]
    whole = verdicts_on(model, days, 0.05)
    monkeypatch.setattr("tailviz.models.path.BLOCK_CELLS", 1200)
    pd.testing.assert_frame_equal(verdicts_on(model, days, 0.05), whole)
    plain = [(days[[r.a, r.b]] < stats.norm.ppf(r.level)).all(axis=1).sum() for r in whole.itertuples()]
    assert whole["violations"].tolist() == plain
    assert list(zip(whole["a"], whole["b"], strict=True))[3:5] == [("y1", "y5"), ("y2", "y3")]


@pytest.mark.parametrize(
    "bad", [{"tau": 0}, {"tau": 0.99}, {"tau": math.nan}, {"corner": "left"}, {"confidence": 95}]
)
def test_senseless_questions_are_refused(bad):
    with pytest.raises(TailVizError, match="got"):
        check_question(**{"tau": 0.01, "corner": "down", **bad})


def test_independence_is_archs_for_every_row():
    hits = np.random.default_rng(0).random((80, 30)) < 0.15
    hits[0], hits[1] = False, True
    expected = [christoffersen_independence(-2.0 * row, np.ones(30)).pval for row in hits]
    assert independence_p_values([hits[:50], hits[50:]]) == pytest.approx(expected)


@pytest.mark.parametrize("corner", CORNERS)
def test_empirical_curve_counts_ranks_and_has_the_exact_band(corner):
    x, y = days_from(normal(0.3), 1000).to_numpy().T
    curve = empirical_tail_curve(x, y, [0.0005, 0.2], corner)
    first, second = CORNERS[corner]
    joint = len(set(np.argsort(-first * x)[:200]) & set(np.argsort(-second * y)[:200]))
    assert curve[["estimate", "low", "high"]].iloc[0].isna().all()
    assert curve["estimate"][1] == joint / 200
    assert curve[["low", "high"]].iloc[1].tolist() == pytest.approx(
        stats.binomtest(joint, 200).proportion_ci()
    )
