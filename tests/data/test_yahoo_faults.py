"""Yahoo's wrong splits, payouts and exchange rates, in real histories and in made-up ones."""

import math
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tailviz import Analysis
from tailviz.cli import main
from tailviz.data import yahoo_cache
from tailviz.data.prepare import Selection, prepare
from tailviz.data.tables import Quotes
from tailviz.data.yahoo import download
from tailviz.notes.yahoo import PayoutNote, YahooNote
from tests.fake_yahoo import OFFLINE
from tests.fake_yahoo import yahoo as yahoo

DAYS = pd.bdate_range("2019-01-07", periods=300)
PRICES = pd.Series(100 * np.exp(np.random.default_rng(1).normal(0, 0.01, len(DAYS)).cumsum()), DAYS)


def real_table(path):
    table = pd.read_csv(path, index_col=0)
    return table.set_axis(pd.to_datetime(table.index.str[:10])).sort_index()


def returns_of(prices):
    return 100 * np.log(prices.dropna()).diff().dropna()


def kinds(notes):
    return [note.kind for note in notes]


def after_payout_repairs(quotes):
    """The returns once the button for wrong payouts is pressed, and no other."""
    selection = Selection(keep_copied=True)
    for note in prepare(quotes, selection).findings:
        if note.kind in (PayoutNote.FALSE_MOVES, PayoutNote.SMALL_ERRORS):
            selection = selection.remedied(note.remedies[0], list(quotes.values))
    return prepare(quotes, selection, keep_redundant=True).returns.iloc[:, 0]


@pytest.mark.parametrize("name", ["ALPHA-PA", "DEX-AX", "LA-V", "SPM-MI"])
def test_real_splits_are_mended_as_in_the_mended_copy(yahoo, reference_data, name):
    stem = f"{reference_data}/yahoo/faults/{name}-1d-bad-stock-split"
    yahoo.add_table("A", real_table(f"{stem}.csv"))
    quotes = download("A")
    right = real_table(f"{stem}-fixed.csv")["Adj Close"]
    np.testing.assert_allclose(returns_of(quotes.values["A"]), returns_of(right), atol=0.01)
    assert len(quotes.notes) == 1


@pytest.mark.parametrize(
    ("name", "offered"), [("1398-HK-1d-bad-div", 1), ("JENYX-1d-cg-double-count", 5), ("LSC-L-1d-bad-div", 0)]
)
def test_real_payouts_are_repaired_as_in_the_mended_copy(yahoo, reference_data, name, offered):
    yahoo.add_table("A", real_table(reference_data / f"yahoo/faults/{name}.csv"))
    right = returns_of(real_table(reference_data / f"yahoo/faults/{name}-fixed.csv")["Adj Close"])
    for quotes in (download("A"), download("A")):
        assert len(quotes.wrong_payouts) == offered
        assert (YahooNote.PAYOUTS_REPAIRED in kinds(quotes.notes)) == (not offered)
        np.testing.assert_allclose(after_payout_repairs(quotes), right, atol=0.01)


def test_a_false_move_is_kept_until_repaired_and_is_not_called_a_real_one(yahoo, reference_data):
    yahoo.add_table("A", real_table(reference_data / "yahoo/faults/JENYX-1d-cg-double-count.csv"))
    quotes = download("A")
    kept = prepare(quotes)
    assert kept.returns.loc["2025-11-13", "A"] == pytest.approx(47.3, abs=0.1)
    assert [note.kind for note in kept.findings if note.is_prominent] == [PayoutNote.FALSE_MOVES]
    assert {(flag.kind, flag.action) for flag in kept.flags} == {("payout", "kept")}
    one = prepare(quotes, Selection(repairs=("a@2025-11-13",)))
    assert list(one.returns.index[(one.returns - kept.returns)["A"].abs() > 1e-9]) == [
        pd.Timestamp("2025-11-13")
    ]
    assert kinds(prepare(quotes, Selection(repairs=("A",))).findings) == [PayoutNote.REPAIRED]


@pytest.mark.parametrize("name", ["CALM", "IBE-MC"])
def test_sound_histories_stay_untouched(yahoo, reference_data, name):
    table = real_table(reference_data / f"yahoo/faults/{name}-1d-no-bad-divs.csv")
    yahoo.add_table("A", table)
    quotes = download("A")
    assert (quotes.notes, quotes.wrong_payouts) == ((), ())
    assert list(quotes.values["A"]) == list(table["Adj Close"].dropna())


def with_dividend(paid, listed, applied, listed_at=150):
    """A share that pays `paid` of its price on day 150, and Yahoo's table with the shares given."""
    close = PRICES.where(DAYS[150] > DAYS, PRICES * (1 - paid))
    table = pd.DataFrame({"Close": close, "Adj Close": close, "Dividends": 0.0})
    table.loc[DAYS[listed_at], "Dividends"] = listed * close.iloc[listed_at - 1]
    table.loc[DAYS[listed_at] > DAYS, "Adj Close"] *= 1 - applied
    return table


