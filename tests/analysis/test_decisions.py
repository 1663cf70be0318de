"""Horizons, replays, hedges, weights and the links-only lever, each against something independent."""

import json

import numpy as np
import pandas as pd
import pytest
from arch import arch_model

from tailviz import Analysis, TailVizError
from tailviz.cli import main
from tailviz.data.sample import sample_quotes
from tailviz.formats import money
from tailviz.presentation.report.document import report_html

ASSETS = ["SP500", "AAPL", "JPM", "KO"]
WEIGHTS = {"AAPL": 0.5, "JPM": 0.3, "KO": 0.2}


@pytest.fixture(scope="module")
def held():
    return Analysis.fit(models="daily", assets=ASSETS, start="2017-01-01", tau=0.05).with_portfolio(
        WEIGHTS, 1000
    )


def tail_mean(losses, tau=0.05):
    return np.sort(losses)[-round(tau * len(losses)) :].mean()


def test_one_assets_ten_days_agree_with_archs_simulation():
    analysis = Analysis.fit(
        models="historical", assets=["JPM"], start="2012-01-01", end="2021-03-19", volatility="gjr"
    )
    fit = arch_model(analysis.returns["JPM"], mean="AR", lags=1, o=1, dist="t").fit(disp="off")
    draws = fit.forecast(
        horizon=10, method="bootstrap", simulations=100_000, random_state=np.random.RandomState(0)
    )
    losses = -1e6 * np.expm1(draws.simulations.values[-1].sum(axis=1) / 100)
    found = analysis.horizon_risk(10)
    assert found["var"] == pytest.approx(np.quantile(losses, 0.99), rel=0.03)
    assert found["shortfall"] == pytest.approx(tail_mean(losses, 0.01), rel=0.03)
    values = np.exp(np.cumsum(np.pad(draws.simulations.values[-1], ((0, 0), (1, 0))), axis=1) / 100)
    falls = (values / np.maximum.accumulate(values, axis=1)).min(axis=1) <= 0.9
    assert found["drawdown_chance"] == pytest.approx(falls.mean(), abs=0.015)


@pytest.mark.parametrize("horizon", [1, 5])
def test_simulated_returns_give_the_figures_again(held, horizon):
    draws = held.simulate(60_000, horizon, seed=3)
    assert list(draws) == ASSETS
    assert draws.equals(held.simulate(60_000, horizon, seed=3))
    found, losses = held.horizon_risk(horizon), -1000 * draws[list(WEIGHTS)] @ pd.Series(WEIGHTS)
    assert found["shortfall"] == pytest.approx(tail_mean(losses), rel=0.03)
    assert 1000 - held.fan(horizon).loc[horizon, 0.05] == pytest.approx(found["var"], rel=0.03)
    assert (found["var"] == held.risk().loc["daily", "var"]) == (horizon == 1)


def test_past_periods_do_not_overlap_and_see_nothing_later(held):
    periods, prices = held.horizon_backtest(10).periods, sample_quotes().values[list(WEIGHTS)]
    closes = prices.loc[held.train_end :].iloc[::10]
    np.testing.assert_allclose(periods["loss"], -1000 * (closes.pct_change() @ pd.Series(WEIGHTS)).iloc[1:])
    changed = sample_quotes().values.loc["2017":, ASSETS].copy()
    changed.loc[periods.index[3] :] *= 0.9
    other = Analysis.fit(changed, "daily", tau=0.05).with_portfolio(WEIGHTS, 1000)
    limits = other.horizon_backtest(10).periods["var"]
    np.testing.assert_allclose(limits.iloc[:4], periods["var"].iloc[:4], rtol=1e-3)
    assert limits.iloc[4] > 1.2 * periods["var"].iloc[4]


