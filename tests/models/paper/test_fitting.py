import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import approx_fprime

from tailviz import LowerTriangular, OneFactor
from tailviz.models.paper import fitting, shock_fitting
from tailviz.models.paper.baselines import OneFactorNormal, OneFactorT
from tailviz.models.paper.lower_triangular import LowerTriangularShared
from tailviz.models.paper.newton import Optimum
from tailviz.models.paper.row_likelihood import RowLikelihood, pack
from tailviz.models.paper.shock import LowerTriangularShock, OneFactorShock
from tests.models.paper import oracle

MU = np.array([0.1, -0.2, 0.0])
SIGMA = np.array([[1, 0, 0], [0.9, 0.7, 0], [-0.8, 0.9, 0.5]])
U = np.array([[1.6, 1, 1], [1.5, 1.9, 1], [2.0, 1.6, 1.7]])
V = np.array([[1.9, 1, 1], [2.0, 1.6, 1], [1.5, 2.1, 1.7]])
LOWER = np.tril_indices(3)


def simulate(days, seed=0, **options):
    return oracle.simulate(MU, SIGMA, U, V, days, seed, **options)


@pytest.mark.parametrize("sign", [1, -1])
def test_likelihood_tells_u_from_v(sign):
    truth = [0, 0], [[0.6, 0], [sign * 0.55, 0.55]], [[1.6, 1], [1.2, 1.8]], [[1.8, 1], [2.0, 1.6]]
    fits = [LowerTriangular.fit(oracle.simulate(*truth, 30_000, seed)) for seed in range(10)]
    errors = np.array([(fit.u[1, 0] - 1.2, fit.v[1, 0] - 2.0) for fit in fits])
    assert np.sqrt((errors**2).mean(axis=0)).max() < 0.08
    assert all(fit.notes == () for fit in fits)


@pytest.mark.parametrize("levels", [99, 21])
def test_algorithm_1_recovers_own_tails_and_correlation(levels):
    fit = LowerTriangular.fit(simulate(60_000), "paper", levels=levels)
    assert (fit.u[0, 0], fit.v[0, 0], fit.mu[0]) == pytest.approx((1.6, 1.9, 0.1), abs=0.06)
    assert fit.correlation() == pytest.approx(LowerTriangular(MU, SIGMA, U, V).correlation(), abs=0.03)


@pytest.mark.parametrize("method", ["mle", "paper"])
def test_shared_tails_are_recovered_and_stay_shared(method):
    u, v = np.tile(np.diag(U), (3, 1)), np.tile(np.diag(V), (3, 1))
    fit = LowerTriangularShared.fit(oracle.simulate(MU, SIGMA, u, v, 30_000), method)
    assert fit.sigma == pytest.approx(SIGMA, abs=0.04)
    assert fit.v[LOWER] == pytest.approx(v[LOWER], abs=0.12)
    assert len(set(fit.u[:, 0])) == 1
    assert fit.parameter_count == 3 * 3 + 6


def test_a_t_latent_and_another_a_are_recovered():
    tails = np.array([[1.1, 1], [1.3, 1.15]])
    fit = LowerTriangular.fit(oracle.simulate(MU[:2], SIGMA, tails, tails, 20_000, df=8), latent_df=8)
    assert np.tril(fit.v) == pytest.approx(np.tril(tails), abs=0.06)
    assert any("correlation is undefined" in note for note in fit.notes)
    other = LowerTriangular.fit(oracle.g(np.random.default_rng(0).normal(size=30_000), 2, 3, a=8), a=8)
    assert (other.sigma[0, 0], other.u[0, 0], other.v[0, 0]) == pytest.approx((1, 2, 3), abs=0.08)


