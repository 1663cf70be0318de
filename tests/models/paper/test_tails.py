from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tailviz import LowerTriangular, OneFactor, TailVizError
from tailviz.models.corners import CORNERS
from tailviz.models.paper.lower_triangular import paper_example
from tailviz.models.paper.shock import LowerTriangularShock, OneFactorShock
from tailviz.models.paper.transform import g, g_inverse, g_slope, product_form
from tests.models.paper import oracle

seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)


def corner_of_the_sliders(rng, count):
    """Parameters anywhere in the sliders' range, half of them at an end of it."""

    def pick(low, high, shape):
        return np.where(
            rng.random(shape) < 0.5, rng.choice([low, high], shape), rng.uniform(low, high, shape)
        )

    sigma = pick(-2.0, 2.0, (count, count))
    np.fill_diagonal(sigma, pick(0.1, 2.0, count))
    return np.zeros(count), sigma, pick(1.0, 4.0, (count, count)), pick(1.0, 4.0, (count, count))


def market_like(count, seed=0):
    rng = np.random.default_rng(seed)
    sigma = rng.uniform(-0.15, 0.3, (count, count))
    sigma[:, 0] = rng.uniform(0.3, 0.7, count)
    np.fill_diagonal(sigma, 0.6)
    return rng.normal(size=count), sigma, *rng.uniform(1, 2.2, (2, count, count))


def one_factor_table(mu, sigma, u, v):
    columns = [mu, sigma[:, 0], u[:, 0], v[:, 0], np.diag(sigma), np.diag(u), np.diag(v)]
    names = ["alpha", "beta", "u_market", "v_market", "gamma", "u", "v"]
    return pd.DataFrame(dict(zip(names, columns, strict=True)))


@pytest.mark.parametrize(
    ("change", "pair", "tail", "correlation"),
    [
        ({}, (0, 1), 0.03964, 0.44721),
        ({"v_2_1": 3}, (0, 1), 0.86801, 0.57005),
        ({"sigma_2_1": 2}, (0, 1), 0.64204, 0.89443),
        ({}, (1, 2), 0.05829, 0.54772),
        ({"v_3_2": 3}, (1, 2), 0.67217, 0.63404),
        ({"v_3_1": 2}, (0, 2), 0.25336, 0.44569),
    ],
)
def test_the_papers_example_matches_an_independent_implementation(change, pair, tail, correlation):
    model = paper_example().adjusted(change)
    assert model.tail_dependence(*pair, 0.001) == pytest.approx(tail, abs=3e-4)
    assert model.correlation()[pair] == pytest.approx(correlation, abs=1e-5)
    assert model.tail_dependence_error(*pair, 0.001) == 0


@pytest.mark.parametrize("seed", range(12))
def test_two_shared_factors_are_right_over_the_sliders_range(seed):
    rng = np.random.default_rng(seed)
    mu, sigma, u, v = corner_of_the_sliders(rng, 3)
    if seed % 2:
        # Nearly equal rows make the two steps cross, the hardest case.
        sigma[2, :2], u[2, :2], v[2, :2] = sigma[1, :2] * rng.uniform(0.6, 1, 2), u[1, :2], v[1, :2]
    tau, model = (0.001, 0.001, 0.1)[seed % 3], LowerTriangular(mu, sigma, u, v)
    second, third = ([oracle.Part(sigma[i, j], u[i, j], v[i, j]) for j in range(i + 1)] for i in (1, 2))
    a = oracle.quantile(lambda x: oracle.one_shared_factor([second], [x]), tau, model.quantile(1, tau))
    b = oracle.quantile(lambda x: oracle.two_shared_factors(third, x), tau, model.quantile(2, tau))
    truth = oracle.two_shared_factors(third, b, second, a) / tau
    assert model.tail_dependence(1, 2, tau) == pytest.approx(truth, abs=7e-4)


