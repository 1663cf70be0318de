import numpy as np
import pytest

from tailviz.data.files import read_files
from tests.data.files.reading_tools import columns, dated, dates, noted, read, refusal

BOTH = {"A": [1.5, 1.6], "B": [20.5, 20.6]}
ROWS = "2024-01-15,1.5,20.5\n2024-01-16,1.6,20.6\n"
WITH_VOLUMES = "2024-01-15,1.5,900,20.5,700\n2024-01-16,1.6,800,20.6,600\n"
SAME_TABLE = {
    "titles and notes": f"My prices\nFrom,2024-01-15\n2024-02-01\n\nDate,A,B\n{ROWS}\nAverage,1.5,20.5\n",
    "empty rows and columns": ",,,,\n,Date,,A,B,\n,2024-01-15,,1.5,20.5,\n,,,,\n,2024-01-16,,1.6,20.6,\n",
    "units": f"Date,A,B\n,USD,EUR\n{ROWS}",
    "row numbers": ",Date,A,B\n0,2024-01-15,1.5,20.5\n1,2024-01-16,1.6,20.6\n",
    "row numbers from R": '"Date","A","B"\n"1",2024-01-15,1.5,20.5\n"2",2024-01-16,1.6,20.6\n',
    "no heading for the dates": f"A,B\n{ROWS}",
    "dates last": "A,B,Date\n1.5,20.5,2024-01-15\n1.6,20.6,2024-01-16\n",
    "newest first": "Date,A,B\n2024-01-16,1.6,20.6\n2024-01-15,1.5,20.5\n",
    "pasted twice": f"Date,A,B\n{ROWS}" * 2,
    "trailing separator": "Date,A,B\n" + ROWS.replace("\n", ",\n"),
    "remarks": "Date,A,B\n2024-01-15,1.5,20.5,checked\n2024-01-16,1.6,20.6\n",
    "separator hint": "sep=;\n" + f"Date,A,B\n{ROWS}".replace(",", ";"),
    "each line quoted": "".join(f'"{line}"\n' for line in f"Date,A,B\n{ROWS}".split()),
    "aligned": "Date           A      B\nJan 15, 2024   1.5    20.5\nJan 16, 2024   1.6    20.6\n",
    "markdown": "|Date|A|B|\n|---|--:|--:|\n|2024-01-15|1.5|20.5|\n|2024-01-16|1.6|20.6|\n",
    "long": "symbol,date,price\nA,2024-01-15,1.5\nB,2024-01-15,20.5\nA,2024-01-16,1.6\nb,2024-01-16,20.6\n",
    "long, odd": "when,who,x\n2024-01-15,A,1.5\n2024-01-16,A,1.6\n2024-01-15,B,20.5\n2024-01-16,B,20.6\n",
    "by ticker": f"Ticker,A,A,B,B\nPrice,Close,Volume,Close,Volume\nDate,,,,\n{WITH_VOLUMES}",
    "merged cells": f",A,,B,\nDate,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME\n{WITH_VOLUMES}",
    "Bloomberg": f",A,B\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n{ROWS}",
    "dates once": "Date,Ticker,Close\n2024-01-15,A,1.5\n,B,20.5\n2024-01-16,A,1.6\n,B,20.6\n",
    "names once": "Code,Day,Last\nA,2024-01-15,1.5\n,2024-01-16,1.6\nB,2024-01-15,20.5\n,2024-01-16,20.6\n",
    "closes only": f"Price,Close,Close\nTicker,A,B\nDate,,\n{ROWS}",
    "quantmod": f"Index,A.Adjusted,A.Volume,B.Adjusted,B.Volume\n{WITH_VOLUMES}",
    "flattened": f"Date,Adj Close_A,Close_A,Adj Close_B,Close_B\n{WITH_VOLUMES}",
    "volumes beside": f"Date,A,A Volume,B,B Volume\n{WITH_VOLUMES}",
    "calendar columns": "Date,Year,A,B\n2024-01-15,2024,1.5,20.5\n2024-01-16,2024,1.6,20.6\n",
}


@pytest.mark.parametrize("kind", SAME_TABLE)
def test_same_table(kind):
    quotes = read(SAME_TABLE[kind])
    assert columns(quotes) == BOTH
    assert dates(quotes) == ["2024-01-15", "2024-01-16"]


