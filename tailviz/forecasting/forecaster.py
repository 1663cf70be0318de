"""Filters and models fitted window by window, each only once."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tailviz.cache import Cache
from tailviz.data.sufficiency import MIN_TEST_DAYS, MIN_TRAIN_DAYS, require_enough_returns
from tailviz.data.tables import Dataset
from tailviz.errors import refuse_failures
from tailviz.forecasting.chains import CHAIN_LENGTH, Chain, Fit, Judge, complete_chain
from tailviz.forecasting.filters import Filters, filter_windows
from tailviz.forecasting.windows import Schedule, Window, first_test_day, plan_windows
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
        untested: A note if a young asset left the judge too few test days.
    """

    filters: Filters
    fits: Mapping[str, tuple[Fit, ...]]
    scores: Mapping[str, tuple[Any, ...]]
    failures: Mapping[str, str]
    untested: Note | None = None

    @property
    def notes(self) -> tuple[Note, ...]:
        """The notes on the filters and on each model's fits."""
        notes = [*self.filters.skipped, *once_a_kind([each.findings for each in self.filters.filtered])]
        if self.untested:
            notes.insert(0, self.untested)
        for name, fits in self.fits.items():
            on_model = once_a_kind([fit.model.findings for fit in fits])
            notes += [ForecastNote.OF_MODEL(model=family(name).label, note=note) for note in on_model]
        return tuple(notes)

    def complete(self) -> "Fitted":
        """Return these fits, or raise TailVizError if any model failed."""
        refuse_failures(self.failures)
        return self


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Fits filters and models to a dataset. Each finished part is cached, so a cancelled run can resume."""

    dataset: Dataset
    settings: Settings
    cache: Cache
    progress: Progress | None = None

    @property
    def train_days(self) -> int:
        """How many returns come before the first test day."""
        return first_test_day(self.dataset, self.settings)

    @property
    def assets(self) -> tuple[str, ...]:
        """The assets that can be filtered on the training days. Finding them takes no fit."""
        returns, train_days = self.dataset.returns, self.train_days
        key = "assets", self.dataset.fingerprint, train_days
        return self.cache.remember(key, partial(usable_assets, returns, train_days))

    @property
    def untested(self) -> Note | None:
        """A note if a young asset leaves too few test days to judge the forecast by."""
        young, days = self.dataset.young, len(self.dataset.returns) - self.train_days
        if not young or days >= MIN_TEST_DAYS:
            return None
        return ForecastNote.UNTESTED(
            asset=max(young, key=young.__getitem__), days=days, period=self.dataset.period
        )

    def windows(self, schedule: Schedule) -> tuple[Window, ...]:
        if self.train_days < MIN_TRAIN_DAYS:
            require_enough_returns(len(self.dataset.returns), self.settings.train_share)
        return plan_windows(self.dataset, self.settings, schedule)

    def filters(self, schedule: Schedule) -> Filters:
        windows, assets = self.windows(schedule), self._required_assets(schedule)
        return self.cache.get(self._key(schedule)) or filter_windows(
            self.dataset, self.settings.volatility, windows, assets, self.cache, self.progress
        )

    def fit(self, names: Sequence[str], schedule: Schedule, judge: Judge | None = None) -> Fitted:
        """Fit each model on every window, and let `judge` score it. A failure stops only that model."""
        failures = {name: why for name in names if (why := family(name).unavailable(len(self.dataset.names)))}
        filters = self.filters(schedule)
        chains = self._chains([name for name in names if name not in failures], schedule, filters, judge)
        missing = [key for key, chain in chains.items() if not chain.is_done(judge)]

        def keep(position: int, done: Chain) -> None:
            key, filtered = missing[position], chains[missing[position]].filters
            # A worker sends back copies of the filters.
            if done.filters is not filtered:
                fits = (replace(fit, filtered=each) for fit, each in zip(done.fits, filtered, strict=False))
                done = replace(done, filters=filtered, fits=tuple(fits))
            chains[key] = done
            # At most, a model holds its residuals twice, as values and as ranks.
            size = 16 * sum(each.residuals.size for each in filtered)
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
        return Fitted(filters, fits, scores, failures, self.untested if judge else None)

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
        for name, window_models in models.items():
            fits = [Fit(*pair) for pair in zip(filters.filtered, window_models, strict=True)]
            for number, (key, chain) in enumerate(self._chains([name], schedule, filters, None).items()):
                self.cache.pin(key, replace(chain, fits=tuple(fits[CHAIN_LENGTH * number :][:CHAIN_LENGTH])))

    def _chains(
        self, names: Sequence[str], schedule: Schedule, filters: Filters, judge: Judge | None
    ) -> dict[Hashable, Chain]:
        """Each model's chains by cache key, with whatever the cache has of their fits and `judge`'s scores.

        The same fits serve every judge, so scores are cached under keys of their own.
        """
        chains = {}
        for name in names:
            for first in range(0, len(filters.filtered), CHAIN_LENGTH):
                key, filtered = (
                    self._key(schedule, name, first),
                    filters.filtered[first : first + CHAIN_LENGTH],
                )
                chain = self.cache.get(key) or Chain(family(name), self.settings.fit, filtered)
                chains[key] = replace(chain, **(self.cache.get((key, judge)) or {}))
        return chains

    def _required_assets(self, schedule: Schedule) -> tuple[str, ...] | None:
        """The assets that a schedule must keep; None if it may leave out those that cannot be filtered.

        The latest fit keeps the backtest's assets, so that the backtest's record is about the same ones.
        """
        return self.assets if schedule == "latest" else None

    def _key(self, schedule: Schedule, name: str | None = None, first: int = 0) -> Hashable:
        """The cache key of a schedule's filters, or with `name` of that model's chain from window `first`."""
        options = self.settings.fit if name and family(name).uses_options else FitOptions()
        return (
            self.dataset.fingerprint,
            self.settings.volatility,
            self.windows(schedule),
            self._required_assets(schedule),
            name,
            options,
            first,
        )


def once_a_kind(notes_by_fit: Sequence[Sequence[Note]]) -> list[Note]:
    """The notes of one fit as they are. For many fits, the latest note of each kind and how many had one."""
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
