"""Which days train each fit, and which days it then forecasts."""

import math
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from tailviz.data.sufficiency import MIN_REAL_TRAIN_DAYS
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.settings import Settings

Schedule = Literal["fixed", "backtest", "latest"]
"""The paper's one fit on the training days; the backtest's fits; or the one fit up to the last day."""

# Every refit's residuals, means, volatilities and thresholds are kept, at 8 bytes a number.
MAX_KEPT_NUMBERS = 100_000_000


@dataclass(frozen=True)
class Window:
    """Rows `start` up to `split` train, and rows `split` up to `stop` test. The upper ends are excluded."""

    start: int
    split: int
    stop: int

    @property
    def train_days(self) -> int:
        return self.split - self.start

    def rows(self, returns: pd.DataFrame) -> pd.DataFrame:
        return returns.iloc[self.start : self.stop]


def first_test_day(dataset: Dataset, settings: Settings) -> int:
    """The row at which the test days begin. The training share applies to the days that all assets share."""
    shared = dataset.shared_days
    training = settings.train_days(shared)
    if dataset.young:
        training = max(training, MIN_REAL_TRAIN_DAYS)
    return len(dataset.returns) - shared + training


def plan_windows(dataset: Dataset, settings: Settings, schedule: Schedule = "backtest") -> tuple[Window, ...]:
    """The windows of a schedule, in order of time. The backtest has the fixed split's test days."""
    total, assets = dataset.returns.shape
    if schedule == "latest":
        return (Window(max(0, total - (settings.window or total)), total, total),)
    if schedule == "fixed":
        settings = settings.fixed_split
    step = settings.refit_every or max(total, 1)
    windows = tuple(
        Window(max(0, split - (settings.window or total)), split, min(split + step, total))
        for split in range(first_test_day(dataset, settings), total, step)
    )
    if not windows:
        raise TailVizError("There are no test days. Use more days or a smaller training share.")
    kept = sum(3 * assets * (window.stop - window.start + assets) for window in windows)
    if len(windows) > 1 and kept > MAX_KEPT_NUMBERS:
        enough = math.ceil(1.1 * step * kept / MAX_KEPT_NUMBERS)
        raise TailVizError(
            f"{len(windows):,} refits of {assets} assets would not fit in memory. Refit every {enough:,} "
            f"{dataset.period}s or less often, or use a shorter window."
        )
    return windows
