from dataclasses import replace

import numpy as np
import pytest

from tailviz.paper import figure_claims, simulations
from tailviz.paper.verdicts import FAILS, HOLDS, Check, Verdict, tally


def outcomes_of(verdicts):
    return [verdict.outcome for verdict in verdicts]


@pytest.fixture(scope="module")
def figure_1():
    return simulations.figure_1()


@pytest.mark.parametrize(
    ("panel", "value", "tail_dependence", "correlation"),
    [
        (0, 2, 0.64204, 0.89443),
        (1, 3, 0.86801, 0.57005),
        (2, 0.5, 0.05829, 0.54772),
        (3, 3, 0.67217, 0.63404),
    ],
)
def test_figure_1_passes_through_independent_values(figure_1, panel, value, tail_dependence, correlation):
    sweep = figure_1.sweeps[panel]
    assert np.interp(value, sweep.values, sweep.tail_dependence) == pytest.approx(tail_dependence, abs=1e-3)
    assert np.interp(value, sweep.values, sweep.correlation) == pytest.approx(correlation, abs=1e-4)


def test_figure_1_verdicts_turn_when_the_sweeps_are_swapped(figure_1):
    swapped = simulations.Figure1(figure_1.crash_links, figure_1.loadings)
    assert outcomes_of(figure_claims.figure_1_verdicts(figure_1)) == [HOLDS, HOLDS]
    assert outcomes_of(figure_claims.figure_1_verdicts(swapped)) == [FAILS, FAILS]


def test_the_model_misses_a_t_deep_in_the_tail(few_draws):
    reports = []
    figure = simulations.figure_2(progress=lambda done, total, what: reports.append((done, total)))
    assert reports == [(0, 2), (1, 2)]
    draws = figure.truth.model.sample(1_000_000, seed=1)
    together = (draws[:, :2] < np.quantile(draws[:, :2], 0.01, axis=0)).all(axis=1).mean() / 0.01
    assert figure.truth.values[0, list(simulations.TAUS).index(0.01)] == pytest.approx(together, abs=0.012)
    assert all(fit.values[0, 0] < 0.05 < 0.13 < figure.truth.values[0, 0] for fit in figure.fits)
    assert figure_claims.figure_2_verdicts(figure)[1].outcome == FAILS
    perfect = replace(figure, fits=(figure.truth,))
    assert outcomes_of(figure_claims.figure_2_verdicts(perfect)) == [HOLDS, HOLDS]


def test_a_t_misses_the_crash_link(few_draws):
    figure = simulations.figure_3()
    gap = figure.widest_gap(figure.fits[0])
    assert (gap.pair, gap.tau) == ((0, 1), 0.001)
    assert gap.truth > 4 * gap.fitted
    assert outcomes_of(figure_claims.figure_3_verdicts(figure)) == [HOLDS]
    assert outcomes_of(figure_claims.figure_3_verdicts(replace(figure, fits=(figure.truth,)))) == [FAILS]


def test_evidence_says_which_estimator_fails():
    split = Verdict("", "", "", (Check(True, "7 stocks", "paper"), Check(False, "none", "mle")))
    agreed = Verdict("", "", "", (Check(False, "none", "paper"), Check(False, "none", "mle")))
    assert split.evidence == ("By Algorithm 1 it holds: 7 stocks.", "By likelihood it does not: none.")
    assert agreed.evidence == ("By both estimators: none.",)
    assert tally([split, agreed, agreed]) == "Of 3 claims, 1 depends on the estimator and 2 do not hold."
