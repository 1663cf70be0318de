"""Telling an index from a holding by its name. The pages use this; commands take the first asset as given."""

import re
from collections.abc import Sequence

# Matched against a name in capitals without its spaces and punctuation. Tracker funds count as their index.
_MARKET = re.compile(
    r"(SP[1-6]5?00|S(AND|N)P500|SPX|GSPC|INX|SPY|VOO|IVV|VTI|QQQ|DJ|DJIA?|DOWJONES(INDUSTRIALAVERAGE)?|NASDAQ|"
    r"NDX|IXIC|RUSSELL|FTSE|UKX|G?DAXI?|CAC|FCHI|SMI|IBEX|AEX|(EURO?)?STOXX|SX5E|NIKKEI|N225|TOPIX|HSI|HANGSENG|"
    r"SSEC|CSI|KOSPI|NIFTY|SENSEX|ASX200|TSX|BOVESPA|IBOV|MSCI(WORLD|ACWI|EM|EAFE)|MARKET|MKT(RF)?|BENCHMARK)"
    r"\d*(COMPOSITE|TR|US|D|DAILY|CLOSE|PRICES?|HISTORY|DATA)*"
)
# These measure fear, rates or a currency: nobody holds them, and they are not the market.
_GAUGE = re.compile(
    r"(CBOE)?(V?VIX|VXN|VSTOXX|VDAX|TNX|TYX|IRX|FVX|DXY)(CLS|INDEX|HISTORY|D)?|.*(VOLATILITY|DOLLAR)INDEX.*"
)


def market_among(names: Sequence[str]) -> str | None:
    """The first stock index, if there is one."""
    return next(filter(_is_market, names), None)


def usual_holdings(names: Sequence[str]) -> tuple[str, ...]:
    """Every asset but the indices; or the indices, where the user chose nothing else."""
    holdable = tuple(name for name in names if not is_gauge(name))
    return tuple(name for name in holdable if not _is_market(name)) or holdable or tuple(names)


def is_gauge(name: str) -> bool:
    """Whether the series measures fear, interest rates or a currency, and so is no price."""
    return bool(_GAUGE.fullmatch(_bare(name)))


def _is_market(name: str) -> bool:
    named = name.startswith("^") or re.search(r"(?<![a-z])index(?![a-z])", name, re.IGNORECASE)
    return bool(named or _MARKET.fullmatch(_bare(name))) and not is_gauge(name)


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.upper())[:40]
