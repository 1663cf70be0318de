"""Real prices that work offline: the S&P 500 and 20 of its stocks, 1990 to 2022."""

from functools import cache
from importlib.resources import files

import pandas as pd

from tailviz.data.tables import Quotes

SAMPLE_SOURCE = "Bundled sample (skfolio, for examples only)"
SAMPLE_NOTICE = (
    "The sample comes from the skfolio package (BSD 3-Clause licence). It is stale and is provided solely "
    "for testing and examples, not for investment, trading or commercial use."
)

# The names that Yahoo spells otherwise.
ON_YAHOO = {"SP500": "^GSPC"}

# The market comes first in each.
DEFAULT_ASSETS = ("SP500", "AAPL", "JPM")
EXAMPLES = {
    "Technology": ("SP500", "AAPL", "MSFT", "AMD"),
    "Banks": ("SP500", "JPM", "BAC"),
    "Across sectors": ("SP500", "AAPL", "JPM", "XOM", "JNJ", "WMT"),
}
SAMPLE_COMPANIES = {
    "SP500": "S&P 500 index",
    "AAPL": "Apple",
    "AMD": "Advanced Micro Devices",
    "BAC": "Bank of America",
    "BBY": "Best Buy",
    "CVX": "Chevron",
    "GE": "General Electric",
    "HD": "Home Depot",
    "JNJ": "Johnson & Johnson",
    "JPM": "JPMorgan Chase",
    "KO": "Coca-Cola",
    "LLY": "Eli Lilly",
    "MRK": "Merck",
    "MSFT": "Microsoft",
    "PEP": "PepsiCo",
    "PFE": "Pfizer",
    "PG": "Procter & Gamble",
    "RRC": "Range Resources",
    "UNH": "UnitedHealth",
    "WMT": "Walmart",
    "XOM": "Exxon Mobil",
}


@cache
def sample_quotes() -> Quotes:
    """The whole sample, with the index first as SP500."""
    with (files("tailviz.data") / "bundled" / "sp500.csv.gz").open("rb") as file:
        prices = pd.read_csv(file, compression="gzip", index_col="Date", parse_dates=True)
    return Quotes(
        prices, SAMPLE_SOURCE, splits_adjusted=True, currencies=dict.fromkeys(prices.columns, "USD")
    )
