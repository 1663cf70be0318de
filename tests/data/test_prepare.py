import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from tailviz.data.prepare import Selection, prepare
from tailviz.data.sample import DEFAULT_ASSETS, EXAMPLES, sample_quotes
from tailviz.data.sufficiency import MIN_TRAIN_DAYS, require_enough_returns
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError


def walks(names="ABC", days=500, freq="B", seed=0):
    steps = np.random.default_rng(seed).normal(0, 0.01, (days, len(names)))
    dates = pd.date_range("2020-01-01", periods=days, freq=freq)
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), dates, list(names))


def log_returns(prices):
    return (100 * np.log(prices.dropna()).diff()).iloc[1:]


def prepared(values, returns="", **selection):
    return prepare(Quotes(values, "test", frozenset(returns)), Selection(**selection))


def remedied(values, finding, rank=0):
    selection = Selection().remedied(finding.remedies[rank], list(values))
    return prepare(Quotes(values, "test"), selection)


def assert_returns(dataset, expected):
    assert dataset.names == tuple(expected)
    assert list(dataset.returns.index) == list(expected.index)
    np.testing.assert_allclose(dataset.returns, expected, atol=1e-9)


def day(values, row):
    return f"{values.index[row]:%Y-%m-%d}"


def test_clean_prices_give_percent_log_returns_and_no_note():
    dataset = prepared(walks())
    assert_returns(dataset, log_returns(walks()))
    assert dataset.notes == ()


def test_order_market_and_both_end_dates():
    dataset = prepared(walks(), assets=("c", "A"), market="B", start="2020-01-06", end="2020-01-10")
    assert_returns(dataset, log_returns(walks().loc["2020-01-06":"2020-01-10", ["B", "C", "A"]]))


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ({"assets": ("AA",)}, "no asset 'AA' in the data. Did you mean A"),
        ({"assets": ()}, "No asset is chosen"),
        ({"start": "2020-02-30"}, "YYYY-MM-DD"),
        ({"start": "2021-01-01", "end": "2020-01-01"}, "after the end date"),
        ({"start": "9999-01-01"}, "The data runs from 2020-01-01"),
        ({"end": "2020-01-01"}, "share only 2020-01-01"),
        ({"period": "month"}, "'day' or 'week'"),
    ],
)
def test_a_bad_selection_names_its_cause(selection, message):
    with pytest.raises(TailVizError, match=message):
        prepared(walks(), **selection)


def test_a_selection_survives_json():
    selection = Selection(("B", "A"), "A", "2020-01-01", None, "week", ("A@2020-02-03",))
    assert Selection(**json.loads(json.dumps(asdict(selection)))) == selection


def test_holidays_are_aligned_before_returns_are_taken():
    prices = walks()
    prices.iloc[10, 0] = prices.iloc[20, 1] = np.nan
    dataset = prepared(prices)
    assert_returns(dataset, log_returns(prices))
    (note,) = dataset.notes
    assert all(part in note for part in (day(prices, 10), day(prices, 20), "A lacks 1", "B lacks 1"))


def test_a_seven_day_assets_weekend_lands_on_monday():
    prices = pd.concat([walks("A", 100), walks(["BTC"], 138, "D", seed=1)], axis=1, sort=True)
    dataset = prepared(prices)
    assert_returns(dataset, log_returns(prices))
    assert "weekend moves of BTC" in dataset.notes[0]
    assert dataset.findings[0].remedies == ()


@pytest.mark.parametrize("return_columns", ["B", "AB"])
def test_given_returns_compound_over_dropped_days(return_columns):
    prices = walks("AB")
    prices.iloc[[10, 11, 50], 0] = prices.iloc[30, 1] = np.nan
    mixed = prices.copy()
    for name in return_columns:
        mixed[name] = log_returns(prices[name])
    expected = log_returns(prices)
    assert_returns(prepared(mixed, return_columns), expected if return_columns == "AB" else expected.iloc[1:])


def test_given_returns_keep_their_first_and_only_row():
    returns = log_returns(walks())
    assert_returns(prepared(returns.iloc[:1], "ABC"), returns.iloc[:1])
    assert_returns(prepared(returns, "ABC", start="2020-02-03"), returns.loc["2020-02-03":])


