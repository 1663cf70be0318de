"""What an analysis holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from tailviz.cache import Parts
from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset, Quotes
from tailviz.errors import TailVizError
from tailviz.forecasting.folds import fit_folds, parts_from_fits
from tailviz.models.base import Model
from tailviz.models.registry import MODELS
from tailviz.models.scenario import Scenario
from tailviz.progress import Progress
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.simulation import check_tau
from tailviz.risk.what_if import RiskQuestion
from tailviz.settings import Settings
from tailviz.volatility import Filtered

MAX_SCENARIOS = 50
MAX_SCENARIO_NAME = 60


@dataclass(frozen=True, eq=False, repr=False)
class Contents:
    """Everything that a saved analysis restores.

    Attributes:
        dataset: The returns that `selection` takes from `quotes`.
        filtered: The volatility filter of the fixed split.
        models: The fits to its training days, by registry name.
        question: The portfolio, the stress and τ.
        scenarios: What-ifs by the user's own names.
        sliders: The what-if that the dashboard's sliders show.
        focus: The model whose figures are shown in detail, if the user chose one.
        notes: Why a model that was asked for is missing.
    """

    quotes: Quotes
    selection: Selection
    dataset: Dataset
    settings: Settings
    filtered: Filtered
    models: Mapping[str, Model]
    question: RiskQuestion
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    sliders: Scenario | None = None
    focus: str | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.models:
            raise TailVizError("An analysis needs a model. Choose at least one.")
        first = next(iter(self.models.values()))
        check_tau(self.question.tau)
        self.question.portfolio.amounts(first.names)
        if self.question.stress.asset is not None:
            first.position(self.question.stress.asset)
        if self.focus is not None:
            self.model(self.focus)
        check_scenario_names(self.scenarios)
        for scenario in filter(None, [*self.scenarios.values(), self.sliders]):
            # `adjusted` refuses a model without sliders, and moves that it cannot make.
            self.model(scenario.model).adjusted(dict(scenario.values), crash_shift=scenario.crash_shift)

    def model(self, name: str) -> Model:
        """The fitted model with this registry name."""
        if name not in self.models:
            raise TailVizError(f"This analysis has no {name!r} model. It has: {', '.join(self.models)}.")
        return self.models[name]

    def portfolio_models(self) -> dict[str, Model]:
        """The models that describe all the assets at once."""
        return {name: model for name, model in self.models.items() if model.family.has_joint_sample}

    def detailed_model(self) -> str | None:
        """The focus, or else a model that can describe a portfolio, with sliders if one has them."""
        usable = self.portfolio_models()
        if self.focus in usable:
            return self.focus
        return next(
            (name for name, model in usable.items() if model.family.has_knobs), next(iter(usable), None)
        )

    def only(self, names: Sequence[str]) -> "Contents":
        """The same with just these models, and the scenarios that move them."""
        models = {name: self.models[name] for name in names if name in self.models}
        return replace(
            self,
            models=models,
            scenarios={name: each for name, each in self.scenarios.items() if each.model in models},
            sliders=self.sliders if self.sliders and self.sliders.model in models else None,
            focus=self.focus if self.focus in models else None,
        )

    def fit_notes(self) -> list[str]:
        """Everything that a user should know about the filter and the fits."""
        own = (f"{model.family.label}: {note}" for model in self.models.values() for note in model.notes)
        return [*self.notes, *self.filtered.notes, *own]

    def parts(self) -> Parts:
        """A cache for backtests in which these fits stand in for new ones."""
        return parts_from_fits(self.dataset, self.settings, self.filtered, self.models)


def check_scenario_names(scenarios: Mapping[str, Scenario]) -> None:
    if len(scenarios) > MAX_SCENARIOS:
        raise TailVizError(f"An analysis holds at most {MAX_SCENARIOS} scenarios. Remove one first.")
    for name in scenarios:
        if not name.strip() or len(name) > MAX_SCENARIO_NAME:
            raise TailVizError(f"Give the scenario a name of 1 to {MAX_SCENARIO_NAME} characters.")
        if name in MODELS:
            raise TailVizError(f"{name!r} is the name of a model. Give the scenario another name.")


def fit_contents(
    quotes: Quotes,
    selection: Selection,
    dataset: Dataset,
    settings: Settings,
    model_names: Sequence[str],
    progress: Progress | None = None,
    parts: Parts | None = None,
) -> Contents:
    """Fit the fixed split, and hold equal weights. A model that fails gets a note, unless all do."""
    fitted = fit_folds(dataset, model_names, settings.fixed_split, progress=progress, parts=parts)
    (fold,) = fitted.folds
    if fitted.failures and not fold.models:
        raise TailVizError(" ".join(fitted.failures.values()))
    question = RiskQuestion(Portfolio.equal(list(fold.filtered.residuals.columns)))
    notes = tuple(fitted.failures.values())
    return Contents(quotes, selection, dataset, settings, fold.filtered, fold.models, question, notes=notes)
