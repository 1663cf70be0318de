"""A column of dates, with the order of day and month decided from all of it."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tailviz.arrays import Integers
from tailviz.data.files.date_spelling import ORDERS, Spelling, spell_date, western_year
from tailviz.data.files.grid import Mask, distinct
from tailviz.data.files.log import Log, quoted
from tailviz.data.files.options import CHOICES, control
from tailviz.errors import TailVizError
from tailviz.notes.files import DateNote

_NO_DATE = Spelling((0, 0, 0))
# A wrong order puts two dates in seven on a weekend, so this many on none is no accident.
TELLING_DAYS = 20
FRIDAY, SATURDAY, SUNDAY = 5, 6, 0
_CENTURY = 36_525


@dataclass(frozen=True)
class RowDates:
    """Each row's ordinal day (0 where the cell is no date) and time of day in seconds."""

    days: Integers
    seconds: Integers
    in_utc: bool = False


def iso(day: int) -> str:
    return dt.date.fromordinal(day).isoformat()


def read_dates(cells: pa.Array, row_numbers: Integers, order: str | None, log: Log) -> RowDates:
    """Read a column of dates. `order` is one of `ORDERS`, or None to guess it.

    Here and below, `readings` has a row for each distinct cell and a column for each order. It holds the
    ordinal day, or 0 where the cell is no date in that order.
    """
    unique, codes = distinct(cells)
    texts = unique.to_pylist()
    spellings = [spell_date(text, numbers_too=True) or _NO_DATE for text in texts]
    if any(spelling.oddity is DateNote.OTHER_CALENDAR for spelling in spellings):
        # Before Taiwan's year 100 came its year 99.
        spellings = [
            spell_date(western_year(text, roc=True)) or old if old.oddity is DateNote.SHORT_YEARS else old
            for text, old in zip(texts, spellings, strict=True)
        ]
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
    oddities = dict.fromkeys(s.oddity for s, day in zip(spellings, days, strict=True) if day and s.oddity)
    for oddity in oddities:
        log.note(oddity())
    if (
        DateNote.SHORT_MONTHS in oddities
        and len(dated := days[days > 0]) > 1
        and np.median(np.abs(np.diff(dated))) > 300
    ):
        raise TailVizError(
            f"The date {cite(int((days > 0).argmax()))} seems to have no year. Write the dates as "
            f"2024-12-31, or set {control('date_format')}."
        )
    seconds = np.array([spelling.seconds for spelling in spellings], dtype=np.int64)
    is_short = oddities.keys() & {DateNote.SHORT_YEARS, DateNote.SHORT_MONTHS}
    days = _one_century(days[codes], log) if is_short else days[codes]
    return RowDates(days, seconds[codes], any(spelling.in_utc for spelling in spellings))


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
    """The order of year, month and day that fits every date, and gives the most plausible days.

    Each test of plausibility compares one order's `days` with its `rivals`, the days of all possible orders.
    """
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
    for is_implausible in (_zigzags, _takes_in_weekends, _leaps_years, _is_lumpy):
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
    """The sum of the steps between rows, divided by the span of the dates. It is 1 if they are sorted."""
    return float(np.abs(np.diff(days)).sum() / max(np.ptp(days), 1)) if len(days) > 1 else 1.0


def _zigzags(days: Integers, rivals: list[Integers]) -> bool:
    """Whether these days go back and forth, though a rival reading is sorted."""
    return _detour(days) > 1.5 and any(_detour(rival) == 1 for rival in rivals)


def _takes_in_weekends(days: Integers, rivals: list[Integers]) -> bool:
    """Whether many of these days are on weekends, though a rival reading has none there."""

    def weekends(candidate: Integers) -> float:
        return float(np.isin(candidate % 7, (SATURDAY, SUNDAY)).mean())

    return len(days) >= TELLING_DAYS and weekends(days) > 0.1 and min(map(weekends, rivals)) == 0


def _leaps_years(days: Integers, rivals: list[Integers]) -> bool:
    """Whether these days span far longer than a rival's, as they do when the day is taken for the year."""
    return len(days) > 1 and bool(np.ptp(days) > 2 * 365 + 1.5 * min(np.ptp(rival) for rival in rivals))


def _unswap(days: Integers, is_plain: Mask, log: Log) -> Integers:
    """Undo the swap of day and month by a spreadsheet that was set to the other order.

    Such a program turns 03/04 into a wrong date and leaves 13/04 as text. `is_plain` marks the cells that
    have only one reading, which the converted ones are.
    """
    dates = [dt.date.fromordinal(day) for day in days[is_plain]]
    if not dates or any(date.day > 12 for date in dates):
        return days
    swapped = days.copy()
    swapped[is_plain] = [dt.date(date.year, date.day, date.month).toordinal() for date in dates]
    if not _zigzags(days[days > 0], [swapped[days > 0]]):
        return days
    log.note(DateNote.UNSWAPPED())
    return swapped


def _is_lumpy(days: Integers, rivals: list[Integers]) -> bool:
    """Whether these days come in bunches, though a rival reading is evenly spaced.

    The first of each month, read the other way, is twelve days in January and then a year's gap.
    """

    def lumpiness(candidate: Integers) -> float:
        steps = np.diff(np.unique(candidate))
        return float(steps.max() / np.median(steps)) if len(steps) else 1.0

    return lumpiness(days) > 50 and min(map(lumpiness, rivals)) < 2.5


def _one_century(days: Integers, log: Log) -> Integers:
    """Mend two-digit years that were put in the wrong century.

    Where sorted dates leap back a century, as from 2027 to 1928, the earlier ones are a century older.
    """
    dated = days[days > 0]
    steps = np.diff(dated)
    forward = 1 if np.sign(steps).sum() >= 0 else -1
    leaps = np.abs(forward * steps + _CENTURY) <= 366
    if log.rules == 1 or leaps.sum() != 1:
        return days
    is_later = np.r_[False, np.cumsum(leaps) > 0]
    mended = days.copy()
    mended[days > 0] = dated - _CENTURY * (is_later if forward < 0 else ~is_later)
    log.note(DateNote.CENTURY())
    return mended
