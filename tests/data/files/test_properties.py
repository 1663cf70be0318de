"""Seeded properties: any dialect reads back the same, and any bytes give a table or our own error."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tailviz import TailVizError
from tailviz.data.files.options import CHOICES
from tests.data.files.reading_tools import read, workbook

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)

NAMES = ["AAPL", "^GSPC", "BRK.B", "LOW", "NA", "7203", "Nestlé", "Gold, spot", 'The "fund"', "a;b"]
DATE_FORMS = [
    *("%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%y", "%b %d, %Y"),
    *("%Y-%m-%d 00:00:00-05:00", "serial"),
]
# The thousands mark and the decimal mark.
NUMBER_FORMS = [("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), ("\u00a0", ",")]


@st.composite
def prices(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=3, unique=True))
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    days = pd.bdate_range(
        draw(st.dates(pd.Timestamp("1980").date(), pd.Timestamp("2024").date())), periods=25
    )
    levels = random.choice([0.5, 30, 1000, 2e6], len(names))
    values = (levels * np.exp(random.normal(0, 0.02, (25, len(names))).cumsum(axis=0))).round(2)
    values[random.random(values.shape) < 0.05] = np.nan
    return pd.DataFrame(values, days, names)


@st.composite
def saved(draw, frame):
    date_form = draw(st.sampled_from(DATE_FORMS))
    marks = str.maketrans(dict(zip(",.", draw(st.sampled_from(NUMBER_FORMS)), strict=True)))
    money = draw(st.sampled_from(["{}", "${}", "{} €"]))
    missing = draw(st.sampled_from(["", "null", ".", "#N/A"]))

    def date(day):
        return (day - pd.Timestamp("1899-12-30")).days if date_form == "serial" else day.strftime(date_form)

    def number(value):
        return missing if np.isnan(value) else money.format(f"{value:,.2f}".translate(marks))

    heading = draw(st.sampled_from(["Date", "DATE", "Datum", ""]))
    frame = frame[:: draw(st.sampled_from([1, -1]))]
    if draw(st.booleans()):
        rows = [[heading, *frame], *([date(day), *map(number, row)] for day, *row in frame.itertuples())]
    else:
        rows = [[heading, "Ticker", "Close"]]
        rows += [[date(day), name, number(value)] for name in frame for day, value in frame[name].items()]
    if draw(st.booleans()):
        rows = [[index - 1 if index else "", *row] for index, row in enumerate(rows)]
    if draw(st.booleans()):
        rows = [["Closing prices, daily"], [], *rows, [], ["Source: a vendor, 2024"]]
    container = draw(st.sampled_from(["text", "text", "text", "gzip", "xlsx"]))
    if container == "xlsx":
        return workbook(Sheet=rows)
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t|")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(rows)
    data = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return gzip.compress(data, mtime=0) if container == "gzip" else data


@seeded
@given(st.data())
def test_any_dialect_reads_back_the_same(data):
    frame = data.draw(prices())
    quotes = read(data.draw(saved(frame)))
    assert not quotes.return_columns
    assert list(quotes.values) == list(frame)
    assert list(quotes.values.index) == list(frame.index)
    np.testing.assert_array_equal(quotes.values, frame)


def assert_table_or_refusal(data, **options):
    try:
        values = read(data, **options).values
    except TailVizError as error:
        assert str(error).startswith("prices.csv: ")
        return
    assert values.index.is_monotonic_increasing and values.index.is_unique and values.columns.is_unique
    assert values.notna().any().all() and not np.isinf(values.to_numpy()).any()


@seeded
@given(st.sampled_from([b"", b"\x1f\x8b", b"PK\x03\x04", b"PAR1", b"\xff\xfe", b"Date,A\n"]), st.binary())
def test_any_bytes(start, rest):
    assert_table_or_refusal(start + rest)


@seeded
@given(st.data(), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=4)), max_size=4))
def test_any_damage(data, edits):
    content = bytearray(data.draw(saved(data.draw(prices()))))
    for place, length, replacement in edits:
        start = int(place * len(content))
        content[start : start + length] = replacement
    assert_table_or_refusal(bytes(content))


CELLS = [
    *(
        "",
        "",
        "Date",
        "Close",
        "Volume",
        "Ticker",
        "RET",
        "PRC",
        "A",
        "A.Close",
        "Year",
        "Month",
        "Day",
        '"',
        "²",
    ),
    *("2024-01-15", "2024-01-16", "01/02/03", "20240117", "45000", "2024-01-15 10:00Z", "10:00", "null"),
    *("1", "0", "1.5", "-0.5", "1.234", "1,5", "-100", "5%", "1e308", "-1e308", "inf"),
]
OPTIONS = {option: st.sampled_from(list(values)) for option, values in CHOICES.items()} | {
    "header_row": st.integers(0, 3),
    **{
        f"{what}_column": st.sampled_from(["1", "2", "9", "Close", ""]) for what in ("date", "value", "asset")
    },
}


@seeded
@given(
    st.lists(
        st.tuples(st.sampled_from(CELLS[15:21] + CELLS[:3]), st.lists(st.sampled_from(CELLS), max_size=4))
    ),
    st.lists(st.sampled_from(list(OPTIONS)), max_size=2).flatmap(
        lambda names: st.fixed_dictionaries({name: OPTIONS[name] for name in names})
    ),
    st.booleans(),
)
def test_any_cells_under_any_options(rows, options, in_workbook):
    rows = [[first, *rest] for first, rest in rows]
    data = workbook(Sheet=rows) if in_workbook else "\n".join(map(";".join, rows))
    assert_table_or_refusal(data, **options)