@pytest.mark.parametrize("seed", range(20))
def test_one_factor_pairs_are_right_over_the_sliders_range(seed):
    mu, sigma, u, v = corner_of_the_sliders(np.random.default_rng(seed), 3)
    tau, model = (0.001, 0.001, 0.1)[seed % 3], OneFactor(one_factor_table(mu, sigma, u, v))
    rows = [[oracle.Part(sigma[i, j], u[i, j], v[i, j]) for j in sorted({0, i})] for i in range(3)]
    edges = [
        oracle.quantile(lambda x, row=row: oracle.one_shared_factor([row], [x]), tau, model.quantile(i, tau))
        for i, row in enumerate(rows)
    ]
    matrix = model.tail_dependence_matrix(tau)
    for i, j in combinations(range(3), 2):
        truth = oracle.one_shared_factor([rows[i], rows[j]], [edges[i], edges[j]]) / tau
        assert model.tail_dependence(i, j, tau) == pytest.approx(truth, abs=7e-4)
        assert matrix[j, i] == pytest.approx(truth, abs=7e-4)


@pytest.mark.parametrize(("shock", "df"), [(0, None), (0.4, None), (0, 6)])
def test_every_pair_and_corner_matches_the_papers_simulation(shock, df):
    mu, sigma, u, v = market_like(5)
    sigma[[2, 4], 0] *= -1
    draws = oracle.simulate(mu, sigma, u, v, 400_000, shock=shock, df=df)
    model = LowerTriangularShock(mu, sigma, u, v, latent_df=df).adjusted({"s": shock}, keep_moments=False)
    for i, j in [(0, 1), (2, 1), (0, 4), (1, 4), (2, 4), (4, 3)]:
        for corner, signs in CORNERS.items():
            counted, error = oracle.counted_tail_dependence(draws, i, j, 0.02, signs)
            assert model.tail_dependence(i, j, 0.02, corner) == pytest.approx(counted, abs=4 * error + 0.002)
    assert np.mean(draws < [model.quantile(i, 0.01) for i in range(5)], axis=0) == pytest.approx(
        0.01, abs=6e-4
    )
    if df is None:
        assert model.correlation() == pytest.approx(np.corrcoef(draws.T), abs=0.01)
    else:
        assert np.isnan(model.correlation()[0, 1])
        assert model.rank_correlation() == pytest.approx(
            pd.DataFrame(draws[:60_000]).corr("spearman"), abs=0.025
        )


@pytest.mark.parametrize("link", [1.5, 2.0, 3.0])
def test_a_common_shock_is_integrated_across_the_kink_between_two_tails(link):
    sigma, v = [[1, 0], [2, 0.1]], [[1, 1], [link, 1]]
    model = LowerTriangularShock([0, 0], sigma, np.ones((2, 2)), v).adjusted({"s": 0.6}, keep_moments=False)
    rows = [[oracle.Part(1, 1, 1)], [oracle.Part(2, 1, link), oracle.Part(0.1, 1, 1)]]
    edges, scores = np.array([model.quantile(i, 0.001) for i in (0, 1)]), np.arange(-2, 6, 0.04)
    weights = 0.04 * np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)

    def probability(which):
        return weights @ [
            oracle.one_shared_factor(rows[which], edges[which] / w) for w in np.exp(0.6 * scores)
        ]

    assert [probability(slice(i, i + 1)) for i in (0, 1)] == pytest.approx([0.001] * 2, rel=7e-4)
    assert model.tail_dependence(0, 1, 0.001) == pytest.approx(probability(slice(2)) / 0.001, abs=7e-4)


def test_later_pairs_state_an_honest_error():
    """With only the market link left, a later pair has an exact answer: the one-factor model's."""
    misses = []
    for seed in range(8):
        mu, sigma, u, v = market_like(7, seed)
        exact = OneFactor(one_factor_table(mu, sigma, u, v))
        sigma[:, 1:] *= np.eye(7)[:, 1:]
        model = LowerTriangular(mu, sigma, u, v)
        gap = model.tail_dependence(5, 6, 0.001) - exact.tail_dependence(5, 6, 0.001)
        error = model.tail_dependence_error(5, 6, 0.001)
        assert 0 < error < 0.005
        misses.append(abs(gap) / error)
    assert max(misses) < 4


