"""What the numbers are measured in: currencies, and yields that pass for prices."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from tailviz.arrays import Floats
from tailviz.data.currency.units import CODES, Unit
from tailviz.data.files.vocabulary import CURRENCIES, fold

_SIGNS = ("$", "us$", "€", "£", "¥", "円", "₹", "元", "美元", "港元", "hk$", "₩", "원", "c$", "a$", "r$")
# Signs that several currencies share. The ticker's ending then tells more than the sign's usual meaning.
_ALSO_MEANS = {
    "$": ("CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN", "BRL"),
    "¥": ("CNY",),
    "元": ("TWD", "HKD"),
}
_CURRENCY = re.compile(
    rf"(?<![a-z])(?:{CURRENCIES}|pence|zac)(?![a-z])|" + "|".join(map(re.escape, _SIGNS)), re.IGNORECASE
)
_SAYS_YIELD = re.compile(
    r"yield|yld|interest rate|funds ?rate|t-?bill|libor|euribor|sofr|sonia|zins|rendite|%"
    r"|收益率|利率|利回り|금리|^(dgs|dtb|gs|tb)\d|^dff$|^\^(tnx|tyx|fvx|irx)"
    r"|^[a-z ]{0,9}\d\d?[ _-]?(y|yrs?|years?|mo|months?)\b"
)
_HIGHEST_YIELD = 25


def currency_of(name: str, hints: Iterable[str]) -> str:
    """The unit that an asset's name, or the text around its prices, states. Empty if nothing says."""
    name, guess = unicodedata.normalize("NFKC", name), Unit.from_ending(name)
    # USD/JPY and a bare EUR are exchange rates, and "USD Index" need not be in dollars.
    tail = re.search(r"[(\[][^()\[\]]*[)\]]$|(?<=\w{4})[ _]\S+$|(?<=\w)[ _](in )\S+$", name)
    for text in (tail[0] if tail else "", *hints):
        if len(mentions := _CURRENCY.findall(text)) == 1 and (unit := Unit.parse(mentions[0])):
            return "" if guess and guess.code in _ALSO_MEANS.get(mentions[0], ()) else unit.code
    # A cell or a bracket that holds nothing but a code may name a rarer currency too.
    codes = [text for text in ((tail[0] if tail else "").strip("()[]"), *hints) if text.strip() in CODES]
    return codes[0].strip() if codes else ""


def looks_like_yield(values: Floats, descriptions: Iterable[str]) -> bool:
    """Small numbers that are called a yield, or that stay below zero as no price does."""
    if not len(values) or np.abs(values).max() > _HIGHEST_YIELD:
        return False
    return (values < 0).sum() >= 5 or any(_SAYS_YIELD.search(fold(text)) for text in descriptions)
