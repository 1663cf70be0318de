"""What the headings and cells of a list of holdings say. Sums and products overrule these hints."""

import re
from dataclasses import dataclass
from functools import lru_cache

from tailviz.data.currency.units import Unit
from tailviz.data.files.vocabulary import CURRENCIES, asset_heading_rank, fold

# The patterns in lower case are matched against folded text, which has no capitals and no accents.

# A heading has the first of these roles that it matches. "other" is known to be none of those that matter.
_ROLES = {
    "rate": re.compile(r"\bfx\b|exchange rate|devisenkurs|wechselkurs|wisselkoers|taux de change"),
    "expiry": re.compile(r"expir|maturity|verfall|fallig|echeance|scadenza"),
    "other": re.compile(
        r"change|\bchg|gain|loss|\bp ?[&/n] ?l\b|profit|income|yield|outstanding|\bpar value|return|divid|"
        r"\bdiff|perf|gewinn|verlust|\bg ?[&/u]? ?v\b|entwicklung|rendite|rendement|resulta|plus.value|\+/-|"
        r"belanings|loan|variat|target|\bziel|accrued|\bfees?\b|commission|\bdate\b|datum|\btime\b|\bhigh\b|\blow\b|volume|"
        r"\bcap\b|52|ratio\b|\bp/e\b|\beps\b|number of holdings|"
        r"^(account|acct)( (number|no|id))?\W*$|損益|盈亏"
    ),
    "strike": re.compile(r"strike|basispreis|put ?/? ?call|call ?/? ?put"),
    "multiplier": re.compile(r"\bmult|contract size|point value|kontraktgro"),
    "currency": re.compile(
        r"currency|\bccy\b|^curr?\W*$|wahrung|devise|valuta|moneda|divisa|moeda|通貨|币种"
    ),
    "exchange": re.compile(r"^(listing |primary )?exch(ange)?$|^market$|borse|beurs|bourse|venue|^mic$"),
    "weight": re.compile(
        r"weight|alloc|(%|percent|pct).*(assets|account|acct|portfolio|fund|nav|total|val|depot|holding)|"
        r"(portfolio|holdings?|assets|val\w*) \(?(%|percent)|^(%|percent(age)?|pct|share)$|gewicht|"
        r"anteil\b|poids|peso|weging|andel|权重|比率"
    ),
    "notional": re.compile(r"notional"),
    "value": re.compile(
        r"\bval(ue|uation|eur|or\w*|ore)?\b|wert\b|waarde|varde|verdi|værdi|wartosc|controvalore|\bworth\b|"
        r"\bmv\b|\bmktval|^equity$|市值|評価額|평가금액"
    ),
    "price": re.compile(
        r"price|^(last|close|closing|ltp|cmp|nav|mark|px)\b|kurs\b|koers|\bcours\b|preis\b|prezzo|precio|"
        r"preco|\bprix|cotiza|\bpris\b|\bcena\b|現在値|株価|现价"
    ),
    "quantity": re.compile(
        r"quantit|\bqty|shares|\bunits|^(position|pos|holding)s?$|anzahl|stuck|\bstk|nominal|bestand|"
        r"anteile|aantal|\bantal|cantidad|quantidade|titulos|\bqte|ilosc|liczba|prn ?amt|数量|株数|수량"
    ),
    "amount": re.compile(r"^(amount|balance|exposure|betrag|montant|importe|bedrag|saldo|total)\b"),
}
# What is not held today: what was paid, an earlier value, or a benchmark's.
_PAST = re.compile(
    r"cost|purchas|\bpaid|\bbook|\bbuy|bought|\bavg|average|invested|beginning|opening|\bstart|"
    r"prior|previous|\bprev\b|benchmark|\bmodel\b|\bactive\b|\bopen\b|"
    r"\bentry|\btrade|^t\. |initial|original|acqui|kauf|einstand|achat|revient|\bpru\b|aankoop|"
    r"\bgak\b|compra|"
    r"carico|medio|inkop|anskaff|zakup|vortag|取得|成本|매입"
)
_PRESENT = re.compile(
    r"current|\bcur\b|market|\bmkt|markt|marknad|marche|mercado|ending|closing|\bclose|last|latest|present|today|"
    r"\bltp|\bmark\b|aktuell|actu[ea]l|huidig|kurswert|評価|市值"
)
_BASE = re.compile(r"\bbase\b|account currency")
_QUOTED = re.compile(r"market|local|trading|price|listing|quote")
_THOUSANDS = re.compile(r"x ?\W?1,?000|thousands|\W000s?\b|\btsd\b")
_MILLIONS = re.compile(r"millions?|\bmio\b|[$€£]mm?\b|\(mm?\)")
_UNIT_IN_TITLE = re.compile(
    rf"(?i)\bin (?:(?:{CURRENCIES}|[$€£]) ?)?(?:thousands|millions)(?: of (?:{CURRENCIES})\b)?|"
    rf"(?:\bin|currency:?) (?:{CURRENCIES})\b"
)
_DESCRIPTION = re.compile(
    r"descr|\bname\b|issuer|product|produkt|bezeichnung|security|libelle|investment|naam"
)
_SYMBOL = re.compile(r"symbo|ticker|\bepic\b|\btidm\b|\bisin\b|cusip|\bwkn\b|sedol|instrument|ティッカー")
_ACCOUNT = re.compile(r"account|acct|konto|portfolio")
_TRADES = re.compile(
    r"proceeds|commission|\bcomm\b|settle\w* date|order|transa[ck]ti|^action$|ex.date|pay date"
)
_SIDE_HEADING = re.compile(r"side|direction|action|buy|long|\b[bl] ?/ ?s\b|transa|position")
_AS_OF = re.compile(r"as.?of|report|snapshot|valuation|statement|holdings? date|stichtag")
_SECTION = re.compile(
    r"(?:securities sold )?(long|short)(?:s| positions?| stocks?| equities| holdings| sales)?\W*$"
)
# Under these, Long and Short are tax terms, and Buy and Sell are opinions.
_NO_SIDE = re.compile(r"term|period|rating|recomm|analyst|consensus|signal|duration|gain|opinion|view")

