"""Read one cell as a date. A cell such as 03/04/05 has several readings, and all are kept."""

import calendar
import datetime as dt
import re
from typing import NamedTuple

from tailviz.data.files.calendar_words import FILLERS, MONTHS
from tailviz.data.files.vocabulary import fold
from tailviz.notes.files import DateNote

ORDERS = ("ymd", "dmy", "mdy")
# A cheap first sieve, in the syntax that Arrow and `re` share.
DATE_SHAPE = "|".join(
    (
        r"\d[^\d]{1,4}\d\d?[^\d]{1,4}\d",  # 2024-12-31
        r"\d[ .,/-]*[^\d .,/-]{3,}[^\d]*\d\d",  # 31 Dec 24
        r"[^\d .,/-]{3}[ .-]+\d\d?[^\d]{1,4}\d\d",  # Dec 31, 2024
        r"[^\d .,/-]{3}[ .-]+\d{4}$|^\d{4}[-/M]\d\d$",  # Dec 2024, 2024-12
        r"^\d{8}(\.0$|$|[ T])|^\d{14}$",  # 20241231
        r"^[^\d .,/-]{3,}[ ./'-]+\d\d$|^\d{4}[ ./-]*[^\d .,/-]{3,}$",  # Dec-24, 2024 Dec
        r"^\d\d?[-/]\d{4}$|^\d{4} ?[-/Mm年년] ?\d\d?[月월]?$",  # 12/2024, 2024年12月
        r"\d[ :/-]?[Qq]\d|^[Qq]\d[ /'-]*\d\d|^\d{4}-?W\d\d$",  # 2024Q4, Q4 2024, 2024-W52
    )
)

_FIRST_YEAR, _LAST_YEAR = 1700, 2199
_LONGEST = 80
DAY_SECONDS = 86_400
UNIX_DAY_ZERO = dt.date(1970, 1, 1).toordinal()
_EXCEL_DAY_ZERO = dt.date(1899, 12, 30).toordinal()
ROC_YEAR_ZERO, _BUDDHIST_YEAR_ZERO = 1911, -543
_ERAS = {"令和": 2018, "平成": 1988, "昭和": 1925, "r": 2018, "h": 1988, "s": 1925}
_ERAS |= dict.fromkeys(("民國", "民国", ""), ROC_YEAR_ZERO)
EXCEL_SERIALS = (3_654, 73_051)  # 1910 to 2099: smaller numbers are likelier to count rows

_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?: (\d\d):(\d\d):(\d\d)(Z?))?", re.ASCII)
_NUMBER = re.compile(r"\d+([.,]\d+)?(e\+?\d\d?)?", re.ASCII | re.IGNORECASE)
_TIME = re.compile(
    r"(?:(?<=\d)[t_]|,?\s+(?:at\s+)?)(?P<half_before>上午|下午|오전|오후)?\s*"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s*(?P<half>[ap]\.?m\b\.?)?"
    r"\s*(?P<zone>(?:[a-z]{1,4}\b)?\s*(?:[+-]\d\d?:?(?:\d\d)?)?)(?:\s*[(\[].*[)\]]|\s*[a-z]+/[a-z_]+)?"
)
_COMPACT_TIME = re.compile(r"^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)(z?)$")
_UTC = re.compile(r"z|(utc|gmt)?\s*([+-]00:?(00)?)?")
_ASIAN_WEEKDAY = re.compile(r"\(.{1,3}\)|星期.|周.|.曜日|.요일")
_ERA_DATE = re.compile(rf"({'|'.join(_ERAS)}) ?(\d{{1,3}}|元)[/.年-] ?(\d\d?)[/.月-] ?(\d\d?)日?")
_BUDDHIST_YEAR = re.compile(r"^2[45]\d\d(?=[-/.]\d\d?[-/.])|(?<=[-/. ])2[45]\d\d(?= |$)")
_QUARTER = re.compile(
    r"(?P<a>\d{4})[ :/-]?q(?P<b>[1-4])|(?:q(?P<c>[1-4])|(?P<d>[1-4])q)[ /'-]*(?P<e>\d{4}|\d\d)"
)
_DATE_CHARACTERS = re.compile(r"\w[\w ,./'-]*(?<![,/'-])")


