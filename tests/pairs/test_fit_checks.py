import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tailviz.models.corners import CORNERS
from tailviz.models.elliptical.normal import Normal
from tailviz.models.elliptical.student_t import StudentT
from tailviz.pairs.counted import count_excess, empirical_tail_curve
from tailviz.pairs.fit_checks import quantile_pairs, tail_curve
from tailviz.pairs.order import other_orders
from tailviz.pairs.sweep import PairQuestion
from tailviz.presentation.fit import headline

RHO = np.array([[1, 0.5, -0.4], [0.5, 1, 0], [-0.4, 0, 1]])
HEAVY = pd.DataFrame(StudentT(np.zeros(3), RHO, 3).sample(8000), columns=list("ABC"))


@pytest.mark.parametrize("corner", CORNERS)
def test_verdicts_agree_with_the_band_that_is_drawn(corner):
    days = HEAVY[:2000].round(1)
    excess = count_excess(days, 0.02, corner)
    for i, j in ((0, 1), (2, 0), (1, 2)):
        band = empirical_tail_curve(days.iloc[:, i], days.iloc[:, j], 0.02, corner).iloc[0]
        assert (excess.tail_days[i, j], excess.joint_days[i, j]) == (band["tail_days"], band["joint_days"])
        normal = excess.normal[i, j]
        assert excess.verdict[i, j] == int(band["low"] > normal) - int(band["high"] < normal)


def test_a_t_is_found_out_and_a_normal_seldom_accused():
    assert (count_excess(HEAVY, 0.01).pair_verdicts() == 1).all()
    normal = pd.DataFrame(Normal(np.zeros(40), 0.5 + 0.5 * np.eye(40)).sample(5000))
    assert np.abs(count_excess(normal, 0.01).pair_verdicts()).mean() < 0.05


@pytest.mark.parametrize(
    ("days", "question", "expected"),
    [
        (HEAVY, PairQuestion(0, 1, 0.01, "down"), "That is clearly more than"),
        (HEAVY, PairQuestion(2, 0, 0.01, "down-up"), "On C's worst day in 100, A had one of its best"),
        (HEAVY[:100], PairQuestion(0, 1, 0.01, "up"), "That is within chance of"),
        (HEAVY[:99], PairQuestion(0, 1, 0.01, "down"), "Too few days to tell"),
    ],
)
def test_headline_follows_the_counts(days, question, expected):
    assert expected in headline(
        count_excess(days, question.tau, question.corner), tuple("ABC"), question, "day"
    )


def test_a_curve_passes_through_the_chosen_tau():
    curve = tail_curve(Normal([0, 0], np.eye(2)), PairQuestion(0, 1, 0.0123, "down"))
    assert curve.values == pytest.approx(curve.taus)
    assert curve.at(0.0123) == pytest.approx((0.0123, 0))


def test_quantile_plot_keeps_the_extremes_and_puts_a_perfect_sample_on_the_diagonal():
    perfect = pd.DataFrame(stats.norm.ppf(np.arange(1, 5000) / 5000))
    observed, (fitted,) = quantile_pairs([Normal([0], [[1]])], perfect, 0)
    assert observed == pytest.approx(fitted)
    assert observed[[0, 1, -1]] == pytest.approx(perfect[0].to_numpy()[[0, 1, -1]])


@pytest.mark.parametrize(("count", "others"), [(1, 0), (2, 1), (3, 5), (4, 5), (40, 5)])
def test_other_orders_are_distinct_permutations(count, others):
    names = tuple(map(str, range(count)))
    orders = other_orders(names)
    assert len({names, *orders}) == len(orders) + 1 == others + 1
    assert all(sorted(order) == sorted(names) for order in orders)


@pytest.mark.parametrize("corner", CORNERS)
def test_each_pair_is_counted_on_the_days_that_both_have(corner):
    days = HEAVY[:2000].copy()
    days.iloc[:700, 0] = days.iloc[:1200, 2] = np.nan
    excess = count_excess(days, 0.05, corner)
    signs = [1 if side == "down" else -1 for side in (corner.split("-") * 2)[:2]]
    for i, j in ((0, 1), (1, 0), (2, 0), (1, 2)):
        pair = days.iloc[:, [i, j]].dropna()
        in_tail = (pair * signs).rank() <= len(pair) // 20
        assert excess.tail_days[i, j] == len(pair) // 20
        assert excess.joint_days[i, j] == in_tail.all(axis=1).sum()
        assert excess.correlation[i, j] == pytest.approx(pair.corr().iloc[0, 1])
