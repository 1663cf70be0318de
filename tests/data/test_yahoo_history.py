"""Faults inside a reply: splits, missing adjusted closes, unfinished days, currencies and yields."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

from tailviz.data import yahoo_cache
from tailviz.data.sample import sample_quotes
from tailviz.data.yahoo import download
from tailviz.data.yahoo_history import History, parse_chart
from tailviz.data.yahoo_splits import adjust_splits
from tests.fake_yahoo import FakeYahoo, said
from tests.fake_yahoo import yahoo as yahoo

DAYS = pd.bdate_range("2020-01-06", periods=120)
PRICES = pd.Series(100 * np.exp(np.random.default_rng(0).normal(0, 0.015, len(DAYS)).cumsum()), DAYS)
SPLIT_DAY = "2020-03-16"


@pytest.mark.parametrize(("new", "old"), [(2, 1), (3, 2), (5, 4), (20, 1), (100, 1), (1, 8), (4, 5)])
@pytest.mark.parametrize("move", [0.95, 1.04])
def test_a_listed_split_is_adjusted_once_and_the_days_own_move_stays(yahoo, new, old, move):
    right = PRICES.where(DAYS < SPLIT_DAY, move * PRICES)
    yahoo.add("RAW", right.where(DAYS >= SPLIT_DAY, right * new / old), splits=[(SPLIT_DAY, new, old)])
    yahoo.add("DONE", right, splits=[(SPLIT_DAY, new, old)])
    for quotes in (download("RAW DONE"), download("RAW DONE")):
        np.testing.assert_allclose(quotes.values, np.c_[right, right])
        assert said(quotes)[-1].endswith(f"rescaled: RAW on {SPLIT_DAY} ({new}-for-{old}).")


@pytest.mark.parametrize("listed", ["2020-03-14", "2020-03-12", "2020-03-17"])
def test_a_split_is_found_near_its_listed_date(yahoo, listed):
    yahoo.add("A", PRICES.where(DAYS >= SPLIT_DAY, 3 * PRICES), splits=[(listed, 3, 1)])
    np.testing.assert_allclose(download("A").values["A"], PRICES)


def test_a_crash_is_no_split_unless_one_is_listed_there(yahoo):
    crashed = PRICES.where(DAYS >= SPLIT_DAY, 2 * PRICES)
    yahoo.add("A", crashed, splits=[("1999-01-04", 2, 1), ("2020-05-04", 2, 1), ("2030-01-04", 2, 1)])
    quotes = download("A")
    np.testing.assert_allclose(quotes.values["A"], crashed)
    assert quotes.notes == ()


def test_splits_on_real_days_are_told_from_the_markets_own_moves():
    prices = sample_quotes().values["JPM"]
    for day in prices.index[40::160]:
        for new, old in ((2, 1), (3, 2), (1, 10)):
            right = History(prices, datetime.now(UTC), splits=[(str(day.date()), new, old)])
            raw = replace(right, prices=prices.where(prices.index >= day, prices * new / old))
            for history in (right, raw):
                np.testing.assert_allclose(adjust_splits(history)[0], prices)


@pytest.mark.parametrize("sent", [None, [{}], [{"adjclose": [None] * len(DAYS)}]])
def test_plain_closes_stand_in_only_with_a_note_that_outlives_the_download(yahoo, sent):
    indicators = yahoo.add("A", PRICES)["indicators"]
    del indicators["adjclose"]
    indicators |= {"adjclose": sent} if sent else {}
    for quotes in (download("A"), download("A")):
        np.testing.assert_allclose(quotes.values["A"], PRICES + 7)
        assert "no adjusted closes for A" in said(quotes)[-1]


def test_a_plain_close_never_fills_a_gap_among_adjusted_ones(yahoo):
    yahoo.add("A", PRICES)["indicators"]["adjclose"][0]["adjclose"][2] = None
    quotes = download("A")
    np.testing.assert_allclose(quotes.values["A"], PRICES.drop(DAYS[2]))
    assert "no adjusted close: A on 2020-01-08" in said(quotes)[0]


def session(start, end):
    return {"regular": {"start": int(start.timestamp()), "end": int(end.timestamp())}}


@pytest.mark.parametrize("zone", ["America/New_York", "Australia/Sydney"])
@pytest.mark.parametrize(
    ("now", "session_day", "finished"),
    [
        ("2020-01-09 12:00", "2020-01-09", False),
        ("2020-01-09 16:05", "2020-01-09", False),
        ("2020-01-09 17:00", "2020-01-09", True),
        ("2020-01-09 20:00", "2020-01-10", True),
        ("2020-01-10 12:00", "2020-01-10", True),
        ("2020-01-09 12:00", "2020-01-08", False),
        ("2020-01-09 23:00", None, False),
        ("2020-01-10 01:00", None, True),
    ],
)
def test_the_last_bar_counts_once_its_own_session_has_closed(zone, now, session_day, finished):
    reply = FakeYahoo().add("A", PRICES[:"2020-01-09"], zone, opens="10:00:00")
    if session_day:
        hours = (pd.Timestamp(f"{session_day} {hour}", tz=zone) for hour in ("10:00", "16:00"))
        reply["meta"]["currentTradingPeriod"] = session(*hours)
    history = parse_chart(reply, pd.Timestamp(now, tz=zone).tz_convert(UTC).to_pydatetime())
    assert (len(history.prices), history.unfinished) == ((4, None) if finished else (3, "2020-01-09"))


def test_todays_bar_is_left_out_and_fetched_again_after_the_close(yahoo):
    now, hour = pd.Timestamp.now("UTC"), pd.Timedelta(hours=1)
    prices = pd.concat([PRICES, pd.Series([1.0], [now.tz_localize(None)])])
    yahoo.add("A", prices, "UTC", "00:00:00", currentTradingPeriod=session(now - hour, now + hour))
    for quotes in (download("A"), download("A")):
        np.testing.assert_allclose(quotes.values["A"], PRICES)
        assert f"before the close: A on {now.date()}" in said(quotes)[-1]
    assert len(download("A", end="2020-12-31").notes) == len(yahoo.asked) == 1
    yahoo_cache.write("A", replace(yahoo_cache.read("A"), next_close=now.to_pydatetime()))
    download("A")
    assert len(yahoo.asked) == 2


def test_a_midnight_written_an_hour_early_is_the_next_day(yahoo):
    yahoo.add("A", PRICES, "America/Sao_Paulo", opens="-01:00:00")
    assert list(download("A").values.index) == list(DAYS)


def test_pence_stay_pence_and_an_exchange_rate_has_no_currency(yahoo):
    for symbol, currency in {"BP.L": "GBp", "^FTSE": "GBP", "JPY=X": "JPY", "KO": "USD"}.items():
        yahoo.add(symbol, PRICES, currency=currency)
    assert download("BP.L ^FTSE JPY=X KO").currencies == {"BP.L": "GBp", "^FTSE": "GBP", "KO": "USD"}


def test_a_yield_is_named_with_the_way_to_leave_it_out(yahoo):
    yahoo.add("^GSPC", PRICES)
    yahoo.add("^TNX", PRICES / 30)
    (note,) = download("^GSPC ^TNX").notes
    assert "^TNX as a yield" in str(note)
    assert note.remedies[0].drop == ("^TNX",)