_SIDES = {
    "long": re.compile(r"(long|l)$"),
    "short": re.compile(r"(short|sell short|short sale|sold short|leerverkauf)$"),
    "buy": re.compile(
        r"(b|bot)$|"
        r"((market|limit|you) )?(buy|bought|purchase|reinvest\w*|kauf|achat|koop|compra|acquisto|kop)\b"
        r"( to \w+| shares)?$|買"
    ),
    "sell": re.compile(
        r"(s|sld)$|((market|limit|stop|you) )?(sell|sold|sale|verkauf|vente|verkoop|vend?ta|vendita|salj)\b"
        r"( to \w+)?$|[売卖]"
    ),
}

# Total SE and a total-market fund are holdings.
_TOTAL = re.compile(
    r"(account |grand |portfolio |positions |sub[- ]?)?(totals?|totaal|totale|totalt|sum|summe|summa|razem|"
    r"gesamt\w*|合计|合計)\b(?!.*\b(s[ae]|etf|fund|index|market|bond|return|energies)\b)|"
    r".*\b(sub)?totals?:?$|net assets|depotwert|(net liquidation|account|portfolio) value"
)
_LOAN = re.compile(r"(margin (loan|debt|debit)|debit balance|lombard\w*|wertpapierkredit)\W*$")
_CASH = re.compile(
    rf"\W*({CURRENCIES})\W*$|.*(money market|geldmarkt|\bsweep\b|fdic.insured|core position|bank deposit)|"
    rf"{_LOAN.pattern}|margin balance\W*$|"
    rf"\W*(({CURRENCIES}|net|total|free|ending|uninvested)\W+)?cash"
    rf"(\W*$|\W+(&|and|bal|equiv|account|coll|inv|(in )?({CURRENCIES})))|"
    r"(us dollars?|bargeld|barbestand|liquidit(at|es?|a)|verrechnungskonto|kontostand|"
    r"pending activity|guthaben|especes|efectivo|"
    r"contanti|contanten|現金|现金)\W*$"
)
_CLASSES = {
    "option": re.compile(
        r"(puts?|calls?|opt|fop|war|optn|warrants?|optionsschein\w*|opties?|knock.?outs?)$|"
        r"((equity|index|stock|and|put|call|future)s? )*options?( on futures)?( - \w+)?$"
    ),
    "future": re.compile(r"(fut|(index |equity )?futures?)$"),
    "derivative": re.compile(r"(swaps?|forwards?|fx forwards?)$"),
    "bond": re.compile(r"prn$|((corporate|government|municipal|convertible) )?bonds?$|anleihen?$"),
    "cash": re.compile(r"cash\b|money market"),
    "closed": re.compile(r"closed$"),
    "lot": re.compile(r"(tax ?)?lots?$"),
    "summary": re.compile(r"(summary|(sub)?total)$"),
}
# AAPL250117C00200000, -AAPL250117C200, AAPL 01/17/2025 200.00 C and AAPL 17JAN25 200 P.
_OPTION_SYMBOL = re.compile(
    r"[A-Z] *\d{6}[CP]\d|\d.* \$?\d+(\.\d+)? ?[CP]$|^\w+ [CP]\d+(\.\d+)? \d\d[A-Z]{3}"
)
_OPTION_TEXT = re.compile(r"(?!.*\b(etf|fund|covered|ucits)\b)(?=.*\d).*\b(put|call)s?\b")
_COUPON = re.compile(r"\d ?%.*(\b20\d\d\b|\d[/.]\d\d\b)|(\d\.\d+|\b(bill|note|bond)s?\b.*) \d\d/\d\d/\d\d")
_MONEY_SIGN = re.compile(
    rf"(?i:(?<![a-z])(?:{CURRENCIES}|pence)(?![a-z]))|(?:\b(?:US|HK|[ACS]))?[$€£¥₹₩]|(?<=\d)p$|(?<=\()p(?=\))"
)
ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d")


