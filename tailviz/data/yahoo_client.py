"""Requests to Yahoo: shared between visitors, never waited on for long, and sparing when it is down."""

import logging
import tempfile
import threading
import time
from concurrent.futures import Future
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from typing import Any

from tailviz.data import yahoo_cache
from tailviz.data.yahoo_history import History, joined_history, parse_chart
from tailviz.notes.yahoo import Failure

TIMEOUT_SECONDS = 10
RETRY_WAIT_SECONDS = 1.0
OUTAGE_SECONDS = 300
# Yahoo's histories gain and lose a stray day. A reply with this share of the kept days replaces them.
ENOUGH_OF_COPY = 0.995
# Asked for only to tell a dead symbol from an outage.
_KNOWN_SYMBOL = "^GSPC"
_CENTURY_SECONDS = 99 * 365 * 86400
_THREAD_NAME = "tailviz-yahoo"


class DownloadError(Exception):
    """`general` says that other symbols would fail in the same way."""

    def __init__(self, cause: Failure, general: bool = False) -> None:
        super().__init__(cause.name)
        self.cause, self.general = cause, general


@dataclass
class _Line:
    """The state of this process's connection to Yahoo. The lock is never held during a request.

    Attributes:
        under_way: The reply to come for each symbol that is being downloaded, which visitors share.
        outage: The last failure that would hit any symbol, and its time on the monotonic clock.
    """

    lock: threading.Lock = field(default_factory=threading.Lock)
    under_way: dict[str, Future[tuple[History, bool]]] = field(default_factory=dict)
    outage: tuple[Failure, float] | None = None


_line = _Line()


def recent_outage() -> Failure | None:
    outage = _line.outage
    return outage[0] if outage and time.monotonic() - outage[1] < OUTAGE_SECONDS else None


def fetch(symbol: str, patience: float) -> tuple[History, bool]:
    """A new history, and whether it could be kept on disk. Raises DownloadError within `patience` seconds.

    yfinance waits minutes for its cookies on a network that drops packets, whatever time-out it is given.
    So the request runs in a thread of its own, and a late reply is still kept for the next visitor.
    """
    if recent_outage() is Failure.RATE_LIMIT:
        raise DownloadError(Failure.RATE_LIMIT, general=True)
    with _line.lock:
        _set_up_yfinance()
        if (reply := _line.under_way.get(symbol)) is None:
            reply = _line.under_way[symbol] = Future()
            threading.Thread(target=_serve, args=(symbol, reply), name=_THREAD_NAME, daemon=True).start()
    try:
        return reply.result(patience)
    except TimeoutError:
        _line.outage = (Failure.TIMEOUT, time.monotonic())
        raise DownloadError(Failure.TIMEOUT, general=True) from None


def search_rows(query: str, patience: float) -> list[Any]:
    """The rows that Yahoo's search gives. Raises DownloadError within `patience` seconds, as `fetch` does."""
    if recent_outage() is Failure.RATE_LIMIT:
        raise DownloadError(Failure.RATE_LIMIT, general=True)
    with _line.lock:
        _set_up_yfinance()
    reply: Future[list[Any]] = Future()

    def ask() -> None:
        try:
            # `yfinance.Search` would remember an error as the answer to this query.
            answer = _get("/v1/finance/search", {"q": query, "quotesCount": 8, "newsCount": 0})
            reply.set_result(list(answer.json()["quotes"]))
        except Exception as error:
            if (cause := _cause(error)) is Failure.RATE_LIMIT:
                _line.outage = (cause, time.monotonic())
            reply.set_exception(DownloadError(cause))

    threading.Thread(target=ask, name=_THREAD_NAME, daemon=True).start()
    try:
        return reply.result(patience)
    except TimeoutError:
        raise DownloadError(Failure.TIMEOUT, general=True) from None


def _serve(symbol: str, reply: Future[tuple[History, bool]]) -> None:
    """Download and keep one history, in a thread of its own, and hand the outcome to `reply`."""
    try:
        try:
            history = _history(symbol)
            _line.outage = None
            result = _keep(symbol, history)
        finally:
            with _line.lock:
                del _line.under_way[symbol]
    except BaseException as error:
        if isinstance(error, DownloadError) and error.general:
            _line.outage = (error.cause, time.monotonic())
        reply.set_exception(error)
    else:
        reply.set_result(result)