def test_what_is_skipped_is_noted():
    quotes = read(SAME_TABLE["titles and notes"])
    assert noted(quotes, "above the table", "row 1 “My prices") and noted(quotes, "row 9 “Average")
    assert noted(read(SAME_TABLE["pasted twice"]), "counted once", "2024-01-15")
    assert noted(read(SAME_TABLE["volumes beside"]), "not used", "A Volume")


@pytest.mark.parametrize(
    "header",
    [
        "Date,Open,Volume,Adj Close,Close",
        "DATE,OPEN,VOLUME,ADJ_CLOSE,CLOSE",
        "timestamp,1. open,6. volume,5. adjusted close,4. close",
        "<DATE>,<OPEN>,<VOL>,<CLOSE>,<OPENINT>",
        "Date,Open,Volume,Close/Last,SMA 20",
        "Date,Open,Volume,Close (adjusted),Close",
        "Datum,Eröffnung,Volumen,Schlusskurs (EUR),Hoch",
        "Date,Ouverture,Volume,Clôture,Plus haut",
        "Fecha,Apertura,Vol.,Último,Máximo",
        "Data,Otwarcie,Wolumen,Zamknięcie,Najwyższy",
        "Дата,Откр.,Объём,Цена,Макс.",
        "日期,前收盘,成交量,收盘价(元),最高价",
        "日付,始値,出来高,調整後終値,終値",
        "날짜,시가,거래량,종가,고가",
    ],
)
def test_one_asset_uses_its_best_close_and_its_file_name(header):
    assert columns(read(dated(header, "1.1,900,1.5,2.5", "1.2,800,1.6,2.6"), "KO.csv")) == {"KO": [1.5, 1.6]}


def test_volume_is_never_a_price():
    assert "--value-column" in refusal(dated("Date,Volume", "900", "800"))
    assert "--value-column" in refusal(dated("Date,Open,High,Volume", "1.5,1.6,900"))
    quotes = read(dated("Date,Adj Close,Close,Volume", ",1.5,900", ",1.6,800"))
    assert columns(quotes) == {"prices": [1.5, 1.6]}
    assert noted(quotes, "“Adj Close” holds no numbers")


@pytest.mark.parametrize(
    "names",
    [
        "LOW,OPEN,NA",
        "7203,600519,0700",
        "Low Beta,High Beta,Gold Price",
        "DAY,ID,CODE",
        "MSCI World,MSCI World Value,MSCI World Low Vol",
        "Price (Gold),Price (Oil),Price (Tin)",
        "=1+1,<b>,[a](b)",
    ],
)
def test_awkward_names_are_assets(names):
    assert list(read(dated(f"Date,{names}", "1.5,2.5,3.5", "1.6,2.6,3.6")).values) == names.split(",")


def test_whole_prices_that_climb_are_no_row_numbers():
    assert columns(read(dated("Date,A", "100", "101", "102"))) == {"A": [100, 101, 102]}


def test_unknown_fields_of_one_asset_are_asked_about():
    bars = np.random.default_rng(0).normal(100, 1, (20, 2)).round(2)
    text = dated("Pvm,Avaus,Ylin,Alin,Päätös", *(f"{a},{max(a, b) + 1},{min(a, b) - 1},{b}" for a, b in bars))
    assert "--value-column" in refusal(text)
    assert list(columns(read(text, value_column="päätös")).values()) == [bars[:, 1].tolist()]
    assert read(text, layout="wide").values.shape == (20, 4)


def test_each_option_overrides_its_guess():
    assert columns(read(SAME_TABLE["flattened"], value_column="Close")) == {"A": [900, 800], "B": [700, 600]}
    assert columns(read(SAME_TABLE["by ticker"], value_column="3")) == {"A": [900, 800], "B": [700, 600]}
    assert list(read(SAME_TABLE["units"], header_row=2).values) == ["USD", "EUR"]
    assert list(read(ROWS, header_row=0).values) == ["prices 2", "prices 3"]
    assert dates(read("Date,Paid,A\n2024-01-15,2024-01-17,1.5\n", date_column="paid")) == ["2024-01-17"]
    assert list(read(dated("Date,Ticker,Name,Close", "A,Acme,1.5"), asset_column="Name").values) == ["Acme"]
    assert "one of: “A” and “B”" in refusal(f"Date,A,B\n{ROWS}", value_column="C")


