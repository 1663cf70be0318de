"""A transport that answers like Yahoo, so that yfinance's real session runs without a network.

Run as a script, it is the `tailviz` command with the fake as its only transport: see `ServedYahoo`.
"""

import json
import os
import sys
import threading
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs, unquote, urlsplit

import curl_cffi.requests
import pandas as pd
import pytest
import requests
from curl_cffi.requests.exceptions import DNSError, Timeout
from yfinance.data import SingletonMeta, YfData

from tailviz.data import yahoo_cache, yahoo_client

CHART_PATH = "/v8/finance/chart/"
SEARCH_PATH = "/v1/finance/search"


def chart_error(code, description):
    return json.dumps({"chart": {"result": None, "error": {"code": code, "description": description}}})


NOT_FOUND = (404, chart_error("Not Found", "No data found, symbol may be delisted"))
DROPPED = Timeout("Operation timed out")
OFFLINE = DNSError("Could not resolve host")


class FakeYahoo(requests.Session):
    """Set `trouble[symbol]` to an exception to raise, or to a status and a body to answer with.

    `everywhere` does the same for every request, those for cookies too. DROPPED holds a request until
    `let_go`.
    """

    def __init__(self):
        super().__init__()
        self.listings = {}
        self.searches = {}
        self.searched = []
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

    def add_rate(self, symbol, closes):
        """List an exchange rate's true `closes` as Yahoo does: from August 2010, each on the next weekday."""
        late = closes["2010-08-03":]
        bars = pd.concat([closes[:"2010-08-03"], late.set_axis(late.index + pd.offsets.BDay())])
        return self.add(symbol, bars, "Europe/London", "00:00:00", currency=symbol[-5:-2])

    def add_table(self, symbol, table, **meta):
        """List a table with yfinance's headings: Close, and any of Open, Adj Close and its three events."""
        reply = self.add(symbol, table.get("Adj Close", table["Close"]), **meta)
        for field in {"Open", "Close"} & set(table):
            reply["indicators"]["quote"][0][field.lower()] = [None if pd.isna(x) else x for x in table[field]]
        kinds = {"Dividends": "dividends", "Capital Gains": "capitalGains", "Stock Splits": "splits"}
        reply["events"] = {
            kind: {
                str(day): {"date": day}
                | ({"numerator": size, "denominator": 1} if kind == "splits" else {"amount": size})
                for day, size in zip(reply["timestamp"], table[heading], strict=True)
                if size > 0
            }
            for heading, kind in kinds.items()
            if heading in table
        }
        return reply

    def add_search(self, query, *rows):
        """Answer a search with rows like `{"symbol": "SAP.DE", "longname": "SAP", "exchDisp": "XETRA"}`."""
        self.searches[query.casefold()] = {"quotes": list(rows)}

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
        query = parse_qs(urlsplit(request.url).query)
        if (self.everywhere or self.trouble.get(symbol)) is DROPPED:
            self.holding.set()
            self._released.wait(60)
        if isinstance(trouble := self.everywhere or self.trouble.get(symbol), Exception):
            raise trouble
        if trouble:
            status, body = trouble
        elif path == SEARCH_PATH:
            self.searched += query["q"]
            status, body = 200, json.dumps(self.searches.get(query["q"][0].casefold(), {"quotes": []}))
        else:
            status, body = self._chart(symbol, query.get("events", [""])[0]) if symbol else (200, "crumb")
        response = requests.Response()
        response.status_code, response._content, response.url = status, body.encode(), request.url
        response.encoding, response.request = "utf-8", request
        return response

    def _chart(self, symbol, events):
        if symbol not in self.listings:
            return NOT_FOUND
        reply = dict(self.listings[symbol])
        if "capitalGains" not in events and "events" in reply:
            reply["events"] = {kind: rows for kind, rows in reply["events"].items() if kind != "capitalGains"}
        return 200, json.dumps({"chart": {"result": [reply], "error": None}})


class ServedYahoo(FakeYahoo):
    """The fake for a server in another process. A test fills it as usual, and then calls `publish`."""

    def __init__(self, folder):
        super().__init__()
        self.file = Path(folder) / "yahoo.json"
        self.downloads = Path(folder) / "cache"

    def publish(self, offline=False):
        """Make the server answer with what was added. Its kept downloads go, so it asks again."""
        part = self.file.with_suffix(".part")
        part.write_text(json.dumps([self.listings, self.searches, offline]))
        part.replace(self.file)
        for copy in self.downloads.glob("yahoo/*"):
            copy.unlink()

    def send(self, request, **options):
        self.listings, self.searches, offline = json.loads(self.file.read_text())
        self.everywhere = OFFLINE if offline else None
        return super().send(request, **options)


def _refuse(*_, **__):
    pytest.fail("A request went past the fake transport")


@pytest.fixture
def yahoo(monkeypatch, tmp_path):
    """The fake as yfinance's only transport, with an empty cache and no waiting before a retry."""
    fake = FakeYahoo()

    def wait(seconds):
        fake.waits.append(seconds)
        fake.on_wait()

    monkeypatch.setattr(curl_cffi.requests.Session, "request", _refuse)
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


if __name__ == "__main__":
    from tailviz.cli import main

    served = ServedYahoo(os.environ["FAKE_YAHOO_FOLDER"])
    os.environ["TAILVIZ_CACHE_DIR"] = str(served.downloads)
    curl_cffi.requests.Session.request = _refuse
    YfData(session=served)
    sys.exit(main())
