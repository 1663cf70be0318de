"""One request for one symbol through yfinance, with its many failures sorted into a few causes."""

import logging
import tempfile
from enum import Enum
from functools import cache

import pandas as pd

TIMEOUT_SECONDS = 10


class Cause(Enum):
    """Why a download failed. Each value is a message, to be filled with the symbols."""

    ODD = "Not a ticker symbol: {}. A symbol has letters, digits and . - ^ = & only, such as BRK-B or ^GSPC."
    UNKNOWN = (
        "Yahoo does not know {}. Check the spelling on finance.yahoo.com: an index starts with ^ (^GSPC), "
        "a share class has a dash (BRK-B) and other exchanges have a suffix (SAP.DE)."
    )
    EMPTY = "Yahoo has no prices for {}. It may be delisted."
    RATE_LIMIT = "Yahoo's rate limit stopped the download of {}. Wait a few minutes and try again."
    OUTAGE = "Yahoo answered with a server error in place of prices for {}. Try again later."
    TIMEOUT = "Yahoo timed out on {}. Check the connection and try again."
    OFFLINE = "There is no network connection to Yahoo to download {}. Check the connection, or use a file."

    @property
    def may_pass(self) -> bool:
        """Whether the same request could succeed in a moment."""
        return self not in (Cause.ODD, Cause.UNKNOWN, Cause.EMPTY)


class DownloadError(Exception):
    def __init__(self, cause: Cause) -> None:
        super().__init__(cause.name)
        self.cause = cause


def fetch_history(symbol: str) -> "pd.Series[float]":
    """All of a symbol's adjusted closes, by the exchange's own dates. Not thread-safe."""
    import yfinance
    from yfinance.data import YfData

    _private_folder()
    logger = logging.getLogger("yfinance")
    hidden, level = yfinance.config.debug.hide_exceptions, logger.level
    yfinance.config.debug.hide_exceptions = False
    logger.setLevel(logging.CRITICAL)
    try:
        _check_symbol(symbol)
        closes = yfinance.Ticker(symbol).history(period="max", timeout=TIMEOUT_SECONDS)["Close"].dropna()
    except DownloadError:
        raise
    except Exception as error:
        # On a malformed reply, yfinance's parser can raise anything.
        raise DownloadError(_cause(error)) from error
    finally:
        yfinance.config.debug.hide_exceptions = hidden
        logger.setLevel(level)
        # yfinance remembers error replies too, and would answer a retry from memory.
        YfData.cache_get.cache_clear()
    if closes.empty:
        raise DownloadError(Cause.EMPTY)
    closes.index = closes.index.tz_localize(None).normalize()
    return closes[~closes.index.duplicated(keep="last")].sort_index().astype(float)


def _check_symbol(symbol: str) -> None:
    """Make yfinance's first request ourselves, since it hides the status that tells a typo from an outage.

    It remembers the reply, so this costs no extra request.
    """
    from yfinance.const import _BASE_URL_
    from yfinance.data import YfData

    reply = YfData().cache_get(
        url=f"{_BASE_URL_}/v8/finance/chart/{symbol}",
        params={"range": "1d", "interval": "1d"},
        timeout=TIMEOUT_SECONDS,
    )
    if reply.status_code >= 400:
        # An error page that is not JSON says nothing about the symbol, and raises here.
        reply.json()
        raise DownloadError(Cause.UNKNOWN if reply.status_code in (400, 404, 422) else Cause.OUTAGE)


def _cause(error: Exception) -> Cause:
    from yfinance.exceptions import YFPricesMissingError, YFRateLimitError, YFTzMissingError

    if isinstance(error, YFRateLimitError):
        return Cause.RATE_LIMIT
    if isinstance(error, YFTzMissingError):
        return Cause.UNKNOWN
    if isinstance(error, YFPricesMissingError):
        reason = getattr(error, "yahoo_reason", None)
        return Cause.EMPTY if reason is None or "data" in reason.lower() else Cause.OUTAGE
    # yfinance runs on curl_cffi or on requests, whose errors share their names but no base class.
    kinds = {kind.__name__ for kind in type(error).__mro__}
    if kinds & {"Timeout", "TimeoutError"}:
        return Cause.TIMEOUT
    return Cause.OFFLINE if kinds & {"ConnectionError", "ProxyError"} else Cause.OUTAGE


@cache
def _private_folder() -> "tempfile.TemporaryDirectory[str]":
    """Give yfinance's own databases a fresh folder: a damaged one would fail every download for good."""
    import yfinance

    folder = tempfile.TemporaryDirectory(prefix="tailviz-", ignore_cleanup_errors=True)
    yfinance.set_tz_cache_location(folder.name)
    return folder
