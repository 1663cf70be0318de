import json

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from tailviz.cache import OVERHEAD_BYTES, Cache
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.forecasting.forecaster import once_a_kind
from tailviz.forecasting.windows import Window, plan_windows
from tailviz.models.elliptical.normal import Normal
from tailviz.notes.fits import FitNote
from tailviz.presentation.backtest import coverage_sentence
from tailviz.presentation.json_output import backtest_values
from tailviz.presentation.ranking import ranking_sentence
from tailviz.scoring.ranking import mean_and_error, ranking_table
from tailviz.settings import Settings
from tests.backtesting import analysis_of, backtest

WALK = Settings(refit_every=45, window=300)


@pytest.fixture
def normal_fits(monkeypatch):
    """The `start` and the result of every fit of the normal model."""
    calls, original = [], Normal.fit_with

    def fit_with(x, options, start=None):
        calls.append((start, original(x, options)))
        return calls[-1][1]

    monkeypatch.setattr(Normal, "fit_with", fit_with)
    return calls


def test_windows_cover_the_fixed_splits_test_days(dataset):
    assert plan_windows(dataset, Settings()) == (Window(0, 600, 800),)
    assert plan_windows(dataset, Settings(window=250)) == (Window(350, 600, 800),)
    assert plan_windows(dataset, Settings(refit_every=150)) == (Window(0, 600, 750), Window(0, 750, 800))
    rolling = plan_windows(dataset, Settings(refit_every=150, window=700))
    assert rolling == (Window(0, 600, 750), Window(50, 750, 800))
    assert backtest(dataset, ["normal"], WALK).test.index.equals(dataset.returns.index[600:])


def test_a_window_longer_than_the_history_is_noted(dataset):
    assert "Only 600 days" in str(backtest(dataset, ["normal"], Settings(window=700)).fit_notes[0])


def test_more_refits_than_memory_holds_are_refused_with_an_interval_that_works(make_returns):
    large = Dataset(make_returns(4000, 400), "simulated")
    with pytest.raises(TailVizError, match=r"Refit every \d+ days") as refusal:
        plan_windows(large, Settings(refit_every=1))
    interval = int(str(refusal.value).split("Refit every ")[1].split()[0])
    assert len(plan_windows(large, Settings(refit_every=interval))) > 1


@pytest.mark.parametrize(
    "settings",
    [Settings(), WALK, Settings(refit_every=45, volatility="gjr")],
    ids=["fixed", "rolling", "gjr"],
)
def test_no_forecast_sees_its_own_day_or_a_later_one(dataset, settings):
    # Day 690 is the first that the third walk-forward fit forecasts.
    day, changed = 690, dataset.returns.copy()
    changed.iloc[day:] = 3 * changed.iloc[day:].to_numpy()[::-1] - 1
    names = ["t", "clayton", "lower-triangular", "daily", "dcc-t"]
    before, after = (backtest(data, names, settings) for data in (dataset, Dataset(changed, "changed")))

    def in_force(test, table):
        return pd.concat([getattr(each, table).iloc[each.train_days :] for each in test.filters])[
            : day - 600 + 1
        ]

    for table in ("mean", "volatility"):
        pd.testing.assert_frame_equal(in_force(before, table), in_force(after, table), check_exact=True)
    for name in names:
        old, new = before.results[name], after.results[name]
        same = [a.model.to_state() == b.model.to_state() for a, b in zip(old.fits, new.fits, strict=True)]
        assert same == ([True, True, True, False, False] if settings.refit_every else [True])
        assert np.array_equal(old.hits(slice(3))[:, : day - 600], new.hits(slice(3))[:, : day - 600])
        assert old.crash_scores[: day - 600] == pytest.approx(new.crash_scores[: day - 600], abs=1e-10)
        if old.log_densities is not None:
            # Days are scored in one batch, whose solver may take one more step for all of them.
            assert old.log_densities[: day - 600] == pytest.approx(new.log_densities[: day - 600], abs=1e-10)
            assert old.log_densities[day - 600] != new.log_densities[day - 600]


