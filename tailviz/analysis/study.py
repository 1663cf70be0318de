"""An analysis's question, answered by each of its models and scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass

from tailviz.analysis.contents import Contents
from tailviz.errors import TailVizError
from tailviz.forecasting.folds import Fold
from tailviz.presentation import risk as wording
from tailviz.presentation import tables as exhibits
from tailviz.presentation.tables import Exhibit
from tailviz.progress import Progress
from tailviz.risk.simulation import Outlook, why_no_portfolio
from tailviz.risk.what_if import Answer, WhatIf, answer

SLIDERS_NAME = "On the sliders"


@dataclass(frozen=True, eq=False)
class Study:
    """The risk figures that the command and the report show.

    Attributes:
        latest: The fits that forecast the next day: the last refit's, or else the fixed split's.
        answers: By registry name, for the models that can describe a portfolio.
        what_ifs: By scenario name.
        focus: The model to show in detail.
    """

    contents: Contents
    latest: Fold
    answers: Mapping[str, Answer]
    what_ifs: Mapping[str, WhatIf]
    focus: str

    @property
    def headline(self) -> str:
        dataset = self.contents.dataset
        text = wording.headline(
            self.answers[self.focus], self.contents.question, dataset.names[0], dataset.period
        )
        return f"{self.contents.models[self.focus].family.label} model: {text}"

    @property
    def cautions(self) -> list[str]:
        return wording.cautions([*self.answers.values(), *(each.after for each in self.what_ifs.values())])

    def exhibits(self) -> list[Exhibit]:
        found = [
            exhibits.by_model(self.answers),
            exhibits.by_asset(self.answers[self.focus], self.contents.models[self.focus].family.label),
            exhibits.crashes_together(self.answers, self.contents.dataset.period),
            exhibits.by_scenario(self.what_ifs) if self.what_ifs else None,
        ]
        return [exhibit for exhibit in found if exhibit is not None]


def study(
    contents: Contents, latest: Fold, draws: int | None = None, progress: Progress | None = None
) -> Study:
    """Simulate each model that `latest` holds, and each scenario on one of them."""
    if not contents.portfolio_models():
        raise TailVizError(why_no_portfolio(next(iter(contents.models.values())).family))
    usable = [name for name in contents.portfolio_models() if name in latest.models]
    if not usable:
        raise TailVizError("No model of the portfolio could be refitted. Use a longer window, or no refits.")
    contents = contents.only(usable)
    models, focus = {name: latest.models[name] for name in usable}, contents.detailed_model() or usable[0]
    scenarios = dict(contents.scenarios)
    if contents.sliders and contents.sliders.moved and contents.sliders not in scenarios.values():
        name = SLIDERS_NAME
        while name in scenarios:
            name += "′"
        scenarios[name] = contents.sliders

    asked = [*models.values(), *(each.apply(models[each.model]) for each in scenarios.values())]
    found = []
    for done, model in enumerate(asked):
        if progress:
            progress(done, len(asked), "Simulating the portfolio")
        found.append(answer(model, Outlook.after(latest.filtered), contents.question, draws))
    answers = dict(zip(models, found, strict=False))
    what_ifs = {
        name: WhatIf(each, models[each.model], answers[each.model], moved)
        for (name, each), moved in zip(scenarios.items(), found[len(models) :], strict=True)
    }
    return Study(contents, latest, answers, what_ifs, focus)
