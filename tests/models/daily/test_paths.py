"""The quick ways of the moving models, against each day's own distribution."""

import json
import pickle
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from tailviz.errors import TailVizError
from tailviz.models.corners import CORNERS
from tailviz.models.path import DailyForecasts, forecasts_of, sampled_pairs
from tailviz.models.registry import family

PAIRS = np.array(list(combinations(range(5), 2)))
# In the days that start the means, in training, across its end, and up to the day after the last.
SOME_DAYS = [3, 500, 899, 900, 1200]
THRESHOLDS = np.array([[-1.0, -1.2, -0.9, -1.1, -1.0], [-1.8, -2.0, -1.7, -1.9, -1.5]])


def answers(path, days):
    """Everything that a path says of these days, with the day on the last axis."""
    bits = path.violations(days, PAIRS, 0.05, "down").bits
    fall = path.given_market_fall(days, [1, 4], 0.05)
    return {
        "scores": path.log_densities(days),
        "violations": np.unpackbits(bits, axis=1, count=len(days)),
        "history": path.tail_dependence(days, 1, 3, 0.01, "down"),
        "mean": path.mean_tail_dependence(days, 0.01, "down"),
        "corners": path.corner_probabilities(days, PAIRS, THRESHOLDS),
        "covar": fall.quantile.T,
        "mean loss": fall.mean.T,
        "var": np.array([np.quantile(draws.sum(axis=0), 0.01) for _, draws in path.draws(days, [0, 2], 500)]),
    }


def test_a_fit_is_the_day_after_its_training_days(fit, path):
    day = path.on(900)
    assert day.family == fit.family
    assert day.sample(5) == pytest.approx(fit.sample(5))
    assert path.on(1000).correlation()[0, 1] != pytest.approx(fit.correlation()[0, 1], abs=0.02)
    assert type(forecasts_of(day, path.residuals)) is DailyForecasts


def test_changing_a_day_changes_nothing_before_it(fit, path, residuals):
    changed, days = residuals.copy(), range(880, 960)
    changed[930] = [-9, -8, -7, -9, 6]
    before, after = answers(path, days), answers(fit.follow(changed), days)
    for name in before:
        # The day's own forecast stands too. Only its score and its violations see its outcome.
        same = 50 if name in ("scores", "violations") else 51
        assert after[name][..., :same] == pytest.approx(before[name][..., :same], abs=1e-10), name
        assert after[name][..., same] != pytest.approx(before[name][..., same], abs=1e-4), name


def test_scores_are_each_days_own(path):
    for days in (range(3), range(897, 903)):
        assert path.log_densities(days) == pytest.approx(DailyForecasts.log_densities(path, days), abs=1e-6)


@pytest.mark.parametrize("corner", CORNERS)
def test_histories_agree_with_each_days_model(path, corner):
    for i, j, tau in ((0, 1, 0.01), (4, 2, 0.01), (2, 3, 0.001)):
        for day in SOME_DAYS:
            (found,) = path.tail_dependence(range(day, day + 1), i, j, tau, corner)
            assert found == pytest.approx(path.on(day).tail_dependence(i, j, tau, corner), abs=0.012)
    mean = path.on(1200).tail_dependence_matrix(0.01, corner)[*PAIRS.T].mean()
    assert path.mean_tail_dependence(range(1190, 1201), 0.01, corner)[-1] == pytest.approx(mean, abs=0.006)


@pytest.mark.parametrize(("corner", "tau"), [("down", 0.01), ("up-down", 0.01), ("up", 0.3)])
def test_violations_begin_at_the_days_own_thresholds(fit, path, corner, tau):
    signs, pairs = np.array(CORNERS[corner]), PAIRS[[0, 6, 7]]
    edges = path.on(1199).joint_thresholds(pairs.tolist(), tau, corner)
    for place, pair in enumerate(pairs):
        for depths, expected in (([0.04, 0.04], 1), ([3, 0.04], 1), ([-0.04, 3], 0), ([0.04, -0.04], 0)):
            moved = path.residuals.copy()
            moved[1199, pair] = [edges.first[place], edges.second[place]] + signs * depths
            found = fit.follow(moved).violations(range(1199, 1200), pairs, tau, corner)
            assert found.bits[place, 0] == 128 * expected
            assert np.isnan(found.levels).all()


