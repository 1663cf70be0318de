"""What `tailviz risk --json` prints. A figure that is missing, infinite or refused is null."""

from typing import Any

from tailviz.analysis.assessment import Assessment
from tailviz.analysis.decisions import Decisions
from tailviz.data.findings import iso
from tailviz.presentation.answer_json import answer_values, figure_values
from tailviz.presentation.decisions import asked_values
from tailviz.presentation.risk import assessment_headline
from tailviz.risk.what_if import backtest_table


def risk_values(assessment: Assessment) -> dict[str, Any]:
    dataset, question = assessment.analysis.dataset, assessment.analysis.question
    tests = backtest_table(assessment.var_tests).to_dict(orient="index")
    fit = {"fitted_from": iso(assessment.fit.dates[0]), "fitted_to": iso(assessment.fit.dates[-1])}
    records = {
        name: {
            "backtest": tests.get(name),
            "record": {
                "var_failed": each.var_failed,
                "shortfall_failed": each.shortfall_failed,
                "pairs_failed": each.pairs_failed,
            }
            | {"rejections": each.rejections, "pairs": each.pair_count},
            "headline": assessment_headline(assessment, name),
        }
        for name, each in assessment.records.items()
    }
    return {
        "last_date": iso(dataset.returns.index[-1]),
        "period": dataset.period,
        "tau": question.tau,
        "value": question.portfolio.value,
        "currency": question.portfolio.currency,
        "weights": question.portfolio.weights,
        "model_in_force": assessment.analysis.model_in_force,
        "headline": records[assessment.analysis.model_in_force]["headline"],
        "untested": assessment.analysis.forecaster.untested is not None,
        "models": {
            name: fit | answer_values(each) | records[name] for name, each in assessment.answers.items()
        },
        "scenarios": {
            name: {"model": each.scenario.model, "unmoved": figure_values(each.before)}
            | fit
            | answer_values(each.after)
            for name, each in assessment.what_ifs.items()
        },
        "horizon": question.horizon.days if question.horizon else 1,
        **asked_values(Decisions(assessment.analysis, assessment.analysis.model_in_force, assessment.draws)),
    }
