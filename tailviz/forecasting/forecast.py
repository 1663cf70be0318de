"""One model's forecasts: the distribution in force on any day, and on the day after the last."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from tailviz.arrays import Floats
from tailviz.data.findings import iso
from tailviz.data.selection import iso_date
from tailviz.errors import TailVizError
from tailviz.forecasting.chains import Fit
from tailviz.forecasting.forecaster import Forecaster
from tailviz.forecasting.windows import Schedule
from tailviz.models.base import Model
from tailviz.notes.fits import ForecastNote


@dataclass(frozen=True, eq=False)
class Forecast:
    """The fits of the model called `name`, each made when asked for. A failure raises TailVizError."""

    forecaster: Forecaster
    name: str

    def fits(self, schedule: Schedule) -> tuple[Fit, ...]:
        return self.forecaster.fit([self.name], schedule).complete().fits[self.name]

    @property
    def fixed(self) -> Fit:
        """The paper's fit: once, on all the training days."""
        return self.fits("fixed")[0]

    @property
    def latest(self) -> Fit:
        """The fit up to the last day. Every figure about today or tomorrow comes from it."""
        return self.fits("latest")[0]

    def on(self, day: str | date) -> Model:
        """The backtest's model for this day. For a training day, it has a note that it has seen that day."""
        wanted, spans = pd.Timestamp(iso_date(day, "forecast's") or ""), self._spans()
        for fit, days in spans:
            if wanted in fit.dates[days.start :]:
                position = fit.dates.searchsorted(wanted)
                model = fit.on(int(position))
                if position not in fit.test_days:
                    model = copy(model)
                    model.findings += (ForecastNote.IN_SAMPLE(date=iso(wanted)),)
                return model
        dates = self._dates(spans)
        nearest = dates[int(dates.get_indexer(pd.DatetimeIndex([wanted]), "nearest")[0])]
        raise TailVizError(
            f"The backtest has no return on {iso(wanted)}. Give a date from {iso(dates[0])} to "
            f"{iso(dates[-1])}, such as {iso(nearest)}, or none for the next one."
        )

    def history(self, measure: Callable[[Fit, range], Floats], every: int = 1) -> pd.DataFrame:
        """What `measure` gives on each day of the backtest, a row a day. The first fit's training days lead.

        With `every`, it takes one day in so many, counting back from the last.
        """
        spans, later_days = self._spans(), 0
        for place, (fit, days) in reversed(list(enumerate(spans))):
            spans[place], later_days = (
                (fit, days[(len(days) + later_days - 1) % every :: every]),
                later_days + len(days),
            )
        values = np.concatenate([measure(fit, days) for fit, days in spans if days])
        return pd.DataFrame(values, self._dates(spans))

    def _spans(self) -> list[tuple[Fit, range]]:
        """Each of the backtest's fits, with the rows of its window on which it is in force."""
        first, *later = self.fits("backtest")
        return [(first, range(len(first.dates))), *((fit, fit.test_days) for fit in later)]

    @staticmethod
    def _dates(spans: list[tuple[Fit, range]]) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(
            np.concatenate([fit.dates.to_numpy()[days] for fit, days in spans if days]), name="Date"
        )
