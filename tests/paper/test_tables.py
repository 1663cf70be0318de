"""The paper's tables on its own prices, against its values and an independent implementation's."""

import numpy as np
import pytest

from tailviz.paper import comparison, published, simulations
from tailviz.paper.figure_claims import figure_verdicts
from tailviz.paper.recorded import recorded_verdicts
from tailviz.paper.study import SECTORS, TECHNOLOGY, UNIVERSE
from tailviz.paper.table_claims import table_verdicts
from tailviz.paper.verdicts import DEPENDS, FAILS, HOLDS, NOT_RUN
from tailviz.scoring.kupiec import kupiec


@pytest.mark.parametrize(("table", "days"), [(published.TABLE_1A, 2076), (published.TABLE_1B, 2407)])
def test_published_statistics_follow_from_published_counts(table, days):
    statistics, counts = np.array(list(table.values())).reshape(-1, 2).T
    # The paper's first test period seems to be a day shorter, which moves the second decimal.
    assert kupiec(counts, days, 0.01).statistic == pytest.approx(statistics, abs=0.03)


def test_each_experiment_has_the_papers_count_of_returns(study):
    assert [len(dataset.returns) for dataset in study.datasets.values()] == [8302, 9627, 9690]
    assert "MSFT" not in study.datasets[UNIVERSE].names
    assert study.label.startswith("The paper's tickers and dates")


def test_crash_links_are_close_to_table_2(outcomes):
    gaps = (outcomes[UNIVERSE].parameters("paper") - published.TABLE_2)["v_market"].abs()
    assert gaps.median() < 0.03
    assert gaps.iloc[1:].median() < 0.03


def test_all_15_stocks_have_u_above_v(outcomes):
    stocks = outcomes[UNIVERSE].parameters("paper").iloc[1:]
    assert (stocks["u"] > stocks["v"]).sum() == 15


def test_one_factor_has_28_to_38_rejections_and_fewer_than_both_baselines(outcomes):
    run, rivals = outcomes[UNIVERSE].ours["paper"], outcomes[UNIVERSE].rivals
    assert len(run.coverage) == 120
    assert 28 <= run.rejections <= 38
    assert [rival.model.family.name for rival in rivals] == ["one-factor-normal", "one-factor-t"]
    assert run.rejections < min(rival.rejections for rival in rivals)


def test_scales_are_in_the_papers_units(outcomes):
    ours = outcomes[UNIVERSE].parameters("paper")
    assert ours.loc["SP500", "beta"] == pytest.approx(0.6814, abs=0.005)
    assert (ours - published.TABLE_2)[["alpha", "beta", "gamma"]].abs().median().max() < 0.01


@pytest.mark.parametrize(
    ("group", "independent"),
    [
        (TECHNOLOGY, [[8, 16, 26], [7, 12, 17], [6, 12, 14], [19, 28, 41], [14, 25, 28], [12, 19, 27]]),
        (SECTORS, [[20, 10, 22], [18, 8, 20], [18, 8, 18], [34, 18, 35], [25, 14, 25], [25, 13, 25]]),
    ],
)
def test_table_1_matches_an_independent_implementation(outcomes, group, independent):
    counts = np.array([run.coverage["violations"] for run in outcomes[group].runs])
    assert np.abs(counts - independent).max() <= 2


def test_published_cells_stand_beside_ours_in_the_papers_notation(outcomes):
    table = comparison.coverage_comparison(outcomes[TECHNOLOGY], beside_paper=True)
    assert list(table.columns[1:3]) == ["AAPL & IBM", "Published 1 & 2"]
    assert list(table.iloc[0, 2::2]) == ["6.96* (10/21)", "0.39 (18/21)", "0.83 (25/21)"]
    parameters = comparison.parameter_comparison(outcomes[UNIVERSE], beside_paper=True)
    assert list(parameters["Asset"][:6]) == ["SP500"] * 3 + ["AAPL"] * 3
    assert list(parameters["Source"][:3]) == ["Published", "Algorithm 1", "Likelihood"]


@pytest.mark.parametrize(
    ("words", "outcome", "results"),
    [
        ("all three technology pairs", DEPENDS, [True, False]),
        ("Every rival fails", HOLDS, [True]),
        ("pairs 1 & 2 and 2 & 3", HOLDS, [True, True]),
        ("every method fails", FAILS, [False, False]),
        ("beats its normal and t", HOLDS, [True, True]),
        ("no rally link", DEPENDS, [True, False]),
        ("Most stocks follow", HOLDS, [True, True]),
        ("The market itself", HOLDS, [True, True]),
    ],
)
def test_verdicts_follow_the_results(outcomes, words, outcome, results):
    (verdict,) = (each for each in table_verdicts(outcomes) if words in each.claim)
    assert (verdict.outcome, [check.holds for check in verdict.checks]) == (outcome, results)


def test_claims_without_prices_are_not_judged(outcomes):
    verdicts = table_verdicts({SECTORS: outcomes[SECTORS]})
    assert {each.where for each in verdicts if each.outcome != NOT_RUN} == {"Table 1b"}


def test_the_recorded_verdicts_are_what_the_papers_prices_give(outcomes):
    """After a change of method, record them again with scripts/record_verdicts.py."""
    figures = figure_verdicts(simulations.figure_1(), simulations.figure_2(), simulations.figure_3())
    assert recorded_verdicts() == (*figures, *table_verdicts(outcomes))