@pytest.mark.parametrize("corner", ["down", "down-up"])
def test_corner_probabilities_match_counted_draws(path, corner):
    days, edges = range(1000, 1002), THRESHOLDS * ([1, 1, 1, -1, -1] if corner == "down-up" else 1)
    counted = np.empty((len(edges), len(PAIRS), len(days)))
    for place, day in enumerate(days):
        excess = (path.on(day).sample(200_000, 0)[:, None] - edges)[..., PAIRS]
        counted[..., place] = (excess * CORNERS[corner] > 0).all(axis=-1).mean(axis=0)
    assert path.corner_probabilities(days, PAIRS, edges, corner) == pytest.approx(counted, rel=0.07, abs=8e-4)


def test_a_market_fall_matches_plain_draws(path):
    draws = path.on(1100).sample(600_000)
    fallen = draws[draws[:, 0] <= np.quantile(draws[:, 0], 0.05)][:, [0, 2, 4]]
    found = path.given_market_fall(range(1099, 1101), [0, 2, 4], 0.05)
    assert found.quantile[1] == pytest.approx(np.quantile(fallen, 0.05, axis=0), abs=0.07)
    assert found.mean[1] == pytest.approx(fallen.mean(axis=0), abs=0.025)


def test_a_fall_of_a_first_asset_that_moves_against_the_market_matches_plain_draws(residuals):
    path = family("daily").model.fit(residuals[:900, ::-1]).follow(residuals[:, ::-1])
    assert path.on(1100).sigma[0, 0] < 0
    test_a_market_fall_matches_plain_draws(path)


def test_a_crash_of_the_hidden_market_matches_the_days_stress_draws(fits, residuals):
    path = fits["daily"].follow(residuals)
    fallen = path.on(1100).sample_given_market_fall(0.01, 200_000)
    given = path.given_market_fall(range(1099, 1101), range(5), 0.01, hidden=True)
    assert given.quantile[1] == pytest.approx(np.quantile(fallen, 0.01, axis=0), rel=0.04)
    assert given.mean[1] == pytest.approx(fallen.mean(axis=0), abs=0.025)
    with pytest.raises(TailVizError, match="no hidden market"):
        fits["dcc-t"].follow(residuals).given_market_fall(range(1), [1], 0.01, hidden=True)


def test_draws_are_each_days_sample(path):
    for run, draws in path.draws(range(899, 902), [3, 1], 200, seed=4):
        assert pytest.approx(path.on(run.start).sample(200, 4)[:, [3, 1]], abs=1e-5) == draws.T
    (first, _), (second, _) = path.onward([3, 1], 2, 200, seed=4)
    assert first == pytest.approx(path.on(1200).sample(200, 4)[:, [3, 1]])
    assert abs(np.corrcoef(first[:, 0], second[:, 0])[0, 1]) < 0.2


def test_an_onward_path_takes_the_scales_that_its_own_first_day_would_give(residuals):
    # With every fall of the market, the next day's moves are twice as large.
    shaken = residuals[:900].copy()
    shaken[1:] *= np.where(residuals[:899, :1] < -1, 2, 1)
    fit = family("daily").model.fit(shaken)
    (first, _), (second, spreads) = fit.follow(shaken).onward(range(5), 2, 60_000)
    for rows in np.argsort(first[:, 0])[[range(3000), range(-3000, 0)]]:
        followed = [fit.follow(np.vstack([shaken, day])).on(901) for day in first[rows[::100]]]
        sizes = [np.abs(day.sample(2000, seed)).mean() for seed, day in enumerate(followed)]
        assert np.abs(second[rows]).mean() == pytest.approx(np.mean(sizes), rel=0.05)
        expected = [np.linalg.norm(day._root, axis=1) for day in followed]
        assert np.median(np.abs(spreads[rows[::100]] / expected - 1)) < 0.01
    assert np.abs(second[first[:, 0] < -1.5]).mean() > 1.05 * np.abs(second[first[:, 0] > 1.5]).mean()


