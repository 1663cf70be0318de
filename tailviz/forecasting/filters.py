"""The volatility filter of each window."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from tailviz.cache import Cache
from tailviz.data.findings import iso
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.forecasting.windows import Window
from tailviz.notes import Note
from tailviz.notes.fits import ForecastNote
from tailviz.parallel import run_tasks
from tailviz.progress import Progress
from tailviz.settings import FILTER_LABELS
from tailviz.volatility import Filtered, apply_filter, filter_returns


@dataclass(frozen=True, eq=False)
class Filters:
    """One filter a window, all on the same assets, with a note on each refit that was skipped."""

    filtered: tuple[Filtered, ...]
    skipped: tuple[Note, ...] = ()


def filter_windows(
    dataset: Dataset,
    kind: str,
    windows: Sequence[Window],
    assets: tuple[str, ...] | None,
    cache: Cache,
    progress: Progress | None,
) -> Filters:
    """Fit the filter on each window's training days and run it over that window's test days.

    Unless `assets` are named, one that cannot be filtered in the first window is left out. Leaving one out
    for a later window would let later days shape earlier forecasts, so that refit is skipped instead.
    """

    def key(window: Window, names: tuple[str, ...] | None) -> tuple[object, ...]:
        return "filter", dataset.fingerprint, kind, window, names

    def size(window: Window) -> int:
        return 3 * 8 * window.rows(dataset.returns).size

    def fit_first() -> Filtered:
        rows = windows[0].rows(dataset.returns)[list(assets or dataset.names)]
        return filter_returns(rows, windows[0].train_days, kind, progress=progress, skip_failures=not assets)

    first = cache.remember(key(windows[0], assets), fit_first, size(windows[0]))
    if len(windows) == 1:
        return Filters((first,))

    names = tuple(first.residuals.columns)
    returns = dataset.returns[list(names)]
    refits = {window: cache.get(key(window, names)) for window in windows[1:]}
    missing = [window for window, refit in refits.items() if refit is None]

    def keep(position: int, refit: Filtered | str) -> None:
        refits[window := missing[position]] = refit
        cache.put(key(window, names), refit, size(window))

    spans = [(window.rows(returns), window.train_days) for window in missing]
    run_tasks(
        partial(_refit, kind), spans, progress=progress, what=f"Refitting {FILTER_LABELS[kind]}", keep=keep
    )

    filtered, skipped, in_force = [first], [], windows[0]
    for window, refit in refits.items():
        if isinstance(refit, Filtered):
            filtered.append(refit)
            in_force = window
            continue
        rows, last = replace(in_force, stop=window.stop).rows(returns), filtered[-1]
        extended = apply_filter(rows, last.train_days, last.parameters, kind)
        filtered[-1] = replace(extended, findings=last.findings)
        skipped.append(ForecastNote.REFIT_SKIPPED(date=iso(returns.index[window.split]), cause=refit))
    return Filters(tuple(filtered), tuple(skipped))


def restore_filter(dataset: Dataset, window: Window, parameters: pd.DataFrame, kind: str) -> Filtered:
    """A window's filter from its saved `parameters`, with no fit."""
    filtered = apply_filter(window.rows(dataset.returns), window.train_days, parameters, kind)
    if not np.isfinite(filtered.completed.to_numpy()).all():
        raise TailVizError("its volatility filter gives no finite result")
    return filtered


def _refit(kind: str, span: tuple[pd.DataFrame, int]) -> Filtered | str:
    """Filter one window's rows, given with their number of training days. A failure gives its message."""
    try:
        return filter_returns(*span, kind)
    except TailVizError as error:
        return str(error)
