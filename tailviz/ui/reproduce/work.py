"""The experiments, each run once for the server's visitors, with progress and a way to cancel."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import streamlit as st

from tailviz.cache import Cache
from tailviz.paper import simulations
from tailviz.paper.verdicts import METHODS
from tailviz.progress import Progress
from tailviz.ui.progress import CancelledError, cancellable, offer_resume

if TYPE_CHECKING:
    from tailviz.paper.experiments import Outcome
    from tailviz.paper.study import Experiment, Study

Result = TypeVar("Result")

# A generous guess at one result with its fitted models. The cache then holds the last 24.
RESULT_BYTES = 2**22
# Keys hold a digest of the data, so a visitor can only find results of data that they have too.
_finished = Cache(24 * RESULT_BYTES)


def figure_1() -> simulations.Figure1:
    return _once("Figure 1", lambda _: simulations.figure_1())


def figure_2() -> simulations.Imitation:
    return _once("Figure 2", partial(simulations.figure_2, METHODS))


def figure_3() -> simulations.Imitation:
    return _once("Figure 3", simulations.figure_3)


def outcomes(study: "Study", *experiments: "Experiment") -> "dict[Experiment, Outcome]":
    """The results of those of `experiments` that the study's prices allow."""
    from tailviz.paper.experiments import run_experiment

    return {
        each: _once(
            (each, dataset.fingerprint, dataset.notes), partial(run_experiment, each, dataset, METHODS)
        )
        for each, dataset in study.datasets.items()
        if each in experiments
    }


def _once(key: Hashable, compute: Callable[[Progress], Result]) -> Result:
    # The bar's place is taken on every run, so that what follows keeps its position on the page.
    try:
        with cancellable(key) as progress:
            return _finished.remember(key, partial(compute, progress), RESULT_BYTES)
    except CancelledError:
        offer_resume("Cancelled. The experiments that were finished are kept.")
        st.stop()
