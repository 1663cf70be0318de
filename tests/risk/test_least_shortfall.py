import numpy as np
import pytest
from scipy import optimize, sparse

from tailviz.errors import TailVizError
from tailviz.risk.least_shortfall import least_shortfall
from tailviz.risk.questions import Limits
from tailviz.risk.walk_forward import minimum_variance

TAU = 0.05
RNG = np.random.default_rng(0)
RETURNS = 0.01 * (
    RNG.standard_t(4, (1500, 1)) * [1, 1, 0.5, -0.2, 1.5] + RNG.standard_t(4, (1500, 5)) * [1, 2, 1, 3, 1]
)
EQUAL = np.full(5, 0.2)


def shortfall(weights):
    return np.sort(RETURNS @ -weights)[-round(TAU * len(RETURNS)) :].mean()


def primal_optimum(held, limits, total):
    """The textbook programme on every draw, in the weights, their changes, the VaR and each excess."""
    draws, count = RETURNS.shape
    eye, ones = sparse.eye_array(count), np.ones((1, count))
    rules = sparse.block_array(
        [
            [-RETURNS, None, -np.ones((draws, 1)), -sparse.eye_array(draws)],
            [eye, -eye, None, None],
            [-eye, -eye, None, None],
            [None, ones, None, None],
        ]
    )
    turnover = 9 if limits.max_turnover is None else limits.max_turnover
    return optimize.linprog(
        np.r_[np.zeros(2 * count), 1, np.full(draws, 1 / (TAU * draws))],
        rules,
        np.r_[np.zeros(draws), held, -held, 2 * turnover],
        [np.r_[np.ones(count), np.zeros(count + 1 + draws)]],
        [total],
        [(0, limits.max_weight)] * count + [(0, None)] * count + [(None, None)] + [(0, None)] * draws,
    ).fun


@pytest.mark.parametrize(
    ("held", "limits", "total"),
    [
        (EQUAL, Limits(), 1),
        (EQUAL, Limits(0.25), 1),
        (EQUAL, Limits(0.2), 1),
        (EQUAL, Limits(0.3, 0.1), 1),
        (EQUAL, Limits(max_turnover=0), 1),
        (EQUAL / 2, Limits(0.15), 0.5),
        (np.array([0.9, -0.3, 0.2, 0.1, 0.1]), Limits(0.5, 0.45), 1),
    ],
)
def test_the_optimum_is_that_of_the_whole_programme(held, limits, total):
    weights = least_shortfall(RETURNS, TAU, held, limits)
    assert shortfall(weights) == pytest.approx(primal_optimum(held, limits, total), rel=1e-7)
    assert weights.sum() == pytest.approx(total)
    assert 0 <= weights.min() <= weights.max() <= limits.max_weight
    assert limits.max_turnover is None or np.abs(weights - held).sum() / 2 <= limits.max_turnover + 1e-7


@pytest.mark.parametrize(
    ("limits", "message"), [(Limits(0.1), "at least 20% in one"), (Limits(0.3, 0.2), "turnover of 30%")]
)
def test_limits_that_cannot_be_met_name_what_would_do(limits, message):
    with pytest.raises(TailVizError, match=message):
        least_shortfall(RETURNS, TAU, np.array([0.6, 0.1, 0.1, 0.1, 0.1]), limits)


def test_minimum_variance_has_its_closed_form_where_no_bound_holds():
    returns = RETURNS[:, :4]
    inverse = np.linalg.solve(np.cov(returns.T), np.ones(4))
    np.testing.assert_allclose(minimum_variance(returns, 1, 1), inverse / inverse.sum(), atol=1e-5)
    assert minimum_variance(returns, 1, 0.3).max() == pytest.approx(0.3)
