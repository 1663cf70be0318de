"""The ending that Yahoo gives to a ticker, from what a list says of its exchange, currency or country."""

import re

from tailviz.data.files.vocabulary import fold

# Each ending with its exchange's names and codes. American tickers have none.
_EXCHANGES = {
    ending: re.compile(rf"\b({names})\b")
    for ending, names in {
        ".ST": "stockholm|xsto|sfb|omx nordic$",
        ".HE": "helsinki|xhel",
        ".CO": "copenhagen|xcse",
        ".AS": "amsterdam|xams|aeb|eam",
        ".PA": "paris|xpar|sbf|epa",
        ".BR": "brussels|xbru|ebr",
        ".LS": "lisbon|xlis",
        ".L": "london|xlon|lse|lseetf|lon",
        ".DE": "xetra|xetr|xet|ibis2?|frankfurt|fwb|tradegate|etr",
        ".MI": "milan|italiana|xmil|bvme",
        ".MC": "madrid|xmad",
        ".SW": "swiss|xswx|xvtx|ebs|swx",
        ".OL": "oslo|xosl",
        ".T": "tokyo|xtks|tsej|tyo",
        ".HK": "hong kong|xhkg|sehk|hkex",
        ".TO": "toronto|xtse|tsx",
        ".AX": "asx|xasx",
        ".NS": "nse|xnse|of india",
        ".BO": "bse|xbom",
        ".KS": "korea|krx",
        ".TW": "taiwan|twse",
        "": "nasdaq|nyse|new york|xnas|xnys|arca|amex|bats|cboe",
    }.items()
}
# Currencies that have one main exchange. The euro has many, so it says nothing.
_BY_CURRENCY = {
    "GBp": ".L",
    "GBP": ".L",
    "JPY": ".T",
    "CHF": ".SW",
    "CAD": ".TO",
    "AUD": ".AX",
    "NZD": ".NZ",
    "HKD": ".HK",
    "INR": ".NS",
    "SEK": ".ST",
    "NOK": ".OL",
    "DKK": ".CO",
    "KRW": ".KS",
    "BRL": ".SA",
    "SGD": ".SI",
    "USD": "",
}


def ending_of(exchange: str, currency: str | None, isin: str) -> str | None:
    """Such as ".L"; "" for an American listing, and None where the list does not say."""
    named = (ending for ending, names in _EXCHANGES.items() if exchange and names.search(fold(exchange)))
    return next(named, _BY_CURRENCY.get(currency or ("INR" if isin.startswith("IN") else "")))
