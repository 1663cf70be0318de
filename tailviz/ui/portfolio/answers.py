"""Risk figures of the visitor's fits, kept so that a click does not simulate everything again."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import streamlit as st

from tailviz.cache import OVERHEAD_BYTES, Parts
from tailviz.errors import TailVizError
from tailviz.forecasting.folds import Fold
from tailviz.models.base import Model
from tailviz.models.scenario import Scenario
from tailviz.risk.backtest import VarBacktest, var_backtest
from tailviz.risk.simulation import Outlook
from tailviz.risk.what_if import Answer, RiskQuestion, WhatIf, answer
from tailviz.ui import results
from tailviz.ui.text import progress_bar
from tailviz.volatility import Filtered

Result = TypeVar("Result")

MAX_KEPT = 120


def latest_fit(name: str) -> tuple[Model, Filtered]:
    """The fit that forecasts the next day: the last refit, or else the fixed split's."""
    fitted = results.fitted_folds((name,))
    if name in fitted.failures:
        raise TailVizError(fitted.failures[name])
    return fitted.folds[-1].models[name], fitted.folds[-1].filtered


def what_if(scenario: Scenario, question: RiskQuestion, fit: tuple[Model, Filtered]) -> WhatIf:
    fitted, outlook = fit[0], Outlook.after(fit[1])

    def of(moves: Scenario) -> Answer:
        return _kept((fitted, moves, question), lambda: answer(moves.apply(fitted), outlook, question))

    return WhatIf(scenario, fitted, of(Scenario(scenario.model)), of(scenario))


def model_answers(latest: Fold, question: RiskQuestion) -> dict[str, Answer]:
    found = {}
    with progress_bar() as progress:
        for done, (name, model) in enumerate(latest.models.items()):
            progress(done, len(latest.models), "Simulating the portfolio")
            found[name] = what_if(Scenario(name), question, (model, latest.filtered)).before
    return found


def backtests(folds: Sequence[Fold], question: RiskQuestion) -> dict[str, VarBacktest]:
    def of(name: str) -> VarBacktest:
        fits = [(fold.filtered, fold.models[name]) for fold in folds]
        key = tuple(model for _, model in fits), question.portfolio, question.tau
        return _kept(key, lambda: var_backtest(fits, question.portfolio, question.tau))

    found = {}
    with progress_bar() as progress:
        for done, name in enumerate(folds[0].models):
            progress(done, len(folds[0].models), "Backtesting value at risk")
            found[name] = of(name)
    return found


def _kept(key: Hashable, compute: Callable[[], Result]) -> Result:
    """A fitted model belongs to one filter and one set of data, so it stands for both in a key."""
    kept: Parts = st.session_state.setdefault("portfolio:answers", Parts(MAX_KEPT * OVERHEAD_BYTES))
    if (result := kept.get(key)) is None:
        kept.put(key, result := compute())
    return result
