import gzip
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from curl_cffi.requests.exceptions import DNSError, Timeout

from tailviz.data import yahoo_cache
from tailviz.data.yahoo import MAX_FAILURES_IN_A_ROW, MAX_TICKERS, download
from tailviz.errors import TailVizError
from tests.fake_yahoo import chart_error
from tests.fake_yahoo import yahoo as yahoo

DAYS = pd.bdate_range("2020-03-02", "2020-03-13")
PRICES = pd.Series(100.0 + np.arange(len(DAYS)), DAYS)
OFFLINE = DNSError("Could not resolve host")
TROUBLES = {
    "429": ((429, "Too Many Requests"), "rate limit"),
    "html 503": ((503, "<html>Service unavailable</html>"), "server error"),
    "json 500": ((500, chart_error("Internal Server Error", "Internal error")), "server error"),
    "html 200": ((200, "<html>Will be right back</html>"), "server error"),
    "html 404": ((404, "<html>Not here</html>"), "server error"),
    "cut short": ((200, '{"chart": {"result": [{"me'), "server error"),
    "time-out": (Timeout("Operation timed out"), "timed out"),
    "no network": (OFFLINE, "no network"),
}


def age_copy(symbol, **age):
    kept = yahoo_cache.read(symbol)
    yahoo_cache.write(symbol, yahoo_cache.History(kept.prices, datetime.now(UTC) - timedelta(**age)))


def test_adjusted_prices_come_in_the_users_order_with_both_ends(yahoo):
    yahoo.add("ZM", PRICES)
    yahoo.add("^GSPC", 2 * PRICES)
    yahoo.add("M&M.NS", 3 * PRICES, zone="Asia/Kolkata")
    reports = []
    quotes = download(
        "zm, ^gspc;M&M.NS ZM", "2020-03-03", "2020-03-10", lambda *report: reports.append(report)
    )
    assert list(quotes.values) == ["ZM", "^GSPC", "M&M.NS"]
    assert list(quotes.values.index) == list(DAYS[1:7])
    np.testing.assert_allclose(quotes.values, np.outer(PRICES.iloc[1:7], [1, 2, 3]))
    assert [done for done, _, _ in reports] == [0, 1, 2, 3]
    assert quotes.notes == ()
    assert yahoo.asked.count("ZM") == 2


def test_dates_are_the_exchanges_own(yahoo):
    # Sydney opens on the previous day in UTC.
    yahoo.add("BHP.AX", PRICES, zone="Australia/Sydney", opens="10:00:00")
    assert list(download(["BHP.AX"], end="2020-03-13").values.index) == list(DAYS)


def test_a_repeated_last_day_counts_once_and_a_null_day_is_not_filled(yahoo):
    yahoo.add("A", PRICES.mask(DAYS == "2020-03-04"), live_price=120.0)
    prices = download(["A"]).values["A"]
    assert list(prices.index) == list(DAYS.drop("2020-03-04"))
    assert prices.iloc[-1] == pytest.approx(120)


def test_an_unknown_ticker_is_not_retried(yahoo):
    with pytest.raises(TailVizError, match="Yahoo does not know NOPE"):
        download(["nope"])
    assert yahoo.waits == []


@pytest.mark.parametrize("symbol", ["../x", "A/B", "A?range=1d", "A#", "<b>", "é", "A" * 40])
def test_an_odd_symbol_is_never_sent(yahoo, symbol):
    with pytest.raises(TailVizError, match="Not a ticker symbol"):
        download([symbol])
    assert yahoo.asked == []


def test_no_tickers_or_too_many(yahoo):
    with pytest.raises(TailVizError, match="No ticker"):
        download(" , ")
    with pytest.raises(TailVizError, match="at most 1,000"):
        download([f"A{number}" for number in range(MAX_TICKERS + 1)])


@pytest.mark.parametrize("stage", ["trouble", "history_trouble"])
@pytest.mark.parametrize(("trouble", "message"), TROUBLES.values(), ids=TROUBLES)
def test_each_failure_is_named_retried_with_back_off_and_never_kept(yahoo, stage, trouble, message):
    yahoo.add("A", PRICES)
    getattr(yahoo, stage)["A"] = trouble
    with pytest.raises(TailVizError, match=message):
        download(["A"], end="2020-03-13")
    assert yahoo.waits == [1, 3]
    getattr(yahoo, stage).clear()
    assert len(download(["A"], end="2020-03-13").values) == len(DAYS)


def test_a_retry_recovers_from_a_passing_failure(yahoo):
    yahoo.add("A", PRICES)
    yahoo.trouble["A"] = TROUBLES["html 503"][0]
    yahoo.on_wait = yahoo.trouble.clear
    assert download(["A"]).notes == ()
    assert yahoo.waits == [1]


def test_a_partial_failure_keeps_the_rest_and_names_each_loss(yahoo):
    for symbol in "ABC":
        yahoo.add(symbol, PRICES)
    yahoo.trouble["B"] = TROUBLES["429"][0]
    quotes = download(["NOPE", "A", "B", "C"])
    assert list(quotes.values) == ["A", "C"]
    unknown, limited, market = map(str, quotes.notes)
    assert "does not know NOPE" in unknown
    assert "rate limit stopped the download of B" in limited
    assert market.startswith("A now comes first")


