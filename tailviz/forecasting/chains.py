"""The unit of parallel work: one model over a few consecutive windows, each fit starting from the last.

Chains have a fixed length. Which fit starts from which therefore never depends on the number of workers,
and neither do the results.
"""

import time
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.data.findings import iso
from tailviz.errors import TailVizError
from tailviz.models.base import JointThresholds, Model
from tailviz.models.options import FitOptions
from tailviz.models.registry import Family
from tailviz.scoring.coverage import all_pairs, thresholds

# Three fits in four start warm, and ten years of yearly refits still spread over three workers.
CHAIN_LENGTH = 4


@dataclass(frozen=True)
class Question:
    """The corner that a coverage test asks about, and its probability."""

    tau: float
    corner: str


@dataclass(frozen=True, eq=False)
class Fit:
    """A model of one window's training residuals.

    Attributes:
        model: The fit.
        seconds: The wall time that it took; NaN if it was loaded.
        log_densities: One for each of the window's test days, once scored; None without a joint density.
    """

    model: Model
    seconds: float
    log_densities: Floats | None = None


@dataclass(frozen=True, eq=False)
class Chain:
    """What is known of one model on a run of windows: its fits and their corners, or why there are none."""

    fits: tuple[Fit, ...] = ()
    corners: tuple[JointThresholds, ...] = ()
    failure: str | None = None

    def answers(self, question: Question | None) -> bool:
        return self.failure is not None or bool(self.fits and (question is None or self.corners))


@dataclass(frozen=True, eq=False)
class ChainTask:
    """Everything that a worker needs. `spans` holds each window's training and test residuals."""

    family: Family
    options: FitOptions
    spans: tuple[tuple[pd.DataFrame, pd.DataFrame], ...]
    known: Chain
    question: Question | None


def complete_chain(task: ChainTask) -> Chain:
    """Fit what is not fitted yet, then answer the question if there is one. A failure is returned."""
    fits = list(task.known.fits)
    for train, _ in task.spans[len(fits) :]:
        started = time.perf_counter()
        try:
            model = task.family.model.fit_with(train, task.options, start=fits[-1].model if fits else None)
        except (ValueError, ArithmeticError, RuntimeError, MemoryError) as error:
            days = f"{iso(train.index[0])} to {iso(train.index[-1])}"
            return Chain(failure=f"The {task.family.name} model could not be fitted on {days}. {_why(error)}")
        fits.append(Fit(model, time.perf_counter() - started))
    if task.question is None:
        return Chain(tuple(fits))
    pairs, tau, corner = all_pairs(len(fits[0].model.names)), task.question.tau, task.question.corner
    try:
        corners = tuple(thresholds(fit.model, pairs, tau, corner) for fit in fits)
        scored = tuple(_scored(fit, test) for fit, (_, test) in zip(fits, task.spans, strict=True))
    except (ValueError, ArithmeticError, RuntimeError, MemoryError) as error:
        return Chain(tuple(fits), failure=f"The {task.family.name} model could not be tested. {_why(error)}")
    return Chain(scored, corners)


def _scored(fit: Fit, test: pd.DataFrame) -> Fit:
    if fit.log_densities is not None or not fit.model.family.has_density:
        return fit
    return replace(fit, log_densities=np.asarray(fit.model.logpdf(test)))


def _why(error: Exception) -> str:
    if isinstance(error, TailVizError):
        return str(error)
    return f"The calculation broke down ({type(error).__name__}: {error}). Try other assets or dates."
