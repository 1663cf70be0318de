import numpy as np
import pytest
from scipy.stats import ks_2samp

from tailviz.models.paper.lower_triangular import LowerTriangularShared, paper_example
from tailviz.models.paper.shock import LowerTriangularShock
from tests.models.paper import oracle


def example(family):
    base = paper_example()
    return family(base.mu + 1, base.sigma, base.u, base.v)


@pytest.mark.parametrize("change", [{"v_2_1": 2.4}, {"sigma_2_1": -1, "u_2_2": 2}, {"s": 0.3}])
def test_a_scenario_keeps_means_and_variances_unless_told_not_to(change):
    model = example(LowerTriangularShock)
    before, kept = model.sample(400_000), model.adjusted(change).sample(400_000)
    assert kept.mean(axis=0) == pytest.approx(before.mean(axis=0), abs=0.01)
    assert kept.std(axis=0) == pytest.approx(before.std(axis=0), rel=0.01)
    assert model.adjusted(change, keep_moments=False).sample(400_000)[:, 1].std() > 1.05 * before[:, 1].std()


def test_untouched_assets_keep_their_very_draws():
    model = paper_example()
    moved = model.adjusted({"v_2_1": 3})
    assert (moved.sample(100, seed=3)[:, [0, 2]] == model.sample(100, seed=3)[:, [0, 2]]).all()
    assert (moved.sample_pair(2, 1, 100, seed=3) == moved.sample(100, seed=3)[:, [2, 1]]).all()
    assert example(LowerTriangularShock).sample(100) == pytest.approx(model.sample(100) + 1)


def test_the_crash_lever_raises_v_or_u_by_the_sign_of_the_link():
    model = paper_example().adjusted({"sigma_3_1": -0.5}).adjusted({}, crash_shift=0.5)
    assert model.v[[1, 2, 2], [0, 0, 1]].tolist() == [2, 1.5, 2]
    assert model.u[[1, 2, 2], [0, 0, 1]].tolist() == [1, 1.5, 1]
    assert np.diag(model.v).tolist() == [1.5] * 3


def test_a_shared_tail_moves_in_every_asset():
    model = example(LowerTriangularShared)
    assert "v_2_1" not in {knob.key for knob in model.knobs()}
    assert model.adjusted({"v_1_1": 2}).v[:, 0].tolist() == [2, 2, 2]


def test_sliders_widen_to_hold_a_value():
    knobs = {knob.key: knob for knob in paper_example().adjusted({"v_2_1": 5}, keep_moments=False).knobs([1])}
    assert (knobs["v_2_1"].label, knobs["v_2_1"].high, knobs["u_2_1"].high) == ("v₂₁, crash link", 5, 4)
    assert len(knobs) == 6


@pytest.mark.parametrize("asset", [0, 2])
@pytest.mark.parametrize("shock", [0, 0.4])
def test_draws_given_a_fall_match_picking_them_from_ordinary_draws(shock, asset):
    model = example(LowerTriangularShock).adjusted({"s": shock, "v_3_2": 2.2}, keep_moments=False)
    draws = oracle.simulate(model.mu, model.sigma, model.u, model.v, 400_000, shock=shock)
    kept = draws[draws[:, asset] < np.quantile(draws[:, asset], 0.02)]
    assert min(ks_2samp(kept, model.sample_given_fall(asset, 0.02, 20_000)).pvalue) > 0.001


@pytest.mark.parametrize("link", [1.3, 1.6, 2.5])
def test_draws_given_a_very_rare_fall_agree_with_the_integral(link):
    model = paper_example().adjusted({"v_3_1": link, "sigma_3_1": 1})
    draws = model.sample_given_fall(2, 1e-5, 20_000)
    together = np.mean(draws[:, 0] < model.quantile(0, 1e-5))
    assert draws[:, 2].max() <= model.quantile(2, 1e-5) * (1 - 1e-3)
    assert together == pytest.approx(model.tail_dependence(0, 2, 1e-5), abs=2 / np.sqrt(len(draws)))