def test_a_reopened_fit_follows_the_same_path_with_no_search(fit, path, monkeypatch):
    monkeypatch.delattr("scipy.optimize.minimize")
    days = range(895, 905)
    expected = answers(path, days)
    for copy in (
        type(fit).from_state(json.loads(json.dumps(fit.to_state()))),
        pickle.loads(pickle.dumps(fit)),
    ):
        for name, found in answers(copy.follow(path.residuals), days).items():
            assert found == pytest.approx(expected[name], abs=1e-4), name
    day = type(fit).from_state(path.on(1000).to_state())
    assert day.sample(5) == pytest.approx(path.on(1000).sample(5))


def stored_states(version):
    return json.loads(Path(__file__).with_name(f"states_v{version}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("name", "version"), [("daily", 1), ("daily", 2), ("dcc-t", 1)])
def test_a_stored_fit_follows_the_path_that_it_followed_when_saved(name, version):
    stored, state = stored_states(version), stored_states(version)[name]["state"]
    for _ in ("as stored", "saved again"):
        model = family(name).model.from_state(state)
        path, state = model.follow(np.array(stored["residuals"])), json.loads(json.dumps(model.to_state()))
        assert path.log_densities(range(55, 65)) == pytest.approx(stored[name]["scores"], abs=1e-5)
        assert model.has_hidden_market == (version == 2)


def test_a_stored_model_with_moved_sliders_keeps_its_tails():
    stored = stored_states(2)["moved"]
    model = family("daily").model.from_state(stored["state"])
    assert model.quantile(1, [0.01, 0.99]) == pytest.approx(stored["quantiles"], abs=1e-5)


def test_in_a_fit_without_a_hidden_market_factor_one_is_the_first_asset():
    model = family("daily").model.from_state(stored_states(1)["daily"]["state"])
    assert {knob.key: knob.factor for knob in model.knobs([1]) if knob.key[0] == "v"} == {
        "v_2_1": 0,
        "v_2_2": 1,
    }
    assert model.adjusted({"v_2_1": 3}).v[1, 0] == 3
    with pytest.raises(TailVizError, match="no parameter"):
        model.adjusted({"v_2_0": 3})


def test_damaged_or_later_states_and_wrong_days_are_refused(fit, path):
    state = fit.to_state()
    for key in set(state) - {"version"}:
        with pytest.raises(TailVizError):
            type(fit).from_state(state | {key: [-1.0]})
    with pytest.raises(TailVizError, match="later TailViz"):
        type(fit).from_state(state | {"version": state["version"] + 1})
    with pytest.raises(TailVizError, match="900 training days"):
        fit.follow(path.residuals[900:])
    with pytest.raises(TailVizError, match="0 to 1,200"):
        path.on(1201)


@pytest.mark.parametrize("name", ["t", "clayton", "survival-gumbel", "historical"])
def test_a_fixed_model_gives_one_answer_for_all_days(name, residuals):
    model = family(name).model.fit(residuals)
    path, days = forecasts_of(model, residuals), range(10, 13)
    for corner, signs in CORNERS.items():
        edges = np.array([[model.quantile(i, level) for i in range(5)] for level in (0.2, 0.8)])
        # The first asset's threshold is its 20% quantile, and the others' their 80% one.
        edges = np.append(edges[0, 0], edges[1, 1:])[None]
        draws = model.sample_pair(0, 2, 100_000, seed=9)
        counted = (np.array(signs) * (draws - edges[0, [0, 2]]) > 0).all(axis=1).mean()
        assert path.corner_probabilities(days, PAIRS, edges, corner)[0, 1] == pytest.approx(
            [counted] * 3, abs=0.006
        )
    fallen, found = draws[draws[:, 0] <= model.quantile(0, 0.1), 1], path.given_market_fall(days, [2], 0.1)
    assert found.mean[:, 0] == pytest.approx([fallen.mean()] * 3, abs=0.04)
    assert found.quantile[:, 0] == pytest.approx([np.quantile(fallen, 0.1)] * 3, abs=0.15)
    mean = np.mean([model.tail_dependence(i, j, 0.05) for i, j in PAIRS])
    assert path.mean_tail_dependence(days, 0.05, "down") == pytest.approx([mean] * 3)


def test_many_assets_give_a_fixed_sample_of_pairs():
    assert np.array_equal(sampled_pairs(5), PAIRS)
    pairs = sampled_pairs(1000)
    assert len(np.unique(pairs, axis=0)) == 780
    assert (pairs.min(), pairs.max()) == (0, 999)
