"""The exchange rates that a saved analysis used.

With them it opens offline, and gives the same figures after the ECB's table or Yahoo's has grown.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated

import pandas as pd
from msgspec import Meta, Struct

from tailviz.data.currency.rates import MAX_CARRY, RateRun, Source
from tailviz.data.currency.sources import RateBook
from tailviz.errors import TailVizError
from tailviz.notes import verbatim
from tailviz.work import ChosenData


class SavedRates(Struct):
    """One `RateRun`, with its rates by date."""

    base: str
    quote: str
    source: Source
    until: date
    columns: list[str]
    notes: list[str]
    values: Annotated[dict[date, Annotated[float, Meta(gt=0)]], Meta(min_length=1)]


def saved_rates(data: ChosenData, with_columns: bool) -> list[SavedRates]:
    """Every pair that was looked up for this data, over the data's dates.

    Rates from the user's own columns are part of their data, so they are left out unless `with_columns`.
    """
    book, saved = data.dataset.currencies.rates, []
    if not isinstance(book, RateBook):
        return []
    first_day = data.quotes.values.index[0] - MAX_CARRY
    for history in list(book.histories.values()):
        runs = [(run, run.values.loc[first_day : book.last_day]) for run in history.runs]
        runs = [(run, values) for run, values in runs if len(values)]
        if not with_columns and any(run.columns for run, _ in runs):
            continue
        for run, values in runs:
            # The last run answers to the end, so that a day which had no rate does not gain one later.
            until = book.last_day if run is runs[-1][0] else run.until
            saved.append(saved_run(replace(run, values=values, until=until)))
    return saved


def saved_run(run: RateRun) -> SavedRates:
    by_date = dict(zip(pd.DatetimeIndex(run.values.index).date, run.values.tolist(), strict=True))
    notes = list(map(str, run.notes))
    return SavedRates(run.base, run.quote, run.source, run.until.date(), list(run.columns), notes, by_date)


def loaded_rates(saved: Sequence[SavedRates]) -> tuple[RateRun, ...]:
    runs: list[RateRun] = []
    for each in saved:
        values = pd.Series(list(each.values.values()), pd.DatetimeIndex(list(each.values)).as_unit("us"))
        values, until = values.sort_index(), pd.Timestamp(each.until)
        earlier = [run.until for run in runs if (run.base, run.quote) == (each.base, each.quote)]
        if values.index[-1] > until or any(values.index[0] <= day for day in earlier):
            raise TailVizError(f"its rates from {each.base} to {each.quote} are out of order")
        notes = tuple(map(verbatim, each.notes))
        runs.append(RateRun(each.base, each.quote, each.source, values, until, tuple(each.columns), notes))
    return tuple(runs)
