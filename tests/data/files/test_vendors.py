"""Exports in the shapes that vendors write, with made-up prices."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from tailviz import TailVizError
from tailviz.data.files import limits, read_files
from tests.data.files.reading_tools import columns, noted, read, refusal, workbook

DAYS = pd.bdate_range("2024-01-15", periods=60)


@pytest.fixture(scope="module")
def bars():
    nights, days = np.random.default_rng(0).normal(0, [[0.005], [0.01]], (2, len(DAYS)))
    close = 150 * np.exp((nights + days).cumsum())
    opening = close / np.exp(days)
    high, low = np.maximum(opening, close) + 0.5, np.minimum(opening, close) - 0.5
    table = {"o": opening, "h": high, "l": low, "c": close, "a": close * 0.9, "v": (opening * 1e4).round()}
    return pd.DataFrame(table, DAYS).round(2)


def export(bars, header, row):
    return "\n".join([header, *(row.format(d=day, **bar) for day, bar in bars.iterrows())]).lstrip()


YAHOO_PAGE = (
    "Date\tOpen\tHigh\tLow\tClose Close price adjusted for splits.\tAdj Close Adjusted close price "
    "adjusted for splits and dividend and/or capital gain distributions.\tVolume"
)
VENDORS = {
    "MetaTrader 4": ("", "{d:%Y.%m.%d},00:00,{o},{h},{l},{c},{v:.0f}", "c"),
    "MetaTrader 5": ("", "{d:%Y.%m.%d},{o},{h},{l},{c},{v:.0f},0", "c"),
    "Binance": ("", "{d.value},{o},{h},{l},{c},{v},{d.value},0", "c"),
    "Investing.com, Indonesian": (
        "Tanggal,Terakhir,Pembukaan,Tertinggi,Terendah,Vol.",
        "{d:%d/%m/%Y},{c},{o},{h},{l},1.2M",
        "c",
    ),
    "Refinitiv": ("Date,TRDPRC_1,HIGH_1,LOW_1,ACVOL_UNS,OPEN_PRC", "{d:%F},{c},{h},{l},{v},{o}", "c"),
    "Yahoo's page": (YAHOO_PAGE, "{d:%b %d, %Y}\t{o}\t{h}\t{l}\t{c}\t{a}\t{v:,.0f}", "a"),
    "NSE": ("Date,series,OPEN,PREV. CLOSE,close", "{d:%d-%b-%Y},EQ,{o},{a},{c}", "c"),
    "a fund": ("As Of,NAV per Share,Shares Outstanding", "{d:%F},{c},{v}", "c"),
    "London, in pence": ("Date,Close", "{d:%d/%m/%Y},{c}p", "c"),
    "a pandas series": (",0", "{d:%F},{c}", "c"),
    "melted": ("date,variable,value", "{d:%F},Volume,{v}\n{d:%F},Close,{c}", "c"),
}


@pytest.mark.parametrize(("header", "row", "wanted"), VENDORS.values(), ids=VENDORS)
@pytest.mark.parametrize("order", [1, -1])
def test_one_assets_export_gives_its_close_under_the_files_name(bars, header, row, wanted, order):
    assert columns(read(export(bars[::order], header, row), "X.csv")) == {"X": bars[wanted].tolist()}


def test_a_close_found_by_its_numbers_is_noted_and_an_unclear_one_is_asked_for(bars):
    header, row, _ = VENDORS["MetaTrader 5"]
    assert noted(read(export(bars, header, row)), "“Column 5” was used")
    assert "which is the close" in refusal(export(bars[:10], header, row))
    assert columns(read(export(bars, header, row), value_column="2")) == {"prices": bars["o"].tolist()}


def test_assets_named_like_fields_below_a_row_of_fields(bars):
    header = "Price,Close,Close,Volume,Volume\nTicker,Value,Growth,Value,Growth\nDate,,,,"
    found = columns(read(export(bars, header, "{d:%F},{c},{a},{v},{v}")))
    assert found == {"Value": bars["c"].tolist(), "Growth": bars["a"].tolist()}


def test_cumulative_returns_are_pointed_out_and_a_zero_first_price_is_not(bars):
    table = pd.DataFrame({"A": bars["c"] / bars["c"].iloc[0] - 1 + np.arange(60) / 100, "B": bars["c"]})
    table.iloc[0, 1] = 0
    assert noted(read(table.to_csv()), ": A: read as prices", "cumulative")


def test_the_unpacked_limit_is_for_all_files_together(bars, monkeypatch):
    text, book = bars["c"].to_csv().encode(), workbook(A=[["Date", "A"], ["2024-01-15", 1.5]])
    size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(book)).infolist())
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as books:
        books.writestr("a.xlsx", book)
        books.writestr("b.xlsx", book)
    for limit, files in (
        (len(text), [gzip.compress(text)] * 2),
        (size, [book, book]),
        (size, [archive.getvalue()]),
    ):
        monkeypatch.setattr(limits, "UNPACKED_BYTES", 2 * limit - 1)
        with pytest.raises(TailVizError, match="Together the files unpack"):
            read_files([("a", data) for data in files])
        monkeypatch.setattr(limits, "UNPACKED_BYTES", 2 * limit)
        assert read_files([("a", data) for data in files]).values.shape[1] == 1


def test_a_sheets_empty_cells_count_towards_its_limit(monkeypatch):
    book = workbook(A=[["Date", None, None, "A"], ["2024-01-15", None, None, 1.5]])
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 8)
    assert columns(read(book)) == {"A": [1.5]}
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 7)
    assert "more cells than the limit" in refusal(book)