def test_walk_forward_counts_and_scores_match_a_plain_loop(dataset):
    test = backtest(dataset, ["normal"], WALK, tau=0.1)
    result, counts, residual_scores, return_scores = test.results["normal"], np.zeros(3), [], []
    for fold in result.fits:
        model, days = fold.model, fold.filtered.test
        edges = model.joint_thresholds([(0, 1), (0, 2), (1, 2)], 0.1)
        assert model.mean == pytest.approx(fold.filtered.train.mean())
        for row, (i, j) in enumerate([(0, 1), (0, 2), (1, 2)]):
            counts[row] += (
                (days.iloc[:, i] < edges.first[row]) & (days.iloc[:, j] < edges.second[row])
            ).sum()
        residual_scores += [*stats.multivariate_normal(model.mean, model.covariance).logpdf(days)]
        for date in days.index:
            scale = fold.filtered.volatility.loc[date].to_numpy()
            mean = fold.filtered.mean.loc[date] + scale * model.mean
            forecast = stats.multivariate_normal(mean, np.outer(scale, scale) * model.covariance)
            return_scores.append(forecast.logpdf(dataset.returns.loc[date]))
    assert result.violations.tolist() == counts.tolist()
    assert result.log_score == pytest.approx(np.mean(residual_scores))
    assert result.log_score - test.mean_log_volatility == pytest.approx(np.mean(return_scores))


def test_each_refit_starts_from_the_last_within_a_chain(dataset, normal_fits):
    backtest(dataset, ["normal"], WALK)
    starts, fits = zip(*normal_fits, strict=True)
    assert starts == (None, fits[0], fits[1], fits[2], None)


def test_another_tau_corner_or_estimator_refits_nothing_that_it_does_not_change(dataset, normal_fits):
    parts = Cache()
    backtest(dataset, ["normal"], Settings(), cache=parts)
    other = Settings(method="paper")
    again = backtest(dataset, ["normal"], other, 0.1, "up", cache=parts)
    assert len(normal_fits) == 1
    assert backtest_values(again) == backtest_values(backtest(dataset, ["normal"], other, 0.1, "up"))


def test_a_cancelled_run_keeps_its_finished_parts_and_resumes(dataset, normal_fits):
    def cancel(done, total, what):
        if what == "Fitting models" and done == 3:
            raise KeyboardInterrupt

    parts, names = Cache(), ["normal", "t"]
    with pytest.raises(KeyboardInterrupt):
        backtest(dataset, names, WALK, progress=cancel, cache=parts)
    assert list(analysis_of(dataset, names, WALK, cache=parts).tested_so_far().results) == ["normal"]
    reports = []
    resumed = backtest(dataset, names, WALK, progress=lambda *report: reports.append(report), cache=parts)
    assert reports == [(0, 1, "Fitting models"), (1, 1, "Fitting models")]
    assert len(normal_fits) == 5
    assert backtest_values(resumed) == backtest_values(backtest(dataset, names, WALK))


def with_normal(dataset, names, model, tau=0.01):
    analysis = analysis_of(dataset, names, Settings(), tau)
    analysis.forecaster.adopt("fixed", analysis.forecaster.filters("fixed"), {"normal": [model]})
    return analysis.tested()


def test_saved_fits_stand_in_for_new_ones(dataset, normal_fits):
    saved = Normal(np.zeros(3), np.eye(3), dataset.names)
    assert with_normal(dataset, ["normal"], saved).results["normal"].fits[0].model is saved
    assert normal_fits == []


def test_one_models_failure_leaves_the_others(dataset, monkeypatch, alter_family):
    def break_down(*args, **options):
        raise np.linalg.LinAlgError("Singular matrix")

    monkeypatch.setattr(Normal, "fit_with", break_down)
    alter_family("lower-triangular", assets=(1, 2))
    test = backtest(dataset, ["normal", "lower-triangular", "t"], WALK)
    assert list(test.results) == ["t"]
    assert "normal model could not be fitted on 2011-02-28 to 2012-04-20" in test.failures["normal"]
    assert "at most 2 assets" in test.failures["lower-triangular"]
    assert set(test.failures.values()) <= set(map(str, test.notes()))


