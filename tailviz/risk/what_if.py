"""One question put to several models or scenarios, and their answers side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.scenario import Scenario
from tailviz.risk.backtest import VarBacktest
from tailviz.risk.loss import LossRisk, loss_risk
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.simulation import Outlook
from tailviz.risk.stress import Stress, StressResult, stress_test


@dataclass(frozen=True)
class RiskQuestion:
    """What is held, which stress to apply, and how rare a loss or a crash is meant."""

    portfolio: Portfolio
    stress: Stress = field(default_factory=Stress)
    tau: float = 0.01


@dataclass(frozen=True, eq=False)
class Answer:
    """One model's figures. Where it cannot simulate the stress, `stress` is None and `refusal` says why."""

    risk: LossRisk
    stress: StressResult | None
    refusal: str | None = None


@dataclass(frozen=True, eq=False)
class WhatIf:
    """A scenario, the fit that it moves, and the answers before and after, on the same draws."""

    scenario: Scenario
    fitted: Model
    before: Answer
    after: Answer


def answer(model: Model, outlook: Outlook, question: RiskQuestion, draws: int | None = None) -> Answer:
    if question.stress.asset is not None:
        model.position(question.stress.asset)
    risk = loss_risk(model, outlook, question.portfolio, question.tau, draws)
    try:
        return Answer(risk, stress_test(model, outlook, question.portfolio, question.stress, question.tau))
    except TailVizError as refusal:
        return Answer(risk, None, str(refusal))


def answer_table(answers: Mapping[str, Answer]) -> pd.DataFrame:
    """A row an answer. The stress columns are NaN where the stress was refused."""
    rows = {
        name: {
            "var": each.risk.var,
            "var_error": each.risk.var_error,
            "shortfall": each.risk.shortfall,
            "capped_shortfall": each.risk.capped_shortfall,
            "shortfall_error": each.risk.shortfall_error,
            "stress_probability": each.stress.probability if each.stress else np.nan,
            "stress_loss": each.stress.loss if each.stress else np.nan,
            "stress_loss_error": each.stress.loss_error if each.stress else np.nan,
        }
        for name, each in answers.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def backtest_table(backtests: Mapping[str, VarBacktest]) -> pd.DataFrame:
    """A row a model."""
    columns: tuple[str, ...] = ("violations", "expected", "p_value", "exact_p_value", "verdict")
    columns += ("shortfall_p_value", "shortfall_verdict", "borderline")
    rows = {name: [getattr(test, column) for column in columns] for name, test in backtests.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=list(columns))
