"""The volatility filter of each window."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from tailviz.cache import Parts
from tailviz.data.findings import iso
from tailviz.data.sufficiency import require_enough_returns
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.forecasting.windows import Window, plan_windows, window_notes
from tailviz.parallel import run_tasks
from tailviz.progress import Progress
from tailviz.settings import FILTER_LABELS, Settings
from tailviz.volatility import Filtered, apply_filter, filter_returns


@dataclass(frozen=True, eq=False)
class Filters:
    """One filter a window, all on the same assets, with notes on windows that were changed."""

    filtered: tuple[Filtered, ...]
    notes: tuple[str, ...]


def filter_windows(
    dataset: Dataset, settings: Settings, parts: Parts, progress: Progress | None = None
) -> Filters:
    """Fit the filter on each window's training days and run it over that window's test days.

    An asset that cannot be filtered in the first window is left out. Leaving one out for a later window
    would let later days shape earlier forecasts, so that refit is skipped and the one before stays in force.
    """
    require_enough_returns(len(dataset.returns), settings.train_share)
    windows, kind = plan_windows(dataset, settings), settings.volatility
    first = parts.get(_key(dataset, kind, windows[0]))
    if first is None:
        rows = windows[0].rows(dataset.returns)
        first = filter_returns(rows, windows[0].train_days, kind, progress=progress, skip_failures=True)
        parts.put(_key(dataset, kind, windows[0]), first, 3 * first.residuals.size * 8)
    notes = list(window_notes(dataset, settings))
    if len(windows) == 1:
        return Filters((first,), tuple(notes))

    returns = dataset.returns[first.residuals.columns]
    later = _refits(dataset, returns, kind, windows[1:], parts, progress)
    filtered, in_force = [first], windows[0]
    for window, refit in zip(windows[1:], later, strict=True):
        if isinstance(refit, Filtered):
            filtered.append(refit)
            in_force = window
            continue
        rows, last = replace(in_force, stop=window.stop).rows(returns), filtered[-1]
        extended = apply_filter(rows, last.train_days, last.parameters, kind)
        filtered[-1] = replace(extended, findings=last.findings)
        date = iso(returns.index[window.split])
        notes.append(f"The refit on {date} was skipped, and the one before it stays in force. {refit}")
    return Filters(tuple(filtered), tuple(notes))


def pin_filter(parts: Parts, dataset: Dataset, settings: Settings, filtered: Filtered) -> None:
    """Make `filtered` the filter of these settings' only window."""
    (window,) = plan_windows(dataset, settings)
    parts.pin(_key(dataset, settings.volatility, window), filtered)


def _key(dataset: Dataset, kind: str, window: Window, assets: tuple[str, ...] = ()) -> tuple[object, ...]:
    return "filter", dataset.fingerprint, kind, window, assets


def _refits(
    dataset: Dataset,
    returns: pd.DataFrame,
    kind: str,
    windows: tuple[Window, ...],
    parts: Parts,
    progress: Progress | None,
) -> list[Filtered | str]:
    assets = tuple(returns.columns)
    found = {window: parts.get(_key(dataset, kind, window, assets)) for window in windows}
    missing = [window for window in windows if found[window] is None]

    def keep(position: int, refit: Filtered | str) -> None:
        window = missing[position]
        found[window] = refit
        parts.put(_key(dataset, kind, window, assets), refit, 3 * window.rows(returns).size * 8)

    spans = [(window.rows(returns), window.train_days) for window in missing]
    what = f"Refitting {FILTER_LABELS[kind]}"
    run_tasks(partial(_refit, kind), spans, progress=progress, what=what, keep=keep)
    return [found[window] for window in windows]


def _refit(kind: str, span: tuple[pd.DataFrame, int]) -> Filtered | str:
    try:
        return filter_returns(*span, kind)
    except TailVizError as error:
        return str(error)
