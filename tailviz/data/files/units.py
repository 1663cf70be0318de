"""What the numbers are measured in: currencies, and yields that pass for prices."""

import re
from collections.abc import Iterable

import numpy as np

from tailviz.arrays import Floats
from tailviz.data.files.vocabulary import CURRENCIES, fold

_SIGNS = {"$": "USD", "us$": "USD", "€": "EUR", "£": "GBP", "gbx": "GBP", "¥": "JPY", "円": "JPY", "₹": "INR"}
_SIGNS |= {"元": "CNY", "rmb": "CNY", "美元": "USD", "港元": "HKD", "hk$": "HKD", "₩": "KRW", "원": "KRW"}
_SIGNS |= {"c$": "CAD", "a$": "AUD", "r$": "BRL"}
_CURRENCY = re.compile(rf"(?<![a-z])(?:{CURRENCIES})(?![a-z])|" + "|".join(map(re.escape, _SIGNS)))
# Yahoo's endings for the larger exchanges.
_EXCHANGES = {
    ending: currency
    for currency, endings in {
        "EUR": "DE F PA AS MI MC BR HE LS VI",
        "GBP": "L",
        "JPY": "T",
        "CHF": "SW",
        "CAD": "TO",
        "AUD": "AX",
        "HKD": "HK",
        "CNY": "SS SZ",
        "INR": "NS BO",
        "KRW": "KS",
        "BRL": "SA",
        "SEK": "ST",
    }.items()
    for ending in endings.split()
}
_SAYS_YIELD = re.compile(
    r"yield|yld|interest rate|funds ?rate|t-?bill|libor|euribor|sofr|sonia|zins|rendite|%"
    r"|收益率|利率|利回り|금리|^(dgs|dtb|gs|tb)\d|^dff$|^\^(tnx|tyx|fvx|irx)"
    r"|^[a-z ]{0,9}\d\d?[ _-]?(y|yrs?|years?|mo|months?)\b"
)
_HIGHEST_YIELD = 25


def currency_of(name: str, hints: Iterable[str]) -> str:
    """From an asset's name, or from what stands around its prices. Empty if nothing says."""
    # USD/JPY and a bare EUR are exchange rates, and "USD Index" need not be in dollars.
    tail = re.search(r"[(\[][^()\[\]]*[)\]]$|(?<=\w{4})[ _]\S+$|(?<=\w)[ _](in )\S+$", name)
    for text in (tail[0] if tail else "", *hints):
        if len(found := _CURRENCY.findall(text.lower())) == 1:
            return _SIGNS.get(found[0], found[0].upper())
    return _EXCHANGES.get(name.rpartition(".")[2], "") if "." in name else ""


def looks_like_yield(values: Floats, descriptions: Iterable[str]) -> bool:
    """Small numbers that are called a yield, or that stay below zero as no price does."""
    if not len(values) or np.abs(values).max() > _HIGHEST_YIELD:
        return False
    return (values < 0).sum() >= 5 or any(_SAYS_YIELD.search(fold(text)) for text in descriptions)
