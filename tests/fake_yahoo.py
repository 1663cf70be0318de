"""A transport that answers like Yahoo, so that yfinance's real session runs without a network."""

import json
import threading
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from urllib.parse import unquote, urlsplit

import curl_cffi.requests
import pandas as pd
import pytest
import requests
from curl_cffi.requests.exceptions import Timeout
from yfinance.data import SingletonMeta, YfData

from tailviz.data import yahoo_cache, yahoo_client

CHART_PATH = "/v8/finance/chart/"


def chart_error(code, description):
    return json.dumps({"chart": {"result": None, "error": {"code": code, "description": description}}})


NOT_FOUND = (404, chart_error("Not Found", "No data found, symbol may be delisted"))
DROPPED = Timeout("Operation timed out")


class FakeYahoo(requests.Session):
    """Set `trouble[symbol]` to an exception to raise, or to a status and a body to answer with.

    `everywhere` does the same for every request, those for cookies too. DROPPED holds a request until
    `let_go`.
    """

    def __init__(self):
        super().__init__()
        self.listings = {}
        self.trouble = {}
        self.everywhere = None
        self.asked = []
        self.requests = 0
        self.waits = []
        self.on_wait = lambda: None
        self.holding = threading.Event()
        self._released = threading.Event()

    def add(self, symbol, prices, zone="America/New_York", opens="09:30:00", splits=(), **meta):
        """List adjusted `prices`, and return the reply. The plain close differs, to show if used."""

        def seconds(day):
            return int((pd.Timestamp(day) + pd.Timedelta(opens)).tz_localize(zone).timestamp())

        adjusted = [None if pd.isna(price) else price for price in prices]
        events = {
            str(seconds(day)): {"date": seconds(day), "numerator": new, "denominator": old}
            for day, new, old in splits
        }
        reply = self.listings[symbol] = {
            "meta": {"currency": "USD", "symbol": symbol, "exchangeTimezoneName": zone, **meta},
            "indicators": {"quote": [{}], "adjclose": [{}]},
        }
        if events:
            reply["events"] = {"splits": events}
        if adjusted:
            reply["timestamp"] = [seconds(day) for day in prices.index]
            reply["indicators"] = {
                "quote": [{"close": [price and price + 7 for price in adjusted]}],
                "adjclose": [{"adjclose": adjusted}],
            }
        return reply

    def let_go(self):
        """End the held requests, as time-outs if they are still dropped, and wait for their threads."""
        self._released.set()
        for thread in threading.enumerate():
            if thread.name == yahoo_client._THREAD_NAME:
                thread.join()

    def send(self, request, **_):
        self.requests += 1
        path = urlsplit(request.url).path
        symbol = unquote(path.removeprefix(CHART_PATH)) if path.startswith(CHART_PATH) else None
        if symbol:
            self.asked.append(symbol)
        if (self.everywhere or self.trouble.get(symbol)) is DROPPED:
            self.holding.set()
            self._released.wait(60)
        if isinstance(trouble := self.everywhere or self.trouble.get(symbol), Exception):
            raise trouble
        status, body = trouble or (self._chart(symbol) if symbol else (200, "crumb"))
        response = requests.Response()
        response.status_code, response._content, response.url = status, body.encode(), request.url
        response.encoding, response.request = "utf-8", request
        return response

    def _chart(self, symbol):
        if symbol not in self.listings:
            return NOT_FOUND
        return 200, json.dumps({"chart": {"result": [self.listings[symbol]], "error": None}})


@pytest.fixture
def yahoo(monkeypatch, tmp_path):
    """The fake as yfinance's only transport, with an empty cache and no waiting before a retry."""
    fake = FakeYahoo()

    def refuse(*_, **__):
        pytest.fail("A request went past the fake transport")

    def wait(seconds):
        fake.waits.append(seconds)
        fake.on_wait()

    monkeypatch.setattr(curl_cffi.requests.Session, "request", refuse)
    monkeypatch.setattr(SingletonMeta, "_instances", {})
    monkeypatch.setattr(yahoo_client, "time", SimpleNamespace(sleep=wait, monotonic=time.monotonic))
    monkeypatch.setattr(yahoo_client, "_line", yahoo_client._Line())
    monkeypatch.setenv("TAILVIZ_CACHE_DIR", str(tmp_path / "cache"))
    YfData(session=fake)
    yield fake
    fake.let_go()


def age_copy(symbol, **age):
    yahoo_cache.write(symbol, replace(yahoo_cache.read(symbol), fetched=datetime.now(UTC) - timedelta(**age)))


def said(quotes):
    return [str(note) for note in quotes.notes]
