import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tailviz.formats import share
from tailviz.learn.same_correlation import market
from tailviz.models.corners import CORNERS
from tailviz.models.paper.lower_triangular import LowerTriangular, paper_example
from tailviz.models.scenario import CRASH_SHIFT, Scenario
from tailviz.pairs import sweep
from tailviz.pairs.exploration import Exploration
from tailviz.pairs.sweep import PairQuestion, Sweep
from tailviz.presentation.charts.cloud import corner_scatter
from tests.backtesting import verdicts_on

UNMOVED = Scenario("lower-triangular")


def normal_pair(rho, **options):
    flat = np.ones((2, 2))
    return LowerTriangular([0, 0], [[1, 0], [rho, np.sqrt(1 - rho**2)]], flat, flat, **options)


def residuals(model, days, seed=1):
    return pd.DataFrame(model.sample(days, seed), columns=model.names)


def finished_curve(lab, scenario, low=1, high=4):
    while (curve := lab.curve(scenario, "v_2_1", low, high, dragging=False)).draft:
        pass
    return curve


def test_the_sweep_passes_through_independent_values():
    lab = Exploration(paper_example(), PairQuestion(0, 1, 0.001, "down"))
    curve = finished_curve(lab, UNMOVED, 1.5, 3.0)
    assert curve.tail_dependence[[0, -1]] == pytest.approx([0.03964, 0.86801], abs=1e-3)
    assert curve.correlation[[0, -1]] == pytest.approx([0.44721, 0.57005], abs=1e-4)


def test_a_sweep_is_recomputed_only_when_another_slider_moves(monkeypatch):
    lab = Exploration(paper_example(), PairQuestion(0, 1, 0.01, "down"))
    first = finished_curve(lab, UNMOVED)
    with monkeypatch.context() as patch:
        patch.delattr(PairQuestion, "tail_dependence")
        again = lab.curve(UNMOVED.setting("v_2_1", 3.0), "v_2_1", 1, 4, dragging=True)
    other = finished_curve(lab, UNMOVED.setting("sigma_2_1", 1.0))
    assert np.array_equal(again.tail_dependence, first.tail_dependence)
    assert other.tail_dependence[0] > first.tail_dependence[0]


def test_a_costly_sweep_is_deferred_then_thinned_and_repeats_no_point(monkeypatch):
    measured = []
    # Each point takes one second of this clock.
    monkeypatch.setattr(sweep.time, "thread_time", lambda: len(measured))
    costly = Sweep(lambda value: measured.append(value) or (value**2, -value), 0, 32)
    for seconds, points, draft in ((0.5, 0, True), (4, 5, True), (6, 9, False), (99, 33, False)):
        costly.refine(seconds)
        assert (len(costly.curve().values), costly.curve().draft) == (points, draft)
    assert costly.curve().tail_dependence.tolist() == [value**2 for value in range(33)]
    assert sorted(measured) == list(range(33))


@pytest.mark.parametrize("corner", CORNERS)
@pytest.mark.parametrize("by_rank", [False, True])
def test_a_normal_pair_sits_on_the_normal_yardstick_in_every_corner(corner, by_rank, monkeypatch):
    if by_rank:
        monkeypatch.setattr(LowerTriangular, "pair_correlation", lambda *_: np.nan)
    signs = CORNERS[corner]
    lab = Exploration(normal_pair(0.6 * signs[0] * signs[1]), PairQuestion(0, 1, 0.05, corner))
    truth = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf([stats.norm.ppf(0.05)] * 2) / 0.05
    reading, yardsticks = lab.baseline, lab.yardsticks
    assert lab.normal(reading.correlation) == pytest.approx(truth, abs=0.008)
    assert np.interp(reading.correlation, yardsticks.correlation, yardsticks.normal) == pytest.approx(
        truth, abs=0.008
    )
    shown = corner_scatter(reading.draws, reading.edges, signs, lab.frame, "#000000", ("", ""))["data"][1]
    assert len(shown["x"]) == pytest.approx(truth * 0.05 * len(reading.draws), rel=0.3)
    assert np.sign([np.mean(shown["x"]), np.mean(shown["y"])]).tolist() == list(signs)


def test_a_student_t_latent_gets_spearmans_correlation():
    model = normal_pair(0.6, latent_df=5).adjusted({"v_2_1": 1.5})
    lab = Exploration(model, PairQuestion(0, 1, 0.01, "down"))
    assert lab.by_rank
    assert lab.baseline.correlation == pytest.approx(stats.spearmanr(model.sample(50_000, 7))[0], abs=0.015)


