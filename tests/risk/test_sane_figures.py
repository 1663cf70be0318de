"""Portfolios on which a model's own arithmetic would give figures that nobody could believe."""

import numpy as np
import pandas as pd
import pytest

from tailviz import Analysis
from tailviz.analysis.assessment import Assessment
from tailviz.models.elliptical.student_t import StudentT
from tailviz.notes.fits import FilterNote
from tailviz.risk.hedges import rank_hedges
from tailviz.risk.loss import loss_risk
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import Hedge, Stress
from tailviz.risk.simulation import Outlook
from tailviz.risk.simulator import Simulator
from tailviz.volatility import filter_returns


def prices_of(simple_returns):
    frame = pd.DataFrame(simple_returns)
    return 100 * (1 + frame.set_index(pd.bdate_range("2018-01-01", periods=len(frame)))).cumprod()


@pytest.mark.parametrize(("model", "most"), [("daily", 0.45), ("t", 0.8)])
def test_a_hedged_portfolio_in_march_2020_keeps_a_var_below_its_value(model, most):
    analysis = Analysis.fit(
        models=model, assets=["SP500", "AAPL", "JPM", "KO"], start="2010-01-01", end="2020-03-16"
    ).with_portfolio({"AAPL": 1 / 3, "JPM": 1 / 3, "KO": 1 / 3, "SP500": -1}, 1)
    figures = analysis.horizon_risk(60)
    assert 0.1 < figures["var"] < most
    assert figures["var"] < figures["capped_shortfall"] < 1


@pytest.mark.parametrize(("peak", "highest"), [(100.0, 1.1), (0.8, 0.8)])
def test_wide_residuals_do_not_feed_a_paths_volatility_and_it_stops_at_its_peak(peak, highest):
    garch = np.array([[0, 0, 0.02, 0.1, 0, 0.88, 5]])
    outlook, rng = Outlook(np.zeros(1), np.array([0.8]), garch, np.array([peak])), np.random.default_rng(0)
    # Unscaled, a variance of 4 would lift the persistence to 1.28. The filter's own long-run level is 1.
    *_, before, last = outlook.compounded(
        (2 * rng.standard_normal((20_000, 1)), np.ones(1)) for _ in range(60)
    )
    assert 0.6 < 100 * (np.log1p(last) - np.log1p(before)).std() / 2 < highest


@pytest.mark.parametrize("volatility", [12.0, 30.0])
def test_a_capped_shortfall_is_never_below_its_var(volatility):
    model = StudentT([0, 0], [[1, 0.3], [0.3, 1]], 3, ["A", "B"])
    simulator, held = Simulator(model, Outlook(np.zeros(2), np.full(2, volatility))), Portfolio({"A": 0.2})
    risk = loss_risk(simulator, Hedge(1, short=True).applied(held, "B"))
    assert risk.capped_shortfall >= risk.var
    assert risk.contributions["shortfall"].sum() == pytest.approx(risk.capped_shortfall)
    hedges = rank_hedges(simulator, held, Stress(), 0.01, Hedge(1, short=True))
    assert hedges.table.loc["B", "shortfall"] == pytest.approx(risk.capped_shortfall, rel=1e-4)


@pytest.mark.parametrize("cents_a_day", [1.05, 0.7])
def test_a_fund_that_only_accrues_is_as_good_as_cash(cents_a_day):
    shocks = StudentT([0, 0], [[1, 0.5], [0.5, 1]], 6).sample(800, seed=2) / 100
    prices = prices_of({"A": shocks[:, 0], "B": shocks[:, 1]})
    prices["BILL"] = (100 + cents_a_day / 100 * np.arange(800)).round(2)
    with_fund = Analysis.fit(prices, "t").with_portfolio({"A": 0.4, "B": 0.3, "BILL": 0.3})
    with_cash = Analysis.fit(prices[["A", "B"]], "t").with_portfolio({"A": 0.4, "B": 0.3})
    figures = [each.risk().loc["t", ["var", "shortfall"]].astype(float) for each in (with_fund, with_cash)]
    np.testing.assert_allclose(*figures, rtol=0.1)


def test_the_accruing_fund_is_named_and_a_real_fall_of_it_is_kept():
    returns = pd.DataFrame({"BILL": np.where(np.arange(400) % 20, 0.01, 0.02)})
    returns.iloc[300] = -0.5
    filtered = filter_returns(returns, 400)
    assert [note.kind for note in filtered.findings] == [FilterNote.ACCRUING]
    assert filtered.train["BILL"].iloc[300] == filtered.residuals["BILL"].iloc[300] < -10


def test_funds_that_cancel_are_named_beside_the_var_of_their_own_history():
    rng = np.random.default_rng(0)
    market, noise = 0.01 * rng.standard_t(4, 900), 0.0002 * rng.standard_normal((2, 900))
    prices = prices_of({"MKT": market, "UP3": 3 * market + noise[0], "INV": noise[1] - market})
    analysis = Analysis.fit(prices, "daily").with_portfolio({"UP3": 0.25, "INV": 0.75})
    offset = Assessment.of(analysis._pipeline).answers["daily"].offset
    assert offset.assets == ("UP3", "INV")
    assert offset.own_var == pytest.approx(1e6 * 2.326 * 0.0002 * np.hypot(0.25, 0.75), rel=0.2)
    assert (
        Assessment.of(analysis.with_portfolio({"UP3": 0.75, "INV": 0.25})._pipeline).answers["daily"].offset
        is None
    )
