import bz2
import datetime as dt
import gzip
import lzma

import pandas as pd
import pytest

from tailviz import TailVizError
from tailviz.cli import main
from tailviz.data.files import ReadOptions, limits, read_files, read_paths
from tests.data.files.reading_tools import columns, dated, dates, noted, read, refusal, workbook, zipped

TEXT = dated("Date,A,B", "1.5,20.5", "1.6,20.6").encode()
BOTH = {"A": [1.5, 1.6], "B": [20.5, 20.6]}
MONDAY, TUESDAY = dt.date(2024, 1, 15), dt.date(2024, 1, 16)


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"a": data})]
)
def test_packed_files_whatever_their_name(pack):
    assert columns(read(pack(TEXT), "prices.xlsx")) == BOTH
    assert "damaged" in refusal(pack(TEXT)[:-12])


def test_a_zip_of_one_file_for_each_asset():
    members = {
        "x/KO.csv": dated("Date,Close", "1.5"),
        "x/PG.csv": dated("Date,Close", "2.5"),
        "x/._KO.csv": "?",
    }
    assert columns(read(zipped(members))) == {"KO": [1.5], "PG": [2.5]}
    assert "notes.txt: No column of dates" in refusal(zipped(members | {"notes.txt": "Hello"}))


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        *(
            (encoding, "Date,Nestlé")
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("cp1252", "Date,Société Générale €"),
        ("cp1251", "Дата,Газпром"),
        ("cp1251", "Date,Газпром нефть"),
        ("koi8_r", "Дата,Газпром"),
        ("gbk", "日期,贵州茅台"),
        ("gbk", "Date,贵州茅台"),
        ("big5", "日期,台積電"),
        ("cp932", "日付,トヨタ自動車"),
        ("cp932", "Date,トヨタ自動車"),
        ("cp949", "날짜,삼성전자"),
    ],
)
def test_encoding(encoding, header):
    assert columns(read(dated(header, "1.5").encode(encoding))) == {header.split(",")[1]: [1.5]}


def test_a_guessed_code_page_is_noted_and_can_be_corrected():
    data = dated("Date,Spółka", "1.5").encode("cp1250")
    assert noted(read(data), "guess", "--encoding")
    assert list(read(data, encoding="cp1250").values) == ["Spółka"]
    assert "not valid utf-8" in refusal(data, encoding="utf-8")
    assert "no text encoding" in refusal(data, encoding="rot13")


def test_one_stray_byte_does_not_garble_utf8():
    assert list(read(dated("Date,Société Générale", "1.5").encode() + b"\xa9 Source").values) == [
        "Société Générale"
    ]


def test_workbook_with_stored_and_typed_numbers():
    rows = [["Title"], [], [None, "Date", "A"], [None, MONDAY, 1.234], [None, "16.01.2024", "1,25"]]
    assert columns(read(workbook(Sheet=rows))) == {"A": [1.234, 1.25]}
    assert columns(read(workbook(Sheet=[[line] for line in TEXT.decode().split()]))) == BOTH


def test_sheets():
    first, second = ([["Date", name], [MONDAY, 1.5], [TUESDAY, 1.6]] for name in "AB")
    data = workbook(Cover=[["Made on", MONDAY, 3]], Empty=[], First=first, Second=second)
    assert list(read(data).values) == ["A"]
    assert noted(read(data), "not read", "“Second”", "--sheet")
    assert list(read(data, sheet="second").values) == ["B"]
    assert "First and Second" in refusal(data, sheet="Third")


def test_a_sheet_for_each_asset():
    data = workbook(KO=[["Date", "Close"], [MONDAY, 1.5]], PG=[["Date", "Close"], [MONDAY, 2.5]])
    assert columns(read(data)) == {"KO": [1.5], "PG": [2.5]}


def test_formulas_without_results_are_explained():
    assert "formulas with no saved result" in refusal(workbook(Sheet=[["Date", "A"], [MONDAY, "=1+1"]]))


def test_parquet_from_pandas():
    wide = pd.DataFrame(BOTH, pd.date_range(MONDAY, TUESDAY, tz="Asia/Tokyo"))
    long = wide.rename_axis("date").melt(var_name="ticker", ignore_index=False).astype({"ticker": "category"})
    for frame in (wide, wide.astype("float32"), long, pd.concat({"Close": wide, "Volume": wide * 9}, axis=1)):
        quotes = read(frame.to_parquet())
        assert columns(quotes) == BOTH
        assert dates(quotes) == ["2024-01-15", "2024-01-16"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"Date,A\n", "headings but no rows"),
        (b"<!DOCTYPE html><html>Too many requests", "web page"),
        (b'{"chart": null}', "JSON"),
        (b"\xd0\xcf\x11\xe0 and so on", ".xls"),
        (b"PAR1 and no more", "Parquet"),
        (zipped({"[Content_Types].xml": "?"}), "Excel workbook"),
        (gzip.compress(gzip.compress(TEXT)), "archive inside an archive"),
        (dated("Date,A", "high", "low").encode(), "holds numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusal_names_the_file_and_the_cause(data, cause):
    message = refusal(data)
    assert message.startswith("prices.csv: ") and cause in message


SHEET = workbook(Sheet=[["Date", "A", "B"], [MONDAY, 1.5, 2.5], [TUESDAY, 1.6, 2.6]])
PARQUET = pd.DataFrame(BOTH | {"Date": [MONDAY, TUESDAY]}).to_parquet()


@pytest.mark.parametrize(
    ("limit", "files"),
    [
        ("FILE_BYTES", [TEXT]),
        ("UNPACKED_BYTES", [gzip.compress(TEXT), zipped({"a": TEXT}), SHEET, PARQUET]),
        ("ROWS", [TEXT, SHEET, PARQUET]),
        ("COLUMNS", [TEXT, SHEET, PARQUET]),
        ("CELLS", [TEXT, SHEET, PARQUET]),
        ("FILES", [zipped(dict.fromkeys("abc", TEXT))]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limit(monkeypatch, limit, files):
    monkeypatch.setattr(limits, limit, 2)
    for data in files:
        assert "than the limit" in refusal(data)


def test_a_sparse_long_table_may_not_spread_beyond_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 100)
    assert "more cells" in refusal(dated("Date,Ticker,Close", *(f"T{row},1.5" for row in range(20))))


def test_bad_paths_and_options(tmp_path):
    for call, cause in (
        (lambda: read_paths([tmp_path / "absent.csv"]), "Cannot open"),
        (lambda: read_paths([tmp_path]), "is a folder"),
        (lambda: read_files([]), "No file"),
        (lambda: ReadOptions(decimal=";"), "point, comma"),
    ):
        with pytest.raises(TailVizError, match=cause):
            call()


def test_patterns_are_expanded(tmp_path):
    for name in ("PG", "KO", "[a]"):
        (tmp_path / f"{name}.csv").write_text(dated("Date,Close", "1.5"))
    assert list(read_paths([tmp_path / "??.csv", tmp_path / "[a].csv"]).values) == ["KO", "PG", "[a]"]
    with pytest.raises(TailVizError, match="No file matches"):
        read_paths([tmp_path / "*.xls"])


def test_flags_reach_the_reader(tmp_path, capsys):
    path = tmp_path / "KO.csv"
    path.write_text("Date,Open,Close\n01/02/2024,100,1\n01/03/2024,200,1\n01/04/2024,100,1\n")
    assert main(["returns", str(path)]) == 2
    assert "--date-order" in capsys.readouterr().err
    assert main(["returns", str(path), "--date-order", "mdy", "--value-column", "Open"]) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith("2024-01-03,69.3147")
