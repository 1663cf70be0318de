"""One day of the daily model, against the ordinary lower-triangular model with the same parameters."""

import json

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from tailviz.errors import TailVizError
from tailviz.models.paper.rows import Row, Term
from tailviz.models.paper.shock import LowerTriangularShock
from tailviz.models.paper.transform import g, g_inverse, g_slope
from tailviz.models.protocols import MARKET_FACTOR, knobs_of
from tailviz.models.registry import family
from tailviz.models.scenario import Scenario

MOVES = {
    "v_3_2": 2.8,
    "u_4_1": 2.2,
    "sigma_2_1": -0.3,
    "sigma_5_5": 0.9,
    "v_1_1": 1.1,
    "u_2_0": 3.0,
    "s": 0.4,
}


def ordinary(day):
    """The paper's model with one more row, the first, which is the hidden market."""
    links = day._links
    market = Row(0.0, (Term(0, 1.0, *links.market, 4.0, np.inf),))
    rows = (market, *(links[i] for i in range(len(links))))
    return LowerTriangularShock._from_rows(rows, ("market", *day.names), links.shock)


def ordinary_key(key):
    if key == "s":
        return key
    kind, asset, factor = key.split("_")
    return f"{kind}_{int(asset) + 1}_{({0: 2, 1: 1}).get(int(factor), int(factor) + 1)}"


def summed_log_density(day, outcome):
    """A plain sum over a fine grid of the market's z and of log W."""
    links = day._links
    z, w = np.meshgrid(np.linspace(-8, 8, 401), np.linspace(-6, 8, 57))
    total, scores = norm.logpdf(z) + norm.logpdf(w) - len(outcome) * links.shock * w, [z]
    for i, y in enumerate(outcome):
        row = links[i]
        earlier = sum(term.sigma * g(scores[term.factor], *term[2:5]) for term in row.links)
        own = g_inverse(((y - row.mu) * np.exp(-links.shock * w) - earlier) / row.own.sigma, *row.own[2:5])
        total += norm.logpdf(own) - np.log(row.own.sigma * g_slope(own, *row.own[2:5]))
        scores.append(own)
    return logsumexp(total) + np.log(0.04 * 0.25)


@pytest.fixture(scope="module")
def day(fits, residuals):
    return fits["daily"].follow(residuals).on(1000)


@pytest.fixture(scope="module")
def wide(make_residuals):
    return family("daily").model.fit(make_residuals(600, 45))


@pytest.mark.parametrize("keep_moments", [True, False])
def test_sliders_move_it_as_they_move_the_ordinary_model(day, keep_moments):
    theirs = {knob.key: knob.value for knob in ordinary(day).knobs() if knob.asset != 0}
    assert {ordinary_key(knob.key): knob.value for knob in day.knobs()} == theirs
    for values, shift in (({}, 0.0), (MOVES, 0.0), (MOVES, 0.7), ({}, -2.0)):
        ours = day.adjusted(values, crash_shift=shift, keep_moments=keep_moments)
        ours = type(day).from_state(json.loads(json.dumps(ours.to_state())))
        keyed = {ordinary_key(key): value for key, value in values.items()}
        theirs = ordinary(day).adjusted(keyed, crash_shift=shift, keep_moments=keep_moments)
        assert ours.family.name == "daily"
        for part in ("mu", "sigma", "u", "v"):
            assert getattr(ours, part) == pytest.approx(getattr(theirs, part)[1:])
        assert ours.correlation() == pytest.approx(theirs.correlation()[1:, 1:])
        assert ours.tail_dependence(2, 1, 0.01) == pytest.approx(theirs.tail_dependence(3, 2, 0.01))


def test_factor_one_is_the_hidden_market_and_zero_the_first_assets_own_shock(day):
    knobs = {knob.key: (knob.label, knob.factor) for knob in day.knobs([0, 1])}
    assert knobs["v_1_1"] == ("v₁₁, crash link", MARKET_FACTOR)
    assert knobs["v_2_1"] == ("v₂₁, crash link", MARKET_FACTOR)
    assert knobs["v_1_0"] == ("v₁₀, own crash tail", 0)
    assert knobs["sigma_2_0"] == ("σ₂₀, everyday link", 0)
    assert knobs["sigma_2_2"] == ("σ₂₂, own size", 1)
    raised = day.adjusted({}, crash_shift=1.0)
    assert raised.v[:4, 0] == pytest.approx(day.v[:4, 0] + 1)
    assert np.diag(raised.v, 1) == pytest.approx(np.diag(day.v, 1))