def test_an_outage_is_not_waited_out_for_every_symbol(yahoo):
    symbols = [f"S{number}" for number in range(50)]
    yahoo.trouble = dict.fromkeys(symbols, OFFLINE)
    with pytest.raises(TailVizError, match="42 more"):
        download(symbols)
    assert yahoo.waits == [1, 3]
    assert len(set(yahoo.asked)) == MAX_FAILURES_IN_A_ROW


def test_an_empty_range_says_what_there_is(yahoo):
    yahoo.add("A", PRICES)
    yahoo.add("GONE", PRICES.iloc[:0])
    with pytest.raises(
        TailVizError, match=r"no prices from 2020-03-07 to 2020-03-08 for A \(it has 2020-03-02"
    ):
        download(["A"], "2020-03-07", "2020-03-08")
    with pytest.raises(TailVizError, match="no prices for GONE"):
        download(["GONE"])


def test_two_users_at_once_get_their_own_tickers_and_share_a_download(yahoo):
    for factor, symbol in enumerate("ABC", 1):
        yahoo.add(symbol, factor * PRICES)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(download, [["A", "B"], ["A", "C"]])
    assert first.values.iloc[0].to_dict() == pytest.approx({"A": 100, "B": 200})
    assert second.values.iloc[0].to_dict() == pytest.approx({"A": 100, "C": 300})
    assert yahoo.asked.count("A") == 2


def test_a_fresh_copy_serves_any_dates_without_a_request_unless_refreshed(yahoo):
    yahoo.add("A", PRICES)
    download(["A"], "2020-03-09", "2020-03-10")
    age_copy("A", hours=3)
    yahoo.add("A", 2 * PRICES)
    yahoo.asked.clear()
    quotes = download(["A"])
    np.testing.assert_allclose(quotes.values["A"], PRICES)
    assert tuple(map(str, quotes.notes)) == ("Using the download kept on disk for A (3 hours old).",)
    assert yahoo.asked == []
    np.testing.assert_allclose(download(["A"], refresh=True).values["A"], 2 * PRICES)


def test_an_old_copy_is_renewed_and_serves_offline_with_its_age(yahoo):
    yahoo.add("A", PRICES)
    download(["A"])
    age_copy("A", days=5)
    yahoo.trouble["A"] = OFFLINE
    (note,) = map(str, download(["A"]).notes)
    assert "no network" in note
    assert "A (5 days old)" in note
    yahoo.trouble.clear()
    assert download(["A"]).notes == ()


def test_a_price_from_the_day_of_the_download_is_flagged(yahoo):
    today = pd.Timestamp.now("UTC").tz_localize(None).normalize()
    yahoo_cache.write("A", yahoo_cache.History(pd.Series([1.0], [today]), datetime.now(UTC)))
    assert "before the close" in str(download(["A"]).notes[-1])


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[:40] + bytes(8) + whole[48:],
        lambda whole: gzip.compress(b"[1, 2]"),
        lambda whole: gzip.compress(json.dumps(json.loads(gzip.decompress(whole)) | {"version": 2}).encode()),
        lambda whole: gzip.compress(
            json.dumps(json.loads(gzip.decompress(whole)) | {"prices": [1]}).encode()
        ),
    ],
)
def test_a_damaged_copy_is_downloaded_again(yahoo, damage):
    yahoo.add("A", PRICES)
    download(["A"])
    (file,) = yahoo_cache.folder().iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert yahoo_cache.read("A") is None
    np.testing.assert_allclose(download(["A"]).values["A"], PRICES)
    assert yahoo_cache.read("A") is not None


def test_a_cache_that_cannot_be_written_costs_only_a_note(yahoo, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    yahoo.add("A", PRICES)
    assert "could not be kept" in str(download(["A"]).notes[0])


def test_the_cache_evicts_what_was_used_longest_ago(yahoo, monkeypatch):
    history = yahoo_cache.History(PRICES, datetime.now(UTC))
    for hours, symbol in enumerate("AB"):
        yahoo_cache.write(symbol, history)
        os.utime(yahoo_cache.folder() / f"prices-{symbol}.json.gz", (hours, hours))
    size = (yahoo_cache.folder() / "prices-A.json.gz").stat().st_size
    monkeypatch.setattr(yahoo_cache, "MAX_BYTES", 2.5 * size)
    yahoo_cache.read("A")
    yahoo_cache.write("C", history)
    assert [yahoo_cache.read(symbol) is not None for symbol in "ABC"] == [True, False, True]


def test_a_version_1_file_still_opens(yahoo):
    shutil.copytree(Path(__file__).parent / "stored" / "yahoo-v1", yahoo_cache.folder())
    yahoo.trouble["DEMO"] = OFFLINE
    quotes = download(["DEMO"])
    assert quotes.values["DEMO"].to_dict() == {DAYS[0]: 100.0, DAYS[1]: 101.5, DAYS[2]: 99.25}
    assert quotes.source == "Yahoo Finance, downloaded 2020-03-05 08:00 UTC"