@pytest.mark.parametrize(
    ("rows", "verb", "edge"), [(slice(200), "starts", 200), (slice(300, None), "ends", 299)]
)
def test_a_young_or_delisted_asset_says_what_it_costs_and_can_be_dropped(rows, verb, edge):
    prices = walks()
    prices.iloc[rows, 2] = np.nan
    (finding,) = prepared(prices).findings
    assert f"C {verb} on {day(prices, edge)}, so every asset loses the 200 dates" in str(finding)
    assert "share 300 dates; without it they would share 500" in str(finding)
    assert_returns(remedied(prices, finding), log_returns(prices[["A", "B"]]))


def test_assets_that_never_overlap_are_named():
    prices = walks()
    prices.iloc[100:, 0] = prices.iloc[:200, 2] = np.nan
    with pytest.raises(TailVizError, match=f"A ends on {day(prices, 99)}, before C starts"):
        prepared(prices)


def test_an_asset_with_no_price_in_range_is_left_out_unless_it_is_the_chosen_market():
    prices = walks()
    prices.iloc[100:, 0] = np.nan
    dataset = prepared(prices, start="2021-01-01")
    assert dataset.names == ("B", "C")
    assert dataset.notes == (
        "Left out, with no usable price in these dates: A.",
        "B is the market in place of A.",
    )
    with pytest.raises(TailVizError, match="The market, A, has no usable price"):
        prepared(prices, start="2021-01-01", market="A")


def test_a_long_hole_is_reported():
    prices = walks()
    prices.iloc[100:140, 1] = np.nan
    note = prepared(prices).notes[-1]
    assert f"{day(prices, 99)} to {day(prices, 140)}" in note
    assert "missing prices of B" in note


@pytest.mark.parametrize("price", [0, -37.63, np.inf])
def test_a_day_without_a_positive_price_is_left_out(price):
    prices = walks()
    prices.iloc[50, 1] = price
    dataset = prepared(prices)
    assert_returns(dataset, log_returns(prices.drop(prices.index[50])))
    assert dataset.notes[0].startswith(
        f"B has a zero, negative or infinite price on 1 day ({day(prices, 50)})"
    )


@pytest.mark.parametrize(
    ("factor", "rows", "looks_like"),
    [
        (100, slice(250, None), "a change of unit"),
        (0.01, slice(250, 300), "a change of unit"),
        (1 / 2, slice(250, None), "an unadjusted split"),
        (2 / 3, slice(250, None), "an unadjusted split"),
        (1 / 7, slice(250, None), "an unadjusted split"),
        (10, slice(250, None), "an unadjusted split"),
    ],
)
def test_a_rescaled_price_is_kept_flagged_and_exactly_repaired(factor, rows, looks_like):
    prices = walks()
    prices.iloc[rows, 1] *= factor
    dataset = prepared(prices)
    assert_returns(dataset, log_returns(prices))
    (finding,) = dataset.findings
    assert str(finding).startswith("B ")
    assert day(prices, 250) in str(finding)
    assert looks_like in str(finding)
    mended = remedied(prices, finding)
    assert_returns(mended, log_returns(walks()))
    assert mended.notes[0].startswith(f"Repaired as {looks_like}")


@pytest.mark.parametrize("factor", [100, 0.1, 2, 1.3])
def test_one_bad_tick_is_flagged_and_its_day_can_be_left_out(factor):
    prices = walks()
    prices.iloc[250, 1] *= factor
    (finding,) = prepared(prices).findings
    assert f"on {day(prices, 250)} and comes straight back" in str(finding)
    assert_returns(remedied(prices, finding), log_returns(prices.drop(prices.index[250])))


def test_a_stale_run_is_flagged_and_can_be_left_out():
    prices = walks()
    prices.iloc[101:113, 0] = prices.iloc[100, 0]
    (finding,) = prepared(prices).findings
    assert f"A does not move from {day(prices, 101)} to {day(prices, 112)}" in str(finding)
    assert_returns(remedied(prices, finding), log_returns(prices.drop(prices.index[101:113])))


