"""The days that one cell could mean."""

import calendar
import datetime as dt
import re
from typing import NamedTuple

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
        r"^\d{8}(\.0$|$|[ T])",  # 20241231
    )
)

_FIRST_YEAR, _LAST_YEAR = 1700, 2199
_LONGEST = 80
_DAY_SECONDS = 86_400
_UNIX_DAY_ZERO = dt.date(1970, 1, 1).toordinal()
_EXCEL_DAY_ZERO = dt.date(1899, 12, 30).toordinal()
_EXCEL_SERIALS = (3_654, 73_051)  # 1910 to 2099: smaller numbers are likelier to count rows

_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari stycznia январь января ocak",
    "february februar février febrero febbraio fevereiro februari lutego февраль февраля şubat",
    "march märz maerz mrz mars marzo março maart mrt marts marca март марта mart",
    "april avril abril aprile kwietnia апрель апреля nisan",
    "may mai mayo maggio maio mei maj maja май мая mayıs",
    "june juni juin junio giugno junho czerwca июнь июня haziran",
    "july juli juillet julio luglio julho lipca июль июля temmuz",
    "august août agosto augustus augusti sierpnia август августа ağustos",
    "september septembre septiembre settembre setembro września сентябрь сентября eylül",
    "october oktober octobre octubre ottobre outubro października октябрь октября ekim",
    "november novembre noviembre novembro listopada ноябрь ноября kasım",
    "december dezember décembre diciembre dicembre dezembro desember grudnia декабрь декабря aralık",
)
_WEEKDAY_NAMES = """monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch
    donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes
    miércoles jueves viernes sábado domingo lunedì martedì mercoledì giovedì venerdì sabato domenica segunda
    terça quarta quinta sexta feira maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"""


def _abbreviations(names: str, shortest: int) -> set[str]:
    return {name[:end] for name in fold(names).split() for end in range(shortest, len(name) + 1)}


_MONTHS = {
    word: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for word in _abbreviations(names, 3) - {"jui"}  # juin or juillet
}
_FILLERS = _abbreviations(_WEEKDAY_NAMES, 2) | {
    "st",
    "nd",
    "rd",
    "th",
    "er",
    "of",
    "de",
    "r",
    "г",
    "utc",
    "z",
}

_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_NUMBER = re.compile(r"\d+([.,]\d+)?(e\+?\d\d?)?", re.ASCII | re.IGNORECASE)
_TIME = re.compile(
    r"(?:(?<=\d)[t_]|,?\s+(?:at\s+)?)(?P<half_before>上午|下午|오전|오후)?\s*"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s*(?P<half>[ap]\.?m\b\.?)?"
    r"\s*(?P<zone>(?:[a-z]{1,4}\b)?\s*(?:[+-]\d\d?:?(?:\d\d)?)?)(?:\s*[(\[].*[)\]]|\s*[a-z]+/[a-z_]+)?"
)
_COMPACT_TIME = re.compile(r"^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)(z?)$")
_UTC = re.compile(r"z|(utc|gmt)?\s*([+-]00:?(00)?)?")
_ASIAN_WEEKDAY = re.compile(r"\(.{1,3}\)|星期.|周.|.曜日|.요일")
_DATE_CHARACTERS = re.compile(r"\w[\w ,./'-]*(?<![,/'-])")


class Spelling(NamedTuple):
    """`days` has the cell's ordinal day under each of `ORDERS`, or 0 where that order is impossible."""

    days: tuple[int, ...]
    seconds: int = 0
    in_utc: bool = False
    oddity: DateNote | None = None


def spell_date(cell: str, numbers_too: bool = False) -> Spelling | None:
    """With `numbers_too`, a bare number may be an Excel serial number or a Unix time."""
    if len(cell) > _LONGEST:
        return None
    if iso := _ISO.fullmatch(cell):
        return _spelling([_day(*iso.groups())] * 3)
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


def _from_number(number: float, numbers_too: bool) -> Spelling | None:
    if number.is_integer() and 1e6 < number < 1e8:
        digits = f"{int(number):08d}"
        if day := _day(digits[:4], digits[4:6], digits[6:]):
            return Spelling((day,) * 3)
        return _from_numbers(digits[:2], digits[2:4], digits[4:])
    if numbers_too and _EXCEL_SERIALS[0] <= number < _EXCEL_SERIALS[1]:
        day, seconds = divmod(round(number * _DAY_SECONDS), _DAY_SECONDS)
        return Spelling((_EXCEL_DAY_ZERO + day,) * 3, seconds, oddity=DateNote.EXCEL)
    for per_second in (1, 1e3, 1e6, 1e9):
        if numbers_too and 1e8 <= number / per_second < 5e9:
            day, seconds = divmod(int(number / per_second), _DAY_SECONDS)
            return Spelling((_UNIX_DAY_ZERO + day,) * 3, seconds, in_utc=True, oddity=DateNote.UNIX)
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
    if re.fullmatch(r"\d{4}[-/m ]\d\d?", text) and len(numbers) == 2:
        return _month_end(numbers[0], int(numbers[1]))
    if any(word not in _MONTHS and word not in _FILLERS for word in words):
        return None
    if len(numbers) == 3:
        return None if re.search(r"\d,\d", text) else _from_numbers(*numbers)
    # "mar" is March, but also Tuesday in three languages, and the weekday comes first.
    name = next((word for word in reversed(words) if word in _MONTHS), None)
    if name and len(numbers) == 1 and len(numbers[0]) == 4:
        return _month_end(numbers[0], _MONTHS[name])
    if name and len(numbers) == 2:
        month_first = text.rindex(name) < text.index(numbers[0])
        return _from_named_month(_MONTHS[name], numbers[0], numbers[1], month_first)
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
    return Spelling((first + calendar.monthrange(int(year), month)[1] - 1,) * 3, oddity=DateNote.MONTHS)


def _spelling(days: list[int], short_year: bool = False) -> Spelling | None:
    return Spelling(tuple(days), oddity=DateNote.SHORT_YEARS if short_year else None) if any(days) else None


def _day(year: str, month: str, day: str) -> int:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return 0
    number = int(year)
    if len(year) == 2:  # prices lie in the past
        number += 2000 if 2000 + number <= dt.date.today().year + 1 else 1900
    try:
        return dt.date(number, int(month), int(day)).toordinal() if _FIRST_YEAR <= number <= _LAST_YEAR else 0
    except ValueError:
        return 0
