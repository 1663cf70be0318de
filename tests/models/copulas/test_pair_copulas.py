import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.distributions.copula.api import ClaytonCopula, GumbelCopula

from tailviz.errors import TailVizError
from tailviz.models.copulas.clayton import Clayton
from tailviz.models.copulas.gumbel import Gumbel, SurvivalGumbel

UNIFORM = np.tile(np.arange(1, 1000) / 1000, (2, 1))
FAMILIES = pytest.mark.parametrize(
    ("family", "oracle", "turned"),
    [(Clayton, ClaytonCopula, False), (Gumbel, GumbelCopula, False), (SurvivalGumbel, GumbelCopula, True)],
)


@FAMILIES
@pytest.mark.parametrize("tau", [0.001, 0.1, 0.7])
def test_four_corners_match_statsmodels(family, oracle, turned, tau):
    def cdf(u, v):
        return float(oracle(1.7).cdf(np.array([u, v])))

    both = cdf(tau, tau), 2 * tau - 1 + cdf(1 - tau, 1 - tau)
    expected = dict(zip(("up", "down") if turned else ("down", "up"), both, strict=True))
    expected["down-up"] = expected["up-down"] = tau - cdf(tau, 1 - tau)
    for corner, probability in expected.items():
        value = family([1.7], UNIFORM).tail_dependence(0, 1, tau, corner)
        assert value == pytest.approx(probability / tau, rel=1e-5)


@FAMILIES
def test_fit_maximises_statsmodels_likelihood(family, oracle, turned):
    draws = stats.multivariate_t([0, 0], [[1, 0.6], [0.6, 1]], 5).rvs(800, random_state=0)
    levels = stats.rankdata(-draws if turned else draws, axis=0) / 801
    best = optimize.minimize_scalar(
        lambda theta: -oracle(theta).logpdf(levels).sum(), bounds=(family.independence + 0.01, 5)
    )
    assert family.fit(draws).theta[0, 1] == pytest.approx(best.x, abs=1e-3)


@pytest.mark.parametrize(("family", "kendall"), [(Clayton, 3 / 5), (Gumbel, 2 / 3), (SurvivalGumbel, 2 / 3)])
def test_draws_have_uniform_margins_and_the_known_kendall_tau(family, kendall):
    model = family([3.0], UNIFORM)
    draws = model.sample_pair(0, 1, 20_000)
    assert stats.kendalltau(*draws.T).statistic == pytest.approx(kendall, abs=0.01)
    assert stats.kstest(draws[:, 1], "uniform").pvalue > 0.001
    assert model.rank_correlation()[0, 1] == pytest.approx(stats.spearmanr(draws).statistic, abs=0.01)


@pytest.mark.parametrize(
    ("family", "down", "up"),
    [(Clayton, 2**-0.5, 0), (Gumbel, 0, 2 - 2**0.5), (SurvivalGumbel, 2 - 2**0.5, 0)],
)
def test_limits_are_reached_deep_in_the_tail(family, down, up):
    model = family([2.0], UNIFORM)
    for corner, limit in {"down": down, "up": up, "down-up": 0}.items():
        assert model.limit_tail_dependence(0, 1, corner) == pytest.approx(limit)
        assert model.tail_dependence(0, 1, 1e-13, corner) == pytest.approx(limit, abs=1e-4)


@pytest.mark.parametrize("family", [Clayton, Gumbel, SurvivalGumbel])
def test_opposed_assets_and_twins_sit_on_bounds_and_say_so(family):
    x, noise = np.random.default_rng(0).normal(size=(2, 400))
    model = family.fit(pd.DataFrame({"A": x, "Gold": noise - x, "Twin": x}))
    assert "A & Gold and Gold & Twin sit on the independence bound" in model.notes[0]
    assert "A & Twin sit on the upper bound" in model.notes[1]
    for corner in ("down", "up", "down-up"):
        assert model.tail_dependence("A", "Gold", 0.01, corner) == pytest.approx(0.01)
        assert np.isfinite(model.joint_thresholds([(0, 1), (0, 2)], 0.01, corner).second).all()
    assert model.correlation()[0] == pytest.approx([1, 0, 1], abs=0.01)


def test_theta_below_independence_is_refused():
    with pytest.raises(TailVizError, match="of 1 or more"):
        Gumbel([0.5], UNIFORM)
