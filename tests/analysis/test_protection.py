"""Moderate moves, hedges against calmer holdings, verdicts and caveats, on prices whose truth is known."""

import json

import numpy as np
import pandas as pd
import pytest

from tailviz import Analysis
from tailviz.analysis.common_hedges import try_hedges
from tailviz.analysis.decisions import Decisions
from tailviz.analysis.protection import crisis_losses, protective_moves
from tailviz.cli import main
from tailviz.data import yahoo as yahoo_prices
from tailviz.formats import day
from tailviz.presentation import hedges, risk_verdicts
from tailviz.presentation import risk as wording
from tailviz.presentation.common_hedges import tried_section
from tailviz.presentation.decisions import asked_sections
from tailviz.risk.questions import HIDDEN_MARKET, Dates, Hedge, Protection, Stress
from tests.fake_yahoo import yahoo  # noqa: F401

HELD = {"A": 0.6, "B": 0.4}


@pytest.fixture(scope="module")
def prices():
    """BOND rises when the market falls, CALM falls less, and EAST meets the market's news a day later."""
    rng = np.random.default_rng(0)
    market, noise = rng.standard_t(5, 900), rng.standard_normal((5, 900))
    betas = {"A": 1.3 * market, "B": market, "CALM": 0.3 * market, "BOND": -0.4 * market}
    returns = pd.DataFrame(
        betas | {"EAST": 0.5 * np.roll(market, 1)}, pd.bdate_range("2019-01-01", periods=900)
    )
    return 100 * np.exp((returns + noise.T * [1, 0.7, 0.3, 0.3, 0.2]).cumsum() / 100)


def asked_of(prices, assets, weights=HELD, model="t"):
    analysis = Analysis.fit(prices[assets], model, tau=0.05).with_portfolio(weights, 1000)
    return Decisions.of(analysis._pipeline)


def test_each_move_stays_within_its_size_and_only_a_riser_is_a_hedge(prices):
    asked = asked_of(prices, list(prices))
    options = protective_moves(asked, Protection(0.15))
    assert [(move.kind, move.asset) for move in options.moves] == [
        ("hedge", "BOND"),
        ("cash", None),
        ("weights", None),
    ]
    for move in options.moves:
        names = [*prices, "cash"]
        before, after = (
            pd.Series({**each.weights, "cash": each.cash}).reindex(names, fill_value=0)
            for each in (asked.portfolio, move.portfolio)
        )
        assert (after - before).abs().sum() / 2 == pytest.approx(0.15, abs=1e-6)
    cash = options.moves[1].answer.risk
    assert cash.shortfall == pytest.approx(0.85 * options.before.risk.shortfall)
    kinds = hedges.kinds(asked, Hedge())[["BOND", "CALM", "EAST", "A"]]
    assert kinds.tolist() == [hedges.HEDGE, hedges.CALMER, hedges.OTHER_HOURS, hedges.NEITHER]


def test_an_asset_on_another_clock_is_not_offered_and_holding_it_is_cautioned(prices):
    asked = asked_of(prices, ["A", "B", "CALM", "EAST"])
    assert asked.hedges(Hedge(0.2)).table.index[0] == "EAST"
    assert hedges.best_candidate(asked, Hedge(0.2)) == "CALM"
    offered = {move.asset: move.kind for move in protective_moves(asked, Protection()).moves if move.asset}
    assert offered == {"CALM": "calmer"}
    question, dataset = asked.analysis.question, asked.analysis.dataset
    assert wording.caveats(asked.next_day(), question, dataset) == []
    spread = asked.next_day(asked.portfolio.reweighted({"B": 0.5, "EAST": 0.5}))
    (caveat,) = wording.caveats(spread, question, dataset)
    assert "too low: B and EAST" in caveat


def test_a_crisis_loss_is_arithmetic_on_the_prices(prices):
    asked = asked_of(prices, ["A", "B", "BOND"])
    hedged = Hedge(0.2).applied(asked.portfolio, "BOND")
    losses, _ = crisis_losses(asked, {"now": asked.portfolio, "hedged": hedged})
    falls = 1 - prices.loc["2020-03-23"] / prices.loc["2020-02-19"]
    assert list(losses) == ["2020"]
    assert losses.loc["hedged", "2020"] == pytest.approx(falls[["A", "B", "BOND"]] @ [0.48, 0.32, 0.2])


