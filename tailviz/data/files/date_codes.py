"""Dates that are bare numbers, or in a format that the user gives, rewritten as ISO dates.

A coding is one way to write a date as a number, such as Excel's count of days or 202403 for a month. One
number can mean many days, so a coding is chosen for the whole column by whether its days make sense.
"""

import datetime as dt
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailviz.arrays import Floats
from tailviz.data.files.date_spelling import DAY_SECONDS, EXCEL_SERIALS, ROC_YEAR_ZERO, western_year
from tailviz.data.files.grid import Grid, distinct, is_filled, matches
from tailviz.data.files.log import Log, quoted
from tailviz.data.files.options import DATE_CODINGS, control
from tailviz.data.periods import period_of
from tailviz.errors import TailVizError
from tailviz.notes.files import DateNote

# Times here are days since 1970, with the time of day as a fraction, and NaN where there is none.
_NUMBER = r"^-?\d+([.,]\d+)?([eE]\+?\d\d?)?$"
_EARLIEST, _LATEST = -98_615, 47_482  # 1700 and 2100
_MODERN, _SEVEN_DAY_MARKETS = 3_652, 14_245  # 1980 and 2009
_TOLERATED_SHARE = 0.05
_SHORTEST_RUN = 5
_COUNTS = ("excel", "days", "matlab")


def _day(year: Floats, month: Floats, day: Floats | None = None) -> Floats:
    """Days since 1970, or NaN where there is no such date. Without `day`, the last of the month."""
    valid = (year > 0) & (year < 3000) & (year % 1 == 0) & (month >= 1) & (month <= 12) & (month % 1 == 0)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(int).astype("datetime64[M]")
    first, last = ((months + step).astype("datetime64[D]").astype(float) - step for step in (0, 1))
    days = last if day is None else first + day - 1
    return np.where(valid & (days >= first) & (days <= last) & (days % 1 == 0), days, np.nan)