def test_a_replay_is_pandas_arithmetic_beside_a_fit_that_ends_on_its_eve(held):
    found, prices = held.replay(2020), sample_quotes().values.loc["2020-02-19":"2020-03-23", list(WEIGHTS)]
    positions = 1000 * prices / prices.iloc[0] * pd.Series(WEIGHTS)
    path = positions.sum(axis=1)
    np.testing.assert_allclose(found.path, path, rtol=1e-12)
    assert (found.loss, found.worst_day) == (pytest.approx(1000 - path.iloc[-1]), path.diff().idxmin())
    assert found.parts["loss"].to_dict() == pytest.approx((positions.iloc[0] - positions.iloc[-1]).to_dict())
    then = Analysis.fit(models="daily", assets=ASSETS, start="2017-01-01", end="2020-02-19", tau=0.05)
    assert found.eve.ahead.risk.var == then.with_portfolio(WEIGHTS, 1000).horizon_risk(23)["var"]


def test_weekly_returns_replay_the_days_and_forecast_from_the_week_before(held):
    weekly = Analysis.fit(models="normal", assets=ASSETS, start="2015", weekly=True).with_portfolio(
        WEIGHTS, 1000
    )
    found = weekly.replay(2020)
    assert found.loss == pytest.approx(held.replay(2020).loss)
    assert (f"{found.eve.dates[0]:%F}", len(found.eve.dates)) == ("2020-02-14", 6)


def test_a_replay_takes_the_first_close_and_a_weekend(held):
    found = held.replay("2017-01-03", "2017-01-08")
    assert (len(found.path), found.eve) == (4, None)
    assert found.no_forecast


@pytest.mark.parametrize("short", [False, True])
def test_a_hedges_row_is_what_applying_it_gives(held, short):
    table = held.hedges(0.3, short=short)
    assert table["shortfall"].is_monotonic_increasing
    for asset, row in table.iterrows():
        risk = held.with_hedge(asset, 0.3, short=short).risk().iloc[0]
        assert (row["shortfall"], row["stress_loss"]) == pytest.approx(
            (risk["capped_shortfall"], risk["stress_loss"])
        )
        assert row["unbounded"] == np.isinf(risk["shortfall"])
    asset, best = table.index[0], table.iloc[0]
    for share in np.clip(best["best_share"] + np.array([-0.05, 0.05]), 0.01, 1):
        assert (
            held.with_hedge(asset, share, short=short).risk()["capped_shortfall"].iloc[0]
            >= best["best_shortfall"] - 1e-9
        )


def test_least_shortfall_beats_other_weights_on_fresh_draws(held):
    weights, draws = held.least_shortfall(max_weight=0.5), held.simulate(50_000, seed=7)[list(WEIGHTS)]
    assert (list(weights.index), weights.sum(), weights.max()) == (list(WEIGHTS), pytest.approx(1), 0.5)
    others = [each for each in np.random.default_rng(0).dirichlet([3] * 3, 60) if each.max() <= 0.5]
    assert tail_mean(draws @ -weights) < min(tail_mean(draws @ -each) for each in others)
    record = held.least_shortfall_record(0.5)
    equal = np.expm1(held.returns[list(WEIGHTS)].loc[held.train_end :].iloc[1:] / 100).mean(axis=1)
    assert record.loc["equal", "shortfall"] == pytest.approx(1000 * tail_mean(-equal))


def test_the_links_only_lever_leaves_each_asset_alone(held):
    moved = held.with_scenario("links", "daily", link_shift=1).with_scenario("all", "daily", crash_shift=1)
    alone = moved.with_portfolio({"AAPL": 1}).with_stress("AAPL").risk()
    assert alone.loc["links", "shortfall"] == pytest.approx(alone.loc["daily", "shortfall"], rel=1e-12)
    assert alone.loc["links", "stress_loss"] == pytest.approx(alone.loc["daily", "stress_loss"], rel=0.02)
    together = moved.risk()["shortfall"]
    assert together["links"] > 1.02 * together["daily"]
    chances = [moved.stress(name).crash_together for name in ("links", "all")]
    np.testing.assert_allclose(*chances, atol=0.01)


