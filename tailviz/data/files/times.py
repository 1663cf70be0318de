"""Times of day, and the trading day that a time belongs to."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from tailviz.arrays import Integers
from tailviz.data.files.date_spelling import DAY_SECONDS, spell_date
from tailviz.data.files.dates import FRIDAY, SATURDAY, SUNDAY, TELLING_DAYS, RowDates
from tailviz.data.files.grid import distinct, matches
from tailviz.data.files.log import Log
from tailviz.data.files.options import control
from tailviz.data.files.vocabulary import asset_heading_rank, field_of, is_time_heading
from tailviz.notes.files import DateNote

_HOUR = 3_600
# Midnight in New Zealand is 11:00 in UTC. In its own zone, no market that trades on Sundays closes so late.
_LATE_IN_UTC, _LATE = 11 * _HOUR, 18 * _HOUR
_MOST_ZONES = 23
_WEEKDAYS = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")


def read_clock(heading: str, cells: pa.Array, dates: RowDates, log: Log) -> Integers | None:
    """Each row's seconds, if the column holds times of day: 16:00, or as a number 1600 or 160000."""
    first = cells[0].as_py() if len(cells) else ""
    if ":" in first and matches(cells, r"^\d\d?:\d\d").all():
        unique, codes = distinct(cells)
        times = [spell_date(f"2000-01-01 {time}") for time in unique.to_pylist()]
        return np.array([time.seconds if time else 0 for time in times])[codes]
    if log.rules == 1 or not first.isdecimal() or not matches(cells, r"^[0-9]{1,6}$").all():
        return None
    digits = cells.cast(pa.int64()).to_numpy()
    digits = digits * (100 if digits.max() < 2400 else 1)
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    if hours.max() > 23 or minutes.max() > 59 or seconds.max() > 59:
        return None
    # Under an unknown heading, only round times that tell a day's rows apart.
    is_round = not (digits % 500).any() and hours.max() >= 9 and len(np.unique(dates.days)) <= len(digits) / 2
    is_unknown = asset_heading_rank(heading) is None and field_of(heading) is None
    return (
        _HOUR * hours + 60 * minutes + seconds
        if is_time_heading(heading) or (is_round and is_unknown)
        else None
    )


def on_trading_days(dates: RowDates, log: Log) -> RowDates:
    """Move each time that is really a local midnight on to the day that it begins.

    Monday 00:00 in Tokyo or Berlin is still Sunday in UTC, so the week seems to run from Sunday to Thursday.
    """
    days, seconds = dates.days, dates.seconds
    is_late = (seconds >= (_LATE_IN_UTC if dates.in_utc else _LATE)) & (seconds % 1800 == 0)
    moved = np.zeros(len(days), dtype=bool)
    if log.rules == 1:
        is_daily = len(np.unique(days[is_late])) > is_late.sum() / 2
        moved = is_late & (dates.in_utc and is_daily and _is_a_day_early(days[is_late]))
    elif len(np.unique(seconds)) <= _MOST_ZONES:
        # Each exchange has its own midnight, which summer time moves by an hour.
        for time in np.unique(seconds[is_late]):
            at_time = seconds == time
            within_hour = is_late & (np.abs(seconds - time) <= _HOUR)
            near = at_time if len(np.unique(days[at_time])) >= 5 else within_hour
            moved |= at_time & _is_a_day_early(days[near])
    if moved.any():
        log.note(DateNote.LOCAL_MIDNIGHTS(control=control("date_format")))
    _note_odd_week(np.unique(days + moved), bool(seconds.any()), log)
    return replace(dates, days=days + moved, seconds=seconds - DAY_SECONDS * moved)


def _is_a_day_early(days: Integers) -> bool:
    """Whether the week runs from Sunday to Thursday, or from Saturday for a market open on Sundays."""
    weekdays = set((days % 7).tolist())
    return any(
        first in weekdays and not weekdays & {(first - 1) % 7, (first - 2) % 7}
        for first in (SUNDAY, SATURDAY)
    )


def _note_odd_week(days: Integers, has_times: bool, log: Log) -> None:
    """Warn if the two days without prices are not a weekend, since the dates may then be shifted."""
    absent = set(range(7)) - set((days % 7).tolist())
    if len(days) < TELLING_DAYS or len(absent) != 2 or absent == {SATURDAY, SUNDAY}:
        return
    if has_times or absent != {FRIDAY, SATURDAY}:
        weekdays = [_WEEKDAYS[day] for day in sorted(absent)]
        log.note(DateNote.ODD_WEEK(weekdays=weekdays, control=control("date_format")))
