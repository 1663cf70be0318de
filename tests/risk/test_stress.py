import math

import numpy as np
import pytest
from scipy import stats

from tailviz.errors import TailVizError
from tailviz.models.copulas.elliptical import GaussianCopula
from tailviz.models.copulas.historical import Historical
from tailviz.models.elliptical.normal import Normal
from tailviz.models.paper.lower_triangular import LowerTriangular
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import RiskQuestion, Stress
from tailviz.risk.simulation import Outlook
from tailviz.risk.simulator import Simulator
from tailviz.risk.stress import stress_test
from tailviz.risk.what_if import answer

SIGMA = np.array([[0.6, 0, 0], [0.35, 0.5, 0], [0.3, 0.1, 0.5]])
U, V = np.full((3, 3), 1.3), np.array([[1.7, 1, 1], [2.0, 1.5, 1], [1.4, 1.5, 1.5]])
MODEL = LowerTriangular(np.zeros(3), SIGMA, U, V, ["M", "A", "B"])
OUTLOOK = Outlook(np.array([0.03, 0.1, -0.05]), np.array([1.5, 4.0, 2.5]))
PORTFOLIO = Portfolio({"A": 0.9, "B": -0.3}, 1000)


@pytest.fixture(scope="module")
def simulated():
    """Simple returns straight from the paper's formula."""
    z = np.random.default_rng(5).standard_normal((1_000_000, 1, 3))
    y = (SIGMA * z * (U**z / 4 + V**-z / 4 + 1)).sum(axis=2)
    return np.exp((OUTLOOK.mean + OUTLOOK.volatility * y) / 100) - 1


@pytest.mark.parametrize("stress", [Stress(), Stress("A", one_in=50), Stress(fall=4), Stress("B", fall=6)])
def test_stress_matches_an_independent_simulation(simulated, stress):
    result = stress_test(Simulator(MODEL, OUTLOOK), PORTFOLIO, stress)
    position = MODEL.position(stress.asset or "M")
    own = simulated[:, position]
    edge = -stress.fall / 100 if stress.fall else np.quantile(own, 1 / stress.one_in)
    days = simulated[own <= edge]
    losses = days @ [0, -900, 300]

    assert result.probability == pytest.approx(len(days) / len(own), rel=0.03)
    assert result.fall == pytest.approx(-100 * edge, rel=0.015)
    assert result.loss == pytest.approx(
        losses.mean(), abs=4 * math.hypot(result.loss_error, stats.sem(losses))
    )
    assert result.assets["loss"].sum() == pytest.approx(result.loss)
    np.testing.assert_allclose(result.assets["fall"], -100 * days.mean(axis=0), rtol=0.06)
    crashes = np.delete(days <= np.quantile(simulated, 0.01, axis=0), position, axis=1).sum(axis=1)
    np.testing.assert_allclose(result.crash_together, [(crashes >= k).mean() for k in (1, 2)], atol=0.035)
    assert result.unbounded_shorts == (() if stress.asset == "B" else ("B",))


def test_the_crash_chance_on_the_worst_day_in_100_is_the_tail_dependence():
    chances = stress_test(Simulator(MODEL, OUTLOOK), PORTFOLIO, Stress()).assets["crash_chance"]
    np.testing.assert_allclose(chances, [MODEL.tail_dependence(0, i, 0.01) for i in range(3)], atol=0.012)


def test_a_one_in_a_million_fall_matches_the_normal_closed_form():
    model = Normal([0, 0], [[1, 0.6], [0.6, 1]], ["M", "A"])
    outlook = Outlook(np.zeros(2), np.array([2.0, 3.0]))
    result = stress_test(Simulator(model, outlook), Portfolio({"A": 1}, 1000), Stress(fall=9))
    edge = math.log(0.91) / 0.02
    assert result.probability == pytest.approx(stats.norm.cdf(edge), rel=1e-4)
    growth = math.exp(0.03**2 / 2) * stats.norm.cdf(edge - 0.6 * 0.03) / stats.norm.cdf(edge)
    assert result.loss == pytest.approx(1000 * (1 - growth), abs=4 * result.loss_error)
    assert result.loss_error < 0.005 * result.loss


@pytest.mark.parametrize(
    ("model", "stress", "message"),
    [
        (Normal(np.zeros(3), np.eye(3), MODEL.names), Stress(fall=30), "less than one chance in a billion"),
        (
            MODEL.adjusted({"v_3_1": 4, "u_3_1": 4}),
            Stress("B", one_in=1e9),
            "too rare to simulate",
        ),
        (GaussianCopula.fit(MODEL.sample(500)), Stress(one_in=1e4), "no fall beyond its training days"),
        (Historical.fit(MODEL.sample(500)), Stress(), "too few for an average"),
    ],
)
def test_a_stress_too_rare_to_simulate_is_refused_and_the_var_still_given(model, stress, message):
    found = answer(Simulator(model, OUTLOOK), RiskQuestion(Portfolio.equal(model.names), stress=stress))
    assert found.stress is None
    assert message in found.refusal
    assert found.risk.var > 0


@pytest.mark.parametrize("given", [{"fall": 0}, {"fall": 100}, {"one_in": 1}, {"fall": 5, "one_in": 100}])
def test_impossible_stresses_are_refused(given):
    with pytest.raises(TailVizError):
        Stress(**given)


def test_the_rarest_stress_on_offer_is_answered():
    assert stress_test(Simulator(MODEL, OUTLOOK), PORTFOLIO, Stress(one_in=1e9)).probability == 1e-9


def test_crash_links_raise_the_stress_loss_smoothly_on_fixed_draws():
    losses = [
        stress_test(
            Simulator(MODEL.adjusted({}, crash_shift=shift), OUTLOOK), Portfolio({"B": 1}), Stress()
        ).loss
        for shift in (0, 0.01, 0.02, 0.03)
    ]
    steps = np.diff(losses)
    assert steps.min() > 0.9 * steps.max() > 0