def test_tables_side_by_side_keep_their_own_dates():
    rows = "2024-01-15,1.5,,2024-01-16,20.5\n2024-01-16,1.6,,2024-01-17,20.6\n"
    for header in ("Date,A,,Date,B\n", "A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n"):
        quotes = read(header + rows)
        assert columns(quotes) == BOTH
        assert quotes.values.loc["2024-01-16"].tolist() == [1.6, 20.5]


def test_dates_across_the_top():
    quotes = read("Ticker,2024-01-15,2024-01-16,2024-01-17\nA,1.5,1.6,\nB,20.5,20.6,\n")
    assert columns(quotes) == BOTH


def test_a_second_table_is_not_mixed_in():
    text = f"Date,A,B\n{ROWS}Date,B,A\n2024-01-17,20.7,1.7\n"
    assert columns(read(text)) == BOTH
    assert noted(read(text), "second table starts at row 4")
    assert columns(read(text, header_row=4)) == {"B": [20.7], "A": [1.7]}
    titled = f"Value weighted\n,A,B\n{ROWS}\nEqual weighted\n,A,B\n" + ROWS.replace(".", "1.")
    assert columns(read(titled)) == BOTH


def test_crsp_follows_the_identifier_through_a_change_of_ticker():
    text = "PERMNO,date,TICKER,PRC\n1,20240115,FB,1.5\n1,20240116,META,-1.6\n"
    text += "2,20240115,B,20.5\n2,20240116,B,20.6\n"
    assert columns(read(text)) == {"1": BOTH["A"], "2": BOTH["B"]}


def test_a_date_with_two_values_is_left_empty_and_many_are_refused():
    quotes = read(f"Date,A,B\n{ROWS}2024-01-16,1.7,20.6\n")
    assert columns(quotes) == {"A": [1.5], "B": BOTH["B"]}
    assert noted(quotes, "different values", "A on 2024-01-16")
    assert "--asset-column" in refusal(f"Date,A,B\n{ROWS}" + ROWS.replace(".", "1."))


def test_cells_that_slid_are_refused():
    assert "Row 3 has 4 cells" in refusal(dated("Date,A,B", "999.5,2.5", "1,000.5,2.6", "998.5,2.7"))
    assert "Row 2 has 3 cells" in refusal(dated("Date,A", "1,5", "1,6"))
    assert "Row 3 has 2 cells" in refusal(
        "Date A B\n2024-01-15 1.5 2.5\n2024-01-16 2.6\n2024-01-17 1.7 2.7\n"
    )
    assert "Row 3 opens a quotation mark" in refusal(dated("Date,A", "1.5", '"1.6', "1.7", "1.8"))


def test_a_last_row_that_was_cut_off_is_left_out():
    quotes = read(f"Date,A,B\n{ROWS}2024-01-17,1")
    assert columns(quotes) == BOTH
    assert noted(quotes, "cut short")


def test_two_columns_with_one_name():
    assert columns(read(f"Date,A,A\n{ROWS}")) == {"A": BOTH["A"], "A (2)": BOTH["B"]}


def test_several_files():
    files = {
        "KO.csv": dated("Date,Close", "1.5", "1.6"),
        "BRK.B.txt": "Date;Close\n16.01.2024;2,5\n",
        "later.csv": "Date,KO\n2024-01-16,1.6\n2024-01-17,1.7\n",
    }
    quotes = read_files([(name, text.encode()) for name, text in files.items()])
    assert columns(quotes) == {"KO": [1.5, 1.6, 1.7], "BRK.B": [2.5]}
    assert quotes.values["BRK.B"].first_valid_index().day == 16
    assert noted(quotes, "joined: KO")


def test_a_word_of_a_tall_heading_does_not_make_its_row_the_header(reference_data):
    quotes = read((reference_data / "holdings" / "headings-spread-over-rows.csv").read_bytes())
    assert columns(quotes)["P"][:3] == [32.42, 29.82, 30.44]
    assert {"CAPE", "TR CAPE"} < set(quotes.values)
    assert quotes.by_rules(2).values.iloc[0].tolist() == [15.624]