def test_a_scenario_follows_its_assets_and_leaves_the_market_where_it_is():
    moves = Scenario("daily", (("u_1_0", 2.0), ("v_1_1", 3.0), ("v_2_1", 4.0), ("v_2_2", 5.0)))
    carried, reason = moves.carried(("A", "B"), ("B", "C", "A"))
    assert (dict(carried.values), reason) == ({"u_3_3": 2, "v_3_1": 3, "v_1_1": 4, "v_1_0": 5}, None)


@pytest.mark.parametrize("assets", [2, 5, 12])
def test_the_density_matches_a_plain_sum_over_the_unseen_values(make_residuals, assets):
    values = make_residuals(600, assets)
    fit = family("daily").model.fit(values)
    # Two ordinary days, a crash of all, and one asset's jump.
    outcomes = np.vstack([values[:2], np.full(assets, -5.0), np.append(-9, values[2, 1:])])
    for model in (fit, fit.adjusted({"v_2_1": 2.5, "u_2_0": 1.5})):
        expected = [summed_log_density(model, outcome) for outcome in outcomes]
        assert model.logpdf(outcomes) == pytest.approx(expected, abs=0.01)


def test_impossible_moves_are_refused(day):
    for values, cause in (
        ({"v_2_1": 0.5}, "from 1"),
        ({"sigma_1_2": 1}, "no parameter"),
        ({"s": 2}, "shock"),
        ({"sigma_1_0": -1}, "sigma₁₀, an asset's own size"),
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
        whole.quantile(44, [0.001, 0.5, 0.99]), abs=0.01
    )
    for i, j, corner in ((0, 43, "down"), (1, 30, "up"), (43, 35, "down"), (44, 40, "up-down")):
        expected = whole.tail_dependence(i + 1, j + 1, 0.01, corner)
        assert wide.tail_dependence(i, j, 0.01, corner) == pytest.approx(expected, abs=0.015)
        assert wide.tail_dependence_matrix(0.01, corner)[i, j] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("asset", [0, 3, 43])
def test_stress_draws_match_plain_draws_beyond_the_fall(wide, asset):
    edge, draws = wide.quantile(asset, 0.05), wide.sample(100_000, seed=1)
    given = wide.sample_given_fall(asset, 0.05, 10_000)
    assert given[:, asset].max() <= edge + 1e-3
    assert given.mean(axis=0) == pytest.approx(draws[draws[:, asset] < edge].mean(axis=0), abs=0.08)


def test_the_first_asset_can_be_stressed_however_rare_its_fall(day):
    given = day.sample_given_fall(0, 1e-8, 5000)
    assert (given[:, 0] < day.quantile(0, [[1.01e-8], [5e-9]])).mean(axis=1) == pytest.approx(
        [1, 0.5], abs=0.03
    )


@pytest.mark.parametrize("shift", [0, 1])
def test_draws_given_a_crash_of_the_hidden_market_match_plain_draws(day, shift):
    moved = day.adjusted({}, crash_shift=shift)
    draws = ordinary(moved).sample(300_000)
    fallen = draws[draws[:, 0] < np.quantile(draws[:, 0], 0.05), 1:]
    given = moved.sample_given_market_fall(0.05, 20_000)
    assert given.mean(axis=0) == pytest.approx(fallen.mean(axis=0), abs=0.04)
    assert np.quantile(given, 0.1, axis=0) == pytest.approx(np.quantile(fallen, 0.1, axis=0), abs=0.1)


def test_a_late_pairs_deep_tail_is_reached_through_the_common_shock(day):
    shaken = day.adjusted({"s": 0.4})
    for tau in (1e-3, 1e-6):
        assert shaken.tail_dependence(2, 3, tau) == pytest.approx(
            shaken.tail_dependence_matrix(tau)[2, 3], abs=0.01
        )
        assert shaken.tail_dependence_error(2, 3, tau) < 0.01


def test_knobs_can_be_asked_for_by_asset_and_by_key(wide):
    found = knobs_of(wide, [2], ["v_40_7", "v_99_1", "shift"])
    assert found == tuple(knob for knob in wide.knobs() if knob.asset in (None, 2, 39))