def test_tried_funds_change_nothing_and_agree_with_holding_them(prices, yahoo):  # noqa: F811
    yahoo.add("TLT", prices["BOND"])
    yahoo.add("GLD", prices["CALM"])
    asked = asked_of(prices, ["A", "B"])
    before = asked.next_day().risk.shortfall
    tried = try_hedges(asked, yahoo_prices.download("TLT IEF GLD"), 0.2)
    assert (asked.next_day().risk.shortfall, asked.analysis.dataset.names) == (before, ("A", "B"))
    assert {fund: each.is_hedge for fund, each in tried.records.items() if fund in tried.changes} == {
        "TLT": True,
        "GLD": False,
    }
    holding = asked_of(prices, ["A", "B", "BOND"])
    ranked = holding.hedges(Hedge(0.2))
    assert tried.changes["TLT"] == pytest.approx(
        ranked.table["shortfall_change"]["BOND"] / ranked.shortfall, abs=0.02
    )
    hedged = Decisions(holding.analysis.asking(portfolio=Hedge(0.2).applied(holding.portfolio, "BOND")), "t")
    assert tried.crises.loc["TLT", "2020"] == pytest.approx(hedged.history(Dates.of(2020)).loss / 1000)
    assert any("IEF" in note for note in tried_section(asked, tried).notes)


def test_every_answer_that_leads_to_a_trade_carries_the_verdict_of_its_own_portfolio(
    prices, tmp_path, capsys
):
    # The last quarter is twice as wild on every fifth day, which no volatility filter foresees.
    returns = np.log(prices[["A", "B", "BOND"]]).diff().fillna(0)
    returns.iloc[675::5] = -4 * returns.iloc[675::5].abs()
    np.exp(returns.cumsum()).to_csv(tmp_path / "p.csv", index_label="Date")
    flags = "--models normal --tau 0.05 --weights A=0.6 B=0.4 --hedge --least-shortfall --compare B=1"
    flags += " --draws 9000 --protect --json"
    assert main(["risk", str(tmp_path / "p.csv"), *flags.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["models"]["normal"]["backtest"]["verdict"] == "too bold"
    assert printed["verdicts"].keys() == {"protection", "hedges", "least_shortfall", "portfolios"}
    before = (printed["hedges"], printed["protection"]["before"], printed["least_shortfall"]["before"])
    shortfall = printed["models"]["normal"]["shortfall"]
    assert [each["shortfall"] for each in before] == pytest.approx([shortfall] * 3)
    for sentence in (printed["headline"], *printed["verdicts"].values()):
        assert "too bold" in sentence
        assert "passed" not in sentence
    assert day(pd.Timestamp(printed["last_date"])) in printed["headline"]


def test_a_section_ends_on_its_verdict(prices):
    asked = asked_of(prices, ["A", "B", "BOND"])
    (section,) = asked_sections(Decisions.of(asked.analysis.asking(protection=Protection())))
    best = protective_moves(asked, Protection()).moves[0].portfolio
    assert section.answer.endswith(risk_verdicts.var_verdict(asked, best)[1:].removeprefix("aution: "))


@pytest.mark.parametrize("model", ["t", "daily"])
def test_the_hidden_markets_crash_does_not_depend_on_which_stock_is_first(prices, model):
    def stress(order):
        asked = asked_of(prices, order, model=model)
        return Decisions.of(asked.analysis.asking(stress=Stress(HIDDEN_MARKET))).next_day().stress

    first, second = stress(["A", "B", "CALM"]), stress(["CALM", "B", "A"])
    assert (first.asset, first.probability) == (HIDDEN_MARKET, 0.01)
    assert first.loss == pytest.approx(second.loss, rel=0.06)
    assert 0.03 < first.loss / 1000 < 0.08
    assert len(first.holdings_together) == 2
