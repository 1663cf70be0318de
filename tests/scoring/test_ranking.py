import numpy as np
import pandas as pd
import pytest
from arch.covariance.kernel import NeweyWest
from scipy import signal, stats

from benchmarks.bench_ranking import ranking
from tailviz.data.tables import Dataset
from tailviz.models.base import Model
from tailviz.models.corners import CORNERS
from tailviz.presentation.json_output import backtest_values
from tailviz.scoring.kupiec import chance_of_rejection, passing_range
from tailviz.scoring.ranking import mean_and_error, ranking_table
from tailviz.settings import Settings
from tests.backtesting import backtest


@pytest.mark.parametrize("corner", ["down", "up", "down-up"])
def test_the_crash_score_is_the_one_that_scipys_normal_gives(dataset, corner):
    result = backtest(dataset, ["normal"], Settings(), corner=corner).results["normal"]
    (fit,), signs, days = result.fits, np.array(CORNERS[corner]), []
    for pair in ([0, 1], [0, 2], [1, 2]):
        # Turned, so that the corner is the lower one.
        train, test = (-signs * part.to_numpy()[:, pair] for part in (fit.filtered.train, fit.filtered.test))
        law = stats.multivariate_normal(train.mean(axis=0), np.cov(train.T, ddof=0))
        for edges in np.quantile(train, [0.1, 0.05, 0.02], axis=0):
            p = max(law.cdf(edges), 0.5 / 601)
            days.append(np.log(np.where((test < edges).all(axis=1), p, 1 - p)))
    assert result.crash_scores == pytest.approx(np.mean(days, axis=0), rel=0.05)


def test_frequent_refits_share_the_draws_and_keep_the_score(dataset, monkeypatch):
    def scores():
        return backtest(dataset, ["normal"], Settings(refit_every=20)).results["normal"].crash_scores

    draws, sample = [], Model.sample
    monkeypatch.setattr(Model, "sample", lambda model, n, seed: draws.append(n) or sample(model, n, seed))
    shared = scores()
    assert sum(draws) == 200_000
    monkeypatch.setattr("tailviz.models.counting.DAYS_A_BATCH", 1)
    assert shared.mean() == pytest.approx(scores().mean(), rel=0.005)


def test_the_true_family_is_in_the_top_set_and_a_wrong_tail_is_not():
    names = ("normal", "gumbel", "clayton", "lower-triangular")
    tops = pd.DataFrame(
        [ranking("lower-triangular", seed, names, Settings(train_share=0.4))["top_set"] for seed in range(5)]
    )
    assert (tops["lower-triangular"].sum(), tops["gumbel"].sum()) == (5, 0)


def test_twins_tie_and_every_model_has_a_crash_score_and_a_rate(dataset):
    two = Dataset(dataset.returns[["A0", "A1"]], "two")
    test = backtest(two, ["one-factor", "lower-triangular", "clayton", "daily"], Settings(), 0.05)
    table, printed = ranking_table(test), backtest_values(test)
    assert table["crash_score"].is_monotonic_decreasing
    assert table.loc["one-factor", "top_set"] == table.loc["lower-triangular", "top_set"]
    for name, model in printed["models"].items():
        assert model["crash_score"] == table.loc[name, "crash_score"] < 0
        assert model["violation_rate"] == pytest.approx(model["pairs"][0]["violations"] / 200)
        rate = model["violation_rate"]
        assert model["violation_rate_error"] == pytest.approx(np.sqrt(rate * (1 - rate) / 200), rel=0.6)


def test_a_rolling_window_is_rejected_by_chance_less_often_than_one_fit(monkeypatch):
    rolling = [(split - 1000, split, split + 250) for split in range(1000, 3500, 250)]
    assert chance_of_rejection([(0, 7500, 10_000)], 0.95) == pytest.approx(0.05)
    assert chance_of_rejection([(0, split, stop) for _, split, stop in rolling], 0.95) == pytest.approx(0.05)
    assert chance_of_rejection(rolling, 0.95) == pytest.approx(0.01, abs=0.003)

    # A window's own quantile learns all of a count's variance, so a plain simulation checks the formula.
    monkeypatch.setattr("tailviz.scoring.kupiec.LEARNED_SHARE", 1.0)
    days, counts = np.random.default_rng(0).random((1500, 3500)), 0
    for start, split, stop in rolling:
        counts += (days[:, split:stop] < np.quantile(days[:, start:split], 0.05, axis=1)[:, None]).sum(axis=1)
    fewest, most = passing_range(2500, 0.05, 0.6)
    failed = np.mean((counts < fewest) | (counts > most))
    assert chance_of_rejection(rolling, 0.6) == pytest.approx(failed, abs=0.04)


@pytest.mark.parametrize("days", [20, 150, 3000])
@pytest.mark.parametrize("carry_over", [-0.6, 0, 0.9])
def test_the_newey_west_error_is_archs(days, carry_over):
    for shocks in np.random.default_rng(days).standard_t(3, (20, days)):
        values = signal.lfilter([1], [1, -carry_over], shocks)
        expected = np.sqrt(NeweyWest(values).cov.long_run.item() / days)
        assert mean_and_error(values) == pytest.approx((values.mean(), expected))
