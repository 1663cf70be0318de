"""The steps from the latest fit to a portfolio's figures."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Self

import numpy as np

from tailviz.analysis.fit_steps import FitSteps
from tailviz.data.selection import find_assets
from tailviz.fields import with_values
from tailviz.models.scenario import Scenario
from tailviz.risk.holdings import Universe
from tailviz.risk.horizon import PathSummary, horizon_risk
from tailviz.risk.loss import LossRisk
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import HIDDEN_MARKET, Horizon, RiskQuestion, check_tau
from tailviz.risk.replay import history
from tailviz.risk.simulator import Relinked, Simulator
from tailviz.risk.what_if import Answer, WhatIf, answer


class Pipeline(FitSteps):
    """The whole way from a user's work to answers. Pages and commands use it, and `Analysis` wraps it."""

    @property
    def universe(self) -> Universe:
        return Universe(self.assets, self.dataset)

    def given(self, **arguments: Any) -> Self:
        """With fields of its `Questions` set from arguments or flags. Those that are None stay as they are.

        A question that these assets or holdings cannot answer is refused now, before anything is fitted.
        """
        typed = {name: value for name, value in arguments.items() if value is not None}
        if typed.get("stress", HIDDEN_MARKET) != HIDDEN_MARKET:
            (typed["stress"],) = find_assets([typed["stress"]], self.dataset.names)
        before, asked = self.work.questions, with_values(self.work.questions, typed)
        check_tau(asked.tau)
        portfolio = self.question.portfolio
        if asked.replay and asked.replay != before.replay:
            history(self.dataset, portfolio, asked.replay)
        if asked.limits and asked.limits != before.limits:
            asked.limits.check(np.array(list(portfolio.weights.values())))
        return self.changing(questions=asked)

    def simulator(self, scenario: Scenario) -> Simulator:
        """What draws the day after the last from the latest fit, with the scenario's moves made."""
        fit = self.forecast_of(scenario.model).latest
        key = self._subject, scenario.model, "draws"
        simulator = self.cache.remember(key, lambda: replace(Simulator.of(fit), kept=self.cache.section(key)))
        if scenario.moved:
            simulator = Simulator(scenario.apply(fit.model), simulator.outlook)
        return (
            Relinked.shifting(simulator.held_still(), scenario.link_shift)
            if scenario.link_shift
            else simulator
        )

    def next_day(self, scenario: Scenario, draws: int | None = None, everyone: bool = False) -> Answer:
        """The portfolio's risk on the day after the last. The stress covers the holdings, or `everyone`."""
        question = RiskQuestion(self.question.portfolio, stress=self.question.stress, tau=self.question.tau)
        return self.cache.remember(
            (self._subject, scenario, question, _as_shown(question.portfolio), draws, everyone),
            lambda: answer(self.simulator(scenario), question, draws, everyone),
        )

    def ahead(
        self,
        scenario: Scenario,
        horizon: Horizon | None,
        draws: int | None = None,
        everyone: bool = False,
        still: bool = False,
    ) -> Answer:
        """`next_day`, with the risk over `horizon`. A moved or `still` model is the same on every day."""
        tomorrow = self.next_day(scenario, draws, everyone)
        portfolio, tau = self.question.portfolio, self.question.tau
        if horizon is None:
            return tomorrow

        def walk() -> tuple[LossRisk, PathSummary]:
            simulator = self.simulator(scenario)
            simulator = simulator.held_still() if still else simulator
            return horizon_risk(simulator, portfolio, tau, horizon, draws, self.progress)

        risk, paths = self.cache.remember(
            (self._subject, scenario, portfolio, _as_shown(portfolio), tau, horizon, draws, still), walk
        )
        return replace(tomorrow, risk=risk if horizon.days > 1 else tomorrow.risk, paths=paths)

    def what_if(
        self,
        scenario: Scenario,
        draws: int | None = None,
        horizon: Horizon | None = None,
        everyone: bool = False,
    ) -> WhatIf:
        """The figures without and with the scenario's moves, on the same draws."""
        both = Scenario(scenario.model), scenario
        before, after = (self.ahead(each, horizon, draws, everyone, still=True) for each in both)
        return WhatIf(scenario, self.forecast_of(scenario.model).latest.model, before, after)


def _as_shown(portfolio: Portfolio) -> Hashable:
    """The order of its holdings, and its notes.

    Equal portfolios may differ in these. An answer hands its portfolio back, so they belong in its cache key.
    """
    return tuple(portfolio.weights), portfolio.notes
