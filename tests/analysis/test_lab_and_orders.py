from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tailviz.analysis.lab import explore
from tailviz.analysis.orders import OrderStudy
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.tables import Dataset
from tailviz.models.paper.lower_triangular import LowerTriangular
from tailviz.models.scenario import Scenario
from tailviz.pairs.sweep import PairQuestion
from tailviz.presentation.lab import table
from tailviz.settings import Settings

MODEL = "lower-triangular"
QUESTION = PairQuestion(0, 1, 0.05, "down")


def analysis_of(dataset, name=MODEL):
    return Pipeline.of_returns(dataset, Settings(), [name]).asking(tau=QUESTION.tau)


def with_young_asset(dataset, real_days):
    returns = dataset.returns.copy()
    returns.iloc[:-real_days, 1] = np.nan
    return replace(dataset, returns=returns)


def test_the_labs_coverage_test_is_the_analysiss(dataset):
    analysis, scenario = analysis_of(dataset), Scenario(MODEL, (("v_2_1", 3.0),))
    reading = explore(analysis, "fixed", QUESTION, 0.95, in_full=True).reading(scenario)
    counts = [pair.coverage.violations for pair in (reading, *reading.others)]
    assert counts == analysis.tested_scenario(scenario).violations.tolist()
    assert explore(analysis, "latest", QUESTION, 0.95, in_full=True).baseline.coverage is None


@pytest.mark.parametrize(("real_days", "has_verdict"), [(600, True), (200, False)])
def test_the_lab_counts_a_young_assets_real_days_only(dataset, real_days, has_verdict):
    lab = explore(analysis_of(with_young_asset(dataset, real_days)), "fixed", QUESTION, 0.95, in_full=True)
    assert [count.tail_days for count in lab.counts] == [real_days // 20, 800 // 20, real_days // 20]
    assert (lab.test_days, lab.young) == (real_days // 4, ["A1"])
    assert (table(lab, lab.baseline, "day").rows[0][-1] != "? Untested") == has_verdict


def test_order_changes_nothing_for_a_symmetric_model(dataset):
    study = OrderStudy(analysis_of(dataset, "normal"), "normal")
    assert not study.is_fitted
    orders = study.table(("A2", "A0"), "down-up", 0.95)
    assert study.is_fitted and orders["order"].nunique() == 6
    assert np.ptp(orders[["tail_dependence", "violations", "test_score"]].to_numpy(), axis=0).max() < 1e-9


def test_the_true_order_of_a_lower_triangular_model_scores_best():
    truth = LowerTriangular([0, 0], [[1, 0], [0.8, 0.6]], np.ones((2, 2)), [[1.5, 1], [3, 1.2]])
    returns = pd.DataFrame(truth.sample(6000), pd.bdate_range("2000-01-03", periods=6000), list("AB"))
    analysis = analysis_of(Dataset(returns, "simulated"))
    orders = OrderStudy(analysis, MODEL).table(("A", "B"), "down", 0.95)
    assert orders["order"].tolist() == [("A", "B"), ("B", "A")]
    assert orders["test_score"][0] > orders["test_score"][1] + 0.01
    assert orders["tail_dependence"][0] == pytest.approx(truth.tail_dependence(0, 1, 0.05), abs=0.03)
    tested = analysis.tested().results[MODEL]
    assert (orders["violations"][0], orders["test_score"][0]) == (tested.violations[0], tested.log_score)


def test_the_order_study_scores_a_young_assets_real_days_only(dataset):
    analysis = analysis_of(with_young_asset(dataset, 400))
    orders, fit = OrderStudy(analysis, MODEL).table(("A0", "A1"), "down", 0.95), analysis.forecast_of().fixed
    real = fit.filtered.residuals.iloc[: fit.filtered.train_days].dropna()
    assert len(real) == 300 and orders["train_score"].notna().all()
    assert orders["train_score"][0] == pytest.approx(fit.model.logpdf(real).mean())
