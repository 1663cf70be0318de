"""Currencies and their minor units, and what a name or a ticker's ending says of them."""

import re
from dataclasses import dataclass
from enum import Enum

from tailviz.data.indices import is_gauge
from tailviz.errors import TailVizError, WrongTypeError

# The ISO 4217 codes of the currencies that stock exchanges quote in.
CODES = frozenset(
    """AED ARS AUD BDT BGN BHD BRL BWP CAD CHF CLP CNY COP CZK DKK EGP EUR GBP GHS HKD HRK HUF IDR ILS INR ISK
    JMD JOD JPY KES KRW KWD KZT LKR MAD MUR MXN MYR NGN NOK NZD OMR PEN PHP PKR PLN QAR RON RSD RUB SAR SEK
    SGD THB TND TRY TWD TZS UAH UGX USD UYU VES VND XOF ZAR ZMW""".split()  # noqa: SIM905
)
# Each minor unit as Yahoo spells it, with its currency and how many of it make one of that.
MINOR_UNITS = {
    "GBp": ("GBP", 100),
    "ZAc": ("ZAR", 100),
    "ILA": ("ILS", 100),
    "USX": ("USD", 100),
    "KWF": ("KWD", 1000),
}
_OTHER_SPELLINGS = {
    spelling: code
    for code, spellings in {
        "GBp": "gbx pence p",
        "ZAc": "zac zax",
        "ILA": "ila",
        "USX": "usx",
        "KWF": "kwf",
        "USD": "$ us$ 美元",
        "EUR": "€ euro euros",
        "GBP": "£",
        "JPY": "¥ 円 yen",
        "INR": "₹",
        "CNY": "元 rmb cnh",
        "HKD": "hk$ 港元",
        "KRW": "₩ 원",
        "CAD": "c$",
        "AUD": "a$",
        "BRL": "r$",
    }.items()
    for spelling in spellings.split()
}
# What most tickers with each of Yahoo's endings are quoted in. London also has funds in pounds and dollars.
_BY_ENDING = {
    ending: code
    for code, endings in {
        "EUR": "DE F PA AS MI MC BR HE LS VI IR AT",
        "GBp": "L",
        "JPY": "T",
        "CHF": "SW",
        "CAD": "TO",
        "AUD": "AX",
        "NZD": "NZ",
        "HKD": "HK",
        "CNY": "SS SZ",
        "TWD": "TW TWO",
        "SGD": "SI",
        "INR": "NS BO",
        "KRW": "KS KQ",
        "BRL": "SA",
        "MXN": "MX",
        "SEK": "ST",
        "NOK": "OL",
        "DKK": "CO",
        "PLN": "WA",
        "ZAc": "JO",
        "ILA": "TA",
    }.items()
    for ending in endings.split()
}
_RATE_NAME = re.compile(r"([A-Z]{3})[ /_.-]?([A-Z]{3})(?:=X)?|([A-Z]{3})=X")


class Origin(Enum):
    """Who says that an asset is quoted in a unit. The value is how the pages put it."""

    USER = "Your choice"
    YAHOO = "According to Yahoo"
    DATA = "Stated in the data"
    LIST = "From your list of holdings"
    ENDING = "A guess from its ending"


@dataclass(frozen=True)
class Unit:
    """What prices or amounts are counted in: a currency such as "GBP", or a minor unit such as "GBp"."""

    code: str
    origin: Origin = Origin.DATA

    @classmethod
    def parse(cls, text: str, origin: Origin = Origin.DATA) -> "Unit | None":
        """The unit that a code, sign or word names, if any. Letter case matters only for pence, "GBp"."""
        word = text.strip()
        code = word if word in MINOR_UNITS else _OTHER_SPELLINGS.get(word.lower(), word.upper())
        return cls(code, origin) if code in CODES or code in MINOR_UNITS else None

    @classmethod
    def from_ending(cls, ticker: str) -> "Unit | None":
        """A guess, such as yen for 7203.T."""
        _, dot, ending = ticker.rpartition(".")
        return cls(_BY_ENDING[ending], Origin.ENDING) if dot and ending in _BY_ENDING else None

    @property
    def currency(self) -> str:
        return MINOR_UNITS.get(self.code, (self.code, 1))[0]

    @property
    def per_whole(self) -> int:
        """How many of this unit make one of its currency: 100 for pence, and 1 for pounds."""
        return MINOR_UNITS.get(self.code, (self.code, 1))[1]

    @property
    def is_guess(self) -> bool:
        return self.origin is Origin.ENDING


def unit_code(text: str, what: str) -> str:
    """A unit that the user gave, in its usual spelling. `what` opens the message on a mistake."""
    if not isinstance(text, str):
        raise WrongTypeError(f"{what} must be a code such as 'EUR'; got {text!r}.")
    if unit := Unit.parse(text):
        return unit.code
    # A currency that is not listed here may still have rates at Yahoo.
    if re.fullmatch("[A-Za-z]{3}", text.strip()):
        return text.strip().upper()
    raise TailVizError(f"{what} must be a code of three letters, such as EUR, USD or GBP; got {text!r}.")


def home_code(text: str) -> str:
    """A home currency that the user gave, in its usual spelling."""
    unit = Unit(unit_code(text, "The home currency"))
    if unit.per_whole > 1:
        raise TailVizError(
            f"{unit.code} is a minor unit, and the home currency is a whole one. Use {unit.currency}."
        )
    return unit.code


def pair_named(name: str) -> tuple[str, str] | None:
    """The (base, quote) of a column that is named as an exchange rate: EURUSD, EUR/USD, or Yahoo's JPY=X."""
    if not (match := _RATE_NAME.fullmatch(name.strip().upper())):
        return None
    base, quote = ("USD", match[3]) if match[3] else (match[1], match[2])
    return (base, quote) if base != quote and {base, quote} <= CODES else None


def is_price(name: str) -> bool:
    """An exchange rate, a yield or a volatility index is not a price in any currency."""
    return not (pair_named(name) or name.endswith("=X") or is_gauge(name))
