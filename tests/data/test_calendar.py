"""Copied days, periods, and dates and names as people type them."""

import numpy as np
import pandas as pd
import pytest

from tailviz import TailVizError
from tailviz.data.prepare import Selection, prepare
from tailviz.data.sample import sample_quotes
from tailviz.data.tables import Quotes
from tailviz.notes.data import DataNote
from tests.data.test_prepare import assert_returns, log_returns, prepared, remedied, walks


def kinds(dataset):
    return [finding.kind for finding in dataset.findings]


@pytest.mark.parametrize("names", ["A", "ABC"])
def test_filled_weekends_are_left_out_and_can_be_kept(names):
    prices = walks(names, days=60)
    filled = prices.asfreq("D").ffill()
    dataset = prepared(filled)
    assert_returns(dataset, log_returns(prices))
    assert kinds(dataset) == [DataNote.COPIED]
    kept = remedied(filled, dataset.findings[0])
    assert_returns(kept, log_returns(filled))
    assert kinds(kept) == [DataNote.COPIED_KEPT]


@pytest.mark.parametrize("as_returns", [False, True])
def test_a_few_assets_may_move_on_a_filled_holiday(as_returns):
    prices = walks("ABCDEF")
    holidays = prices.index[20::28]
    filled = prices.copy()
    filled.loc[holidays, list("ABCD")] = np.nan
    filled = filled.ffill()
    dataset = prepared(log_returns(filled), "ABCDEF") if as_returns else prepared(filled)
    assert_returns(dataset, log_returns(prices.drop(holidays)))


@pytest.mark.parametrize("names", ["A", "AB", "ABC", "ABCDEF"])
def test_scattered_flat_days_in_one_or_two_assets_stay(names):
    prices = walks(names)
    prices.iloc[7::23, :2] = np.nan
    assert_returns(prepared(prices.ffill()), log_returns(prices.ffill()))


def test_assets_that_rarely_trade_are_often_flat_together():
    prices = walks("ABCD")
    prices.iloc[1:] = prices.iloc[1:].mask(np.random.default_rng(1).random((499, 4)) < 0.6)
    assert len(prepared(prices.ffill()).returns) == 499


def test_the_samples_holidays_are_found_once_filled():
    prices = sample_quotes().values
    assert len(prepare(sample_quotes()).returns) == len(prices) - 1
    assert list(prepared(prices.asfreq("B").ffill()).returns.index) == list(prices.index[1:])


def test_a_late_starters_first_return_counts():
    returns = log_returns(walks())
    returns.iloc[:12, 2] = np.nan
    assert_returns(prepared(returns, "ABC"), returns.iloc[12:])
    assert_returns(prepared(returns, "ABC", rules=1), returns.iloc[13:])
    returns.iloc[11, 0] = np.nan
    assert_returns(prepared(returns, "ABC"), returns.iloc[13:])


@pytest.mark.parametrize(
    ("step", "period"), [("W-FRI", "week"), ("BME", "month"), ("QS", "quarter"), ("YE", "year")]
)
@pytest.mark.parametrize("asked", ["day", "week"])
def test_the_period_is_the_datas_own(step, period, asked):
    dataset = prepared(walks(days=40, freq=step), period=asked)
    assert (dataset.period, len(dataset.findings)) == (period, 1)


def test_an_unfinished_last_period_is_noted():
    assert "ends on Wednesday 2020-07-01" in prepared(walks(), period="week", end="2020-07-01").notes[-1]
    assert DataNote.UNFINISHED not in kinds(prepared(walks(), period="week", end="2020-07-10"))
    months = walks(days=30, freq="ME")
    months = months.rename({months.index[-1]: months.index[-2] + pd.Timedelta(days=9)})
    assert DataNote.UNFINISHED in kinds(prepared(months))


@pytest.mark.parametrize(
    ("typed", "start", "end"),
    [
        *((year, "2021-01-01", "2021-12-31") for year in (2021, "2021")),
        *((month, "2021-03-01", "2021-03-31") for month in ("2021-03", "March 2021")),
        ("2021Q2", "2021-04-01", "2021-06-30"),
        *(
            (day, "2021-03-15", "2021-03-15")
            for day in ("2021/03/15", "15.3.2021", 20210315, np.datetime64("2021-03-15"))
        ),
    ],
)
def test_dates_with_one_meaning(typed, start, end):
    selection = Selection(start=typed, end=typed)
    assert (selection.start, selection.end) == (start, end)


def test_a_date_with_two_meanings_is_refused():
    with pytest.raises(TailVizError, match="could be 2021-01-03 or 2021-03-01"):
        Selection(start="01/03/2021")


@pytest.mark.parametrize("repair", ["a", "a@2020/5/20"])
def test_repairs_in_any_letter_case(repair):
    prices = walks()
    wrong = prices.copy()
    wrong.loc["2020-05-20":, "A"] /= 100
    assert_returns(prepare(Quotes(wrong, "test"), Selection(repairs=(repair,))), log_returns(prices))
