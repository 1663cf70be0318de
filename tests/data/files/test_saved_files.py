"""Real exports, with no options, against the readings that their collection's README gives."""

import numpy as np
import pandas as pd
import pytest

from tailviz.data.files import ReadOptions, read_paths

# An asset of None is named after its file. Then: valid rows, first date and value, last date and value.
PRICES = {
    "yahoo_classic_null_AAPL.csv": {None: (799, "1980-12-12", 0.101261, "1984-02-09", 0.08321)},
    "yfinance_multirow_three_BND_SPY_TSLA.csv": {
        "BND": (800, "2015-07-01", 60.8167496, "2018-08-31", 64.9577866),
        "SPY": (800, "2015-07-01", 174.917084, "2018-08-31", 259.882233),
        "TSLA": (800, "2015-07-01", 17.9433327, "2018-08-31", 20.1106663),
    },
    "yfinance_history_tz_MSFT.csv": {None: (800, "1986-03-13", 0.05982675, "1989-05-10", 0.23076084)},
    "investing_us_SP500.csv": {None: (800, "2021-10-26", 4574.8, "2024-12-31", 5881.63)},
    "fred_blank_negative_DCOILWTICO.csv": {"DCOILWTICO": (770, "2020-01-02", 61.17, "2023-01-25", 79.78)},
    "long_tidy_AAPL_GSPC_BTC.csv": {
        "AAPL": (505, "2019-01-02", 37.6178589, "2020-12-31", 129.439331),
        "BTC-USD": (731, "2019-01-01", 3843.52002, "2020-12-31", 29001.7207),
        "^GSPC": (505, "2019-01-02", 2510.03003, "2020-12-31", 3756.07007),
    },
    "bloomberg_USO.xlsx": {None: (4714, "2006-04-10", 544.16, "2024-12-31", 75.55)},
    "semicolon_decimal_comma_DAX.csv": {None: (800, "2013-01-22", 7696.21, "2016-03-21", 9925.89)},
    "gbk_600519.csv": {"600519": (800, "2017-04-05", 389.66, "2020-07-15", 1752.53)},
}
SIMPLE_RETURNS = {
    "french_factors_daily.CSV": {
        "Mkt-RF": (800, "2021-10-26", 0.0004, "2024-12-31", -0.0046),
        "SMB": (800, "2021-10-26", -0.007, "2024-12-31", 0.0),
        "HML": (800, "2021-10-26", -0.0031, "2024-12-31", 0.0071),
        "RF": (800, "2021-10-26", 0.0, "2024-12-31", 0.00017),
    },
    "crsp_wrds_daily.csv": {
        "10107": (504, "2014-01-02", -0.006683, "2015-12-31", -0.01474),
        "14593": (504, "2014-01-02", -0.014064, "2015-12-31", -0.019195),
        "90319": (504, "2014-01-02", -0.006772, "2015-12-31", -0.015551),
    },
}


@pytest.mark.parametrize("name", [*PRICES, *SIMPLE_RETURNS])
def test_export_reads_right(reference_data, name):
    path = reference_data / "saved-files" / name
    expected = {asset or path.stem: facts for asset, facts in (PRICES | SIMPLE_RETURNS)[name].items()}
    quotes = read_paths([path])
    assert list(quotes.values) == list(expected)
    assert quotes.return_columns == (set(expected) if name in SIMPLE_RETURNS else set())
    values = np.expm1(quotes.values / 100) if name in SIMPLE_RETURNS else quotes.values
    for asset, (count, first_date, first, last_date, last) in expected.items():
        series = values[asset].dropna()
        assert len(series) == count
        assert series.index[[0, -1]].strftime("%F").tolist() == [first_date, last_date]
        assert series.iloc[[0, -1]].tolist() == pytest.approx([first, last], rel=1e-7)


def test_other_sheet_keeps_the_negative_oil_price(reference_data):
    path = reference_data / "saved-files" / "bloomberg_USO.xlsx"
    quotes = read_paths([path], ReadOptions(sheet="Oil Futures Data"))
    assert quotes.values.iloc[0].tolist() == [42.12, 42.34]
    assert quotes.values.loc["2020-04-20"].iloc[0] == -37.63
    assert not quotes.return_columns


@pytest.mark.parametrize("name", ["sp500_constituents.csv.gz", "world_indices.csv"])
def test_clean_table_equals_pandas(reference_data, name):
    expected = pd.read_csv(reference_data / name, index_col=0, parse_dates=True)
    pd.testing.assert_frame_equal(read_paths([reference_data / name]).values, expected, rtol=1e-12)
