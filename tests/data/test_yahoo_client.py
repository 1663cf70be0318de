"""Outages, rate limits and dead symbols."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from curl_cffi.requests.exceptions import DNSError, Timeout

from tailviz.data import yahoo_cache, yahoo_client
from tailviz.data.yahoo import download
from tailviz.errors import TailVizError
from tests.fake_yahoo import DROPPED, age_copy, chart_error, said
from tests.fake_yahoo import yahoo as yahoo

PRICES = pd.Series(100.0 + np.arange(10), pd.bdate_range("2020-03-02", periods=10))
RATE_LIMIT = (429, "Too Many Requests")
SERVER_ERRORS = {
    "html 503": (503, "<html>Service unavailable</html>"),
    "json 500": (500, chart_error("Internal Server Error", "Internal error")),
    "html 200": (200, "<html>Will be right back</html>"),
    "html 404": (404, "<html>Not here</html>"),
    "cut short": (200, '{"chart": {"result": [{"me'),
}
TROUBLES = {name: (reply, "server error") for name, reply in SERVER_ERRORS.items()} | {
    "time-out": (Timeout("Operation timed out"), "timed out"),
    "no network": (DNSError("Could not resolve host"), "no network"),
}
DEATHS = SERVER_ERRORS | {
    "time-out": TROUBLES["time-out"][0],
    "unknown": None,
    "no bars": (200, '{"chart": {"result": [{"meta": {}, "indicators": {"quote": [{}]}}]}}'),
    "no zone": (200, '{"chart": {"result": [{"meta": {}, "timestamp": [1], "indicators": {}}]}}'),
}


@pytest.fixture
def old_copies(yahoo, monkeypatch):
    """A, B, C and D on disk, two days old, while Yahoo has newer prices."""
    for symbol in "ABCD":
        yahoo.add(symbol, PRICES)
        download(symbol)
        age_copy(symbol, days=2)
        yahoo.add(symbol, 2 * PRICES)
    yahoo.requests, yahoo.asked = 0, []
    monkeypatch.setattr("tailviz.data.yahoo.BRIEF_SECONDS", 0.2)


@pytest.mark.parametrize(("trouble", "message"), TROUBLES.values(), ids=TROUBLES)
def test_an_outage_is_named_stops_the_batch_and_leaves_no_trace(yahoo, trouble, message, caplog):
    yahoo.add("A", PRICES)
    yahoo.everywhere = trouble
    with pytest.raises(TailVizError, match=rf"{message}.* 42 more"):
        download(["A", *(f"S{number}" for number in range(49))])
    assert set(yahoo.asked) <= {"A", "^GSPC"}
    assert not caplog.records
    yahoo.everywhere = None
    assert list(download("A").values["A"]) == list(PRICES)


def test_a_retry_recovers_from_a_passing_failure(yahoo):
    yahoo.add("A", PRICES)
    yahoo.trouble["A"] = SERVER_ERRORS["html 503"]
    yahoo.on_wait = yahoo.trouble.clear
    assert download("A").notes == ()
    assert yahoo.waits == [1]


@pytest.mark.parametrize("death", DEATHS.values(), ids=DEATHS)
def test_dead_symbols_stop_no_batch(yahoo, death):
    yahoo.add("A", PRICES)
    yahoo.trouble = dict.fromkeys("VWXYZ", death)
    quotes = download("V W X Y Z A")
    assert list(quotes.values) == ["A"]
    assert "V, W, X, Y and Z" in said(quotes)[0]


def test_a_rate_limit_is_asked_once_and_then_left_alone(yahoo, old_copies, monkeypatch):
    yahoo.everywhere = RATE_LIMIT
    assert "rate limit" in said(download("A B C D"))[0]
    # yfinance itself asks a second time, with another cookie.
    assert yahoo.asked == ["A", "A"]
    assert (sent := yahoo.requests) <= 7
    assert "rate limit" in said(download("A B", refresh=True))[0]
    with pytest.raises(TailVizError, match="rate limit"):
        download("NEW")
    assert yahoo.requests == sent
    yahoo.everywhere = None
    monkeypatch.setattr(yahoo_client, "OUTAGE_SECONDS", 0)
    assert download("A B C D").notes == ()


def test_copies_serve_while_packets_are_dropped_and_only_one_visitor_asks(yahoo, old_copies):
    yahoo.everywhere = DROPPED
    for tickers in ("A B C D", "D C"):
        quotes = download(tickers)
        assert (quotes.values.iloc[0] == 100).all()
        assert "timed out" in said(quotes)[0]
        assert "(2 days old)" in said(quotes)[0]
    assert yahoo.requests == 1


def test_without_a_copy_dropped_packets_are_waited_for_once(yahoo, monkeypatch):
    monkeypatch.setattr("tailviz.data.yahoo.PATIENT_SECONDS", 0.2)
    yahoo.everywhere = DROPPED
    with pytest.raises(TailVizError, match="timed out on A, B and C"):
        download("A B C")
    assert list(yahoo_client._line.under_way) == ["A"]


def test_a_late_reply_is_kept_and_ends_the_outage(yahoo, old_copies):
    yahoo.trouble["A"] = DROPPED
    assert download("A").values["A"].iloc[0] == 100
    yahoo.trouble.clear()
    yahoo.let_go()
    assert yahoo_cache.read("A").prices.iloc[0] == 200
    assert yahoo_client.recent_outage() is None


def test_nobody_waits_behind_anothers_request_and_the_same_one_is_shared(yahoo, old_copies):
    yahoo.add("SLOW", PRICES)
    yahoo.add("NEW", PRICES)
    yahoo.trouble["SLOW"] = DROPPED
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(download, "SLOW")
        yahoo.holding.wait()
        assert list(download("NEW A").values) == ["NEW", "A"]
        with pytest.raises(yahoo_client.DownloadError):
            yahoo_client.fetch("SLOW", patience=0)
        assert not waiting.done()
        yahoo.trouble.clear()
        yahoo.let_go()
    assert list(waiting.result().values) == ["SLOW"]
    assert yahoo.asked.count("SLOW") == 1
