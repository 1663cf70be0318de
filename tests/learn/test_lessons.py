"""The lessons' numbers, and that each thing to try turns out as its words say."""

import numpy as np
import pytest
from scipy import stats

from tailviz.data.sample import sample_quotes
from tailviz.learn.dependence import DRAWN_DAYS, levers, same_correlation, shocks
from tailviz.learn.history import clustering, moving_count, tail_count
from tailviz.learn.power import power
from tailviz.learn.shape import bend
from tailviz.presentation.charts.lessons import days_figure


def test_with_no_bend_both_forms_are_the_normal():
    result = bend(1, 1, 4)
    for shape in (result.bent, result.older):
        assert shape.density == pytest.approx(stats.norm.pdf(shape.quantiles))


@pytest.mark.parametrize(("u", "v", "a"), [(1.5, 2, 4), (4, 4, 3), (1, 3, 20)])
def test_both_forms_follow_the_papers_equations_and_are_densities(u, v, a):
    z, result = stats.norm.ppf(0.001), bend(u, v, a)
    assert result.bent.worst == pytest.approx(z * (u**z + v**-z + a) / (a + 2), rel=1e-3)
    assert result.older.worst == pytest.approx(z * (u**z + a) * (v**-z + a) / (a + 1) ** 2, rel=1e-3)
    for shape in (result.bent, result.older):
        assert np.trapezoid(shape.density, shape.quantiles) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("correlation", [0, 0.5, 0.95])
def test_correlation_holds_still_while_the_shared_tail_grows(correlation):
    flat, heavy = same_correlation(correlation, 1), same_correlation(correlation, 4)
    assert [flat.linked.correlation, heavy.linked.correlation] == pytest.approx([correlation] * 2, abs=1e-9)
    assert flat.linked.tail_dependence == pytest.approx(flat.normal.tail_dependence, abs=1e-3)
    assert (heavy.linked.tail_dependence > flat.linked.tail_dependence + 0.1) == (correlation > 0)


def test_the_days_drawn_show_the_tail_dependence_that_is_stated():
    world = same_correlation(0.8, 3).linked
    assert (world.days < world.edges).all(axis=1).sum() == pytest.approx(
        DRAWN_DAYS * 0.01 * world.tail_dependence, abs=12
    )


@pytest.mark.parametrize("tau", [0.005, 0.05, 0.0333, 0.25])
def test_the_count_is_the_overlap_of_the_worst_days(tau):
    returns = np.log(sample_quotes().values[["AAPL", "JPM"]]).diff().tail(2000)
    worst = [set(returns[name].nsmallest(int(2000 * tau)).index) for name in returns]
    result = tail_count(tau)
    _, alone, both = days_figure(result, ("A", "B"), "%", (-12, 8), count_first=True)["data"]
    assert result.joint_days == len(both["x"]) == len(worst[0] & worst[1])
    assert result.tail_days == result.joint_days + len(alone["x"]) == len(worst[0])


def test_the_link_moves_beyond_luck_and_a_long_window_is_steady_but_late():
    returns = np.log(sample_quotes().values[["SP500", "AAPL"]]).diff().tail(3 * 252)
    short, usual, long = map(moving_count, (1, 3, 15))
    assert (
        usual.shares[-1]
        == len(set.intersection(*(set(returns[n].nsmallest(37).index) for n in returns))) / 37
    )
    assert usual.luck == pytest.approx(stats.binom.ppf([0.025, 0.975], 37, usual.overall) / 37)
    assert ((usual.shares < usual.luck[0]) | (usual.shares > usual.luck[1])).mean() > 0.15
    assert np.diff(short.shares).std() > 5 * np.diff(long.shares).std()
    assert long.shares[-1] < usual.shares[-1] - 0.1


def test_the_crash_link_reaches_half_with_far_less_correlation_than_sigma():
    by_link, by_sigma = levers({"v_2_1": 2.25}), levers({"sigma_2_1": 1.5})
    assert by_link.start.down == pytest.approx(0.03964, abs=1e-3)
    assert [by_link.now.down, by_sigma.now.down] == pytest.approx([0.5, 0.5], abs=0.02)
    assert by_link.now.correlation < 0.52 < 0.8 < by_sigma.now.correlation
    assert levers({"u_2_1": 3}).now.up > 0.5


def test_the_heavier_shock_decides_whether_stocks_crash_together():
    start, linked, parted = (
        shocks(*values).stocks.tail_dependence for values in [(2, 1.6), (3, 1.6), (3, 4)]
    )
    assert linked > 2 * start
    assert parted < linked / 4


def test_the_filter_spreads_the_worst_days_but_leaves_deep_ones():
    raw, filtered = clustering(0), clustering(1)
    busiest = [np.bincount(each.years[each.worst].astype(int)).max() for each in (raw, filtered)]
    assert raw.sentence.startswith(f"2008 holds {busiest[0]} of the 83 worst days")
    assert busiest[1] < busiest[0] / 2
    assert filtered.moves.min() < -6


@pytest.mark.parametrize(("days", "ratio"), [(250, 0.2), (2000, 1), (2000, 1.3), (10000, 1.2)])
def test_power_matches_simulated_tests(days, ratio):
    counts = np.random.default_rng(0).binomial(days, ratio * 0.01, 100_000)
    gain = stats.binom.logpmf(counts, days, counts / days) - stats.binom.logpmf(counts, days, 0.01)
    assert power(days, ratio).rejection == pytest.approx((2 * gain > 3.8415).mean(), abs=0.006)
