"""A column of dates, with the order of day and month decided from all of it."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tailviz.arrays import Integers
from tailviz.data.files.date_spelling import ORDERS, Spelling, spell_date
from tailviz.data.files.grid import Mask, distinct, matches
from tailviz.data.files.log import Log, quoted
from tailviz.data.files.options import CHOICES, control
from tailviz.errors import TailVizError
from tailviz.notes.files import DateNote

_NO_DATE = Spelling((0, 0, 0))
# A wrong order puts two dates in seven on a weekend, so this many on none is no accident.
_TELLING_DAYS = 20
_FRIDAY, _SATURDAY, _SUNDAY = 5, 6, 0


@dataclass(frozen=True)
class Dates:
    """Each row's ordinal day (0 where the cell is no date) and time of day in seconds."""

    days: Integers
    seconds: Integers


def iso(day: int) -> str:
    return dt.date.fromordinal(day).isoformat()


def read_dates(cells: pa.Array, row_numbers: Integers, order: str | None, log: Log) -> Dates:
    unique, codes = distinct(cells)
    texts = unique.to_pylist()
    spellings = [spell_date(text, numbers_too=True) or _NO_DATE for text in texts]
    readings = np.array([spelling.days for spelling in spellings], dtype=np.int64).reshape(-1, len(ORDERS))
    _drop_stray_numbers(spellings, readings)

    def cite(position: int) -> str:
        return f"{quoted(texts[position])} in row {row_numbers[np.argmax(codes == position)]}"

    chosen = _check_order(readings, order, cite) if order else _guess_order(readings, cite)
    days = readings[:, ORDERS.index(chosen)]
    is_plain = (readings == days[:, None]).all(axis=1)
    if not is_plain.all():
        log.settle("date_order", chosen)
        days = _unswap(days, is_plain & (days > 0), log)
    for oddity in dict.fromkeys(s.oddity for s, day in zip(spellings, days, strict=True) if day and s.oddity):
        log.note(oddity())
    seconds = np.array([spelling.seconds for spelling in spellings], dtype=np.int64)
    if any(spelling.in_utc for spelling in spellings):
        days = _local_days(days, seconds, log)
    return Dates(days[codes], seconds[codes])


def is_clock(cells: pa.Array) -> bool:
    """Whether a column holds times of day."""
    return len(cells) > 0 and ":" in cells[0].as_py() and bool(matches(cells, r"^\d\d?:\d\d").all())


def read_clock(cells: pa.Array) -> Integers:
    unique, codes = distinct(cells)
    times = [spell_date(f"2000-01-01 {time}") or _NO_DATE for time in unique.to_pylist()]
    return np.array([time.seconds for time in times])[codes]


def _drop_stray_numbers(spellings: list[Spelling], readings: Integers) -> None:
    """Among written dates, a bare number is a date only if it falls near them. A row count does not."""
    is_number = np.array(
        [spelling.oddity in (DateNote.EXCEL, DateNote.UNIX) for spelling in spellings], dtype=bool
    )
    written = readings[~is_number][readings[~is_number] > 0]
    if is_number.any() and len(written) > 3 * is_number.sum():
        day = readings[:, 0]
        readings[is_number & ((day < written.min() - 31) | (day > written.max() + 31))] = 0


def _check_order(readings: Integers, order: str, cite: Callable[[int], str]) -> str:
    misfits = readings.any(axis=1) & (readings[:, ORDERS.index(order)] == 0)
    if misfits.any():
        raise TailVizError(
            f"The date {cite(int(misfits.argmax()))} cannot be {CHOICES['date_order'][order]}. "
            f"Mend that row, or change {control('date_order')}."
        )
    return order


def _guess_order(readings: Integers, cite: Callable[[int], str]) -> str:
    positions = np.flatnonzero(readings.any(axis=1))
    dated = readings[positions]
    possible = {order: days for order, days in zip(ORDERS, dated.T, strict=True) if days.all()}
    if not possible:
        best = int((dated > 0).sum(axis=0).argmax())
        odd = int((dated[:, best] == 0).argmax())
        rival = int((dated[odd] > 0).argmax())
        usual = int((dated[:, rival] == 0).argmax())
        raise TailVizError(
            f"The dates mix two orders: {cite(positions[usual])} is {CHOICES['date_order'][ORDERS[best]]}, "
            f"but {cite(positions[odd])} is not. Write them all one way, best as 2024-12-31."
        )
    for is_implausible in (_zigzags, _takes_in_weekends, _leaps_years):
        rivals = list(possible.values())
        possible = {order: days for order, days in possible.items() if not is_implausible(days, rivals)}
    (order, days), *others = possible.items()
    for other_order, other_days in others:
        if (differs := days != other_days).any():
            at = int(differs.argmax())
            raise TailVizError(
                f"The date {cite(positions[at])} could be {iso(days[at])} or {iso(other_days[at])}, and no "
                f"other row settles it. Set {control('date_order', f'{order} or {other_order}')}."
            )
    return order


def _detour(days: Integers) -> float:
    """How far the dates travel down the file, in spans: 1 if they are sorted either way."""
    return float(np.abs(np.diff(days)).sum() / max(np.ptp(days), 1)) if len(days) > 1 else 1.0


def _zigzags(days: Integers, rivals: list[Integers]) -> bool:
    return _detour(days) > 1.5 and any(_detour(rival) == 1 for rival in rivals)


def _takes_in_weekends(days: Integers, rivals: list[Integers]) -> bool:
    def weekends(candidate: Integers) -> float:
        return float(np.isin(candidate % 7, (_SATURDAY, _SUNDAY)).mean())

    return len(days) >= _TELLING_DAYS and weekends(days) > 0.1 and min(map(weekends, rivals)) == 0


def _leaps_years(days: Integers, rivals: list[Integers]) -> bool:
    """Taking the day for the year spreads a few weeks over decades."""
    return len(days) > 1 and bool(np.ptp(days) > 2 * 365 + 1.5 * min(np.ptp(rival) for rival in rivals))


def _unswap(days: Integers, is_plain: Mask, log: Log) -> Integers:
    """A spreadsheet set to the other order turns 03/04 into a wrong date and leaves 13/04 as text."""
    dates = [dt.date.fromordinal(day) for day in days[is_plain]]
    if not dates or any(date.day > 12 for date in dates):
        return days
    swapped = days.copy()
    swapped[is_plain] = [dt.date(date.year, date.day, date.month).toordinal() for date in dates]
    if not _zigzags(days[days > 0], [swapped[days > 0]]):
        return days
    log.note(DateNote.UNSWAPPED())
    return swapped


def _local_days(days: Integers, seconds: Integers, log: Log) -> Integers:
    """Monday 00:00 in Tokyo or Berlin is Sunday in UTC, so the week seems to run from Sunday to Thursday."""
    is_late = (days > 0) & (seconds >= 11 * 3600) & (seconds % 1800 == 0)
    weekdays = days[is_late] % 7
    is_daily = len(np.unique(days[is_late])) > is_late.sum() / 2
    if not is_daily or _SUNDAY not in weekdays or np.isin(weekdays, (_FRIDAY, _SATURDAY)).any():
        return days
    log.note(DateNote.LOCAL_MIDNIGHTS())
    return days + is_late
