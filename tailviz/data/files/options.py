"""The corrections that a user can make to the reader's guesses."""

import re
from dataclasses import dataclass
from numbers import Integral

from tailviz.errors import TailVizError, WrongTypeError

LABELS = {
    "values": "Numbers are",
    "value_column": "Value column",
    "date_column": "Date column",
    "layout": "Layout",
    "asset_column": "Asset column",
    "header_row": "Header row",
    "date_order": "Date order",
    "date_format": "Date format",
    "decimal": "Decimal mark",
    "separator": "Separator",
    "sheet": "Sheet",
    "encoding": "Encoding",
}

# The options with a fixed set of values, and each value in plain words.
CHOICES = {
    "values": {
        "prices": "prices",
        "simple-percent": "simple returns in percent",
        "simple-decimal": "simple returns as decimals",
        "log-percent": "log returns in percent",
        "log-decimal": "log returns as decimals",
    },
    "date_order": {"ymd": "year-month-day", "dmy": "day-month-year", "mdy": "month-day-year"},
    "layout": {
        "wide": "one column per asset",
        "long": "assets stacked in rows",
        "single": "one asset",
    },
    "decimal": {"point": "decimal point", "comma": "decimal comma"},
    "separator": {
        "comma": "commas",
        "semicolon": "semicolons",
        "tab": "tabs",
        "pipe": "vertical bars",
        "space": "spaces",
    },
}

# The named values of `date_format`, which also takes a pattern such as %d/%m/%Y.
DATE_CODINGS = {
    "excel": "Excel's count of days from 1900",
    "excel-1904": "Excel's count of days from 1904",
    "days-1970": "days since 1970",
    "days-1960": "days since 1960 (SAS, Stata)",
    "days-1": "Python's ordinal count of days",
    "matlab": "MATLAB's count of days",
    "ticks": ".NET's ticks",
    "unix": "Unix times in UTC",
    "roc": "dates with Taiwan's years, from 1912",
    "yyyy": "years, each set to its end",
    "yyyy.q": "years and quarters, each set to its end",
    "yyyymm": "year and month, set to the month's end",
    "yyyymmddhhmm": "year, month, day, hour and minute",
    "yymmdd": "two digits each for year, month and day",
    "ddmmyy": "two digits each for day, month and year",
    "mmddyy": "two digits each for month, day and year",
}
_PATTERN_PARTS = {
    "hh:mm": "%H:%M",
    "ss": "%S",
    "yyyy": "%Y",
    "yy": "%y",
    "mmmm": "%B",
    "mmm": "%b",
    "mm": "%m",
    "dd": "%d",
    "m": "%m",
    "d": "%d",
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a file. Whatever is None is worked out from the file.

    Attributes:
        values: "prices", "simple-percent", "simple-decimal", "log-percent" or "log-decimal".
        value_column: The heading, or the number from 1, of the column of prices or returns.
        date_column: Likewise, the column of dates.
        date_order: "ymd", "dmy" or "mdy".
        date_format: A pattern such as "%d/%m/%Y" or "DD/MM/YYYY", or a key of `DATE_CODINGS`.
        layout: "wide", "long" or "single".
        asset_column: The column that names the asset in a long table.
        header_row: The row of headings, counted from 1 as an editor shows it; 0 if there is none.
        sheet: The name of a workbook's sheet.
        decimal: "point" or "comma".
        separator: "comma", "semicolon", "tab", "pipe" or "space".
        encoding: Any text encoding that Python knows, such as "cp1250".
    """

    values: str | None = None
    value_column: str | None = None
    date_column: str | None = None
    date_order: str | None = None
    date_format: str | None = None
    layout: str | None = None
    asset_column: str | None = None
    header_row: int | None = None
    sheet: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for option in ("value_column", "date_column", "asset_column", "sheet", *CHOICES):
            if (value := getattr(self, option)) is not None:
                object.__setattr__(self, option, str(value).lower() if option in CHOICES else str(value))
        if self.date_format is not None:
            object.__setattr__(self, "date_format", _date_format(str(self.date_format).strip()))
        for option, allowed in CHOICES.items():
            value = getattr(self, option)
            if value is not None and value not in allowed:
                raise TailVizError(f"{control(option)} must be one of {', '.join(allowed)}, not {value!r}.")
        if not isinstance(self.header_row, Integral | None):
            raise WrongTypeError(f"header_row must be a whole number; got {self.header_row!r}.")
        if self.header_row is not None and self.header_row < 0:
            raise TailVizError(f"{control('header_row')} must be 0 or more, not {self.header_row}.")


def _date_format(text: str) -> str:
    if text.lower() in DATE_CODINGS:
        return text.lower()
    pattern = (
        text
        if "%" in text
        else re.sub("|".join(_PATTERN_PARTS), lambda part: _PATTERN_PARTS[part[0]], text.lower())
    )
    codes = re.findall("%(.?)", pattern)
    if (
        not {"Y", "y", "G"} & set(codes)
        or len(set(codes)) < len(codes)
        or set(codes) - {*"aAbBdfGHIjmMpSuUVwWyYzZ"}
    ):
        raise TailVizError(
            f"{control('date_format')} must be a pattern with a year, such as %d/%m/%Y or DD/MM/YYYY, or "
            f"one of {', '.join(DATE_CODINGS)}; not {text!r}."
        )
    return pattern


GUESS_ALL = ReadOptions()


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def control(option: str, values: str = "") -> str:
    """An option's name on the page and on the command line, since one message serves both."""
    return f"“{LABELS[option]}” ({flag(option)}{' ' if values else ''}{values})"


def without_flags(message: str) -> str:
    """A message as the page shows it."""
    return re.sub(r"(?<=”) \(--[a-z][a-z ,-]*\)", "", message)
