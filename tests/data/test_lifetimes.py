"""Preparing lists whose assets start late or stop early."""

import numpy as np
import pandas as pd
import pytest

from tailviz.data.prepare import Selection, prepare
from tailviz.data.tables import Quotes
from tailviz.notes.data import DataNote


@pytest.fixture
def table(make_returns):
    return 100 * np.exp(make_returns(400, 5).cumsum() / 100)


def extended(values, return_columns=(), **choices):
    return prepare(Quotes(values, "test", frozenset(return_columns)), Selection(extend=True, **choices))


def prominent(dataset):
    return [note.kind for note in dataset.findings if note.is_prominent]


def test_a_rectangle_is_the_same_either_way(table):
    table.iloc[:3, 1] = table.iloc[50, 2] = np.nan
    cut = prepare(Quotes(table, "test"))
    assert (extended(table).fingerprint, extended(table).findings) == (cut.fingerprint, cut.findings)


def test_old_assets_keep_their_history_and_a_young_one_has_only_its_real_days(table):
    table.iloc[:340, 1] = np.nan
    dataset = extended(table)
    pd.testing.assert_frame_equal(dataset.returns, 100 * np.log(table).diff().iloc[1:], check_freq=False)
    assert (dataset.young, dataset.shared_days) == ({"A1": table.index[341]}, 59)
    assert prominent(dataset) == [DataNote.ESTIMATED_PAST]
    assert dataset.last_prices.to_dict() == table.iloc[-1].to_dict()
    assert dataset.until(str(table.index[-2].date())).names == ("A0", "A2", "A3", "A4")


def test_each_choice_offers_the_other(table):
    table.iloc[:300, 1] = np.nan
    cut, names = prepare(Quotes(table, "test")), list(table.columns)
    assert (len(cut.returns), prominent(cut)) == (99, [DataNote.STARTS_LATE])
    assert Selection().remedied(cut.findings[0].remedies[-1], names) == Selection(extend=True)
    assert Selection(extend=True).remedied(extended(table).findings[0].remedies[0], names) == Selection()


@pytest.mark.parametrize("column", [0, 3])
def test_an_asset_with_59_prices_is_left_out_and_costs_no_date(table, column):
    name = table.columns[column]
    table.iloc[:340, column] = table.iloc[370, column] = np.nan
    dataset = extended(table, market="A0")
    assert dataset.returns.equals(extended(table.drop(columns=name)).returns)
    assert (list(dataset.left_out), prominent(dataset)) == ([name], [DataNote.TOO_YOUNG])


@pytest.mark.parametrize("after", ["nothing", "zeros", "the last price"])
def test_a_delisted_asset_is_left_out_and_the_answer_keeps_its_date(table, after):
    table.iloc[-30:, 2] = {"nothing": np.nan, "zeros": 0.0, "the last price": table.iloc[-31, 2]}[after]
    dataset = extended(table)
    assert dataset.returns.equals(extended(table.drop(columns="A2")).returns)
    kind = DataNote.FROZEN if after == "the last price" else DataNote.ENDED
    assert dataset.left_out == {"A2": kind(asset="A2", date=str(table.index[-31].date()))}
    assert prominent(dataset) == [DataNote.STOPPED]
    assert extended(table, end=str(table.index[-31].date())).left_out == {}


def test_assets_that_died_one_by_one_are_left_out_even_as_a_majority(table):
    table.iloc[-30:, 2] = table.iloc[-90:, 3] = table.iloc[-150:, 4] = np.nan
    assert extended(table).names == ("A0", "A1")


@pytest.mark.parametrize(("assets", "lag"), [(5, 30), (2, 30), (5, 5)])
def test_one_newer_asset_does_not_push_out_the_others(table, assets, lag):
    table.iloc[-lag:, 1:] = np.nan
    dataset = extended(table.iloc[:, :assets])
    assert (dataset.returns.shape, prominent(dataset)) == ((399 - lag, assets), [DataNote.ENDS_EARLY])


def test_a_rarely_traded_asset_may_pause(table):
    table["A2"] = table["A2"].iloc[:-12:3].reindex(table.index).ffill()
    assert extended(table).left_out == {}


def test_given_returns_count_from_their_first_row(make_returns):
    returns = make_returns(300, 3)
    returns.iloc[:200, 2] = np.nan
    pd.testing.assert_frame_equal(extended(returns, returns.columns).returns, returns, check_freq=False)


def test_an_old_asset_that_trades_at_weekends_does_not_change_the_calendar(make_returns):
    table = 100 * np.exp(make_returns(700, 2).cumsum() / 100).set_axis(pd.date_range("2020", periods=700))
    table.loc[(table.index.day_of_week >= 5) | (table.index < "2021"), "A1"] = np.nan
    assert extended(table).returns.index.tolist() == pd.bdate_range("2020-01-02", table.index[-1]).tolist()


def test_of_two_twins_the_one_with_more_history_stays(table):
    table["A1"] = 2 * table["A4"].iloc[200:]
    assert extended(table).names == ("A0", "A2", "A3", "A4")


def test_faults_before_the_young_asset_are_flagged(table):
    table.iloc[:300, 1] = np.nan
    table.iloc[100:, 2] /= 100
    assert [(flag.asset, flag.kind) for flag in extended(table).flags] == [("A2", "unit")]


def test_filled_holidays_are_found_before_the_youngest_asset(make_returns):
    returns = make_returns(600, 5)
    returns.iloc[110::40] = 0.0
    table = 100 * np.exp(returns.cumsum() / 100)
    table.iloc[:100, 1:] = table.iloc[:520, 4] = np.nan
    assert extended(table).returns.index.equals(returns.index[returns.any(axis=1)][1:])