class Spelling(NamedTuple):
    """What one cell could mean as a date.

    Attributes:
        days: Its ordinal day under each of `ORDERS`, or 0 where that order is impossible.
        seconds: Its time of day.
        in_utc: Whether it says that this time is in UTC.
        oddity: The note that its form calls for, such as the one on two-digit years.
    """

    days: tuple[int, ...]
    seconds: int = 0
    in_utc: bool = False
    oddity: DateNote | None = None


def spell_date(cell: str, numbers_too: bool = False) -> Spelling | None:
    """The cell's readings as a date, or None if it has none.

    With `numbers_too`, a bare number may be an Excel serial number or a Unix time.
    """
    if len(cell) > _LONGEST:
        return None
    if (iso := _ISO.fullmatch(cell)) and (day := _day(*iso.groups()[:3])):
        seconds = 3600 * int(iso[4]) + 60 * int(iso[5]) + int(iso[6]) if iso[4] else 0
        return Spelling((day,) * 3, seconds, bool(iso[7]))
    if (western := western_year(cell)) != cell:
        spelling = spell_date(western)
        return spelling and spelling._replace(oddity=DateNote.OTHER_CALENDAR)
    # pandas writes a week as its first and last day.
    cell = re.sub(r"^\d{4}-\d\d-\d\d/(?=\d{4}-)", "", cell)
    text = _COMPACT_TIME.sub(r"\1 \2:\3:\4\5", cell.lower() if cell.isascii() else fold(cell))
    if _NUMBER.fullmatch(text):
        return _from_number(float(text.replace(",", ".")), numbers_too)
    time = _TIME.search(text)
    if time is None:
        return _from_words(text)
    spelling = _from_words(text[: time.start()] + " " + text[time.end() :])
    hour, half = int(time["hour"]), time["half"] or time["half_before"]
    if half:
        hour = hour % 12 + 12 * half.startswith(("p", "下", "오후"))
    seconds = 3600 * hour + 60 * int(time["minute"]) + int(time["second"] or 0)
    in_utc = bool(time["zone"].strip() and _UTC.fullmatch(time["zone"].strip()))
    return spelling and spelling._replace(seconds=seconds, in_utc=in_utc)


def western_year(cell: str, roc: bool = False) -> str:
    """The cell with a Taiwanese, Japanese or Thai year replaced by the Western one.

    With `roc`, a two-digit year is taken for Taiwan's too, which counts from 1912.
    """
    if date := _ERA_DATE.fullmatch(cell.lower()):
        era, year, month, day = date.groups()
        if era or roc or (len(year) == 3 and year < "150"):
            return f"{_ERAS[era] + int(year.replace('元', '1'))}/{month}/{day}"
    if _NUMBER.fullmatch(cell):
        return cell
    return _BUDDHIST_YEAR.sub(lambda year: str(int(year[0]) + _BUDDHIST_YEAR_ZERO), cell, count=1)


def _from_number(number: float, numbers_too: bool) -> Spelling | None:
    if number.is_integer() and 1e6 < number < 1e8:
        digits = f"{int(number):08d}"
        if day := _day(digits[:4], digits[4:6], digits[6:]):
            return Spelling((day,) * 3)
        return _from_numbers(digits[:2], digits[2:4], digits[4:])
    if numbers_too and EXCEL_SERIALS[0] <= number < EXCEL_SERIALS[1]:
        day, seconds = divmod(round(number * DAY_SECONDS), DAY_SECONDS)
        return Spelling((_EXCEL_DAY_ZERO + day,) * 3, seconds, oddity=DateNote.EXCEL)
    for per_second in (1, 1e3, 1e6, 1e9):
        if numbers_too and 1e8 <= number / per_second < 5e9:
            day, seconds = divmod(int(number / per_second), DAY_SECONDS)
            return Spelling((UNIX_DAY_ZERO + day,) * 3, seconds, in_utc=True, oddity=DateNote.UNIX)
    return None