@pytest.mark.parametrize("df", [np.inf, 6])
def test_the_gradient_and_hessian_are_exact(df):
    rng = np.random.default_rng(0)
    y, parents, theta = (
        rng.normal(size=80) * 2,
        rng.normal(size=(2, 80)),
        pack(LowerTriangular(MU, SIGMA, U, V)._rows[2]),
    )

    def at(x):
        return RowLikelihood(x, y, parents, 4, df)

    gradient, curvature = at(theta).derivatives()
    assert gradient == pytest.approx(approx_fprime(theta, lambda x: at(x).value), abs=1e-3)
    assert -curvature == pytest.approx(approx_fprime(theta, lambda x: at(x).derivatives()[0]), abs=1e-3)


def test_the_joint_gradient_is_exact():
    rows = LowerTriangular(MU, SIGMA, U, V)._rows
    problem = shock_fitting._Problem(rows, simulate(60).T)
    theta = np.concatenate([*map(pack, rows), [0.3]])
    problem.place_nodes(theta)
    numerical = approx_fprime(theta, lambda x: problem.at(x).value)
    assert problem.at(theta).derivatives()[0] == pytest.approx(numerical, abs=1e-3)


def test_the_density_is_a_normals_when_nothing_bends():
    ones, x = np.ones((3, 3)), simulate(20)
    normal = stats.multivariate_normal(MU, 1.5**2 * SIGMA @ SIGMA.T)
    assert LowerTriangular(MU, SIGMA, ones, ones).logpdf(x) == pytest.approx(normal.logpdf(x))


def test_the_density_integrates_to_the_simulated_probability():
    model = LowerTriangular(MU[:2], SIGMA[:2, :2], U[:2, :2], V[:2, :2])
    axis = np.arange(-4, 0, 0.02) + 0.01
    mass = np.exp(model.logpdf(np.dstack(np.meshgrid(axis, axis)).reshape(-1, 2))).sum() * 0.02**2
    assert mass == pytest.approx((np.abs(simulate(400_000)[:, :2] + 2) < 2).all(axis=1).mean(), abs=0.003)


@pytest.mark.parametrize("x", [[0.3, 0.1, -0.4], [-40, -35, 30], [9, -9, 9]])
def test_the_shock_density_is_a_mixture_of_the_papers(x):
    plain = LowerTriangular(MU, SIGMA, U, V)
    shocked = LowerTriangularShock(MU, SIGMA, U, V).adjusted({"s": 0.3}, keep_moments=False)
    claimed = shocked.logpdf(x)[0]

    def share(w):
        return np.exp(
            plain.logpdf(MU + (x - MU) / np.exp(w))[0] - 3 * w + stats.norm.logpdf(w, 0, 0.3) - claimed
        )

    assert quad(share, -3, 4, epsabs=1e-5)[0] == pytest.approx(1, abs=1e-4)


def test_the_common_shock_is_recovered_whatever_the_method():
    x = simulate(8000, shock=0.35)
    fit = LowerTriangularShock.fit(x, "paper")
    shock, error = fit.parameter_tables()["Common shock"].iloc[0]
    assert shock == pytest.approx(0.35, abs=3 * error)
    assert error < 0.03
    truth = LowerTriangularShock(MU, SIGMA, U, V).adjusted({"s": 0.35}, keep_moments=False)
    assert 0 < (fit.logpdf(x) - truth.logpdf(x)).sum() < fit.parameter_count


def test_without_a_common_shock_the_fit_is_the_papers_and_says_so():
    x = np.random.default_rng(0).uniform(size=(500, 3))
    fit = OneFactorShock.fit(x)
    assert fit.logpdf(x) == pytest.approx(OneFactor.fit(x).logpdf(x))
    assert any("no common shock" in note for note in fit.notes)
    assert any("lower bound of 1" in note for note in fit.notes)


def test_the_kinks_of_a_short_samples_quantile_loss_are_no_failure():
    notes = [LowerTriangular.fit(simulate(200, seed), "paper").notes for seed in range(15)]
    assert "converge" not in str(notes)


def test_a_fit_that_stops_early_says_so(monkeypatch):
    monkeypatch.setattr(fitting, "maximise", lambda objective, start, *_, **__: Optimum(start, False))
    assert "did not converge for y1, y2 and y3" in LowerTriangular.fit(simulate(200)).notes[0]


