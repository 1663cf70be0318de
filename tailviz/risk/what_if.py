"""One question put to several models or scenarios, and their answers side by side."""

from collections.abc import Mapping
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
import pandas as pd

from tailviz.errors import TailVizError
from tailviz.models.base import Model
from tailviz.models.scenario import Scenario
from tailviz.risk.backtest import VarBacktest
from tailviz.risk.horizon import PathSummary
from tailviz.risk.loss import LossRisk, loss_risk
from tailviz.risk.own_history import Offset, find_offset
from tailviz.risk.questions import RiskQuestion
from tailviz.risk.simulator import Simulator
from tailviz.risk.stress import StressResult, stress_test


@dataclass(frozen=True, eq=False)
class Answer:
    """One model's figures. Where it cannot simulate the stress, `stress` is None and `refusal` says why.

    With `paths`, `risk` is over their horizon. A stress is always one day. `offset` is set where holdings
    cancel so exactly that the model overstates their risk.
    """

    risk: LossRisk
    stress: StressResult | None
    refusal: str | None = None
    paths: PathSummary | None = None
    offset: Offset | None = None


@dataclass(frozen=True, eq=False)
class WhatIf:
    """A scenario, the fit that it moves, and the answers before and after, on the same draws."""

    scenario: Scenario
    fitted: Model
    before: Answer
    after: Answer


def answer(
    simulator: Simulator, question: RiskQuestion, draws: int | None = None, everyone: bool = False
) -> Answer:
    """The next day's risk and stress. The stress covers the holdings, or with `everyone` all assets."""
    question.stress.position_in(simulator.model)  # An unknown asset is an error, and no refusal.
    risk = loss_risk(simulator, question.portfolio, question.tau, draws)
    past = simulator.past
    offset = find_offset(past, question.portfolio, question.tau, risk.var) if past else None
    try:
        stress = stress_test(simulator, question.portfolio, question.stress, question.tau, everyone)
    except TailVizError as refusal:
        return Answer(risk, None, str(refusal), offset=offset)
    return Answer(risk, stress, offset=offset)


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
    columns += ("shortfall_p_value", "shortfall_verdict", "borderline", "quantile_loss")
    columns += ("rival.violations", "rival.verdict", "rival.quantile_loss", "rival.outcome")
    rows = {name: attrgetter(*columns)(test) for name, test in backtests.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=[each.replace(".", "_") for each in columns])
