"""A transport that answers like Yahoo, so that yfinance's real parser runs without a network."""

import json
from types import SimpleNamespace
from urllib.parse import parse_qs, unquote, urlsplit

import curl_cffi.requests
import pandas as pd
import pytest
import requests
from yfinance.data import SingletonMeta, YfData

CHART_PATH = "/v8/finance/chart/"


def chart_error(code, description):
    return json.dumps({"chart": {"result": None, "error": {"code": code, "description": description}}})


NOT_FOUND = (404, chart_error("Not Found", "No data found, symbol may be delisted"))


class FakeYahoo(requests.Session):
    """Set `trouble[symbol]` to an exception to raise, or to a status and a body to answer with."""

    def __init__(self):
        super().__init__()
        self.listings = {}
        self.trouble = {}
        self.history_trouble = {}
        self.asked = []
        self.waits = []
        self.on_wait = lambda: None

    def add(self, symbol, prices, zone="America/New_York", opens="09:30:00", live_price=None):
        """List adjusted `prices`. The unadjusted close differs, so that taking it shows."""
        times = (prices.index + pd.Timedelta(opens)).tz_localize(zone)
        bars = [(int(time.timestamp()), price) for time, price in zip(times, prices, strict=True)]
        if live_price is not None:
            bars.append((bars[-1][0] + 3 * 3600, live_price))
        self.listings[symbol] = (bars, zone)

    def send(self, request, **_):
        address = urlsplit(request.url)
        status, body = 200, "crumb"
        if address.path.startswith(CHART_PATH):
            status, body = self._chart(
                unquote(address.path.removeprefix(CHART_PATH)), parse_qs(address.query)
            )
        response = requests.Response()
        response.status_code, response._content, response.url = status, body.encode(), request.url
        response.encoding, response.request = "utf-8", request
        return response

    def _chart(self, symbol, query):
        self.asked.append(symbol)
        trouble = self.trouble.get(symbol) or ("period1" in query and self.history_trouble.get(symbol))
        if isinstance(trouble, Exception):
            raise trouble
        if trouble or symbol not in self.listings:
            return trouble or NOT_FOUND
        bars, zone = self.listings[symbol]
        if "period1" in query:
            bars = [bar for bar in bars if int(query["period1"][0]) <= bar[0] < int(query["period2"][0])]
        else:
            bars = bars[-1:]
        meta = {
            "currency": "USD",
            "symbol": symbol,
            "instrumentType": "EQUITY",
            "exchangeTimezoneName": zone,
            "validRanges": ["1d", "1mo", "max"],
        }
        result = {"meta": meta, "indicators": {"quote": [{}], "adjclose": [{}]}}
        if bars:
            adjusted = [None if pd.isna(price) else price for _, price in bars]
            raw = [price and price + 7 for price in adjusted]
            quote = dict.fromkeys(("open", "high", "low", "close"), raw)
            quote["volume"] = [price and 1000 for price in adjusted]
            result["timestamp"] = [time for time, _ in bars]
            result["indicators"] = {"quote": [quote], "adjclose": [{"adjclose": adjusted}]}
        return 200, json.dumps({"chart": {"result": [result], "error": None}})


@pytest.fixture
def yahoo(monkeypatch, tmp_path):
    """The fake as yfinance's only transport, with an empty cache and no real waiting."""
    fake = FakeYahoo()

    def refuse(*_, **__):
        pytest.fail("A request went past the fake transport")

    def wait(seconds):
        fake.waits.append(seconds)
        fake.on_wait()

    monkeypatch.setattr(curl_cffi.requests.Session, "request", refuse)
    monkeypatch.setattr(SingletonMeta, "_instances", {})
    monkeypatch.setattr("tailviz.data.yahoo.time", SimpleNamespace(sleep=wait))
    monkeypatch.setenv("TAILVIZ_CACHE_DIR", str(tmp_path / "cache"))
    YfData(session=fake)
    return fake