def _keep(symbol: str, history: History) -> tuple[History, bool]:
    """Write a reply to disk, joined onto the copy there if that has days which Yahoo no longer sends."""
    kept, days = yahoo_cache.read(symbol), history.prices.index
    if len(days) < 2:
        raise DownloadError(Failure.ONE_DAY if len(days) or history.unfinished else Failure.EMPTY)
    if kept:
        is_short = len(kept.prices.index.difference(days)) > (1 - ENOUGH_OF_COPY) * len(kept.prices)
        if is_short and (days[-1] < kept.prices.index[-1] or days[0] > kept.prices.index[-1]):
            raise DownloadError(Failure.SHORTER)
        # A reply with other returns is a revision, or another company under the same symbol. It stands alone.
        if is_short or days[0] > kept.prices.index[0]:
            history = joined_history(kept, history) or history
    try:
        yahoo_cache.write(symbol, history)
    except OSError:
        return history, False
    return history, True


def _history(symbol: str, retry: bool = True) -> History:
    now = datetime.now(UTC)
    end = int(now.timestamp())
    try:
        chart = _chart(symbol, period1=end - _CENTURY_SECONDS, period2=end, events="div,splits,capitalGains")
    except DownloadError as error:
        if retry and error.cause in (Failure.OUTAGE, Failure.OFFLINE):
            time.sleep(RETRY_WAIT_SECONDS)
            return _history(symbol, retry=False)
        if error.cause in (Failure.OUTAGE, Failure.TIMEOUT):
            error.general = _is_down()
        raise
    if not chart.get("timestamp"):
        raise DownloadError(Failure.EMPTY)
    try:
        return parse_chart(chart, now)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise DownloadError(Failure.OUTAGE) from error


def _is_down() -> bool:
    """Whether Yahoo fails for a symbol that it surely has."""
    try:
        _chart(_KNOWN_SYMBOL, range="1d")
    except DownloadError as error:
        return error.cause not in (Failure.UNKNOWN, Failure.EMPTY)
    return False


def _chart(symbol: str, **query: str | int) -> dict[str, Any]:
    """A symbol's chart reply. yfinance's `history` would hide the status and a missing adjusted close."""
    try:
        reply = _get(f"/v8/finance/chart/{symbol}", {**query, "interval": "1d"})
        # An error page that is not JSON says nothing about the symbol, and raises here.
        chart = reply.json()["chart"]
        if reply.status_code < 400 and chart["result"]:
            return dict(chart["result"][0])
    except Exception as error:
        cause = _cause(error)
        raise DownloadError(cause, general=cause in (Failure.RATE_LIMIT, Failure.OFFLINE)) from error
    if reply.status_code in (400, 404, 422):
        raise DownloadError(Failure.UNKNOWN)
    raise DownloadError(Failure.EMPTY if reply.status_code < 400 else Failure.OUTAGE)


def _get(path: str, query: dict[str, str | int]) -> Any:
    """Send a request through yfinance's own session, which holds Yahoo's cookies."""
    from yfinance.const import _BASE_URL_
    from yfinance.data import YfData

    return YfData().get(_BASE_URL_ + path, query, timeout=TIMEOUT_SECONDS)


def _cause(error: Exception) -> Failure:
    # yfinance runs on curl_cffi or on requests, whose errors share their names but no base class.
    kinds = {kind.__name__ for kind in type(error).__mro__}
    if "YFRateLimitError" in kinds:
        return Failure.RATE_LIMIT
    if kinds & {"Timeout", "TimeoutError"}:
        return Failure.TIMEOUT
    return Failure.OFFLINE if kinds & {"ConnectionError", "ProxyError"} else Failure.OUTAGE


@cache
def _set_up_yfinance() -> "tempfile.TemporaryDirectory[str]":
    """Silence yfinance's log for our requests, and give it a fresh folder for its cookie database.

    In its usual folder, one damaged database would make every later request fail.
    """
    import yfinance

    logging.getLogger("yfinance").addFilter(lambda record: record.threadName != _THREAD_NAME)
    folder = tempfile.TemporaryDirectory(prefix="tailviz-", ignore_cleanup_errors=True)
    yfinance.set_tz_cache_location(folder.name)
    return folder
