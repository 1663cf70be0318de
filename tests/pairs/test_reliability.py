import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tailviz.models.path import DailyForecasts
from tailviz.models.registry import family
from tailviz.pairs.reliability import band_over_days, path_reliability

TAU = 0.02


def factor_days(days, loadings, seed=0):
    rng, loadings = np.random.default_rng(seed), np.asarray(loadings)
    common, own = rng.standard_normal((days, 1)), rng.standard_normal((days, loadings.shape[-1]))
    return (loadings * common + np.sqrt(1 - loadings**2) * own) * np.sqrt(5 / rng.chisquare(7, (days, 1)))


@pytest.fixture(scope="module")
def drifting():
    swing = 0.75 + 0.25 * np.sin(np.arange(900) / 70)[:, None]
    return factor_days(900, swing * [0.98, 0.95, 0.8, 0.5, 0.2])


@pytest.fixture(scope="module")
def daily(drifting):
    return family("daily").model.fit(pd.DataFrame(drifting, columns=list("MABCD")))


@pytest.fixture(scope="module")
def simulated(daily):
    return daily.sample(40_000, seed=3)


def test_said_equals_happened_on_days_drawn_from_the_model(daily, simulated):
    record = path_reliability(DailyForecasts(daily, simulated), range(len(simulated)), TAU)
    assert len(record.groups) >= 3
    assert [group.side for group in record.groups] == [0] * len(record.groups)
    assert record.pooled.said / record.pooled.happened == pytest.approx(1, abs=0.07)


def test_said_equals_happened_when_each_day_is_drawn_from_its_own_forecast(daily, drifting):
    path, days = daily.follow(drifting), range(len(drifting))
    # The path keeps the forecasts that it made from the first residuals, and is judged on the new ones.
    path.residuals = np.vstack([model.sample(1, run.start) for run, model in path.spans(days)])
    record = path_reliability(path, days, 0.1)
    assert [group.side for group in record.groups] == [0] * len(record.groups)
    assert record.pooled.said / record.pooled.happened == pytest.approx(1, abs=0.12)


def test_a_model_whose_links_were_raised_is_caught(daily, simulated):
    raised = daily.adjusted({}, crash_shift=1.5)
    pooled = path_reliability(DailyForecasts(raised, simulated), range(10_000), TAU).pooled
    assert pooled.side == 1
    assert pooled.said > 1.25 * pooled.happened


def test_a_moving_model_is_judged_by_each_days_own_forecast(daily, drifting):
    path, days, tau = daily.follow(drifting), range(700, 760), 0.1
    record = path_reliability(path, days, tau, np.array([0, 2]), first_test_day=730)
    said, happened, tested = [], [], 0
    for day in days:
        model = path.on(day)
        crashed = [drifting[day, i] < model.quantile(i, tau) for i in (0, 2)]
        if any(crashed):
            said += [model.tail_dependence(0, 2, tau)] * sum(crashed)
            happened += [all(crashed)] * sum(crashed)
            tested += sum(crashed) * (day >= 730)
    assert record.pooled.crashes == len(said) > 5
    assert record.pooled.happened == pytest.approx(np.mean(happened))
    assert record.pooled.said == pytest.approx(np.mean(said), abs=0.01)
    assert record.on_test_days.pooled.crashes == tested


def test_estimated_days_are_no_trials(daily, simulated):
    path, is_real = DailyForecasts(daily, simulated[:4000]), np.ones((4000, 5), bool)
    is_real[:3000, 1] = False
    pair = np.array([0, 1])
    masked = path_reliability(path, range(4000), TAU, pair, is_real=is_real)
    expected = path_reliability(path, range(3000, 4000), TAU, pair)
    assert masked.table().to_numpy() == pytest.approx(expected.table().to_numpy())


def test_days_without_a_crash_give_an_empty_record(daily):
    record = path_reliability(DailyForecasts(daily, np.zeros((50, 5))), range(50), TAU)
    assert record.table().empty
    assert not record.near(0.4).is_enough
    assert record.pooled.side == 0


def test_the_band_covers_the_truth_though_trials_share_their_days():
    rng, covered, naive = np.random.default_rng(0), 0, 0
    for _ in range(400):
        # A day's trials mostly come true together or fail together.
        trials = rng.integers(5, 60, 80)
        happened = rng.binomial(trials, rng.beta(0.3, 0.7, 80))
        low, high = band_over_days(happened * 1.0, trials * 1.0)
        covered += low <= 0.3 <= high
        naive += stats.binomtest(happened.sum(), trials.sum(), 0.3).pvalue > 0.05
    assert 0.93 <= covered / 400 <= 0.99
    assert naive / 400 < 0.6


def test_a_band_stays_wide_when_nothing_happened_on_a_few_days():
    exact = stats.binomtest(0, 10).proportion_ci()
    assert band_over_days(np.zeros(10), np.full(10, 20.0)) == pytest.approx((0, exact.high))
