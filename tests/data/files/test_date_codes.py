"""Periods, other calendars, numbers that stand for dates, and times that belong to the next day."""

import numpy as np
import pandas as pd
import pytest

from tailviz import TailVizError
from tailviz.data.files import ReadOptions
from tests.data.files.reading_tools import columns, dates, noted, read, refusal

DAYS = pd.bdate_range("2024-01-02", periods=40)
MONTHS = pd.date_range("2019-01-31", periods=36, freq="ME")
QUARTERS = pd.date_range("2015-03-31", periods=24, freq="QE")


def table(cells, heading="Date", last=False):
    prices = (100 + np.random.default_rng(0).normal(size=len(cells)).cumsum()).round(2)
    rows = [(heading, "A"), *zip(cells, prices, strict=True)]
    return "".join(f"{b},{a}\n" if last else f"{a},{b}\n" for a, b in rows)


def since(epoch, days):
    return (days - pd.Timestamp(epoch)).days


def seconds(days):
    return since("1970-01-01", days) * 86_400 + 52_200


AROUND_1970 = pd.bdate_range("1969-12-08", periods=40)
NINETIES = pd.bdate_range("1990-01-02", periods=40)
FIFTIES, NOUGHTIES = pd.bdate_range("1954-01-04", periods=40), pd.bdate_range("1999-12-01", periods=60)
CODED = {
    "excel": (DAYS, since("1899-12-30", DAYS)),
    "excel in the fifties": (FIFTIES, since("1899-12-30", FIFTIES)),
    "excel months": (MONTHS, since("1899-12-30", MONTHS)),
    "1904": (DAYS, since("1904-01-01", DAYS)),
    "1904 months": (MONTHS, since("1904-01-01", MONTHS)),
    "1970": (DAYS, since("1970-01-01", DAYS)),
    "1970 months": (MONTHS, since("1970-01-01", MONTHS)),
    "stata": (DAYS, since("1960-01-01", DAYS)),
    "matlab": (DAYS, since("1970-01-01", DAYS) + 719_529),
    "ordinal": (DAYS, [day.toordinal() for day in DAYS]),
    "ticks": (DAYS, [(day.toordinal() - 1) * 864 * 10**9 for day in DAYS]),
    "yyyy.q": (QUARTERS, [f"{day.year}.{day.quarter}" for day in QUARTERS]),
    "unix nanoseconds in 1990": (NINETIES, 10**9 * seconds(NINETIES)),
    "unix around 1970": (AROUND_1970, seconds(AROUND_1970)),
    "unix milliseconds in the fifties": (FIFTIES, 1000 * seconds(FIFTIES)),
    "yyyymm": (MONTHS, MONTHS.strftime("%Y%m")),
    "yyyymm quarters": (QUARTERS, QUARTERS.strftime("%Y%m")),
    "yyyy.mm": (MONTHS, MONTHS.strftime("%Y%m").astype(int) / 100),
    "yymmdd": (DAYS, DAYS.strftime("%y%m%d")),
    "yymmdd without zeros": (NOUGHTIES, NOUGHTIES.strftime("%y%m%d").astype(int)),
    "ddmmyy": (DAYS, DAYS.strftime("%d%m%y")),
    "mmddyy": (DAYS, DAYS.strftime("%m%d%y")),
    "minutes": (DAYS, DAYS.strftime("%Y%m%d1600")),
    "roc digits": (DAYS, DAYS.strftime("113%m%d")),
    **{
        form: (DAYS, DAYS.strftime(form))
        for form in ("113/%m/%d", "民國113年%m月%d日", "令和6年%m月%d日", "R6.%m.%d")
    },
    **{form: (DAYS, DAYS.strftime(form)) for form in ("%d/%m/2567", "2567-%m-%d")},
    **{form: (MONTHS, MONTHS.strftime(form)) for form in ("%b-%y", "%m/%Y", "%YM%m", "%Y年%m月", "%Y %b")},
    **{
        form: (QUARTERS, QUARTERS.to_period().strftime(form))
        for form in ("%YQ%q", "%Y-Q%q", "Q%q %Y", "%qQ%y")
    },
}


@pytest.mark.parametrize("kind", CODED)
@pytest.mark.parametrize(("heading", "last", "step"), [("Date", False, 1), ("when", True, -1)])
def test_dates_under_any_heading_and_in_any_column(kind, heading, last, step):
    days, cells = CODED[kind]
    quotes = read(table(cells[::step], heading, last))
    assert (list(quotes.values), list(quotes.values.index)) == (["A"], list(days))


def test_taiwans_year_99_comes_before_its_year_100():
    days = pd.bdate_range("2010-12-20", periods=20)
    assert list(read(table([f"{day.year - 1911}/{day:%m/%d}" for day in days])).values.index) == list(days)


@pytest.mark.parametrize("step", [1, -1])
def test_two_digit_years_keep_their_order_over_a_century(step):
    days = pd.date_range("1920-01-31", "1990-12-31", freq="ME")
    assert list(read(table(days[::step].strftime("%m/%d/%y"))).values.index) == list(days)