def _six_digits(order: str, numbers: Floats) -> Floats:
    """Read numbers such as 240315, whose parts are in an `order` such as "ymd"."""
    part = dict(zip(order, (numbers // 10_000, numbers // 100 % 100, numbers % 100), strict=True))
    year = part["y"] + np.where(2000 + part["y"] <= dt.date.today().year + 1, 2000, 1900)
    return np.where((numbers > 0) & (numbers < 1e6), _day(year, part["m"], part["d"]), np.nan)


def _months(numbers: Floats) -> Floats:
    """Read 202403 or 2024.03 as the last day of that month."""
    digits = np.where(numbers < 10_000, np.round(100 * numbers, 6), numbers)
    return _day(digits // 100, digits % 100)


def _minutes(numbers: Floats) -> Floats:
    """Read numbers such as 202403151600."""
    clock = (numbers // 100 % 100 * 60 + numbers % 100) / 1440
    day = _day(numbers // 1e8, numbers // 1e6 % 100, numbers // 1e4 % 100)
    return day + np.where(clock < 1, clock, np.nan)


def _count(day_zero: int, numbers: Floats) -> Floats:
    """Read a count of days. `day_zero` is the day that it counts from, in days since 1970."""
    return np.where(numbers >= EXCEL_SERIALS[0], numbers + day_zero, np.nan)


def _unix(numbers: Floats) -> Floats:
    """Read Unix times, in the coarsest unit from seconds to nanoseconds that keeps them in range."""
    size = np.nanquantile(np.abs(numbers), 0.9)
    unit = next((unit for unit in (1, 1e3, 1e6) if size / unit < 4e9), 1e9)
    return numbers / unit / DAY_SECONDS


_CODINGS: dict[str, Callable[[Floats], Floats]] = {
    "excel": partial(_count, -25_569),
    "excel-1904": partial(_count, -24_107),
    "days-1970": partial(_count, 0),
    "days-1960": partial(_count, -3_653),
    "days-1": partial(_count, -719_163),
    "matlab": partial(_count, -719_529),
    "ticks": lambda numbers: numbers / 1e7 / DAY_SECONDS - 719_162,
    "unix": _unix,
    "roc": lambda numbers: _day(numbers // 10_000 + ROC_YEAR_ZERO, numbers // 100 % 100, numbers % 100),
    "yyyy": lambda numbers: _day(numbers, np.full_like(numbers, 12)),
    "yyyy.q": lambda numbers: _day(numbers // 1, 3 * np.round(10 * (numbers % 1), 6)),
    "yyyymm": _months,
    "yyyymmddhhmm": _minutes,
    **{"".join(2 * part for part in order): partial(_six_digits, order) for order in ("ymd", "dmy", "mdy")},
}


def decoded(grid: Grid, column: int, is_headed: bool, wanted: str | None, log: Log) -> Grid | None:
    """The grid with ISO dates in `column`, or None if that column does not hold dates.

    Args:
        is_headed: Whether a heading or the user says that the column holds dates.
        wanted: The coding or pattern that the user gave; None to guess a coding.
    """
    cells = grid.column(column)
    unique, codes = distinct(cells)
    is_number = matches(unique, _NUMBER)
    if wanted and (wanted not in _CODINGS or (wanted == "roc" and 2 * is_number.sum() < len(unique))):
        coding, times = wanted, np.array([_formatted(text, wanted) for text in unique.to_pylist()])
    else:
        plain = pc.replace_substring(pc.if_else(pa.array(is_number), unique, None), ",", ".")
        numbers = plain.cast(pa.float64()).to_numpy(zero_copy_only=False)
        numbers = np.where(np.abs(numbers) < 1e19, numbers, np.nan)
        run = pd.unique(_first_run(codes[is_filled(cells)], ~np.isnan(numbers)))
        coding = wanted or (_choose(numbers[run], is_headed, log) if len(run) else "")
        if not len(run) or not coding:
            return None
        times = _times(coding, numbers)
    is_dated = ~np.isnan(times)
    if not is_dated.any() or (wanted and 2 * is_dated[codes].sum() < matches(cells, r"\d").sum()):
        return None
    log.settle("date_format", coding)
    if not wanted:
        log.note(DateNote.CODED(coding=DATE_CODINGS[coding], control=control("date_format")))
    written = pa.array([_iso(time, coding) if time == time else None for time in times.tolist()], pa.string())
    return grid.with_column(column, pc.coalesce(written, unique).take(codes))


def _times(coding: str, numbers: Floats) -> Floats:
    times = _CODINGS[coding](numbers)
    return np.where((times >= _EARLIEST) & (times < _LATEST), times, np.nan)


def _iso(time: float, coding: str) -> str:
    moment = dt.datetime(1970, 1, 1) + dt.timedelta(seconds=round(time * DAY_SECONDS))
    return f"{moment}Z" if coding == "unix" else str(moment).removesuffix(" 00:00:00")


def _formatted(text: str, pattern: str) -> float:
    """Read one cell by a `strptime` pattern. A month or a year is dated on its last day."""
    if pattern == "roc":
        text, pattern = western_year(text, roc=True), "%Y/%m/%d"
    try:
        moment = dt.datetime.strptime(text, pattern).replace(tzinfo=None)
    except ValueError:
        return np.nan
    if not any(code in pattern for code in ("%d", "%j", "%w", "%u", "%a", "%A")):
        moment += pd.offsets.MonthEnd(0) if any(f"%{c}" in pattern for c in "mbB") else pd.offsets.YearEnd(0)
    time = (moment - dt.datetime(1970, 1, 1)).total_seconds() / DAY_SECONDS
    return time if _EARLIEST <= time < _LATEST else np.nan


def _first_run(codes: np.ndarray, is_number: np.ndarray) -> np.ndarray:
    """The codes of the first long run of numbers in a column, which belongs to the first table.

    A title may be a number too, and a later table may code its dates in another way.
    """
    edges = np.flatnonzero(np.diff(np.r_[False, is_number[codes], False])).reshape(-1, 2)
    lengths = edges[:, 1] - edges[:, 0]
    long = edges[lengths >= min(_SHORTEST_RUN, lengths.max(initial=0))]
    return codes[long[0, 0] : long[0, 1]] if len(long) else codes[:0]


def _choose(numbers: Floats, is_headed: bool, log: Log) -> str:
    """The coding under which the numbers make the most sensible dates; empty if none does.

    The numbers are distinct and in the file's order. If two codings do equally well, the user is asked.
    """
    readings = {}
    # No calendar has more than 31 days in a row, so such numbers can only be a count.
    is_count = len(numbers) > 31 and (np.abs(np.diff(numbers)) == 1).mean() > 0.98
    for coding in _CODINGS if log.rules > 1 else ("excel", "unix"):
        if is_count and not coding.startswith((*_COUNTS, "yyyy")):
            continue
        times = _times(coding, numbers)
        if np.isnan(times).mean() > _TOLERATED_SHARE or (
            coding in ("unix", "roc") and np.abs(numbers).max() < 1e6
        ):
            continue
        days = pd.unique(np.floor(times[~np.isnan(times)] + 1e-6))
        if _could_be_dates(days, is_headed, coding) if log.rules > 1 else is_headed or _is_sorted(days):
            readings[coding] = np.sort(days)
    for flaw in (_is_in_future, _unevenness, _off_calendar):
        flaws = {coding: flaw(days) for coding, days in readings.items()}
        readings = {coding: readings[coding] for coding in flaws if flaws[coding] < min(flaws.values()) + 0.1}
    # What spreadsheets and programs write needs no question, where nothing speaks against it.
    modern = [coding for coding, days in readings.items() if days.max() >= _MODERN] or list(readings)
    excel = "excel-1904" if log.counts_from_1904 else "excel"
    best: list[str] = [coding for coding in (excel, "ticks", "unix", "yyyymm") if coding in modern][:1]
    best = best or [coding for coding in readings if coding == excel or coding in modern]
    best = list({readings[coding].tobytes(): coding for coding in best[::-1]}.values())[::-1]
    if len(best) > 1:
        one, other = (_iso(_times(coding, numbers[:1])[0] // 1, "") for coding in best[:2])
        raise TailVizError(
            f"The date {quoted(f'{numbers[0]:.15g}')} could be {one} or {other}, and no other row "
            "settles it. "
            f"Set {control('date_format', ' or '.join(best))}."
        )
    return best[0] if best else ""


def _could_be_dates(days: Floats, is_headed: bool, coding: str) -> bool:
    """Whether the days are orderly enough to be dates, and not prices or row numbers.

    Prices read as dates go back and forth, and row numbers run on through every weekend.
    """
    step = _step(days)
    skips_weekends = len(days) > 1 and np.diff(np.sort(days)).max() > 1 and len(np.unique(days % 7)) < 7
    is_serial = coding.startswith(_COUNTS)
    if is_serial and step == 1 and not skips_weekends and (len(days) >= 7 or not is_headed):
        # A stray weekend row does not make a seven-day market.
        is_five_day = np.bincount((days % 7).astype(int), minlength=7).min() < len(days) // 30
        if not (is_five_day or (is_headed and days.max() >= _SEVEN_DAY_MARKETS and not _is_in_future(days))):
            return False
    if is_headed:
        return len(days) > 1 or coding != "yyyy"
    is_regular = step == 1 or (period_of(step) not in (None, "day") and _unevenness(np.sort(days)) < 0.2)
    return _is_sorted(days) and is_regular and coding != "yyyy"


def _step(days: Floats) -> float:
    """The usual number of days from one date to the next."""
    return float(np.quantile(np.diff(np.sort(days)), 0.5, method="lower")) if len(days) > 1 else 1.0


def _is_sorted(days: Floats) -> bool:
    return len(days) > 2 and abs(np.sign(np.diff(days)).mean()) > 0.9


def _is_in_future(days: Floats) -> float:
    return float(days.max() > (dt.date.today() - dt.date(1970, 1, 1)).days + 366)


def _unevenness(days: Floats) -> float:
    """The share of the span that lies in gaps far longer than the usual step, or 1 if that is no period."""
    steps, step = np.diff(days), _step(days)
    if len(steps) < 2:
        return 0.0
    return float(steps[steps > 1.2 * step + 5].sum() / steps.sum()) if period_of(step) else 1.0


def _off_calendar(days: Floats) -> float:
    """The share of days on a weekend or, for months and longer periods, inside a month."""
    dates = pd.DatetimeIndex(days.astype(int).astype("datetime64[D]"))
    if len(days) < _SHORTEST_RUN or period_of(_step(days)) == "week":
        return 0.0
    if _step(days) > 20:
        is_last_trading_day = dates == dates + pd.offsets.BMonthEnd(0)
        return float(1 - (dates.is_month_start | dates.is_month_end | is_last_trading_day).mean())
    # Some markets trade on Sundays, so a Saturday tells more.
    return float(np.mean(1.5 * (dates.day_of_week == 5) + (dates.day_of_week == 6)))
