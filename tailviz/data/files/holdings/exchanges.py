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
        "": "nasdaq\\w*|nyse\\w*|new york|xnas|xnys|arca|amex|bats|cboe",
    }.items()
}
# Bloomberg's codes, as in VOD LN.
_BY_CODE = {
    code: ending
    for ending, codes in {
        "": "US UN UW UQ UP",
        ".L": "LN",
        ".DE": "GY GR",
        ".PA": "FP",
        ".AS": "NA",
        ".MI": "IM",
        ".MC": "SM SQ",
        ".SW": "SW VX",
        ".ST": "SS",
        ".T": "JP JT",
        ".HK": "HK",
        ".TO": "CN CT",
        ".AX": "AU AT",
        ".NS": "IN IS",
    }.items()
    for code in codes.split()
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


def ending_named(exchange: str) -> str | None:
    """Such as ".L"; "" for an American exchange, and None for one that is not known."""
    named = (ending for ending, names in _EXCHANGES.items() if names.search(fold(exchange)))
    return next(named, _BY_CODE.get(exchange.upper()))


def ending_of(exchange: str, currency: str | None, isin: str) -> str | None:
    """The ending that a row's exchange tells, or else its currency."""
    if exchange and (ending := ending_named(exchange)) is not None:
        return ending
    return _BY_CURRENCY.get(currency or ("INR" if isin.startswith("IN") else ""))
