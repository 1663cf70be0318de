"""The paper's Figures 1 to 3, which need no prices.

Figure 1 *sweeps* one parameter at a time across a range. Figures 2 and 3 draw days from one model and fit
another family to them, to see whether it can *imitate* the first one's tail dependence. The paper gives
neither its ranges nor its parameters, so those here are ours.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailviz.arrays import Floats
from tailviz.models.base import Model
from tailviz.models.elliptical.student_t import StudentT
from tailviz.models.paper.lower_triangular import LowerTriangular, paper_example
from tailviz.models.protocols import Knob
from tailviz.models.registry import family_of
from tailviz.paper.verdicts import METHODS, fit_label
from tailviz.progress import Progress

PAIRS = ((0, 1), (0, 2), (1, 2))
PAIR_LABELS = tuple(f"{i + 1} & {j + 1}" for i, j in PAIRS)

SWEEP_TAU = 0.001
SWEEP_POINTS = 41
LOADING_RANGE = (0.0, 2.0)
CRASH_LINK_RANGE = (1.0, 3.0)

DRAWS = 10**6
TAUS = np.array([0.001, 0.0015, 0.002, 0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.1])

T_DEGREES = 5
T_CORRELATIONS = (0.3, 0.5, 0.7)
FIGURE_3_LINKS = {"v_2_1": 2.5, "v_3_2": 2.0}

FIGURE_1_SETUP = (
    f"The paper's example with one parameter moved at a time, at τ = {SWEEP_TAU:g}. The paper gives no "
    "ranges, and u and v only on the diagonal: the ranges are ours, and every u is 1 and every v is 1.5."
)
FIGURE_2_SETUP = (
    f"The lower-triangular model fitted to {DRAWS:,} draws of a t with {T_DEGREES} degrees of freedom. The "
    f"paper gives no correlations: {', '.join(map(str, T_CORRELATIONS))} are ours."
)
FIGURE_3_SETUP = (
    f"A multivariate t fitted to {DRAWS:,} draws of the lower-triangular model. The paper gives no "
    f"parameters: ours are its example with the crash links v₂₁ = {FIGURE_3_LINKS['v_2_1']:g} and "
    f"v₃₂ = {FIGURE_3_LINKS['v_3_2']:g}."
)


@dataclass(frozen=True, eq=False)
class Figure1Panel:
    """One panel of Figure 1: a pair's down-tail λ and correlation as one parameter moves."""

    knob: Knob
    pair: str
    values: Floats
    tail_dependence: Floats
    correlation: Floats


@dataclass(frozen=True, eq=False)
class Figure1:
    """The sweeps of the loadings σ₂₁ and σ₃₂, and of the crash links v₂₁ and v₃₂."""

    loadings: tuple[Figure1Panel, ...]
    crash_links: tuple[Figure1Panel, ...]

    @property
    def sweeps(self) -> tuple[Figure1Panel, ...]:
        """All four, in the paper's order."""
        return tuple(sweep for both in zip(self.loadings, self.crash_links, strict=True) for sweep in both)


@dataclass(frozen=True, eq=False)
class Curves:
    """A model's down-tail λ(τ), a row for each of PAIRS and a column for each of TAUS.

    `method` is the estimator that fitted the model, where there is a choice of one.
    """

    model: Model
    values: Floats
    method: str | None = None

    @property
    def label(self) -> str:
        return fit_label(self.model, self.method)


@dataclass(frozen=True)
class Gap:
    """One pair's true and fitted λ at one level."""

    pair: tuple[int, int]
    tau: float
    truth: float
    fitted: float

    @property
    def size(self) -> float:
        return abs(self.fitted - self.truth)


@dataclass(frozen=True, eq=False)
class Imitation:
    """Figure 2 or 3: the model that made the draws, and another family's fits to them."""

    truth: Curves
    fits: tuple[Curves, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(f"{fit.label}: {note}" for fit in self.fits for note in fit.model.notes)

    def widest_gap(self, fit: Curves, smallest_tau: float = 0.0) -> Gap:
        """Where `fit` is furthest from the truth, among the levels from `smallest_tau` up."""
        gaps = np.where(smallest_tau <= TAUS, np.abs(fit.values - self.truth.values), -1)
        at = np.unravel_index(gaps.argmax(), gaps.shape)
        return Gap(PAIRS[at[0]], float(TAUS[at[1]]), float(self.truth.values[at]), float(fit.values[at]))


def figure_1() -> Figure1:
    return Figure1(
        loadings=(_sweep("sigma", 0, 1, LOADING_RANGE), _sweep("sigma", 1, 2, LOADING_RANGE)),
        crash_links=(_sweep("v", 0, 1, CRASH_LINK_RANGE), _sweep("v", 1, 2, CRASH_LINK_RANGE)),
    )


def figure_2(methods: Sequence[str] = METHODS, progress: Progress | None = None) -> Imitation:
    correlation = np.eye(3)
    for (i, j), value in zip(PAIRS, T_CORRELATIONS, strict=True):
        correlation[i, j] = correlation[j, i] = value
    return _imitate(StudentT(np.zeros(3), correlation, T_DEGREES), LowerTriangular, methods, progress)


def figure_3(progress: Progress | None = None) -> Imitation:
    return _imitate(paper_example().adjusted(FIGURE_3_LINKS, keep_moments=False), StudentT, [None], progress)


def _sweep(parameter: str, i: int, j: int, span: tuple[float, float]) -> Figure1Panel:
    """Move asset j's `parameter` on asset i's shock across `span`, and measure that pair at each value."""
    example = paper_example()
    knob = next(knob for knob in example.knobs() if knob.key == f"{parameter}_{j + 1}_{i + 1}")
    values = np.linspace(*span, SWEEP_POINTS)
    models = [example.adjusted({knob.key: float(value)}, keep_moments=False) for value in values]
    return Figure1Panel(
        knob,
        PAIR_LABELS[PAIRS.index((i, j))],
        values,
        np.array([model.tail_dependence(i, j, SWEEP_TAU) for model in models]),
        np.array([model.pair_correlation(i, j) for model in models]),
    )


def _imitate(
    truth: Model, family: type[Model], methods: Sequence[str | None], progress: Progress | None
) -> Imitation:
    fits = []
    for done, method in enumerate(methods):
        if progress:
            progress(done, len(methods), f"Fitting {family_of(family).label} to {DRAWS:,} draws")
        fits.append(_curves(family.fit(truth.sample(DRAWS), method or "mle"), method))
    return Imitation(_curves(truth), tuple(fits))


def _curves(model: Model, method: str | None = None) -> Curves:
    values = np.array([[model.tail_dependence(i, j, tau) for tau in TAUS] for i, j in PAIRS])
    return Curves(model, values, method)