@pytest.mark.parametrize(
    ("cause", "table"),
    [
        ("MISSING", with_dividend(0.02, 0.02, 0)),
        ("MISMATCH", with_dividend(0.02, 0.02, 0.04)),
        ("TOO_LARGE", with_dividend(0.004, 0.4, 0.4)),
        ("TOO_SMALL", with_dividend(0.1, 0.001, 0.001)),
        ("DATE", with_dividend(0.2, 0.2, 0.2, listed_at=148)),
        ("DATE", with_dividend(0.2, 0.2, 0.2, listed_at=151)),
        ("BEFORE_SPLIT", with_dividend(0.04, 0.2, 0.2).assign(**{"Stock Splits": 5.0 * (DAYS[200] == DAYS)})),
    ],
)
def test_each_kind_of_wrong_payout_is_repaired_to_the_true_returns(yahoo, cause, table):
    yahoo.add_table("A", table, currency="GBp")
    quotes = download("A")
    assert [payout.cause for payout in quotes.wrong_payouts] == [cause]
    np.testing.assert_allclose(after_payout_repairs(quotes), returns_of(PRICES), atol=1e-9)


@pytest.mark.parametrize("move", [0.85, 1, 1.12])
@pytest.mark.parametrize("paid", [0.0015, 0.02, 0.3])
def test_a_right_payout_is_not_flagged_whatever_the_market_did_that_day(yahoo, paid, move):
    table = with_dividend(paid, paid, paid)
    table.loc[DAYS[150] :, ["Close", "Adj Close"]] *= move
    yahoo.add_table("A", table)
    assert download("A").wrong_payouts == ()


def test_a_gain_that_was_really_paid_on_top_of_the_dividend_is_not_flagged(yahoo):
    table = with_dividend(0.1, 0.06, 0.1)
    yahoo.add_table("A", table.assign(**{"Capital Gains": table["Dividends"] * 4 / 6}))
    assert download("A").wrong_payouts == ()


def test_a_command_repairs_a_payout_and_the_saved_analysis_keeps_the_repair(yahoo, tmp_path):
    yahoo.add_table("A", with_dividend(0.004, 0.4, 0.4))
    yahoo.add("B", PRICES.iloc[::-1].set_axis(DAYS))
    saved = str(tmp_path / "saved.json")
    assert main(["fit", "--tickers", "A", "B", "--repair", "A", "--model", "normal", "--save", saved]) == 0
    np.testing.assert_allclose(Analysis.load(saved).returns["A"], returns_of(PRICES), atol=1e-9)


RUNS = [(150, 150), (148, 149), (150, 151), (135, 149), (150, 170), (60, 149)]


def misscaled(prices, first, last, factor):
    return prices.where((DAYS[first] > DAYS) | (DAYS[last] < DAYS), prices * factor)


@pytest.mark.parametrize(("new", "old"), [(1, 10), (2, 1)])
@pytest.mark.parametrize(("first", "last"), RUNS)
def test_days_on_the_wrong_scale_near_a_split_are_rescaled_and_no_others(yahoo, first, last, new, old):
    for symbol, factor in {"UP": new / old, "DOWN": old / new}.items():
        yahoo.add(symbol, misscaled(PRICES, first, last, factor), splits=[(DAYS[150], new, old)])
    quotes = download("UP DOWN")
    np.testing.assert_allclose(quotes.values, np.c_[PRICES, PRICES])
    assert kinds(quotes.notes) == [YahooNote.RUNS_RESCALED]


def test_a_bad_day_beside_an_unadjusted_split_is_mended_with_it(yahoo):
    raw = PRICES.where(DAYS[150] <= DAYS, 5 * PRICES)
    yahoo.add("A", misscaled(raw, 146, 146, 1 / 5), splits=[(DAYS[150], 5, 1)])
    np.testing.assert_allclose(download("A").values["A"], PRICES)


@pytest.mark.parametrize(("old", "move"), [(2, 0.5), (10, 4.5)])
def test_a_real_move_at_a_reverse_split_is_neither_erased_nor_turned_into_a_crash(yahoo, old, move):
    real = PRICES.where(DAYS[150] > DAYS, move * PRICES)
    yahoo.add("A", real, splits=[(DAYS[150], 1, old)])
    np.testing.assert_allclose(download("A").values["A"], real)


@pytest.mark.parametrize("factor", [0.1, 2, 0.01])
@pytest.mark.parametrize(("first", "last", "move"), [*((*run, 1) for run in RUNS), (150, 152, 0.85)])
def test_no_repair_of_a_file_leaves_half_of_a_round_trip(first, last, move, factor):
    real = PRICES.where(DAYS[first] > DAYS, move * PRICES)
    quotes = Quotes(misscaled(real, first, last, factor).to_frame("A"), "file")
    repairs = [flag.repair for flag in prepare(quotes).flags if flag.repair]
    assert repairs
    for repair in repairs:
        levels = prepare(quotes, Selection(repairs=(repair,))).returns["A"].cumsum()
        np.testing.assert_allclose(levels, returns_of(real).cumsum()[levels.index], atol=1e-9)


