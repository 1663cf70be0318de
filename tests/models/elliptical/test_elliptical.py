import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from tailviz.errors import TailVizError
from tailviz.models.copulas.elliptical import GaussianCopula, TCopula
from tailviz.models.elliptical import corners as elliptical
from tailviz.models.elliptical.normal import Normal
from tailviz.models.elliptical.student_t import StudentT
from tailviz.models.elliptical.t_likelihood import MAX_DF, MIN_DF

RHO = np.array([[1, 0.6, -0.3], [0.6, 1, 0.1], [-0.3, 0.1, 1]])
SCALE = RHO * np.outer([1, 2, 0.5], [1, 2, 0.5])
LOCATION = np.array([0.1, -0.2, 0.0])


def by_conditioning(rho, df, tau):
    """λ(τ) as the mean, over the first asset's tail, of the second's conditional probability."""

    def conditional(share):
        if math.isinf(df):
            return ndtr((ndtri(tau) - rho * ndtri(share * tau)) / math.sqrt(1 - rho**2))
        x = stdtrit(df, share * tau)
        return stdtr(df + 1, (stdtrit(df, tau) - rho * x) / math.sqrt((1 - rho**2) * (df + x**2) / (df + 1)))

    return integrate.quad(conditional, 0, 1, epsabs=1e-11, epsrel=1e-9, limit=200)[0]


@pytest.mark.parametrize("df", [2.05, 4.5, 200, math.inf])
def test_tail_dependence_matches_conditional_integration(df):
    rhos = np.array([-0.95, -0.3, 0, 0.5, 0.99])
    for tau in (1e-8, 1e-3, 0.1, 0.49, 0.5, 0.8):
        expected = [by_conditioning(rho, df, tau) for rho in rhos]
        assert elliptical.t_tail_dependence(rhos, df, tau) == pytest.approx(expected, rel=1e-5, abs=1e-9)


def test_ends_of_the_correlation_range():
    assert elliptical.normal_tail_dependence([-1, 0, 1], 0.01) == pytest.approx([0, 0.01, 1], abs=1e-9)
    assert elliptical.t_tail_dependence([-1, 1], 3, 0.01) == pytest.approx([0, 1], abs=1e-9)


@pytest.mark.parametrize("corner", ["down", "down-up"])
def test_limits_are_reached_deep_in_the_tail(corner):
    model = StudentT(LOCATION, SCALE, 3)
    assert model.limit_tail_dependence(0, 1, corner) == pytest.approx(
        model.tail_dependence(0, 1, 1e-12, corner), abs=1e-6
    )
    assert Normal(LOCATION, SCALE).limit_tail_dependence(0, 1, corner) == 0


def test_densities_and_quantiles_match_scipy():
    x = np.random.default_rng(0).normal(size=(20, 3)) * 3
    normal, t = Normal(LOCATION, SCALE), StudentT(LOCATION, SCALE, 4.5)
    assert normal.logpdf(x) == pytest.approx(stats.multivariate_normal(LOCATION, SCALE).logpdf(x))
    assert t.logpdf(x) == pytest.approx(stats.multivariate_t(LOCATION, SCALE, 4.5).logpdf(x))
    assert t.quantile(1, [0.01, 0.7]) == pytest.approx(stats.t(4.5, -0.2, 2).ppf([0.01, 0.7]))


def test_t_fit_is_the_optimum_that_a_general_optimiser_finds():
    x = stats.multivariate_t(LOCATION[:2], SCALE[:2, :2], 4).rvs(1500, random_state=1)

    def loss(p):
        root = np.array([[p[2], 0], [p[3], p[4]]])
        return -stats.multivariate_t(p[:2], root @ root.T, math.exp(p[5])).logpdf(x).mean()

    best = optimize.minimize(loss, [0, 0, 1, 1, 1, 1.5])
    model = StudentT.fit(x)
    assert model.logpdf(x).mean() == pytest.approx(-best.fun, abs=1e-7)
    assert model.df == pytest.approx(math.exp(best.x[5]), rel=2e-3)
    assert model.notes == ()


def test_t_copula_fit_is_next_to_the_optimum_of_its_likelihood():
    x = np.exp(stats.multivariate_t([0, 0], RHO[:2, :2], 4).rvs(1500, random_state=2))
    levels = stats.rankdata(x, axis=0) / 1501

    def loss(p):
        scores = stats.t.ppf(levels, p[1])
        joint = stats.multivariate_t([0, 0], [[1, p[0]], [p[0], 1]], p[1]).logpdf(scores)
        return stats.t.logpdf(scores, p[1]).sum() - joint.sum()

    best = optimize.minimize(loss, [0.5, 5], bounds=[(0, 0.9), (2.1, 30)])
    model = TCopula.fit(x)
    assert loss([model.rho[0, 1], model.df]) < best.fun + 0.01


def test_gaussian_copula_sees_through_the_margins():
    x = np.exp(Normal(LOCATION, SCALE).sample(20_000))
    assert GaussianCopula.fit(x).rho == pytest.approx(RHO, abs=0.02)


@pytest.mark.parametrize("family", [StudentT, TCopula])
def test_degrees_of_freedom_on_a_bound_get_a_note(family):
    light = family.fit(np.column_stack([np.sin(np.arange(600)), np.cos(np.arange(600))]))
    heavy = family.fit(StudentT(LOCATION, SCALE, 0.8).sample(600))
    assert (heavy.df, "lower bound" in heavy.notes[0]) == (MIN_DF, True)
    assert (light.df, "upper bound" in light.notes[0]) == (MAX_DF, True)


@pytest.mark.parametrize(
    "model", [Normal(LOCATION, SCALE), StudentT(LOCATION, SCALE, 4)], ids=["normal", "t"]
)
def test_draws_given_a_fall_match_rejection_sampling(model):
    free = model.sample(100_000, seed=1)
    kept = free[free[:, 1] <= model.quantile(1, 0.1)]
    direct = model.sample_given_fall(1, 0.1, 10_000)
    for column in range(3):
        assert stats.ks_2samp(kept[:, column], direct[:, column]).pvalue > 0.001


def test_near_twins_stay_in_the_t_copula_with_a_note():
    x, noise = np.random.default_rng(0).standard_t(4, (2, 400))
    model = TCopula.fit(np.column_stack([x, x + 3e-4 * noise]))
    assert model.tail_dependence(0, 1, 0.01) > 0.99
    assert "move as one" in model.notes[0]


def test_a_t_without_variance_has_no_correlation():
    assert np.isnan(StudentT(LOCATION, SCALE, 2).correlation()).all()


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Normal([0, 0], [[1, 1], [1, 1]]), "positive definite"),
        (lambda: Normal([0, 0], [[1, 0.5], [0, 1]]), "symmetric 2 × 2"),
        (lambda: Normal([0, 0], np.eye(3)), "symmetric 2 × 2"),
        (lambda: StudentT([0], [[1]], 0), "above 0"),
        (lambda: GaussianCopula([[2]], [[1, 2, 3]]), "ones on its diagonal"),
        (lambda: GaussianCopula.fit(np.arange(1, 61)[:, None] ** [1, 3]), "y2 is a copy"),
    ],
)
def test_bad_input_names_its_cause(build, cause):
    with pytest.raises(TailVizError, match=cause):
        build()