@pytest.mark.parametrize("method", ["mle", "paper"])
def test_fits_do_not_depend_on_the_unit(method):
    x = simulate(1500)
    percent, decimal = OneFactor.fit(x, method).parameters, OneFactor.fit(x / 100, method).parameters
    decimal[["alpha", "beta", "gamma"]] *= 100
    pd.testing.assert_frame_equal(percent, decimal, atol=1e-4)
    assert percent.iloc[0, 4:].isna().all()


@pytest.mark.parametrize("family", [LowerTriangular, OneFactor, OneFactorT, OneFactorShock])
def test_near_twins_and_a_huge_jump_stay_in(family):
    x = simulate(800)
    x[:, 1] = x[:, 0] + 1e-3 * x[:, 1]
    x[400, 2] = -90
    fit = family.fit(x)
    assert fit.tail_dependence(0, 1, 0.01) > 0.97
    assert np.isfinite(fit.logpdf(x)).all()
    assert not any("converge" in note for note in fit.notes)


def test_one_factor_normal_matches_the_moments():
    x = simulate(2000)
    fit = OneFactorNormal.fit(x)
    assert fit.correlation()[0] == pytest.approx(np.corrcoef(x.T)[0])
    assert fit.quantile(2, 0.01) == pytest.approx(
        stats.norm.ppf(0.01, x[:, 2].mean(), x[:, 2].std()), rel=1e-4
    )
    assert fit.limit_tail_dependence(0, 1) == 0


def test_one_factor_t_finds_each_assets_degrees_of_freedom():
    z = np.random.default_rng(0).standard_t([4, 8, 3], (30_000, 3))
    x = np.column_stack([z[:, 0], 1 + 0.5 * z[:, 0] + z[:, 1], -z[:, 0] + 2 * z[:, 2]])
    fit = OneFactorT.fit(x)
    table = fit.parameter_tables()["Parameters"]
    assert table.iloc[0, [3, 0, 1]].tolist() == pytest.approx(stats.t.fit(x[:, 0]), abs=0.002)
    assert table.iloc[1:].to_numpy() == pytest.approx(
        np.array([[1, 0.5, 1, 8], [0, -1, 2, 3]]), rel=0.08, abs=0.04
    )
    counted, error = oracle.counted_tail_dependence(x, 1, 2, 0.05, (-1, 1))
    assert fit.tail_dependence(1, 2, 0.05, "down-up") == pytest.approx(counted, abs=3 * error)
    assert (fit.limit_tail_dependence(0, 1), fit.limit_tail_dependence(0, 2, "down-up")) == (1, 0)


@pytest.mark.parametrize("family", [LowerTriangular, LowerTriangularShared])
def test_95_percent_intervals_cover_about_95_percent(family):
    tied = family is LowerTriangularShared
    u, v = (np.tile(np.diag(x), (3, 1)) if tied else x for x in (U, V))
    covered, rejected = [], []
    for seed in range(100):
        fit = family.fit(oracle.simulate(MU, SIGMA, u, v, 2500, seed))
        tables = fit.parameter_tables()
        errors = [table.to_numpy() for title, table in tables.items() if title.startswith("Standard errors")]
        gaps = [fit.sigma - SIGMA, fit.u - u, fit.v - v, (fit.mu - MU)[:, None]]
        covered.append(
            np.concatenate([np.abs(gap / error).ravel() for gap, error in zip(gaps, errors, strict=True)])
        )
        rejected.append(tables["Test of u = v"]["Own shock: p-value"] < 0.05)
    scores = np.array(covered)
    coverage = (scores[:, ~np.isnan(scores[0])] < 1.96).mean(axis=0)
    assert coverage.mean() == pytest.approx(0.95, abs=0.02)
    assert coverage.min() > 0.87
    unequal, _, equal = np.mean(rejected, axis=0)
    assert equal < 0.11
    assert unequal > 0.4
