from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.pipeline import Pipeline
from tailviz.analysis.protection import crash_records
from tailviz.data.files import ReadOptions, read_paths
from tailviz.data.prepare import prepare
from tailviz.data.relations import closing_time_findings
from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset
from tailviz.pairs.clocks import closing_apart
from tailviz.pairs.hedges import crowd_records, portfolio_records
from tailviz.work import ChosenData, Work
from tailviz.work.edits import with_assets


def dataset_of(returns):
    return Dataset(returns, "simulated", findings=tuple(closing_time_findings(returns)))


def hedges_in(returns, tau=0.01):
    records = crowd_records(dataset_of(returns), returns / returns.std(), tau)
    return [record.asset for record in records if record.is_hedge]


@pytest.fixture
def returns(make_returns):
    returns, rng = make_returns(2000, 4), np.random.default_rng(1)
    returns["Put"] = rng.standard_normal(2000) - returns["A0"]
    returns["Cash"] = 0.01 + 0.001 * rng.standard_normal(2000)
    return returns


@pytest.mark.parametrize("shift", [0, 1, 2])
def test_a_hedge_is_found_wherever_it_stands_and_steady_cash_is_none(returns, shift):
    assert hedges_in(returns[np.roll(returns.columns, shift)]) == ["Put"]


def test_hundreds_of_unrelated_assets_hold_no_hedge():
    returns = pd.DataFrame(np.random.default_rng(0).standard_normal((3000, 200))).add_prefix("A")
    assert hedges_in(returns, 0.02) == []


def test_a_portfolio_has_the_same_rule_and_what_falls_less_is_only_calmer(returns):
    weights = {"A0": 0.5, "A1": 0.5}
    records = portfolio_records(dataset_of(returns), weights, 0.01)
    simple = np.expm1(returns / 100)
    worst = simple.loc[simple[list(weights)].mean(axis=1).nsmallest(20).index]
    assert [record.mean_move for record in records.values()] == pytest.approx(worst.mean().tolist())
    assert [name for name, record in records.items() if record.is_hedge] == ["Put"]
    assert records["Cash"].is_calmer and not records["Put"].is_calmer
    assert portfolio_records(dataset_of(returns), weights, 0.01, short=True)["A0"].is_hedge


def test_an_asset_that_meets_the_crash_a_day_later_is_neither_hedge_nor_calmer(returns):
    market = returns[["A0", "A1", "A2", "A3"]].mean(axis=1)
    # It even rises on the day itself.
    returns["Tokyo"] = market.shift(fill_value=0) - 0.3 * market
    dataset = dataset_of(returns)
    assert ("A0", "Tokyo") in closing_apart(dataset, ["Tokyo", "A0"])
    assert closing_apart(dataset, ["A0", "A1"]) == []
    tokyo = portfolio_records(dataset, {"A0": 0.5, "A1": 0.5}, 0.02)["Tokyo"]
    assert tokyo.mean_move > 0 and not tokyo.is_hedge and not tokyo.is_calmer
    assert hedges_in(returns, 0.02) == ["Put"]


def test_a_young_assets_record_rests_on_its_real_days(returns):
    returns.iloc[:1800, returns.columns.get_loc("Put")] = np.nan
    whole, cut = (portfolio_records(dataset_of(each), {"A0": 1}, 0.02) for each in (returns, returns[1800:]))
    assert whole["Put"] == replace(cut["Put"], is_too_young=True)
    assert (whole["A1"].days, whole["Put"].days) == (40, 20)


@pytest.mark.parametrize("assets", [None, ("TLT", "IEF", "EFA", "EEM", "GLD")])
def test_treasuries_are_the_funds_hedge_with_or_without_an_index(reference_data, assets):
    quotes = read_paths([reference_data / "funds.csv.gz"], ReadOptions())
    dataset = prepare(quotes, Selection(assets, extend=True))
    records = crowd_records(dataset, dataset.returns / dataset.returns.std(), 0.01)
    hedges = {record.asset for record in records if record.is_hedge}
    assert {"TLT", "IEF"} <= hedges <= {"TLT", "IEF", "SHY"}


def test_a_young_holding_hides_no_crisis_unless_it_is_much_of_the_portfolio(returns):
    returns.iloc[:1900, returns.columns.get_loc("A2")] = np.nan
    dataset, simple = dataset_of(returns), np.expm1(returns / 100)
    record = portfolio_records(dataset, {"A0": 0.4, "A1": 0.4, "A2": 0.2}, 0.01)["A3"]
    whole = 0.4 * simple["A0"] + 0.4 * simple["A1"] + 0.2 * simple["A2"]
    worst = whole.fillna(simple[["A0", "A1"]].mean(axis=1)).nsmallest(20)
    assert record.others_move == pytest.approx(worst.mean())
    assert record.mean_move == pytest.approx(simple["A3"][worst.index].mean())
    assert portfolio_records(dataset, {"A0": 0.5, "A2": 0.5}, 0.01)["Cash"].is_too_young


def test_a_few_quiet_days_do_not_make_a_young_asset_calmer(returns):
    old = portfolio_records(dataset_of(returns), {"A0": 1}, 0.01)["Cash"]
    returns.iloc[:1900, returns.columns.get_loc("Cash")] = np.nan
    young = portfolio_records(dataset_of(returns), {"A0": 1}, 0.01)["Cash"]
    assert old.is_calmer and young.seems_calmer and not young.is_calmer


def test_the_funds_portfolio_has_the_hedge_that_crashes_names(reference_data):
    quotes = read_paths([reference_data / "funds.csv.gz"], ReadOptions())
    analysis = Pipeline.of(with_assets(Work(data=ChosenData.example()), quotes, Selection()))
    records = crash_records(Decisions.of(analysis))
    assert (
        {"TLT", "IEF"} <= {name for name, each in records.items() if each.is_hedge} <= {"TLT", "IEF", "SHY"}
    )


def test_a_small_holding_abroad_does_not_put_the_home_markets_assets_on_another_clock():
    random = np.random.default_rng(3)
    news, noise = random.normal(size=1500), random.normal(size=(3, 1500))
    columns = {"A": news + noise[0], "B": news + noise[1], "TOKYO": np.roll(news, 1) + noise[2]}
    dataset = dataset_of(pd.DataFrame(columns, pd.bdate_range("2015-01-01", periods=1500)))

    def apart(**weights):
        return [name for name, each in portfolio_records(dataset, weights, 0.01).items() if each.other_clock]

    assert apart(A=0.9, TOKYO=0.1) == ["TOKYO"]
    assert apart(A=0.5, TOKYO=0.5) == ["A", "B", "TOKYO"]
