"""The steps from the latest fit to a portfolio's figures."""

from dataclasses import replace
from typing import Any, Self

from tailviz.analysis.assessment import Assessment
from tailviz.analysis.fit_steps import FitSteps
from tailviz.models.registry import family
from tailviz.models.scenario import Scenario
from tailviz.risk.holdings import Universe
from tailviz.risk.horizon import Paths, horizon_risk
from tailviz.risk.loss import DEFAULT_DRAWS, LossRisk
from tailviz.risk.questions import Horizon, RiskQuestion
from tailviz.risk.simulation import BATCH_CELLS, require_portfolio
from tailviz.risk.simulator import Relinked, Simulator
from tailviz.risk.what_if import Answer, WhatIf, answer

SLIDERS_NAME = "On the sliders"


class Pipeline(FitSteps):
    @property
    def universe(self) -> Universe:
        return Universe.of(self.forecaster.assets, self.dataset, self.quotes)

    def asking(self, **changes: Any) -> Self:
        """The same with these fields of its question changed."""
        return replace(self, question=replace(self.question, **changes))

    def simulator(self, scenario: Scenario) -> Simulator:
        """The day after the last, under a model that `scenario` may move."""
        fit = self.forecast_of(scenario.model).latest
        # Its draws are kept, and so is a stress's.
        size = 8 * (len(fit.model.names) * DEFAULT_DRAWS[0] + 2 * BATCH_CELLS)
        found = self.cache.remember((self._subject, scenario.model, "draws"), lambda: Simulator.of(fit), size)
        if scenario.moved:
            found = Simulator(scenario.apply(fit.model), found.outlook)
        return Relinked.shifting(found.held_still(), scenario.link_shift) if scenario.link_shift else found

    def next_day(self, scenario: Scenario, draws: int | None = None, everyone: bool = False) -> Answer:
        """The portfolio's risk on the day after the last. The stress covers the holdings, or `everyone`."""
        question = RiskQuestion(self.question.portfolio, stress=self.question.stress, tau=self.question.tau)
        return self.cache.remember(
            (self._subject, scenario, question, draws, everyone),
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
        found = self.next_day(scenario, draws, everyone)
        portfolio, tau = self.question.portfolio, self.question.tau
        if horizon is None:
            return found

        def walk() -> tuple[LossRisk, Paths]:
            simulator = self.simulator(scenario)
            simulator = simulator.held_still() if still else simulator
            return horizon_risk(simulator, portfolio, tau, horizon, draws, self.progress)

        risk, paths = self.cache.remember(
            (self._subject, scenario, portfolio, tau, horizon, draws, still), walk
        )
        return replace(found, risk=risk if horizon.days > 1 else found.risk, paths=paths)

    def what_if(
        self,
        scenario: Scenario,
        draws: int | None = None,
        horizon: Horizon | None = None,
        everyone: bool = False,
    ) -> WhatIf:
        both = Scenario(scenario.model), scenario
        before, after = (self.ahead(each, horizon, draws, everyone, still=True) for each in both)
        return WhatIf(scenario, self.forecast_of(scenario.model).latest.model, before, after)

    def assess(
        self, draws: int | None = None, horizon: Horizon | None = None, everyone: bool = False
    ) -> Assessment:
        """The next day or `horizon`, under each model of all the assets and under each scenario."""
        require_portfolio(family(self.model_in_force))
        fitted = self.forecaster.fit(self.portfolio_models, "latest")
        usable = self.only(self.portfolio_models).without(fitted.failures)
        scenarios = dict(usable.scenarios)
        if usable.sliders and usable.sliders.moves_risk and usable.sliders not in scenarios.values():
            name = SLIDERS_NAME
            while name in scenarios:
                name += "′"
            scenarios[name] = usable.sliders
        asked = [*map(Scenario, usable.model_names), *scenarios.values()]
        for done, scenario in enumerate(asked):
            if self.progress:
                self.progress(done, len(asked), "Simulating the portfolio")
            self.next_day(scenario, draws, everyone)
        answers = {name: self.ahead(Scenario(name), horizon, draws, everyone) for name in usable.model_names}
        what_ifs = {name: self.what_if(each, draws, horizon, everyone) for name, each in scenarios.items()}
        return Assessment(usable, answers, what_ifs, (*usable.left_out, *fitted.notes))
