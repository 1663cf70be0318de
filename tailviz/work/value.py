"""Everything that a user has chosen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from tailviz.models.scenario import MAX_SCENARIOS, Scenario, check_scenario_names
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import MAX_COMPARED, Questions, RiskQuestion
from tailviz.settings import Settings
from tailviz.work.data import ChosenData
from tailviz.work.files import Files


@dataclass(frozen=True)
class PlacedScenario:
    """A scenario, and the assets that it was made for. Its sliders' keys count their positions."""

    scenario: Scenario
    assets: tuple[str, ...]

    def carried(self, names: tuple[str, ...]) -> tuple[Scenario, str | None]:
        """Its moves for these assets, and why any of them cannot apply."""
        return self.scenario.carried(self.assets, names)


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The part of the work that is plain values. Saved files and the browser's record hold it as it is.

    Holdings and scenarios stay here as they were given, even while the chosen data lacks their assets.
    `Pipeline` works out which of them apply.

    Attributes:
        picked_models: The models to compare; none while the usual ones serve.
        model: The model in force; None while the usual one serves.
        portfolio: None holds every asset after the first, equally.
        resting_portfolio: The portfolio before the weight sliders moved it.
        compared: Other portfolios, by the user's own names.
        scenarios: What-ifs, by the user's own names.
        sliders: The sliders' positions on each model that was moved. The first is the one in use.
        view: What the pages show, such as the open pair or tab, as a link spells it. It changes no figure.
    """

    settings: Settings = field(default_factory=Settings)
    picked_models: tuple[str, ...] = ()
    model: str | None = None
    questions: Questions = field(default_factory=Questions)
    portfolio: Portfolio | None = None
    resting_portfolio: Portfolio | None = None
    compared: tuple[tuple[str, Portfolio], ...] = ()
    scenarios: Mapping[str, PlacedScenario] = field(default_factory=dict)
    sliders: tuple[PlacedScenario, ...] = ()
    view: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_scenario_names({name: each.scenario for name, each in self.scenarios.items()})
        if self.compared:
            # It checks their number and their names.
            RiskQuestion(self.compared[0][1], compared=self.compared)

    def asking(self, **changes: Any) -> Self:
        """With these attributes of its `questions` changed."""
        return replace(self, questions=replace(self.questions, **changes))

    def showing(self, **texts: str | None) -> Self:
        """With these parts of the view changed. None puts a part back to the page's default."""
        view = {**self.view, **texts}
        return replace(self, view={name: text for name, text in view.items() if text is not None})

    def holding(self, portfolio: Portfolio | None, moved_from: Portfolio | None = None) -> Self:
        return replace(self, portfolio=portfolio, resting_portfolio=moved_from)

    def comparing(self, name: str, portfolio: Portfolio) -> Self:
        return replace(self, compared=tuple({**dict(self.compared), name: portfolio}.items()))


@dataclass(frozen=True, kw_only=True)
class Work(Choices):
    """The whole of a user's work. It never changes: an edit makes a new one.

    Attributes:
        files: The files that were uploaded. They stay listed while other data is chosen.
    """

    data: ChosenData
    files: Files = field(default_factory=Files)

    @property
    def choices(self) -> Choices:
        """The work without its prices."""
        return Choices(**{each.name: getattr(self, each.name) for each in fields(Choices)})

    def joined_with(self, other: "Work") -> "Work":
        """With the files, scenarios and compared portfolios that only `other` has, as far as they fit."""
        names = dict(self.compared)
        compared = (*self.compared, *(each for each in other.compared if each[0] not in names))
        return replace(
            self,
            files=self.files.joined_with(other.files),
            scenarios=dict(list({**other.scenarios, **self.scenarios}.items())[-MAX_SCENARIOS:]),
            compared=compared[:MAX_COMPARED],
        )

    def with_scenario(self, name: str, scenario: Scenario) -> "Work":
        placed = PlacedScenario(scenario, self.data.dataset.names)
        return replace(self, scenarios={**self.scenarios, name: placed})

    def with_sliders(self, scenario: Scenario) -> "Work":
        """With this scenario on the sliders. The moves made on other models are kept."""
        others = (each for each in self.sliders if each.scenario.model != scenario.model)
        return replace(self, sliders=(PlacedScenario(scenario, self.data.dataset.names), *others))

    def sliders_on(self, model: str) -> Scenario:
        """The moves last made on this model, as far as they apply to the chosen assets."""
        placed = next((each for each in self.sliders if each.scenario.model == model), None)
        return placed.carried(self.data.dataset.names)[0] if placed else Scenario(model)