def test_an_asset_that_cannot_be_filtered_is_left_out_and_named(dataset):
    returns = dataset.returns.copy()
    returns.iloc[:600, 1] = 0.0
    test = backtest(Dataset(returns, "halted"), ["normal"], Settings(refit_every=100))
    assert test.names == ("A0", "A2")
    assert any("Left out" in note and "A1" in note for note in map(str, test.notes()))


def test_a_refit_that_cannot_be_filtered_is_skipped_and_loses_no_test_day(dataset):
    returns = dataset.returns.copy()
    returns.iloc[600:700, 2] = 0.0
    test = backtest(Dataset(returns, "halted"), ["normal"], Settings(refit_every=100, window=100))
    assert (len(test.filters), test.test_days, len(test.names)) == (1, 200, 3)
    assert any("was skipped" in note and "A2 is constant" in note for note in map(str, test.notes()))


def test_one_asset_gets_log_scores_and_a_note(dataset):
    test = backtest(Dataset(dataset.returns[["A0"]], "one"), ["normal", "t"], Settings())
    values = json.loads(json.dumps(backtest_values(test), allow_nan=False))
    assert values["models"]["t"]["pairs"] == []
    assert values["ranking"] == ["t", "normal"]
    assert "two assets or more" in str(test.notes()[0])


def test_a_model_with_thin_tails_ranks_last_and_is_rejected(dataset):
    narrow = Normal(np.zeros(3), 0.2 * np.eye(3), dataset.names)
    test = with_normal(dataset, ["normal", "historical", "t"], narrow, 0.05)
    ranking = ranking_table(test)
    assert (ranking.index[-1], ranking["top_set"].tolist()) == ("normal", [True, True, False])
    assert ranking.loc["normal", ["rejections", "too_bold", "too_cautious"]].tolist() == [3, 3, 0]
    assert ranking["by_chance"].tolist() == pytest.approx([0.15] * 3)
    assert ranking.loc["normal", "gap"] == pytest.approx(
        ranking["log_score"].min() - ranking["log_score"].max()
    )
    assert "is too close to call" in ranking_sentence(test, ranking)
    assert coverage_sentence(test, {name: result.table() for name, result in test.results.items()}) == (
        "Pairs fell together more often than promised in 3 of 9 tests. "
        "Historical simulation and Student t pass on every pair."
    )


def test_gap_error_matches_the_long_run_variance_of_an_ar1():
    days, memory = 40_000, 0.6
    gaps = signal.lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=days)) + 0.3
    gap, error = mean_and_error(gaps)
    assert error == pytest.approx(1 / (1 - memory) / np.sqrt(days), rel=0.08)
    assert gap == pytest.approx(0.3, abs=3 * error)


def test_each_kind_of_note_is_told_once_with_its_count():
    notes = [
        [FitNote.TAIL_AT_ONE(places=["A"])],
        [FitNote.NO_SHOCK()],
        [FitNote.TAIL_AT_ONE(places=["A", "B"])],
    ]
    assert list(map(str, once_a_kind(notes))) == [
        "On the lower bound of 1, which means no extra tail on that side: A and B. "
        "(Fit 3 of 3; 2 fits have such a note.)",
        "The common shock s is on its bound of 0: these data show no common shock. (Fit 2 of 3.)",
    ]


def test_the_cache_forgets_the_least_recently_used_and_never_a_pinned_part():
    parts = Cache(max_bytes=2 * OVERHEAD_BYTES)
    parts.pin("saved", 0)
    parts.put("a", 1)
    parts.put("b", 2)
    parts.get("a")
    parts.put("c", 3)
    assert [parts.get(key) for key in ("saved", "a", "b", "c")] == [0, 1, None, 3]