@pytest.mark.parametrize(("key", "pair"), [("v_3_2", (1, 2)), ("sigma_5_4", (3, 4)), ("v_5_1", (3, 4))])
def test_curves_do_not_jitter(key, pair):
    model = LowerTriangular(*market_like(5))
    values = np.linspace(-0.03, 0.03, 21) + (0 if key.startswith("sigma") else 2)
    curve = [model.adjusted({key: value}).tail_dependence(*pair, 0.001) for value in values]
    assert np.abs(np.diff(curve, 3)).max() < 1e-4


@pytest.mark.parametrize("corner", ["down", "up-down"])
@pytest.mark.parametrize("shock", [0, 0.3])
def test_all_pairs_at_once_give_corners_of_probability_tau(corner, shock):
    mu, sigma, u, v = market_like(9)
    sigma[3, 0], sigma[4, 4], sigma[5, 5], sigma[5, 0] = -0.6, 0.003, 0.1, -1
    model = OneFactorShock(one_factor_table(mu, sigma, u, v)).adjusted({"s": shock})
    pairs = list(combinations(range(9), 2))
    for pair, level in zip(pairs, model.joint_thresholds(pairs, 0.01, corner).level, strict=True):
        assert model.tail_dependence(*pair, level, corner) * level == pytest.approx(0.01, rel=2e-3)


@pytest.mark.parametrize(
    ("change", "corner", "limit", "near"),
    [
        ({"v_2_1": 1.8}, "down", 1, 0.1),
        ({"v_2_1": 1.3}, "down", 0, 0.001),
        ({"sigma_2_1": 1, "v_1_1": 2.5, "v_2_1": 2.5, "v_2_2": 2.5}, "down", 0.5, 0.01),
        ({"sigma_2_1": 2, "v_2_1": 2.5, "v_2_2": 2.5}, "down", 1, 0.05),
        ({"sigma_2_1": 0.8}, "up", 0, 0.001),
        ({"u_2_1": 2.5}, "up", 1, 0.02),
        ({"sigma_2_1": -0.5, "u_2_1": 3}, "up-down", 1, 0.01),
        ({"sigma_2_1": -0.5, "u_2_1": 3}, "down", 0, 0.001),
        ({"sigma_2_1": -0.5, "v_2_1": 3}, "down-up", 1, 0.01),
    ],
)
def test_the_limit_is_where_integration_heads(change, corner, limit, near):
    model = paper_example().adjusted(change)
    assert model.limit_tail_dependence(0, 1, corner) == limit
    assert model.tail_dependence(0, 1, 1e-14, corner) == pytest.approx(limit, abs=near)


def test_slow_convergence_matches_an_independent_implementation():
    model = paper_example().adjusted({"v_2_1": 1.8})
    curve = [model.tail_dependence(0, 1, tau) for tau in (1e-3, 1e-5, 1e-8, 1e-11)]
    assert curve == pytest.approx([0.14, 0.21, 0.65, 0.86], abs=0.006)


def test_limits_of_ties_gaussian_rows_t_factors_and_the_shock():
    ones = np.ones((3, 3))
    tied = LowerTriangular(np.zeros(3), ones, ones, 3 * ones)
    assert tied.limit_tail_dependence(1, 2) == pytest.approx(2 / 3)
    assert tied.tail_dependence(1, 2, 1e-13) == pytest.approx(2 / 3, abs=0.01)
    assert paper_example().adjusted({"sigma_2_1": 2}).limit_tail_dependence(0, 1, "up") == 0
    for v in (ones, np.array([[1.1, 1, 1], [1.2, 1.3, 1], [1, 1, 1]])):
        student = LowerTriangular(np.zeros(3), 0.7 + 0.3 * np.eye(3), ones, v, latent_df=5)
        assert 0.1 < student.limit_tail_dependence(0, 1) < 0.2
        assert student.tail_dependence(0, 1, 1e-11) == pytest.approx(
            student.limit_tail_dependence(0, 1), abs=0.01
        )
    shocked = LowerTriangularShock(np.zeros(3), ones, ones, ones).adjusted({"s": 0.2})
    assert np.isnan(shocked.limit_tail_dependence(0, 1))


