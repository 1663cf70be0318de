import numpy as np
import pytest
from scipy import stats

from tailviz.models.copulas.historical import Historical
from tailviz.models.elliptical.normal import Normal

TRUTH = Normal([0, 0], [[1, 0.5], [0.5, 1]])


def test_corners_are_counts_of_days():
    first = np.arange(99.0)
    second = first.copy()
    second[[0, 1, 97, 98]] = second[[98, 97, 1, 0]]
    model = Historical.fit(np.column_stack([first, second]))
    assert model.tail_dependence(0, 1, 0.1) == pytest.approx(8 / 10)
    assert model.tail_dependence(0, 1, 0.1, "down-up") == pytest.approx(2 / 10)
    assert model.tail_dependence(0, 1, 0.001) == 0


@pytest.mark.parametrize("tau", [1e-5, 0.0137, 0.5, 0.9999])
def test_joint_level_is_a_quantile_of_the_milder_rank(tau):
    days = TRUTH.sample(500).round(1)
    milder = np.maximum(stats.rankdata(days[:, 0]), stats.rankdata(-days[:, 1])) / 501
    level = Historical.fit(days).joint_thresholds([(0, 1)], tau, "down-up").level
    assert level == pytest.approx(np.quantile(milder, tau, method="weibull"))


def test_margins_are_order_statistics_and_stop_at_the_worst_day():
    days, p = TRUTH.sample(500), [1e-6, 0.01, 0.4, 0.999999]
    assert Historical.fit(days).quantile(1, p) == pytest.approx(np.quantile(days[:, 1], p, method="weibull"))


def test_corners_are_hit_as_often_as_promised_on_new_days():
    def true_probability(seed):
        edges = Historical.fit(TRUTH.sample(1000, seed)).joint_thresholds([(0, 1)], 0.01)
        return stats.multivariate_normal(cov=TRUTH.covariance).cdf([edges.first[0], edges.second[0]])

    assert np.mean([true_probability(seed) for seed in range(150)]) == pytest.approx(0.01, rel=0.08)
