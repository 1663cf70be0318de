"""Yahoo's exchange rates, such as EURUSD=X, on their right dates and without their false spikes."""

import numpy as np
import pandas as pd

from tailviz.data.faults import robust_spread
from tailviz.data.findings import iso
from tailviz.data.yahoo_history import LATE_SINCE, History

# A spike is a move that is taken back the next day. It is false if both moves exceed this many percent and
# this many usual moves of the days around them, and the smaller is at least half the larger.
LEAST_SPIKE = 2.0
SPIKE_SPREADS = 3.5
_NEIGHBOURS = 15


def closing_rates(history: History) -> "tuple[pd.Series[float], list[str]]":
    """The rate at the end of each weekday, and the days that were left out as false spikes.

    A late close is the rate at the start of its day, which is the rate at the end of the weekday before.
    """
    rates = history.prices[pd.DatetimeIndex(history.prices.index).day_of_week < 5]
    if history.late_closes:
        days = rates.index.to_numpy().astype("datetime64[D]")
        days = np.where(days >= np.datetime64(LATE_SINCE), np.busday_offset(days, -1), days)
        rates = rates.set_axis(pd.DatetimeIndex(days).as_unit("us"))
        rates = rates[~rates.index.duplicated()]
    spikes = _false_spikes(rates[np.isfinite(rates) & (rates > 0)])
    return rates.drop(spikes), [iso(day) for day in spikes]


def _false_spikes(rates: "pd.Series[float]") -> list[pd.Timestamp]:
    steps = 100 * np.diff(np.log(rates.to_numpy()))
    sizes = np.abs([steps[:-1], steps[1:]])
    smaller, larger = sizes.min(axis=0), sizes.max(axis=0)
    reversals = (steps[:-1] * steps[1:] < 0) & (smaller > LEAST_SPIKE) & (smaller > larger / 2)
    spikes: list[int] = []
    # Largest first, since the sound day beside a spike can look like a spike in the other direction.
    for at in sorted(np.flatnonzero(reversals).tolist(), key=lambda at: -smaller[at]):
        around = np.r_[steps[max(at - _NEIGHBOURS, 0) : at], steps[at + 2 : at + 2 + _NEIGHBOURS]]
        if smaller[at] > SPIKE_SPREADS * robust_spread(around) and not {at - 1, at + 1} & set(spikes):
            spikes.append(at)
    return [rates.index[at + 1] for at in sorted(spikes)]
