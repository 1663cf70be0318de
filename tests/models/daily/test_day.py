"""One day of the daily model, against the ordinary lower-triangular model with the same parameters."""

import json

import numpy as np
import pytest

from tailviz.errors import TailVizError
from tailviz.models.paper.shock import LowerTriangularShock
from tailviz.models.protocols import knobs_of
from tailviz.models.registry import family

MOVES = {"v_3_2": 2.8, "u_4_1": 2.2, "sigma_2_1": -0.3, "sigma_5_5": 0.9, "v_1_1": 1.1, "s": 0.4}


def ordinary(day):
    plain = LowerTriangularShock(day.mu, day.sigma, day.u, day.v, day.names)
    return plain.adjusted({"s": day.knobs([0])[-1].value}, keep_moments=False)


@pytest.fixture(scope="module")
def day(fits, residuals):
    return fits["daily"].follow(residuals).on(1000)


@pytest.fixture(scope="module")
def wide(make_residuals):
    return family("daily").model.fit(make_residuals(600, 45))


@pytest.mark.parametrize("keep_moments", [True, False])
def test_sliders_move_it_as_they_move_the_ordinary_model(day, residuals, keep_moments):
    assert day.knobs() == ordinary(day).knobs()
    for values, shift in (({}, 0.0), (MOVES, 0.0), (MOVES, 0.7), ({}, -2.0)):
        ours, theirs = (
            each.adjusted(values, crash_shift=shift, keep_moments=keep_moments)
            for each in (day, ordinary(day))
        )
        ours = type(day).from_state(json.loads(json.dumps(ours.to_state())))
        assert ours.family.name == "daily"
        for part in ("mu", "sigma", "u", "v"):
            assert getattr(ours, part) == pytest.approx(getattr(theirs, part))
        assert ours.correlation() == pytest.approx(theirs.correlation())
        assert ours.tail_dependence(2, 1, 0.01) == pytest.approx(theirs.tail_dependence(2, 1, 0.01))
    assert day.logpdf(residuals[:20]) == pytest.approx(ordinary(day).logpdf(residuals[:20]))
    assert day.latent_values(residuals[:20]) == pytest.approx(ordinary(day).latent_values(residuals[:20]))


def test_impossible_moves_are_refused(day):
    for values, cause in (
        ({"v_2_1": 0.5}, "from 1"),
        ({"sigma_1_2": 1}, "no parameter"),
        ({"s": 2}, "shock"),
    ):
        with pytest.raises(TailVizError, match=cause):
            day.adjusted(values)


@pytest.mark.parametrize("corner", ["down", "up-down"])
def test_the_map_and_the_draws_of_a_moved_day_match_its_integrals(day, corner):
    moved = day.adjusted(MOVES, crash_shift=1.0)
    pairs = [[moved.tail_dependence(i, j, 0.01, corner) for j in range(5)] for i in range(5)]
    assert moved.tail_dependence_matrix(0.01, corner) == pytest.approx(np.array(pairs), abs=0.012)
    draws = moved.sample(100_000)
    assert (draws < [moved.quantile(i, 0.05) for i in range(5)]).mean(axis=0) == pytest.approx(
        [0.05] * 5, abs=0.003
    )


def test_lumping_long_rows_keeps_their_tails(wide):
    whole = ordinary(wide)
    assert wide.quantile(43, [0.001, 0.5, 0.99]) == pytest.approx(
        whole.quantile(43, [0.001, 0.5, 0.99]), abs=0.01
    )
    for i, j, corner in ((0, 43, "down"), (1, 30, "up"), (43, 35, "down"), (44, 40, "up-down")):
        expected = whole.tail_dependence(i, j, 0.01, corner)
        assert wide.tail_dependence(i, j, 0.01, corner) == pytest.approx(expected, abs=0.015)
        assert wide.tail_dependence_matrix(0.01, corner)[i, j] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("asset", [0, 3, 43])
def test_stress_draws_match_plain_draws_beyond_the_fall(wide, asset):
    edge, draws = wide.quantile(asset, 0.05), wide.sample(100_000, seed=1)
    given = wide.sample_given_fall(asset, 0.05, 10_000)
    assert given[:, asset].max() <= edge + 1e-3
    assert given.mean(axis=0) == pytest.approx(draws[draws[:, asset] < edge].mean(axis=0), abs=0.08)


def test_a_late_pairs_deep_tail_is_reached_through_the_common_shock(day):
    shaken = day.adjusted({"s": 0.4})
    for tau in (1e-3, 1e-6):
        assert shaken.tail_dependence(2, 3, tau) == pytest.approx(
            shaken.tail_dependence_matrix(tau)[2, 3], abs=0.01
        )
        assert shaken.tail_dependence_error(2, 3, tau) < 0.006


def test_knobs_can_be_asked_for_by_asset_and_by_key(wide):
    found = knobs_of(wide, [2], ["v_40_7", "v_99_1", "shift"])
    assert found == tuple(knob for knob in wide.knobs() if knob.asset in (None, 2, 39))
