"""Workbooks and Parquet files as other programs write them."""

import datetime as dt
import io
import zipfile
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tailviz.data.files import limits
from tests.data.files.reading_tools import columns, dates, noted, read, refusal, workbook, zipped

BOTH = {"A": [1.5, 1.6], "B": [20.5, 20.6]}
DAYS = ["2024-01-15", "2024-01-16"]
ROWS = [["Date", "A", "B"], [dt.date(2024, 1, 15), 1.5, 20.5], [dt.date(2024, 1, 16), 1.6, 20.6]]


def edited(data, *replacements):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in replacements:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    sheet = f'<table:table table:name="S">{"".join(rows)}</table:table>'
    return zipped({"content.xml": f"<office:document-content {spaces}>{sheet}</office:document-content>"})


def ods_row(*values, repeats=1):
    def cell(value):
        if isinstance(value, str):
            return f"<table:table-cell><text:p>{value}</text:p></table:table-cell>"
        return f'<table:table-cell office:{"value" if isinstance(value, float) else "date-value"}="{value}"/>'

    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    cells = "".join(map(cell, values)) + padding
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


STRICT = [
    (f"schemas.openxmlformats.org/{part}/2006/", f"purl.oclc.org/ooxml/{part}/")
    for part in ("spreadsheetml", "officeDocument")
]
BOOKS = {
    "xls": (Path(__file__).parent / "prices-1904.xls").read_bytes(),
    "ods": ods(*(ods_row(*row) for row in ROWS), ods_row(repeats=1_000_000)),
    "strict": edited(workbook(S=ROWS), *STRICT),
    "1904 serials": edited(
        workbook(S=[ROWS[0], [43844, 1.5, 20.5], [43845, 1.6, 20.6]]),
        ("<workbookPr/", '<workbookPr date1904="1"/'),
    ),
}


@pytest.mark.parametrize("kind", BOOKS)
def test_workbook(kind):
    quotes = read(BOOKS[kind])
    assert (columns(quotes), dates(quotes)) == (BOTH, DAYS)


def test_repeated_cells_stop_at_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 1000)
    assert "than the limit" in refusal(ods(ods_row(*[1.5] * 50, repeats=10**9)))


def test_formulas_stored_as_zero_are_not_numbers():
    book = workbook(S=[ROWS[0], *([day, a, "=1+1"] for day, a, _ in ROWS[1:])])
    empty = (
        "<v />"
        if b"<v />" in zipfile.ZipFile(io.BytesIO(book)).read("xl/worksheets/sheet1.xml")
        else "<v></v>"
    )
    quotes = read(edited(book, (empty, "<v>0</v>")))
    assert columns(quotes) == {"A": [1.5, 1.6]}
    assert noted(quotes, "formulas with no saved result")
    assert not noted(read(edited(book, (empty, "<v>0.5</v>"))), "formulas")


@pytest.mark.parametrize("result", ["<v></v>", "<v/>"])
def test_a_formula_whose_result_is_an_empty_text_is_calculated(result):
    book = workbook(S=[*ROWS, ["2024-01-17", 1.7, "=X1"]])
    sheet = zipfile.ZipFile(io.BytesIO(book)).read("xl/worksheets/sheet1.xml").decode()
    cell = sheet[sheet.index('<c r="C4"') : sheet.rindex("</c>")]
    assert noted(read(book), "formulas")
    quotes = read(edited(book, (cell, f'<c r="C4" t="str"><f>IF(X1&gt;0,X1,"")</f>{result}')))
    assert not noted(quotes, "formulas")
    assert columns(quotes) == BOTH | {"A": [1.5, 1.6, 1.7]}


@pytest.mark.parametrize(
    ("unit", "ends"), [("D", DAYS), ("M", ["2024-01-31", "2024-02-29"]), ("Q", ["2024-03-31", "2024-06-30"])]
)
def test_parquet_periods(unit, ends):
    assert (
        dates(read(pd.DataFrame(BOTH, pd.period_range(DAYS[0], periods=2, freq=unit)).to_parquet())) == ends
    )


def test_parquet_from_spark_with_nested_and_binary_columns():
    midnights = pd.DatetimeIndex(DAYS, tz="Asia/Tokyo").tz_convert(None)
    extras = {"tags": [[1], [2]], "about": [{"A": 1}, {"A": 2}], "hash": [b"\xff\x00", b"\xfe"]}
    buffer = io.BytesIO()
    table = pa.table({"ts": midnights, **extras, **BOTH})
    pq.write_table(table, buffer, use_deprecated_int96_timestamps=True, store_schema=False)
    quotes = read(buffer.getvalue())
    assert (columns(quotes), dates(quotes)) == (BOTH, DAYS)
    assert noted(quotes, "nested or binary", "“tags”, “about” and “hash”")
