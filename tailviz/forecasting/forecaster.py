"""Filters and models fitted window by window, each only once."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tailviz.cache import Cache
from tailviz.data.sufficiency import require_enough_returns
from tailviz.data.tables import Dataset
from tailviz.errors import refuse_failures
from tailviz.forecasting.chains import CHAIN_LENGTH, Chain, Fit, Judge, complete_chain
from tailviz.forecasting.filters import Filters, filter_windows
from tailviz.forecasting.windows import Schedule, Window, plan_windows
from tailviz.models.base import Model
from tailviz.models.options import FitOptions
from tailviz.models.registry import family
from tailviz.notes import Kind, Note
from tailviz.notes.fits import ForecastNote
from tailviz.parallel import run_tasks
from tailviz.progress import Progress
from tailviz.settings import Settings
from tailviz.volatility.filtering import usable_assets


@dataclass(frozen=True, eq=False)
class Fitted:
    """Several models on the same windows.

    Attributes:
        fits: For each model that worked, a fit a window, in order of time.
        scores: What the judge, if there was one, made of each fit.
        failures: For each other model, the cause and the remedy.
    """

    filters: Filters
    fits: Mapping[str, tuple[Fit, ...]]
    scores: Mapping[str, tuple[Any, ...]]
    failures: Mapping[str, str]

    @property
    def notes(self) -> tuple[Note, ...]:
        """On the filters and the fits."""
        notes = [*self.filters.skipped, *once_a_kind([each.findings for each in self.filters.filtered])]
        for name, fits in self.fits.items():
            own = once_a_kind([fit.model.findings for fit in fits])
            notes += [ForecastNote.OF_MODEL(model=family(name).label, note=note) for note in own]
        return tuple(notes)

    def complete(self) -> "Fitted":
        """Itself, unless a model failed."""
        refuse_failures(self.failures)
        return self


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Fits some returns. Each finished part goes to the cache, so a cancelled run can resume."""

    dataset: Dataset
    settings: Settings
    cache: Cache
    progress: Progress | None = None

    @property
    def assets(self) -> tuple[str, ...]:
        """Those that the fixed split can filter. Finding them takes no fit."""
        return usable_assets(self.dataset.returns, self.settings.train_days(len(self.dataset.returns)))

    def windows(self, schedule: Schedule) -> tuple[Window, ...]:
        require_enough_returns(len(self.dataset.returns), self.settings.train_share)
        return plan_windows(self.dataset, self.settings, schedule)

    def filters(self, schedule: Schedule) -> Filters:
        # Tomorrow's figures are about the assets that have a record.
        assets = self.assets if schedule == "latest" else None
        return self.cache.get(self._key(schedule)) or filter_windows(
            self.dataset, self.settings.volatility, self.windows(schedule), assets, self.cache, self.progress
        )

    def fit(self, names: Sequence[str], schedule: Schedule, judge: Judge | None = None) -> Fitted:
        """Fit each model on every window, and let `judge` score it. One's failure leaves the others."""
        failures = {name: why for name in names if (why := family(name).unavailable(len(self.dataset.names)))}
        filters = self.filters(schedule)
        chains = self._chains([name for name in names if name not in failures], schedule, filters, judge)
        missing = [key for key, chain in chains.items() if not chain.is_done(judge)]

        def keep(position: int, done: Chain) -> None:
            key, own = missing[position], chains[missing[position]].filters
            # A worker sends back copies of the filters.
            if done.filters is not own:
                fits = (replace(fit, filtered=each) for fit, each in zip(done.fits, own, strict=False))
                done = replace(done, filters=own, fits=tuple(fits))
            chains[key] = done
            # At most, a model holds its residuals twice, as values and as ranks.
            size = 16 * sum(each.residuals.size for each in own)
            self.cache.remember(
                key, lambda: replace(done, scores=(), failure=None) if done.fits else done, size
            )
            if judge is not None and done.fits:
                size = sum(getattr(score, "nbytes", 0) for score in done.scores)
                self.cache.put((key, judge), {"scores": done.scores, "failure": done.failure}, size)

        tasks = [chains[key] for key in missing]
        what = "Testing models" if all(task.fits for task in tasks) else "Fitting models"
        run_tasks(partial(complete_chain, judge), tasks, progress=self.progress, what=what, keep=keep)

        fits: dict[str, tuple[Fit, ...]] = {}
        scores: dict[str, tuple[Any, ...]] = {}
        for chain in chains.values():
            if chain.failure is not None:
                failures.setdefault(chain.family.name, chain.failure)
        for chain in chains.values():
            if (name := chain.family.name) not in failures:
                fits[name], scores[name] = (
                    fits.get(name, ()) + chain.fits,
                    scores.get(name, ()) + chain.scores,
                )
        return Fitted(filters, fits, scores, failures)

    def finished(self, names: Sequence[str], schedule: Schedule, judge: Judge | None) -> tuple[str, ...]:
        """The models for which `fit` has nothing left to do."""
        if not any(self.cache.get(self._key(schedule, name)) for name in names):
            return ()
        chains = self._chains(names, schedule, self.filters(schedule), judge).values()
        unfinished = {chain.family.name for chain in chains if not chain.is_done(judge)}
        return tuple(name for name in names if name not in unfinished)

    def adopt(self, schedule: Schedule, filters: Filters, models: Mapping[str, Sequence[Model]]) -> None:
        """Let saved filters and models, one a window, stand in for new ones for the life of the cache."""
        self.cache.pin(self._key(schedule), filters)
        for name, each in models.items():
            fits = [Fit(*pair) for pair in zip(filters.filtered, each, strict=True)]
            for number, (key, chain) in enumerate(self._chains([name], schedule, filters, None).items()):
                self.cache.pin(key, replace(chain, fits=tuple(fits[CHAIN_LENGTH * number :][:CHAIN_LENGTH])))

    def _chains(
        self, names: Sequence[str], schedule: Schedule, filters: Filters, judge: Judge | None
    ) -> dict[Hashable, Chain]:
        """Fits serve every judge, so they are kept apart from their scores."""
        chains = {}
        for name in names:
            for first in range(0, len(filters.filtered), CHAIN_LENGTH):
                key, own = self._key(schedule, name, first), filters.filtered[first : first + CHAIN_LENGTH]
                chain = self.cache.get(key) or Chain(family(name), self.settings.fit, own)
                chains[key] = replace(chain, **(self.cache.get((key, judge)) or {}))
        return chains

    def _key(self, schedule: Schedule, name: str | None = None, first: int = 0) -> Hashable:
        options = self.settings.fit if name and family(name).uses_options else FitOptions()
        return (
            self.dataset.fingerprint,
            self.settings.volatility,
            self.windows(schedule),
            name,
            options,
            first,
        )


def once_a_kind(notes_by_fit: Sequence[Sequence[Note]]) -> list[Note]:
    """The notes of a single fit as they are; of many, the latest of each kind and how often it came."""
    if len(notes_by_fit) == 1:
        return list(notes_by_fit[0])
    kinds: dict[Kind, dict[int, list[Note]]] = {}
    for number, notes in enumerate(notes_by_fit, start=1):
        for note in notes:
            kinds.setdefault(note.kind, {}).setdefault(number, []).append(note)
    return [
        (ForecastNote.IN_MANY_FITS if len(by_fit) > 1 else ForecastNote.IN_ONE_FIT)(
            note=note, latest=max(by_fit), total=len(notes_by_fit), count=len(by_fit)
        )
        for by_fit in kinds.values()
        for note in by_fit[max(by_fit)]
    ]
