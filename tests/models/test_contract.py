"""What every page and command relies on, for every model in the registry."""

import json
import pickle
import re
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from tailviz.errors import TailVizError
from tailviz.models.corners import CORNERS
from tailviz.models.elliptical.student_t import StudentT
from tailviz.models.protocols import Density
from tailviz.models.registry import MODELS, family, family_of

SCALE = [[1, 0.6, -0.3], [0.6, 1, -0.1], [-0.3, -0.1, 1]]
DAYS = pd.DataFrame(StudentT([0.1, 0, -0.1], SCALE, 6).sample(700, seed=3), columns=["Index", "<b>", "=Gold"])
PAIRS = [(0, 1), (2, 0), (1, 2)]
DRAWS = 40_000


@cache
def fitted(name):
    return family(name).model.fit(DAYS)


@cache
def pair_draws(name):
    return fitted(name).sample_pair(2, 1, DRAWS, seed=5)


@pytest.fixture(params=MODELS)
def model(request):
    if reason := family(request.param).unavailable(3):
        pytest.skip(reason)
    return fitted(request.param)


def test_families_describe_themselves_distinctly():
    families = [family(name) for name in MODELS]
    assert [family_of(each.model) for each in families] == families
    assert all(re.fullmatch("#[0-9A-Fa-f]{6}", family.colour) for family in families)
    for member in ("label", "summary", "colour"):
        assert len({getattr(family, member) for family in families}) == len(families)


@pytest.mark.parametrize("corner", CORNERS)
def test_tail_dependence_matches_the_models_own_draws(model, corner):
    tau, signs = 0.05, np.array(CORNERS[corner])
    edges = [model.quantile(i, tau if sign < 0 else 1 - tau) for i, sign in zip((2, 1), signs, strict=True)]
    inside = signs * (pair_draws(model.family.name) - edges) >= 0
    assert inside.mean(axis=0) == pytest.approx([tau, tau], abs=0.005)
    value = model.tail_dependence(2, 1, tau, corner)
    noise = np.sqrt(max(value, 0.01) / (tau * DRAWS)) + model.tail_dependence_error(2, 1, tau, corner)
    assert inside.all(axis=1).mean() / tau == pytest.approx(value, abs=4 * noise)


@pytest.mark.parametrize("corner", ["down", "up-down"])
def test_joint_thresholds_enclose_probability_tau(model, corner):
    found, signs = model.joint_thresholds(PAIRS, 0.02, corner), CORNERS[corner]
    # A model that counts days moves in steps of one day.
    slack = 1e-4 if model.parameter_count else 2 / len(DAYS)
    for (i, j), level, first, second in zip(PAIRS, found.level, found.first, found.second, strict=True):
        assert model.tail_dependence(i, j, level, corner) * level == pytest.approx(0.02, abs=slack)
        for asset, sign, edge in ((i, signs[0], first), (j, signs[1], second)):
            assert edge == pytest.approx(model.quantile(asset, level if sign < 0 else 1 - level))


@pytest.mark.parametrize(("corner", "swapped"), [("down", "down"), ("down-up", "up-down")])
def test_matrix_and_swapped_pairs_agree_with_single_pairs(model, corner, swapped):
    matrix = model.tail_dependence_matrix(0.02, corner)
    assert np.diag(matrix) == pytest.approx([float(corner == "down")] * 3)
    for i, j in permutations(range(3), 2):
        assert matrix[i, j] == pytest.approx(model.tail_dependence(j, i, 0.02, swapped), abs=1e-3)
        limit = model.limit_tail_dependence(i, j, corner)
        assert limit == pytest.approx(model.limit_tail_dependence(j, i, swapped), nan_ok=True)
        assert np.isnan(limit) or 0 <= limit <= 1


def test_correlations_match_the_models_own_draws(model):
    draws = pd.DataFrame(pair_draws(model.family.name))
    assert model.correlation()[2, 1] == pytest.approx(draws.corr().iloc[0, 1], abs=0.03)
    assert model.pair_correlation(2, 1) == pytest.approx(model.correlation()[2, 1])
    assert model.rank_correlation()[2, 1] == pytest.approx(draws.corr("spearman").iloc[0, 1], abs=0.03)


def test_density_integrates_to_one_or_is_refused(model):
    if not isinstance(model, Density):
        with pytest.raises(TailVizError, match="no joint density"):
            model.logpdf(DAYS)
        return
    wide = StudentT(np.zeros(3), SCALE, 3)
    points = wide.sample(4000)
    assert np.exp(model.logpdf(points) - wide.logpdf(points)).mean() == pytest.approx(1, abs=0.03)
    assert model.logpdf(DAYS.iloc[:5, ::-1]) == pytest.approx(model.logpdf(DAYS.to_numpy()[:5]))
    assert np.isfinite(model.logpdf([[-60, 60, 0]])).all()


def test_draws_follow_their_seed_or_are_refused(model):
    if not model.family.has_joint_sample:
        with pytest.raises(TailVizError, match="pair by pair"):
            model.sample(5)
        return
    assert [model.sample(n).shape for n in (0, 1)] == [(0, 3), (1, 3)]
    assert np.array_equal(model.sample(5, seed=1), model.sample(5, seed=1))
    assert not np.array_equal(model.sample(5, seed=1), model.sample(5, seed=2))


def test_json_and_pickle_give_the_same_model(model):
    state = json.loads(json.dumps(model.to_state(), allow_nan=False))
    for copy in (type(model).from_state(state), pickle.loads(pickle.dumps(model))):
        assert copy.names == tuple(DAYS.columns)
        assert copy.sample_pair(2, 1, 50) == pytest.approx(model.sample_pair(2, 1, 50))
        assert copy.parameter_tables().keys() == model.parameter_tables().keys()
        for title, table in model.parameter_tables().items():
            pd.testing.assert_frame_equal(copy.parameter_tables()[title], table)


def test_one_asset_is_fitted_or_refused_with_a_remedy(model):
    if model.family.unavailable(1):
        with pytest.raises(TailVizError, match="Add a second asset"):
            model.fit(DAYS[["Index"]])
        return
    alone = model.fit(DAYS[["Index"]])
    assert alone.quantile(0, [0.05, 0.95]) == pytest.approx(DAYS["Index"].quantile([0.05, 0.95]), abs=0.25)
    assert alone.correlation() == pytest.approx(np.ones((1, 1)))
    assert alone.tail_dependence_matrix(0.01) == pytest.approx(np.ones((1, 1)))
    assert alone.sample(4).shape == (4, 1)
    assert alone.parameter_tables()


def test_a_change_of_unit_moves_only_the_thresholds(model):
    scaled = model.fit(DAYS * [1e-3, 1, 1e3])
    assert scaled.quantile(2, 0.01) == pytest.approx(1e3 * model.quantile(2, 0.01), rel=2e-3)
    assert scaled.tail_dependence(0, 1, 0.01) == pytest.approx(model.tail_dependence(0, 1, 0.01), abs=2e-3)


def test_too_many_assets_and_bad_data_are_refused(model):
    assert str(too_many := model.family.assets[1] + 1) in model.family.unavailable(too_many)
    for bad, cause in ((DAYS.assign(Flat=1.0), "Flat never changes"), (DAYS[:10], "got 10")):
        with pytest.raises(TailVizError, match=cause):
            model.fit(bad)
