"""The portfolio's risk under every model and scenario of an analysis, side by side."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from tailviz.analysis.pipeline import Pipeline
from tailviz.analysis.record import Record
from tailviz.forecasting.chains import Fit
from tailviz.models.registry import family
from tailviz.models.scenario import Scenario
from tailviz.notes import Note
from tailviz.risk.backtest import VarBacktest
from tailviz.risk.questions import Horizon
from tailviz.risk.simulation import require_portfolio
from tailviz.risk.what_if import Answer, WhatIf

SLIDERS_NAME = "On the sliders"


@dataclass(frozen=True, eq=False)
class Assessment:
    """The risk figures that the command and the report show.

    Attributes:
        analysis: The one that was asked, less the models that have no figures.
        answers: By registry name.
        what_ifs: By scenario name.
        notes: On the fits behind the figures, and on models that were left out.
        draws: The simulated days behind each figure; None for the usual number.
    """

    analysis: Pipeline
    answers: Mapping[str, Answer]
    what_ifs: Mapping[str, WhatIf]
    notes: tuple[Note, ...]
    draws: int | None = None

    @classmethod
    def of(
        cls,
        analysis: Pipeline,
        draws: int | None = None,
        horizon: Horizon | None = None,
        everyone: bool = False,
    ) -> "Assessment":
        """The next day or `horizon`, under each model of all the assets and under each scenario."""
        require_portfolio(family(analysis.model_in_force))
        fitted = analysis.forecaster.fit(analysis.portfolio_models, "latest")
        usable = analysis.only(analysis.portfolio_models).without(fitted.failures)
        scenarios = dict(usable.scenarios)
        if usable.sliders and usable.sliders.moves_risk and usable.sliders not in scenarios.values():
            name = SLIDERS_NAME
            while name in scenarios:
                name += "′"
            scenarios[name] = usable.sliders
        asked = [*map(Scenario, usable.model_names), *scenarios.values()]
        for done, scenario in enumerate(asked):
            if analysis.progress:
                analysis.progress(done, len(asked), "Simulating the portfolio")
            analysis.next_day(scenario, draws, everyone)
        answers = {
            name: analysis.ahead(Scenario(name), horizon, draws, everyone) for name in usable.model_names
        }
        what_ifs = {
            name: analysis.what_if(each, draws, horizon, everyone) for name, each in scenarios.items()
        }
        return cls(usable, answers, what_ifs, (*usable.left_out, *fitted.notes), draws)

    @property
    def fit(self) -> Fit:
        """The latest fit of the model in force. The other models' fits cover the same days."""
        return self.analysis.forecast_of().latest

    @cached_property
    def records(self) -> dict[str, Record]:
        # All models at once can share a pool, and each record then finds its part done.
        self.analysis.tested()
        return {name: self.analysis.record(name) for name in self.answers}

    @property
    def var_tests(self) -> dict[str, VarBacktest]:
        return {name: record.var for name, record in self.records.items() if record.var}