def test_a_crash_is_noted_and_no_repair_removes_it():
    prices = walks()
    prices.iloc[250:, 0] *= 0.77
    dataset = prepared(prices, repairs=("A",))
    assert_returns(dataset, log_returns(prices))
    assert "Nothing was repaired for A" in dataset.notes[0]
    assert f"% on {day(prices, 250)}" in dataset.notes[1]


def test_black_monday_stays_in(paper_prices):
    prices = paper_prices[["SP500", "JPM"]]
    dataset = prepared(prices, repairs=("SP500", "JPM"))
    assert_returns(dataset, log_returns(prices))
    assert "SP500 falls 20% on 1987-10-19" in dataset.notes[-1]


def test_constants_and_twins_go_and_near_twins_stay():
    prices = walks("AB")
    prices["Cash"] = 1.0
    prices["Cents"] = 100 * prices["A"]
    prices["Class"] = prices["B"] * walks("X", seed=1)["X"] ** 0.05
    dataset = prepared(prices)
    assert dataset.names == ("A", "B", "Class")
    constant, twin, near = dataset.notes
    assert constant.endswith("has no tails: Cash.")
    assert "Cents repeats A" in twin
    assert "Class with B (0.99" in near
    assert prepare(Quotes(prices, "test"), keep_redundant=True).names == tuple(prices)
    with pytest.raises(TailVizError, match=r"Every asset \(Cash\) is constant"):
        prepared(prices[["Cash"]])


def test_a_later_close_is_noticed_and_weekly_returns_answer_it():
    prices = walks("AB", 1000)
    prices["B"] = (prices["B"] * prices["A"].shift() ** 0.5).fillna(1000)
    (finding,) = prepared(prices).findings
    assert "B follows A" in str(finding)
    weekly = remedied(prices, finding)
    assert weekly.period == "week"
    ends = prices[(prices.index.day_of_week == 4) | (prices.index == prices.index[-1])]
    assert_returns(weekly, log_returns(ends))


def test_closing_hours_on_real_markets(reference_data):
    prices = pd.read_csv(reference_data / "world_indices.csv", index_col=0, parse_dates=True)
    assert "NIKKEI follows SP500" in prepared(prices[["SP500", "NIKKEI"]]).notes[-1]
    assert "different hours" not in " ".join(prepared(prices[["SP500", "DJ", "NASDAQ"]]).notes)


def test_weekly_and_monthly_rows_are_recognised():
    assert prepared(walks(freq="W-FRI")).period == "week"
    (note,) = prepared(walks(freq="ME")).notes
    assert "returns are monthly" in note


def test_more_assets_than_days_gets_a_note():
    assert "30 assets and only 24 returns" in prepared(walks([f"S{n}" for n in range(30)], 25)).notes[-1]


def test_notes_stay_few_and_short_when_hundreds_of_assets_have_faults():
    prices = walks([f"S{n}" for n in range(400)])
    prices.iloc[250:, :100] *= 0.5
    prices.iloc[300, 100:200] *= 5
    prices.iloc[400, 200:300] = 0
    for position in range(300, 400):
        prices.iloc[: position - 280, position] = np.nan
    notes = prepared(prices).notes
    assert len(notes) <= 25
    assert max(map(len, notes)) < 450


@pytest.mark.parametrize("share", [0.3, 0.5, 0.7, 0.75, 0.95])
def test_the_total_needed_is_the_least_that_suffices(share):
    needed = next(total for total in range(1000) if int(total * share) >= MIN_TRAIN_DAYS)
    require_enough_returns(needed, share)
    with pytest.raises(TailVizError, match=f"has {needed - 1} in total and {needed} are needed"):
        require_enough_returns(needed - 1, share)


def test_the_sample_is_skfolios_and_its_examples_need_no_remedy():
    prices = sample_quotes().values
    assert prices.shape == (8313, 21)
    assert prices.columns[0] == "SP500"
    assert prices.loc["1990-01-02", ["SP500", "AAPL", "XOM"]].tolist() == [359.69, 0.264, 4.068]
    for assets in (DEFAULT_ASSETS, *EXAMPLES.values()):
        dataset = prepare(sample_quotes(), Selection(assets))
        assert dataset.returns.shape == (8312, len(assets))
        assert not any(finding.remedies for finding in dataset.findings)
