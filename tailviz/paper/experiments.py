"""The paper's experiments on real prices: filter, fit on three quarters of the days, test on the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailviz.analysis.pipeline import Pipeline
from tailviz.data.tables import Dataset
from tailviz.errors import refuse_failures
from tailviz.models.base import Model
from tailviz.models.paper.one_factor import OneFactor
from tailviz.paper.published import CONFIDENCE, COVERAGE_TAU, TRAIN_SHARE
from tailviz.paper.study import Experiment, Study
from tailviz.paper.verdicts import METHODS, fit_label
from tailviz.progress import Progress
from tailviz.settings import Settings


@dataclass(frozen=True, eq=False)
class Run:
    """One fitted model and its coverage tests.

    Attributes:
        method: The estimator. It is None for a rival, which has only one.
        coverage: A row for each pair, with its violations and its test.
    """

    model: Model
    method: str | None
    coverage: pd.DataFrame

    @property
    def label(self) -> str:
        return fit_label(self.model, self.method)

    @property
    def rejections(self) -> int:
        return int(self.coverage["rejected"].sum())


@dataclass(frozen=True, eq=False)
class Outcome:
    """One experiment's results.

    Attributes:
        ours: The paper's model, by estimator.
        degrees: Each asset's degrees of freedom ν in its GARCH fit.
    """

    experiment: Experiment
    rivals: tuple[Run, ...]
    ours: dict[str, Run]
    degrees: "pd.Series[float]"
    test_days: int
    notes: tuple[str, ...]

    @property
    def runs(self) -> tuple[Run, ...]:
        return (*self.rivals, *self.ours.values())

    def parameters(self, method: str) -> pd.DataFrame:
        """The one-factor parameters in the paper's units.

        The paper's residuals are Student t with variance ν / (ν − 2), and ours have variance 1. So α, β and γ
        are multiplied by √(ν / (ν − 2)).
        """
        model = self.ours[method].model
        assert isinstance(model, OneFactor)
        table, scaled = model.parameters, ["alpha", "beta", "gamma"]
        table[scaled] = table[scaled].mul(np.sqrt(self.degrees / (self.degrees - 2)), axis=0)
        return table


def run_study(
    study: Study, methods: Sequence[str] = METHODS, progress: Progress | None = None
) -> dict[Experiment, Outcome]:
    return {
        each: run_experiment(each, dataset, methods, progress) for each, dataset in study.datasets.items()
    }


def run_experiment(
    experiment: Experiment,
    dataset: Dataset,
    methods: Sequence[str] = METHODS,
    progress: Progress | None = None,
) -> Outcome:
    analysis = Pipeline.of_returns(dataset, Settings(train_share=TRAIN_SHARE)).asking(tau=COVERAGE_TAU)
    analysis = replace(analysis, progress=progress)
    runs = []
    for method, names in ((None, experiment.rivals), *((each, [experiment.model]) for each in methods)):
        settings = replace(analysis.settings, method=method or "mle")
        tested = analysis.only(names).changing(settings=settings).tested()
        refuse_failures(tested.failures)
        runs += [Run(each.fits[0].model, method, each.table(CONFIDENCE)) for each in tested.results.values()]
    (filtered,) = tested.filters
    on_fits = [f"{run.label}: {note}" for run in runs for note in run.model.notes]
    return Outcome(
        experiment,
        tuple(run for run in runs if run.method is None),
        {run.method: run for run in runs if run.method is not None},
        filtered.parameters["nu"],
        len(filtered.test),
        (*dataset.notes, *filtered.notes, *map(str, tested.test_notes(CONFIDENCE)), *on_fits),
    )
