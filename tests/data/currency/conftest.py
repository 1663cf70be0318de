from zipfile import ZipFile

import currency_converter
import pandas as pd
import pytest

from tailviz.data.sample import sample_quotes
from tailviz.data.tables import Quotes


@pytest.fixture(scope="session")
def ecb():
    """The ECB's table in units per euro, read without the product's code."""
    with ZipFile(currency_converter.CURRENCY_FILE) as archive:
        table = pd.read_csv(archive.open(archive.namelist()[0]), index_col=0, parse_dates=True)
    return table.iloc[::-1].assign(EUR=1.0)


@pytest.fixture(scope="session")
def world():
    """Four real price histories, labelled as if they were in dollars, pence, yen and euros."""
    prices = sample_quotes().values.loc["2019":"2021", ["AAPL", "XOM", "KO", "JPM"]]
    prices = prices.set_axis(["AAPL", "SHEL.L", "7203.T", "SAP.DE"], axis=1) * [1, 40, 50, 1]
    stated = {"AAPL": "USD", "SHEL.L": "GBp", "7203.T": "JPY", "SAP.DE": "EUR"}
    return Quotes(prices, "a file", currencies=stated)