def test_the_count_tells_a_crash_link_from_chance_and_the_test_uses_the_last_days():
    question, linked = PairQuestion(0, 1, 0.01, "down"), paper_example().adjusted({"v_2_1": 3})
    calm = Exploration(normal_pair(0.5), question, residuals(normal_pair(0.5), 8000), 2000)
    days = residuals(linked, 8000)
    lab = Exploration(paper_example(), question, days, 2000)
    assert (calm.counts[0].excess, lab.counts[0].excess) == (0, 1)
    assert lab.pair_names == [("y1", "y2"), ("y1", "y3"), ("y2", "y3")]

    reading = lab.reading(UNMOVED.setting("v_2_1", 3.0))
    for names, each in zip(lab.pair_names, (reading, *reading.others), strict=True):
        edges = [float(linked.quantile(name, each.coverage.level)) for name in names]
        assert each.coverage.violations == (days[list(names)].iloc[-2000:] < edges).all(axis=1).sum()
    assert (reading.coverage.expected, reading.coverage.verdict) == (20, "passes")


@pytest.mark.parametrize("corner", CORNERS)
def test_the_labs_rows_are_those_of_the_coverage_page(corner):
    days = residuals(paper_example(), 2000)
    reading = Exploration(paper_example(), PairQuestion(2, 0, 0.05, corner), days, 2000).baseline
    table = verdicts_on(paper_example(), days, 0.05, corner, pairs=[(2, 0), (0, 1), (1, 2)])
    assert [each.coverage.violations for each in (reading, *reading.others)] == table["violations"].tolist()


@pytest.mark.parametrize(
    ("key", "low", "high", "tau", "others"),
    [
        ("v_2_1", 1, 4, 0.001, UNMOVED),
        (CRASH_SHIFT, 0, 2, 0.05, UNMOVED),
        # λ turns sharply where a heavy link's loading passes 0.
        ("sigma_2_1", -2, 2, 0.01, UNMOVED.setting("v_2_1", 4.0).setting(CRASH_SHIFT, 1.0)),
    ],
)
def test_a_drag_shows_the_exact_values_to_within_a_hair(key, low, high, tau, others):
    lab = Exploration(
        paper_example(), PairQuestion(0, 1, tau, "down"), residuals(paper_example(), 4000), 4000
    )
    for value in np.linspace(low, high, 33):
        lab.passing(others.setting(key, value), key, low, high)
    interpolated = 0
    for value in np.linspace(low + 0.01, high - 0.01, 40):
        scenario = others.setting(key, value)
        shown, exact = lab.passing(scenario, key, low, high), lab.reading(scenario)
        interpolated += shown.tail_dependence != exact.tail_dependence
        assert np.abs(shown.draws - exact.draws).mean() < 0.01
        for one, other in zip((shown, *shown.others), (exact, *exact.others), strict=True):
            assert one.tail_dependence == pytest.approx(other.tail_dependence, abs=0.0005)
            assert one.coverage.violations == pytest.approx(other.coverage.violations, abs=1)
            assert other.tail_dependence < 1e-4 or share(one.tail_dependence) == share(other.tail_dependence)
            assert one.limit == other.limit
    assert interpolated >= 10


def test_days_beyond_the_scatters_frame_stay_on_its_edge():
    days = np.array([[-1e9, -50.0], [0.0, 1e9]])
    figure = corner_scatter(days, (-2, -2), (-1, -1), ((-5, 5), (-5, 5)), "#000000", ("", ""))
    cloud, corner = figure["data"]
    assert (corner["x"], corner["y"]) == ([-4.85], [-4.85])
    assert [*cloud["x"], *cloud["y"]] == pytest.approx([-4.85, 0, -4.85, 4.85])


def test_a_scenario_is_the_same_whatever_the_order_of_its_moves():
    one = UNMOVED.setting("v_2_1", 2.0).setting(CRASH_SHIFT, 0.5).setting("u_2_1", 3.0)
    other = UNMOVED.setting("u_2_1", 3.0).setting("v_2_1", 2.0).setting(CRASH_SHIFT, 0.5)
    assert {one} == {other}
    assert one.apply(paper_example()).v[1].tolist() == [2.5, 1.5, 1]
    assert not one.setting("v_2_1", None).setting("u_2_1", None).setting(CRASH_SHIFT, None).moved


def test_homes_markets_share_a_correlation_but_not_their_crashes():
    normal, linked = market(1.0), market(2.2)
    for each in (normal, linked):
        assert np.corrcoef(each.days.T)[0, 1] == pytest.approx(0.5)
        assert (each.days < each.edges).sum(axis=0).tolist() == [50, 50]
    assert stats.normaltest(normal.days).pvalue.min() > 0.01
    assert linked.joint_days > 3 * normal.joint_days > 0
