"""Which days train each fit, and which days it then forecasts."""

import math
from dataclasses import dataclass

import pandas as pd

from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.settings import Settings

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


def plan_windows(dataset: Dataset, settings: Settings) -> tuple[Window, ...]:
    """Consecutive windows whose test days are exactly those of the fixed split."""
    total, assets = dataset.returns.shape
    first_test = settings.train_days(total)
    step = settings.refit_every or max(total, 1)
    windows = tuple(
        Window(max(0, split - (settings.window or total)), split, min(split + step, total))
        for split in range(first_test, total, step)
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


def window_notes(dataset: Dataset, settings: Settings) -> tuple[str, ...]:
    """A note if the first fit has fewer days than the window asks for."""
    available = settings.train_days(len(dataset.returns))
    if settings.window is None or settings.window <= available:
        return ()
    return (
        f"Only {available:,} {dataset.period}s come before the first test {dataset.period}, fewer than the "
        f"window of {settings.window:,}. A fit uses all that come before it until there are enough.",
    )