def test_the_earlier_rules_still_give_what_saved_analyses_were_made_from(yahoo):
    bad = misscaled(PRICES, 150, 150, 0.1)
    yahoo.add("A", bad, splits=[(DAYS[150], 1, 10)])
    yahoo.add_rate("JPY=X", PRICES)
    earlier = download("A JPY=X").by_rules(2).values
    np.testing.assert_allclose(earlier["A"].dropna(), bad.where(DAYS[150] < DAYS, 10 * bad))
    assert earlier["JPY=X"].first_valid_index() == DAYS[1]
    quotes = Quotes(misscaled(PRICES, 150, 155, 0.1).to_frame("A"), "file")
    returns = prepare(quotes, Selection(repairs=(f"A@{DAYS[156].date()}",), rules=2)).returns["A"]
    assert returns.sum() == pytest.approx(returns_of(PRICES).sum() - 100 * math.log(10))


def test_an_exchange_rate_is_dated_by_its_true_close_on_both_sides_of_august_2010(yahoo):
    closes = PRICES.set_axis(pd.bdate_range("2010-01-04", periods=len(PRICES)))
    yahoo.add_rate("EURUSD=X", closes)
    for quotes in (download("EURUSD=X"), download("EURUSD=X")):
        assert quotes.values["EURUSD=X"].to_dict() == closes.to_dict()
        assert YahooNote.RATES_REDATED in kinds(quotes.notes)


def test_opens_tell_whether_a_rate_is_late_and_replace_the_live_quote(yahoo):
    opens = PRICES.shift().bfill()
    yahoo.add_table("SOUND=X", pd.DataFrame({"Open": opens, "Close": PRICES}))
    yahoo.add_table("LATE=X", pd.DataFrame({"Open": opens, "Close": opens.where(DAYS[-1] > DAYS, 1.0)}))
    rates = download("SOUND=X LATE=X", start=DAYS[0]).values
    assert rates["SOUND=X"].to_dict() == PRICES.to_dict()
    assert rates["LATE=X"].dropna().to_dict() == PRICES.iloc[:-1].to_dict()


def test_real_rates_lose_their_false_spikes_and_crash_with_the_dow(yahoo, reference_data):
    symbols = ["EURUSD=X", "JPY=X", "AUDUSD=X", "GBPUSD=X"]
    for symbol in [*symbols, "DJI"]:
        yahoo.add_table(symbol, real_table(reference_data / f"yahoo/rates/{symbol}.csv.gz"))
    values = download([*symbols, "DJI"]).values
    moves = {symbol: returns_of(values[symbol]) for symbol in values}
    assert moves["EURUSD=X"].abs().max() < 4
    assert moves["JPY=X"].abs().max() < 5.5
    # The day after the vote to leave the EU, and two real days of the panic of 2008.
    assert moves["GBPUSD=X"].idxmin() == pd.Timestamp("2016-06-24")
    assert list(moves["AUDUSD=X"]["2008-10-10":"2008-10-13"].round()) == [-6, 9]
    assert moves["AUDUSD=X"].abs().max() < 10
    pair = returns_of(values.loc["2011":, ["DJI", "AUDUSD=X"]])
    crashes = pair < pair.quantile(0.02)
    assert crashes.all(axis=1).sum() / crashes["DJI"].sum() > 0.12


@pytest.mark.parametrize("lost", [DAYS[:1], DAYS[:40], DAYS[100:110]])
def test_a_shorter_history_is_joined_onto_the_copy_and_stays_joined(yahoo, lost):
    yahoo.add("A", PRICES.iloc[:-5])
    download("A")
    yahoo.add("A", 0.992 * PRICES.drop(lost))
    for refresh in (True, False, True):
        quotes = download("A", refresh=refresh)
        np.testing.assert_allclose(quotes.values["A"], 0.992 * PRICES)
        assert dict(dict(quotes.notes[-1].facts)["days"][0].facts)["count"] == len(lost)


def test_another_company_under_the_same_symbol_replaces_the_copy(yahoo):
    yahoo.add("A", PRICES)
    download("A")
    other = PRICES.iloc[::-1].set_axis(DAYS).iloc[100:]
    yahoo.add("A", other)
    np.testing.assert_allclose(download("A", refresh=True).values["A"], other)


def test_a_version_3_file_still_opens(yahoo):
    shutil.copytree(Path(__file__).parent / "stored" / "yahoo-v3", yahoo_cache.folder())
    yahoo.everywhere = OFFLINE
    quotes = download("DEMO DEMO=X")
    assert quotes.values["DEMO=X"].dropna().to_dict() == {
        pd.Timestamp("2020-02-28"): 1.1,
        pd.Timestamp("2020-03-02"): 1.11,
    }
    assert {YahooNote.INHERITED, YahooNote.RATES_REDATED} < set(kinds(quotes.notes))
    returns = prepare(quotes, Selection(("DEMO",), repairs=("DEMO",))).returns["DEMO"]
    np.testing.assert_allclose(returns, 100 * np.log([50.5 / 50, 45.5 / (50.5 - 5), 46 / 45.5]), atol=1e-9)
