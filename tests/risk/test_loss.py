import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from tailviz.errors import TailVizError
from tailviz.models.copulas.clayton import Clayton
from tailviz.models.elliptical.normal import Normal
from tailviz.models.elliptical.student_t import StudentT
from tailviz.models.paper.lower_triangular import LowerTriangular
from tailviz.risk.loss import loss_risk
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.simulation import Outlook
from tailviz.risk.simulator import Simulator

CORRELATION = np.array([[1, 0.6, 0.5], [0.6, 1, 0.3], [0.5, 0.3, 1]])
NAMES = ["M", "A", "B"]
OUTLOOK = Outlook(np.array([0.03, 0.1, -0.05]), np.array([3.0, 8.0, 5.0]))
HEDGED = Portfolio({"M": -0.4, "A": 0.9, "B": 0.5}, 2000)


def one_normal(mean, volatility, weight, tau, draws=None):
    outlook = Outlook(np.array([mean]), np.array([volatility]))
    return loss_risk(
        Simulator(Normal([0], [[1]], ["A"]), outlook), Portfolio({"A": weight}, 1000), tau, draws
    )


@pytest.mark.parametrize(("volatility", "tau"), [(1.5, 0.01), (20, 0.01), (20, 0.05), (5, 0.001)])
def test_one_long_asset_matches_the_lognormal_closed_forms(volatility, tau):
    risk = one_normal(0.2, volatility, 1, tau, draws=1_000_000)
    m, s, z = 0.002, volatility / 100, stats.norm.ppf(tau)
    var = 1000 * (1 - math.exp(m + s * z))
    shortfall = 1000 * (1 - math.exp(m + s**2 / 2) * stats.norm.cdf(z - s) / tau)
    assert abs(risk.var - var) < 3.5 * risk.var_error < 0.012 * var
    assert abs(risk.shortfall - shortfall) < 3.5 * risk.shortfall_error < 0.012 * shortfall


def test_a_short_under_a_normal_model_has_its_closed_form_with_no_cap():
    risk = one_normal(0, 40, -1, 0.01)
    s, z = 0.4, stats.norm.ppf(0.99)
    assert risk.var == pytest.approx(1000 * math.expm1(s * z), abs=3.5 * risk.var_error)
    shortfall = 1000 * (math.exp(s**2 / 2) * stats.norm.cdf(s - z) / 0.01 - 1)
    assert risk.shortfall == pytest.approx(shortfall, abs=3.5 * risk.shortfall_error)
    assert risk.unbounded_shorts == ()


def test_the_errors_match_the_asymptotic_formulas():
    risk = one_normal(0, 0.1, 1, 0.01, draws=1_000_000)
    tail = stats.truncnorm(stats.norm.ppf(0.99), np.inf)
    edge = tail.support()[0]
    assert risk.var_error == pytest.approx(math.sqrt(0.01 * 0.99 / 1e6) / stats.norm.pdf(edge), rel=0.15)
    variance = (tail.var() + 0.99 * (tail.mean() - edge) ** 2) / 1e4
    assert risk.shortfall_error == pytest.approx(math.sqrt(variance), rel=0.06)


def test_a_long_short_portfolio_and_its_contributions_match_an_independent_simulation():
    risk = loss_risk(Simulator(Normal(np.zeros(3), CORRELATION, NAMES), OUTLOOK), HEDGED)
    y = stats.multivariate_normal(cov=CORRELATION).rvs(1_500_000, random_state=99)
    by_asset = np.array([-800, 1800, 1000]) * (1 - np.exp((OUTLOOK.mean + OUTLOOK.volatility * y) / 100))
    losses = by_asset.sum(axis=1)
    var = np.quantile(losses, 0.99)
    assert risk.var == pytest.approx(var, abs=4 * risk.var_error)
    assert risk.shortfall == pytest.approx(losses[losses > var].mean(), abs=4 * risk.shortfall_error)
    shares = risk.contributions
    np.testing.assert_allclose(shares["shortfall"], by_asset[losses > var].mean(axis=0), atol=0.02 * var)
    np.testing.assert_allclose(shares["var"], by_asset[abs(losses - var) < 4].mean(axis=0), atol=0.02 * var)
    np.testing.assert_allclose(shares[["var", "shortfall"]].sum(), [risk.var, risk.shortfall])
    assert np.interp(0.05, risk.curve.index, risk.curve) == pytest.approx(np.quantile(losses, 0.95), rel=0.02)


def test_a_short_under_heavy_tails_has_a_var_but_no_shortfall():
    outlook = Outlook(np.zeros(1), np.array([20.0]))
    risk = loss_risk(Simulator(StudentT([0], [[1]], 4, ["A"]), outlook), Portfolio({"A": -1}, 1000), 0.05)
    t, edge = stats.t(4), stats.t(4).ppf(0.95)
    assert risk.var == pytest.approx(1000 * math.expm1(0.2 * edge), abs=3.5 * risk.var_error)
    assert (risk.shortfall, risk.unbounded_shorts) == (math.inf, ("A",))
    doubling = math.log(2) / 0.2
    capped = t.expect(lambda y: math.expm1(0.2 * y), lb=edge, ub=doubling) + t.sf(doubling)
    assert risk.capped_shortfall == pytest.approx(1000 * capped / 0.05, abs=3.5 * risk.shortfall_error)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("weights", [{"y1": 1, "y2": -1}, {"y1": 0.5, "y2": 0.5}])
def test_the_wildest_slider_positions_do_not_overflow(weights):
    model = LowerTriangular([0, 0], [[2, 0], [2, 2]], np.full((2, 2), 4), np.full((2, 2), 4))
    risk = loss_risk(Simulator(model, Outlook(np.zeros(2), np.full(2, 50.0))), Portfolio(weights, 1e18))
    assert np.isfinite([risk.var, risk.var_error, risk.capped_shortfall, risk.shortfall_error]).all()
    assert np.isfinite(risk.contributions).all(axis=None)


def test_memory_does_not_grow_with_the_draws():
    model = Normal(np.zeros(100), np.eye(100))
    tracemalloc.start()
    loss_risk(
        Simulator(model, Outlook(np.zeros(100), np.ones(100))), Portfolio.equal(model.names), draws=300_000
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300_000 * 100 * 8 / 2


@pytest.mark.parametrize(
    ("weights", "value", "message"),
    [
        ({"A": 0}, 1, "holds nothing"),
        ({"A": math.nan}, 1, "weight of A must be a number"),
        ({"A": "1"}, 1, "weight of A must be a number"),
        ({"A": 60, "B": 40}, 1, "0.25, or 25%"),
        ({"A": 1}, -5, "value must be above 0"),
        ({"Z": 1}, 1, "holds Z, which the data does not have"),
    ],
)
def test_bad_portfolios_are_refused_with_the_cause(weights, value, message):
    with pytest.raises(TailVizError, match=message):
        loss_risk(Simulator(Normal(np.zeros(3), CORRELATION, NAMES), OUTLOOK), Portfolio(weights, value))


def test_too_few_draws_and_pairwise_models_are_refused():
    with pytest.raises(TailVizError, match="draws must be from 20,000"):
        one_normal(0, 1, 1, 0.01, draws=500)
    pairwise = Clayton.fit(Normal(np.zeros(3), CORRELATION).sample(200))
    with pytest.raises(TailVizError, match="cannot describe a portfolio"):
        loss_risk(Simulator(pairwise, OUTLOOK), Portfolio({"y1": 1}))