def _from_words(text: str) -> Spelling | None:
    if not text.isascii():
        text = re.sub("[年月日년월일‐‑–−]", " ", _ASIAN_WEEKDAY.sub("", text))
    text = text.strip()
    if not _DATE_CHARACTERS.fullmatch(text):
        return None
    numbers = re.findall("[0-9]+", text)
    words = re.findall(r"[^\W0-9_]+", text)
    if not words and len(numbers) == 1:
        return _from_number(float(numbers[0]), numbers_too=False)
    if re.fullmatch(r"\d{4}[-/m ] ?\d\d?", text) and len(numbers) == 2:
        return _month_end(numbers[0], int(numbers[1]))
    if re.fullmatch(r"\d\d?[-/]\d{4}", text):
        return _month_end(numbers[1], int(numbers[0]))
    if quarter := _QUARTER.fullmatch(text):
        last = _month_end(quarter["a"] or quarter["e"], 3 * int(quarter["b"] or quarter["c"] or quarter["d"]))
        return last and last._replace(oddity=DateNote.QUARTERS)
    if re.fullmatch(r"\d{4}-?w\d\d", text) and (fourth := _day(numbers[0], "1", "4")):
        # The first week of a year holds its 4 January.
        friday = fourth - (fourth - 1) % 7 + 7 * int(numbers[1]) - 3
        return Spelling((friday,) * 3, oddity=DateNote.WEEKS)
    if any(word not in MONTHS and word not in FILLERS for word in words):
        return None
    if len(numbers) == 3:
        return None if re.search(r"\d,\d", text) else _from_numbers(*numbers)
    # "mar" is March, but also Tuesday in three languages, and the weekday comes first.
    name = next((word for word in reversed(words) if word in MONTHS), None)
    if name and len(numbers) == 1 and (len(numbers[0]) == 4 or text.endswith(numbers[0])):
        return _month_end(numbers[0], MONTHS[name])
    if name and len(numbers) == 2:
        month_first = text.rindex(name) < text.index(numbers[0])
        return _from_named_month(MONTHS[name], numbers[0], numbers[1], month_first)
    return None


def _from_numbers(first: str, second: str, third: str) -> Spelling | None:
    if len(first) == 4:
        return _spelling([_day(first, second, third)] * 3)
    days = [_day(first, second, third), _day(third, second, first), _day(third, first, second)]
    return _spelling(days, short_year=len(third) < 4)


def _from_named_month(month: int, first: str, second: str, month_first: bool) -> Spelling | None:
    year_first, year_last = _day(first, str(month), second), _day(second, str(month), first)
    if len(first) == 4:
        return _spelling([year_first] * 3)
    if len(second) == 4 or month_first:
        return _spelling([year_last] * 3, short_year=len(second) < 4)
    return _spelling([year_first, year_last, 0], short_year=True)


def _month_end(year: str, month: int) -> Spelling | None:
    if not (first := _day(year, str(month), "1")):
        return None
    last = first + calendar.monthrange(dt.date.fromordinal(first).year, month)[1] - 1
    return Spelling((last,) * 3, oddity=DateNote.MONTHS if len(year) == 4 else DateNote.SHORT_MONTHS)


def _spelling(days: list[int], short_year: bool = False) -> Spelling | None:
    return Spelling(tuple(days), oddity=DateNote.SHORT_YEARS if short_year else None) if any(days) else None


def _day(year: str, month: str, day: str) -> int:
    """The ordinal day, or 0 if there is no such date."""
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return 0
    number = int(year)
    if len(year) == 2:  # prices lie in the past
        number += 2000 if 2000 + number <= dt.date.today().year + 1 else 1900
    try:
        return dt.date(number, int(month), int(day)).toordinal() if _FIRST_YEAR <= number <= _LAST_YEAR else 0
    except ValueError:
        return 0