def test_the_stress_counts_holdings_apart_from_the_other_assets(held):
    found = held.with_portfolio({"JPM": 1}).stress("daily")
    assert (len(found.crash_together), list(found.assets.index)) == (3, ASSETS)
    assert found.holdings_together.tolist() == pytest.approx([found.assets.loc["JPM", "crash_chance"]])


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"horizon": 61}, "from 1 to 60"),
        ({"replay": "2008"}, "prices from 2017-01-03"),
        ({"replay": "1929"}, "no crisis"),
        ({"replay": ("2020-03-23", "2020-02-19")}, "Swap"),
        ({"hedge": 1.5}, "at most 1"),
        ({"max_weight": 0.3}, "at least 33.4%"),
    ],
)
def test_questions_that_cannot_be_answered_are_refused(held, question, message):
    with pytest.raises(TailVizError, match=message):
        held.with_questions(**question)


def test_the_command_the_saved_file_and_the_report_give_pythons_numbers(held, tmp_path, capsys):
    (tmp_path / "h.csv").write_text("Ticker,Value\nAAPL,500\nJPM,300\nKO,200\nZZZ,250\n")
    flags = (
        "--start 2017-01-01 --models daily --tau 0.05 --horizon 5 --replay 2020-02-19 2020-03-23 --hedge 30% "
    )
    flags += "--least-shortfall --max-weight 0.5 --compare KO=1 --link-shift 1 --json"
    files = ["--holdings", str(tmp_path / "h.csv"), "--save", str(tmp_path / "a.json")]
    assert main(["risk", "--assets", *ASSETS, *flags.split(), *files]) == 0
    out, err = capsys.readouterr()
    printed = json.loads(out)
    assert "ZZZ (20%)" in err
    figures = [
        (printed["models"]["daily"]["var"], held.horizon_risk(5)["var"]),
        (printed["replay"]["loss"], held.replay("2020").loss),
        (printed["hedges"]["assets"]["KO"]["shortfall"], held.hedges(0.3).loc["KO", "shortfall"]),
        (
            printed["least_shortfall"]["after"]["var"],
            held.with_portfolio(held.least_shortfall(0.5), 1000).risk()["var"].iloc[0],
        ),
        (printed["portfolios"]["KO=1"]["var"], held.with_comparison("KO", "KO=1").compare().loc["KO", "var"]),
    ]
    assert printed["horizon"] == 5
    report = report_html(Analysis.load(tmp_path / "a.json")._pipeline)
    assert main(["risk", "--load", str(tmp_path / "a.json")]) == 0
    text = capsys.readouterr().out
    assert "ZZZ (20%)" in report
    for found, expected in figures:
        assert found == pytest.approx(expected)
        assert money(expected) in report
        assert money(expected) in text


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda held: held.simulate(25_000_001), "at most 25,000,000"),
        (lambda held: held.with_questions(replay=()), "Give two dates"),
        (lambda held: held.with_questions(replay=("2018", "2019", "2020")), "Give two dates"),
        (lambda held: held.forecast(on="03/04/2021"), "could be 2021-03-04 or 2021-04-03"),
        (lambda held: held.forecast(on=pd.NaT), "real date"),
    ],
)
def test_a_question_that_has_no_one_answer_is_refused(held, ask, cause):
    with pytest.raises(TailVizError, match=cause):
        ask(held)


def test_a_day_is_taken_in_any_form_that_has_one_meaning(held):
    days = ["2022/03/16", "16.03.2022", np.datetime64("2022-03-16", "ns"), pd.Timestamp("2022-03-16 16:00Z")]
    wanted = held.forecast(on="2022-03-16").quantile(0, 0.01)
    assert [held.forecast(on=day).quantile(0, 0.01) for day in days] == [wanted] * len(days)


@pytest.mark.parametrize("share", [60, "60", "60%", "0,6", 0.6])
def test_a_share_is_read_in_python_as_it_is_in_a_flag(held, share):
    question = held.with_questions(hedge=share, max_weight=share, max_turnover=share)._pipeline.question
    assert (question.hedge.share, question.limits.max_weight, question.limits.max_turnover) == (0.6, 0.6, 0.6)