@dataclass(frozen=True)
class Heading:
    """What a heading promises.

    Attributes:
        role: A key of `_ROLES`, "symbol" or "description"; empty for an unknown heading.
        is_past, is_present: Whether it speaks of a purchase or an earlier day, or of today.
        is_base: Whether it speaks of the account's own currency.
        is_quoted: Whether it speaks of the market, or the currency, in which the asset trades.
        scale: 1,000 where the figures are in thousands.
    """

    role: str = ""
    is_past: bool = False
    is_present: bool = False
    is_base: bool = False
    is_quoted: bool = False
    scale: float = 1.0
    currency: str | None = None


@lru_cache(maxsize=4096)
def heading_of(cell: str) -> Heading:
    text = _spaced(cell)
    # "Value (local currency)" is a value, while "Currency (Price / share)" is a currency.
    bare = re.sub(r"\(.*?\)|\bin (\w+ )?currency", "", text).strip()
    role = _role(bare) or _role(text)
    if role == "value" and "%" in text:
        role = "weight"
    if role in ("", "exchange") and not _ACCOUNT.search(text):
        is_symbol = _SYMBOL.search(text) or (asset_heading_rank(cell) is not None and "name" not in text)
        role = role or ("symbol" if is_symbol else "description" if _DESCRIPTION.search(text) else "")
    is_past = bool(_PAST.search(text))
    return Heading(
        role,
        is_past,
        bool(_PRESENT.search(text)) and not is_past,
        bool(_BASE.search(text)),
        bool(_QUOTED.search(text)),
        1e3 if _THOUSANDS.search(text) else 1e6 if _MILLIONS.search(text) else 1.0,
        currency_in(cell.replace("_", " ")),
    )


def _role(text: str) -> str:
    text = text.replace("exchange", "exch") if "rate" not in text else text
    return next((role for role, pattern in _ROLES.items() if pattern.search(text)), "")


def _spaced(cell: str) -> str:
    """A heading as folded words, so that "MarkPrice" and "mark_price" both give "mark price"."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-zA-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|_", " ", cell))


def currency_in(text: str) -> str | None:
    """The code of the currency that a heading or an amount names. A bare "$" stays "$": many have one."""
    if not (sign := _MONEY_SIGN.search(text)):
        return None
    if sign[0] == "$":
        return "$"
    unit = Unit.parse("GBp" if sign[0] == "p" else sign[0])
    return unit.code if unit else None


def unit_in_title(text: str) -> str:
    """The words of a title that give the amounts' unit, such as "in EUR" or "in thousands"; or nothing."""
    match = _UNIT_IN_TITLE.search(text)
    return match[0] if match else ""


def speaks_of_trades(heading: str) -> bool:
    return bool(_TRADES.search(_spaced(heading)))


def speaks_of_accounts(heading: str) -> bool:
    return bool(_ACCOUNT.search(fold(heading)))


def speaks_of_sides(heading: str) -> bool:
    return bool(_SIDE_HEADING.search(fold(heading)))


def speaks_of_a_day(heading: str) -> bool:
    """Whether it gives the day on which the holdings were listed."""
    return bool(_AS_OF.search(_spaced(heading)))


def section_side(title: str) -> str:
    """The side, "long" or "short", that a title such as "Short positions" names; otherwise empty."""
    match = _SECTION.match(fold(title))
    return match[1] if match else ""


def may_hold_sides(heading: str) -> bool:
    return not _NO_SIDE.search(fold(heading))


@lru_cache(maxsize=4096)
def side_of(cell: str) -> str:
    """The side that a cell names: "long", "short", "buy" or "sell"; otherwise empty."""
    return next((side for side, pattern in _SIDES.items() if pattern.match(fold(cell))), "")


@lru_cache(maxsize=4096)
def class_of(cell: str) -> str:
    """The key of `_CLASSES` that a whole cell names, or nothing."""
    return next((name for name, pattern in _CLASSES.items() if pattern.match(fold(cell))), "")


def is_total(name: str) -> bool:
    return bool(_TOTAL.match(fold(name))) and not is_cash(name)


def is_cash(name: str) -> bool:
    return bool(_CASH.match(fold(name)))


def is_loan(name: str) -> bool:
    """Whether it names borrowed money, which a list may give without a minus sign."""
    return bool(_LOAN.match(fold(name)))


def is_option(name: str, description: str) -> bool:
    return any(_OPTION_SYMBOL.search(text) or _OPTION_TEXT.match(fold(text)) for text in (name, description))


def has_coupon(description: str) -> bool:
    """Whether it reads like "Treasury 4.25% 2034"."""
    return bool(_COUPON.search(fold(description)))
