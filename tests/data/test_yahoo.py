import gzip
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from curl_cffi.requests.exceptions import DNSError

from tailviz.data import yahoo_cache
from tailviz.data.yahoo import MAX_TICKERS, download
from tailviz.data.yahoo_history import History
from tailviz.errors import TailVizError
from tests.fake_yahoo import age_copy, said
from tests.fake_yahoo import yahoo as yahoo

DAYS = pd.bdate_range("2020-03-02", "2020-03-13")
PRICES = pd.Series(100.0 + np.arange(len(DAYS)), DAYS)
OFFLINE = DNSError("Could not resolve host")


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
    assert yahoo.asked.count("ZM") == 1


def test_dates_are_the_exchanges_own(yahoo):
    # Sydney opens on the previous day in UTC.
    yahoo.add("BHP.AX", PRICES, zone="Australia/Sydney", opens="10:00:00")
    assert list(download(["BHP.AX"], end="2020-03-13").values.index) == list(DAYS)


def test_a_repeated_last_day_counts_once_and_a_null_day_is_not_filled(yahoo):
    live = pd.Series([120.0], DAYS[-1:] + pd.Timedelta(hours=3))
    yahoo.add("A", pd.concat([PRICES.mask(DAYS == "2020-03-04"), live]))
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


def test_an_isin_is_named_as_such_and_never_sent(yahoo):
    yahoo.add("A", PRICES)
    assert "ISINs are not taken (US0378331005)" in said(download("A us0378331005"))[0]
    assert yahoo.asked == ["A"]


def test_a_partial_failure_keeps_the_rest_and_names_each_loss(yahoo):
    for symbol in "ABC":
        yahoo.add(symbol, PRICES)
    yahoo.trouble["B"] = (503, "<html>Service unavailable</html>")
    quotes = download(["NOPE", "A", "B", "C"])
    assert list(quotes.values) == ["A", "C"]
    unknown, failed, market = map(str, quotes.notes)
    assert "does not know NOPE" in unknown
    assert "server error in place of prices for B" in failed
    assert market.startswith("A now comes first")


def test_an_empty_range_says_what_there_is(yahoo):
    yahoo.add("A", PRICES)
    yahoo.add("GONE", PRICES.iloc[:0])
    with pytest.raises(
        TailVizError, match=r"no prices from 2020-03-07 to 2020-03-08 for A \(it has 2020-03-02"
    ):
        download(["A"], "2020-03-07", "2020-03-08")
    with pytest.raises(TailVizError, match="no prices for GONE"):
        download(["GONE"])


def test_two_users_at_once_get_their_own_tickers(yahoo):
    for factor, symbol in enumerate("ABC", 1):
        yahoo.add(symbol, factor * PRICES)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(download, [["A", "B"], ["A", "C"]])
    assert first.values.iloc[0].to_dict() == pytest.approx({"A": 100, "B": 200})
    assert second.values.iloc[0].to_dict() == pytest.approx({"A": 100, "C": 300})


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
    assert download(["A"], refresh=True).notes == ()


@pytest.mark.parametrize(
    ("sent", "failure"), [(slice(-1, None), "only one day"), (slice(6), "the longer copy is kept")]
)
def test_a_reply_that_cannot_be_joined_never_replaces_a_longer_copy(yahoo, sent, failure):
    yahoo.add("A", PRICES)
    download("A")
    yahoo.add("A", 2 * PRICES.iloc[sent])
    quotes = download("A", refresh=True)
    assert failure in said(quotes)[0]
    assert list(quotes.values["A"]) == list(yahoo_cache.read("A").prices) == list(PRICES)


def test_a_one_day_reply_is_not_kept_and_costs_the_others_no_days(yahoo):
    yahoo.add("A", PRICES)
    yahoo.add("B", PRICES.iloc[-1:])
    quotes = download("A B")
    assert list(quotes.values) == ["A"]
    assert "only one day of B" in said(quotes)[0]
    assert yahoo_cache.read("B") is None


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[:40] + bytes(8) + whole[48:],
        lambda whole: gzip.compress(b"[1, 2]"),
        lambda whole: gzip.compress(json.dumps(json.loads(gzip.decompress(whole)) | {"version": 4}).encode()),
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
    assert "could not be kept" in str(said(download(["A"]))[0])


def test_the_cache_evicts_what_was_used_longest_ago(yahoo, monkeypatch):
    history = History(PRICES, datetime.now(UTC))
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


def test_a_version_1_file_loses_only_a_bar_from_the_day_of_its_download(yahoo):
    record = {"version": 1, "symbol": "A", "fetched": "2020-03-04T16:00:00+00:00", "prices": [1, 2, 3]}
    record["dates"] = ["2020-03-02", "2020-03-03", "2020-03-04"]
    yahoo_cache.folder().mkdir(parents=True)
    (yahoo_cache.folder() / "prices-A.json.gz").write_bytes(gzip.compress(json.dumps(record).encode()))
    yahoo.everywhere = OFFLINE
    quotes = download("A")
    assert list(quotes.values["A"]) == [1, 2]
    assert "before the close: A on 2020-03-04" in said(quotes)[1]


def test_a_version_2_file_still_opens(yahoo):
    shutil.copytree(Path(__file__).parent / "stored" / "yahoo-v2", yahoo_cache.folder())
    yahoo.trouble["DEMO"] = OFFLINE
    yahoo.add("A", PRICES)
    quotes = download("DEMO A")
    assert list(quotes.values["DEMO"].dropna()) == [50, 50.5, 50.25, 50.75, 51]
    facts = [
        "DEMO on 2020-03-05 (2-for-1)",
        "no adjusted closes for DEMO",
        "2020-03-09",
        "2020-03-10",
    ]
    assert all(fact in note for fact, note in zip(facts, said(quotes)[1:], strict=True))
    assert quotes.currencies == {"DEMO": "GBp", "A": "USD"}
