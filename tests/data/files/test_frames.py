import numpy as np
import pandas as pd
import pytest

from tailviz import Analysis, TailVizError
from tests.data.test_prepare import log_returns, walks

PRICES = walks(days=200)


def returns_of(prices, **options):
    return Analysis.fit(prices, ["normal"], **options).returns


def test_whole_numbers_name_columns():
    prices = PRICES.set_axis([7203, 0, 20240102], axis=1)
    returns = returns_of(prices, assets=[0, 7203], market=7203)
    assert list(returns) == ["7203", "0"]
    assert returns.to_numpy() == pytest.approx(log_returns(PRICES)[["A", "B"]].to_numpy())


def test_row_numbers_are_no_dates():
    with pytest.raises(TailVizError, match="No column of dates"):
        returns_of(PRICES.set_axis(45_000 + 7 * np.arange(200)))


@pytest.mark.parametrize("calmness", [1, 50])
def test_an_analysiss_returns_give_the_same_returns(calmness):
    returns = returns_of(PRICES ** (1 / calmness))
    for part in (returns, returns.iloc[20:, 1:]):
        pd.testing.assert_frame_equal(returns_of(part), part)


def test_what_is_computed_from_those_returns_is_judged_afresh():
    returns = returns_of(PRICES)
    pd.testing.assert_frame_equal(returns_of(np.expm1(returns / 100)), returns)


def test_copied_days_can_be_kept_and_stay_kept(tmp_path):
    filled = PRICES.asfreq("D").ffill()
    assert len(returns_of(filled)) == len(PRICES) - 1
    Analysis.fit(filled, ["normal"], keep_copied=True).save(tmp_path / "kept.json")
    assert len(Analysis.load(tmp_path / "kept.json").returns) == len(filled) - 1
