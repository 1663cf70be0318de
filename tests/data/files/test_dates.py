import pandas as pd
import pytest

from tests.data.files.reading_tools import columns, dates, noted, read, refusal, workbook

DAYS = pd.bdate_range("2024-01-02", periods=30)


def table(cells):
    return "Date;A\n" + "".join(f"{cell};{10.5 + row}\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-15", "2024/3/15", "2024.03.15", "20240315", "20240315.0", "15032024", "3152024"),
        *("15.03.2024", "15. 3. 2024", "3/15/2024", "15-Mar-2024", "15MAR2024", "2024-Mar-15", "Mar 15 24"),
        *("March 15th, 2024", "Friday, March 15, 2024", "Fri Mar 15 00:00:00 EST 2024", "15 Mar '2024"),
        *("15. März 2024", "vendredi 15 mars 2024", "15 de marzo de 2024", "15 марта 2024 г.", "15 mrt 2024"),
        *("2024年3月15日", "2024년 3월 15일", "2024. 3. 15.", "2024/03/15(金)", "２０２４／０３／１５"),
        *("2024-03-15 23:30:00-05:00", "2024-03-15T00:00:00+0900", "2024-03-15T00:00:00.000Z"),
        *(
            "3/15/2024 4:00:00 PM",
            "15.03.2024, 17:30",
            "20240315 160000",
            "2024-03-15 16:00 America/New_York",
        ),
        *("45366", "45366.6667", "45366,5", "1710460800", "1710460800000"),
    ],
)
def test_spelling(cell):
    assert dates(read(table([cell]))) == ["2024-03-15"]


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%d-%b-%y"])
@pytest.mark.parametrize("step", [1, -1])
def test_order_comes_from_the_whole_column(form, step):
    assert list(read(table(DAYS[::step].strftime(form))).values.index) == list(DAYS)


def test_one_late_row_settles_the_order():
    assert dates(read(table(["01/02/2024", "02/02/2024", "13/02/2024"])))[0] == "2024-02-01"


def test_ambiguous_order_is_asked_for():
    text = table(["01/02/2024", "01/03/2024", "01/04/2024"])
    message = refusal(text)
    assert all(part in message for part in ("row 2", "2024-02-01", "2024-01-02", "--date-order"))
    assert dates(read(text, date_order="dmy")) == ["2024-02-01", "2024-03-01", "2024-04-01"]
    assert dates(read(text, date_order="mdy")) == ["2024-01-02", "2024-01-03", "2024-01-04"]


def test_mixed_or_wrongly_given_order_is_refused():
    assert "mix two orders" in refusal(table(["13/01/2024", "14/01/2024", "01/15/2024"]))
    assert "“13/01/2024” in row 3" in refusal(table(["12/01/2024", "13/01/2024"]), date_order="mdy")


def test_two_digit_years_cross_the_century():
    assert dates(read(table(["12/30/99", "12/31/99", "01/03/00"]))) == [
        "1999-12-30",
        "1999-12-31",
        "2000-01-03",
    ]


def test_dates_that_a_spreadsheet_swapped_are_swapped_back():
    cells = [
        day.replace(month=day.day, day=day.month) if day.day <= 12 else f"{day:%d/%m/%Y}" for day in DAYS
    ]
    quotes = read(workbook(Sheet=[["Date", "A"], *([cell, 1.5] for cell in cells)]))
    assert list(quotes.values.index) == list(DAYS)
    assert noted(quotes, "swapped back")


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Europe/London", "America/New_York"])
def test_local_midnights_in_utc_keep_their_local_day(zone):
    days = pd.bdate_range("2024-03-18", periods=25)
    assert list(read(table(days.tz_localize(zone).tz_convert("UTC"))).values.index) == list(days)


def test_intraday_prices_give_the_last_of_each_day():
    quotes = read(
        table(["1/15/2024 4:00 PM", "1/15/2024 9:30 AM", "1/16/2024 9:30 AM", "1/16/2024 12:30 PM"])
    )
    assert columns(quotes) == {"A": [10.5, 13.5]}
    assert noted(quotes, "last price of each day")


def test_time_in_a_column_of_its_own():
    text = "Date,Time,Close\n2024-01-15,16:00,2.5\n2024-01-15,09:30,1.5\n2024-01-16,16:00,3.5\n"
    assert columns(read(text)) == {"prices": [2.5, 3.5]}


@pytest.mark.parametrize("row", [0, 10, 29])
def test_an_impossible_date_is_left_out_with_a_note(row):
    cells = list(DAYS.strftime("%F"))
    cells[row] = "2024-02-30"
    quotes = read(table(cells))
    assert list(quotes.values) == ["A"]
    assert list(quotes.values.index) == list(DAYS.delete(row))
    assert noted(quotes, "without a readable date", f"row {row + 2} “2024-02-30")


def test_many_unreadable_dates_are_refused():
    assert "“soon” in row 12" in refusal(table([*DAYS[:10].date, *["soon"] * 5, *DAYS[10:].date]))


def test_prices_and_row_numbers_are_no_dates():
    assert "No column of dates" in refusal("Day,A\n1,10.5\n2,10.6\n3,10.7\n")
    assert "No column of dates" in refusal("Dow,B\n38000,1\n38120,2\n37950,3\n38010,4\n")


def test_date_in_three_columns_and_months_without_a_day():
    assert dates(read("Year,Month,Day,A\n2024,1,2,1.5\n2024,1,3,1.6\n")) == ["2024-01-02", "2024-01-03"]
    assert dates(read(table(["2024-01", "2024-02"]))) == ["2024-01-31", "2024-02-29"]
