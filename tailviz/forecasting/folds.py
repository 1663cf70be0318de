"""Filters and models fitted window by window. The fixed split is the case of one window."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from tailviz.cache import Parts
from tailviz.data.tables import Dataset
from tailviz.forecasting.chains import CHAIN_LENGTH, Chain, ChainTask, Fit, Question, complete_chain
from tailviz.forecasting.filters import Filters, filter_windows, pin_filter
from tailviz.forecasting.refit_notes import summarise_notes
from tailviz.models.base import Model
from tailviz.models.options import FitOptions
from tailviz.models.registry import family
from tailviz.parallel import run_tasks
from tailviz.progress import Progress
from tailviz.settings import Settings
from tailviz.volatility import Filtered


@dataclass(frozen=True, eq=False)
class Fold:
    """One window's filter, and the models fitted to `filtered.train`. They forecast `filtered.test`."""

    filtered: Filtered
    models: Mapping[str, Model]


@dataclass(frozen=True, eq=False)
class Folds:
    """Every window's fits.

    Attributes:
        folds: In order of time. Their test days follow one another and make up the fixed split's.
        chains: For each model that worked, its fits and corners over all windows.
        failures: For each other model, the cause and the remedy.
        notes: On the windows, the filters and the fits.
    """

    folds: tuple[Fold, ...]
    chains: Mapping[str, Chain]
    failures: Mapping[str, str]
    notes: tuple[str, ...]


def fit_folds(
    dataset: Dataset,
    model_names: Sequence[str],
    settings: Settings,
    *,
    question: Question | None = None,
    progress: Progress | None = None,
    parts: Parts | None = None,
) -> Folds:
    """Fit the filter and each model on every window, and find the corners that `question` asks for.

    One model's failure leaves the others standing. Work that `parts` holds is not done again, and each new
    part goes there as it is finished.
    """
    parts = parts or Parts()
    families = {name: family(name) for name in model_names}
    failures = {name: why for name, kind in families.items() if (why := kind.unavailable(len(dataset.names)))}
    filters = filter_windows(dataset, settings, parts, progress)
    shelf = _Shelf(parts, dataset, settings, question)
    starts = range(0, len(filters.filtered), CHAIN_LENGTH)
    found = {(name, at): shelf.get(name, at) for name in families if name not in failures for at in starts}
    missing = [place for place, chain in found.items() if not chain.answers(question)]

    def keep(position: int, chain: Chain) -> None:
        found[missing[position]] = chain
        shelf.put(*missing[position], chain)

    tasks = [
        ChainTask(families[name], settings.fit, _spans(filters, at), found[name, at], question)
        for name, at in missing
    ]
    what = "Testing models" if all(task.known.fits for task in tasks) else "Fitting models"
    run_tasks(complete_chain, tasks, progress=progress, what=what, keep=keep)

    for (name, _), chain in found.items():
        if chain.failure is not None:
            failures.setdefault(name, chain.failure)
    chains = {name: _joined([found[name, at] for at in starts]) for name in families if name not in failures}
    folds = tuple(
        Fold(filtered, {name: chain.fits[position].model for name, chain in chains.items()})
        for position, filtered in enumerate(filters.filtered)
    )
    return Folds(folds, chains, failures, _notes(filters, chains))


def finished_models(
    dataset: Dataset, model_names: Sequence[str], settings: Settings, parts: Parts, question: Question | None
) -> tuple[str, ...]:
    """The models for which `fit_folds` has nothing left to do."""
    shelf = _Shelf(parts, dataset, settings, question)
    begun = [name for name in model_names if shelf.get(name, 0).answers(question)]
    if not begun:
        return ()
    starts = range(0, len(filter_windows(dataset, settings, parts).filtered), CHAIN_LENGTH)
    return tuple(name for name in begun if all(shelf.get(name, at).answers(question) for at in starts))


def parts_from_fits(
    dataset: Dataset, settings: Settings, filtered: Filtered, models: Mapping[str, Model]
) -> Parts:
    """A cache of its own in which these fits of the fixed split stand in for new ones."""
    parts, fixed = Parts(), settings.fixed_split
    pin_filter(parts, dataset, fixed, filtered)
    shelf = _Shelf(parts, dataset, fixed, None)
    for name, model in models.items():
        parts.pin(shelf.key(name, 0), Chain((Fit(model, float("nan")),)))
    return parts


@dataclass(frozen=True)
class _Shelf:
    """Where chains are kept. Fits serve every question, so they are kept apart from the answers."""

    parts: Parts
    dataset: Dataset
    settings: Settings
    question: Question | None

    def key(self, name: str, first_window: int) -> Hashable:
        options = self.settings.fit if family(name).uses_options else FitOptions()
        return name, first_window, self.dataset.fingerprint, replace(self.settings, **vars(options))

    def get(self, name: str, first_window: int) -> Chain:
        key = self.key(name, first_window)
        return self.parts.get((key, self.question)) or self.parts.get(key) or Chain()

    def put(self, name: str, first_window: int, chain: Chain) -> None:
        key = self.key(name, first_window)
        # At most, a model holds its training residuals twice, as values and as ranks.
        days = self.settings.window or len(self.dataset.returns)
        size = 16 * min(days, len(self.dataset.returns)) * len(self.dataset.names) * len(chain.fits)
        if self.parts.get(key) is None:
            self.parts.put(key, Chain(chain.fits) if chain.fits else chain, size)
        if self.question is not None:
            self.parts.put(
                (key, self.question), chain, size + sum(3 * edges.level.nbytes for edges in chain.corners)
            )


def _spans(filters: Filters, first_window: int) -> tuple[tuple[pd.DataFrame, pd.DataFrame], ...]:
    chained = filters.filtered[first_window : first_window + CHAIN_LENGTH]
    return tuple((filtered.train, filtered.test) for filtered in chained)


def _joined(chains: Sequence[Chain]) -> Chain:
    return Chain(
        tuple(fit for chain in chains for fit in chain.fits),
        tuple(edges for chain in chains for edges in chain.corners),
    )


def _notes(filters: Filters, chains: Mapping[str, Chain]) -> tuple[str, ...]:
    notes = [*filters.notes, *summarise_notes([filtered.notes for filtered in filters.filtered])]
    for name, chain in chains.items():
        own = summarise_notes([fit.model.notes for fit in chain.fits])
        notes += [f"{family(name).label}: {note}" for note in own]
    return tuple(notes)