@seeded
@given(
    u=st.floats(1, 20),
    v=st.floats(1, 20),
    a=st.floats(3, 50),
    z=arrays(float, 9, elements=st.floats(-30, 30)),
)
def test_g_is_inverted_and_differentiated(u, v, a, z):
    assert g(z, u, v, a) == pytest.approx(oracle.g(z, u, v, a))
    assert g_inverse(g(z, u, v, a), u, v, a) == pytest.approx(z, abs=1e-9)
    assert g_slope(z, u, v, a) == pytest.approx(oracle.g(z + 1e-20j, u, v, a).imag * 1e20)


def test_the_product_form_is_the_papers_equation_2():
    assert product_form(1.0, np.log(4), np.log(2)) == pytest.approx(2 * 1.125)


@seeded
@given(
    sigma=arrays(float, (4, 4), elements=st.floats(-5, 5)),
    own=arrays(float, 4, elements=st.floats(1e-3, 5)),
    tails=arrays(float, (2, 4, 4), elements=st.floats(1, 8)),
    tau=st.floats(1e-6, 0.9),
    corner=st.sampled_from(list(CORNERS)),
    pair=st.sampled_from([(0, 1), (2, 1), (2, 3), (3, 0), (1, 1)]),
    shock=st.sampled_from([0, 0, 0.5]),
    df=st.sampled_from([None, None, 3, 8]),
)
def test_any_valid_parameters_give_finite_results(sigma, own, tails, tau, corner, pair, shock, df):
    np.fill_diagonal(sigma, own)
    model = LowerTriangularShock(np.zeros(4), sigma, *tails, latent_df=df).adjusted({"s": shock})
    assert 0 <= model.tail_dependence(*pair, tau, corner) <= 1
    assert np.isfinite(model.tail_dependence_error(*pair, tau, corner))
    assert np.isfinite(model.sample(20)).all()
    assert (np.diff(model.quantile(3, [0.001, 0.5, 0.999])) > 0).all()
    if df is None:
        assert (np.abs(model.correlation()) <= 1).all()
        assert np.isfinite(model.logpdf(model.sample(20))).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.tail_dependence(0, 3, 0.01), "no asset 3"),
        (lambda m: m.tail_dependence("y1", "IBM", 0.01), "no asset 'IBM'"),
        (lambda m: m.tail_dependence(0, 1, 1.5), "tau must be between 0 and 1"),
        (lambda m: m.tail_dependence(0, 1, 1e-30), "at least 1e-14"),
        (lambda m: m.tail_dependence(0, 1, 0.01, "left"), "corner must be one of"),
        (lambda m: m.logpdf(np.zeros((5, 2))), "3 columns"),
        (lambda m: m.adjusted({"v_1_2": 2}), "no parameter 'v_1_2'"),
        (lambda m: m.adjusted({}, crash_shift=1e9), "crash shift must be at most 100"),
        (lambda m: m.adjusted({"v_2_1": 0.5}), "v₂₁ must be from 1"),
        (lambda m: LowerTriangular(m.mu, -m.sigma, m.u, m.v), "must be above 0"),
        (lambda m: LowerTriangular(m.mu, m.sigma[:2], m.u, m.v), "must be 3 × 3"),
        (lambda m: LowerTriangular(m.mu, m.sigma, m.u, m.v, a=2), "A must be 3 or more"),
        (lambda m: LowerTriangular.fit(m.sample(10)), "at least 50 days; got 10"),
        (lambda m: LowerTriangular.fit(m.sample(99)[:, [0, 1, 1]]), "y3 is a copy"),
        (lambda m: OneFactor.fit(m.sample(99)[:, [0, 1, 0]]), "y3 is a copy of the market"),
        (lambda m: OneFactor.fit(m.sample(99) * [1, 0, 1]), "y2 never changes"),
        (lambda m: OneFactor.fit(m.sample(99), "moments"), "method must be"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(TailVizError, match=message):
        call(paper_example())


def test_entries_above_the_diagonal_are_ignored():
    base, junk = paper_example(), np.triu(np.full((3, 3), np.nan), 1)
    model = LowerTriangular(base.mu, base.sigma + junk, base.u + junk, base.v + junk)
    assert model.tail_dependence("y2", "y3", 0.01) == base.tail_dependence(1, 2, 0.01)