@pytest.mark.parametrize("form", ["%d-%m-%Y", "%m/%d/%Y"])
def test_the_first_of_each_month_is_not_twelve_days_in_january(form):
    days = pd.date_range("2019-01-01", periods=30, freq="MS")
    assert list(read(table(days.strftime(form))).values.index) == list(days)


def test_year_with_month_or_quarter_in_columns_of_their_own():
    assert dates(read("Year,Month,A\n2024,1,1.5\n2024,2,1.6\n")) == ["2024-01-31", "2024-02-29"]
    assert dates(read("Year,Quarter,A\n2024,Q1,1.5\n2024,Q2,1.6\n")) == ["2024-03-31", "2024-06-30"]
    assert dates(read("Year,A\n2021,1.5\n2022,1.6\n")) == ["2021-12-31", "2022-12-31"]


@pytest.mark.parametrize("heading", ["", "Day", "t"])
@pytest.mark.parametrize("first", [0, 1901, 5000, 10101])
def test_row_numbers_are_never_dates(heading, first):
    assert "No column of dates" in refusal(table(range(first, first + 400), heading))


def test_days_without_a_year_are_not_months():
    assert "no year" in refusal(table(DAYS.strftime("%b %d")))


def test_two_sensible_codings_are_asked_about():
    text = table(["110111", "120112"])
    assert "--date-format" in refusal(text)
    assert dates(read(text, date_format="yymmdd")) == ["2011-01-11", "2012-01-12"]


@pytest.mark.parametrize(
    ("form", "given"), [("%Y-%j", "%Y-%j"), ("%d%m%Y", "DDMMYYYY"), ("D%Y_%d_%m", "D%Y_%d_%m")]
)
def test_a_given_format_is_the_way_out(form, given):
    assert list(read(table(DAYS.strftime(form), "x", last=True), date_format=given).values.index) == list(
        DAYS
    )


def test_a_wrong_format_is_refused():
    assert "No column has dates in the format" in refusal(table(DAYS.date), date_format="%d/%m/%Y")
    for given in ("soon", "%Y%Y", "%Y%", "%d/%m"):
        with pytest.raises(TailVizError, match="pattern with a year"):
            ReadOptions(date_format=given)


def test_each_exchange_has_its_own_midnight():
    days = pd.bdate_range("2024-03-04", "2024-04-02")
    zones = ("America/New_York", "Europe/Berlin", "Asia/Tokyo", "Europe/London")
    local = {
        zone: pd.Series(np.arange(len(days)) + 1.5, days.tz_localize(zone).tz_convert("UTC"))
        for zone in zones
    }
    values = read(pd.concat(local, axis=1, sort=True).to_csv()).values
    assert list(values.index) == list(days)
    assert (np.arange(len(days)) + 1.5 == values.T).all(axis=None)


def test_evening_bars_belong_to_the_next_day_but_sunday_markets_keep_theirs():
    sundays = DAYS - pd.Timedelta(days=1)
    evening = table(sundays.strftime("%F 22:00"))
    assert list(read(evening).values.index) == list(DAYS)
    assert list(read(evening, date_format="%Y-%m-%d %H:%M").values.index) == list(sundays)
    for form in ("%F", "%F 15:00", "%F 23:59:59"):
        assert list(read(table(sundays.strftime(form))).values.index) == list(sundays)
    assert noted(read(table((DAYS + pd.Timedelta(days=1)).date)), "never fall on Sunday and Monday")


@pytest.mark.parametrize(("heading", "times"), [("<TIME>", (184000, 100000)), ("bar", (1600, 930))])
def test_times_as_numbers_are_no_assets(heading, times):
    rows = (
        f"{day:%Y%m%d},{time},{price}" for day in DAYS for time, price in zip(times, (2.5, 1.5), strict=True)
    )
    assert columns(read("\n".join([f"Date,{heading},Close", *rows]))) == {"prices": [2.5] * len(DAYS)}


@pytest.mark.parametrize("label", ["Mar-24", "2024Q1"])
def test_a_period_beside_the_days_is_a_label(label):
    rows = (f"{label},{day:%F},1.5,{label},2.5" for day in DAYS)
    quotes = read("\n".join(["Contract,when,A,Next,B", *rows]))
    assert (list(quotes.values), list(quotes.values.index)) == (["A", "B"], list(DAYS))


def test_a_column_of_dates_comes_before_a_year_and_a_month():
    rows = (f"{serial},2024,{day.month},1.5" for serial, day in zip(CODED["excel"][1], DAYS, strict=True))
    assert list(read("\n".join(["Date,Year,Month,A", *rows])).values.index) == list(DAYS)


@pytest.mark.parametrize("corner", ["Ticker", "Date", ""])
def test_coded_months_may_run_across_the_top(corner):
    quotes = read(f"{corner},202311,202312,202401,202402\nA,10,11,12,13\nB,20,19,21,22\n")
    assert dates(quotes) == ["2023-11-30", "2023-12-31", "2024-01-31", "2024-02-29"]
    assert quotes.values.to_dict("list") == {"A": [10, 11, 12, 13], "B": [20, 19, 21, 22]}
