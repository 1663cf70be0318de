"""Changing the data: the market, the holdings, the scenarios, the list of files, and Undo."""

import json
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from tailviz.data.indices import market_among, usual_holdings
from tailviz.data.sample import sample_quotes
from tailviz.models.scenario import Scenario
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.positions import Position
from tailviz.storage import kept
from tailviz.work import PlacedScenario
from tailviz.work.history import UndoHistory
from tests.fake_yahoo import yahoo as yahoo
from tests.ui.test_data_page import address, checked, dataset, labelled, switch
from tests.ui.visits import change_work, work_of

ROOT = Path(__file__).parents[2]
PRICES = sample_quotes().values.loc["2019":"2020"]
NAMED = {
    "Apple": PlacedScenario(Scenario("lower-triangular", (("v_2_1", 3.0),)), ("SP500", "AAPL", "JPM")),
    "Bank": PlacedScenario(Scenario("lower-triangular", (("v_3_1", 2.0),)), ("SP500", "AAPL", "JPM")),
}


def visit(page="1_Data", **link):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page(f"pages/{page}.py")
    app.query_params.update(link)
    return checked(app)


def tickers(app, *names):
    labelled(app.multiselect, "Tickers").set_value(list(names))
    return checked(labelled(app.button, "Use these").click())


def add(app, **columns):
    files = [
        (f"{name}.csv", PRICES[each].rename("Close").to_csv().encode(), "text/csv")
        for name, each in columns.items()
    ]
    return checked(switch(app, "Upload").file_uploader[0].set_value(files))


def undo(app):
    return checked(labelled(app.button, "Undo").click())


def told(app):
    """What the browser was last asked to keep."""
    return json.loads(app.get("bidi_component")[-1].proto.json)


def record(app, files):
    return told(app)["head"].rstrip()[:-1] + f',"files":{files}}}'


def come_back(text, **link):
    app = visit(**link)
    app.session_state["keeping:keeper"].message = {"text": text, "stamp": "earlier", "filesStamp": "earlier"}
    return checked(app)


@pytest.mark.parametrize(
    ("names", "market", "held"),
    [
        ("AAPL,JPM", None, "AAPL,JPM"),
        ("AAPL,^GSPC,DOW", "^GSPC", "AAPL,DOW"),
        ("^VIX,GOLD,S&P 500", "S&P 500", "GOLD"),
        ("Whole Foods Market,SPX Index,Nikkei 225", "SPX Index", "Whole Foods Market"),
        ("SP500,FTSE,DAX", "SP500", "SP500,FTSE,DAX"),
    ],
)
def test_an_index_is_known_by_its_name(names, market, held):
    assert market_among(names.split(",")) == market
    assert usual_holdings(names.split(",")) == tuple(held.split(","))


@pytest.mark.parametrize(
    ("model", "new", "key"),
    [
        ("lower-triangular", "M,X,B,A", "v_4_1"),
        ("lower-triangular", "X,M,A", "v_3_2"),
        ("lower-triangular", "A,M", None),
        ("lower-triangular", "M,B", None),
        ("one-factor", "X,M,A", None),
    ],
)
def test_a_move_follows_its_assets_or_says_why_it_cannot(model, new, key):
    moved, reason = Scenario(model, (("v_2_1", 3.0),), 0.5).carried(("M", "A", "B"), new.split(","))
    assert moved == Scenario(model, ((key, 3.0),) if key else (), 0.5)
    assert (reason is None) == (key is not None)


def test_every_stock_is_held_and_a_released_link_keeps_its_default():
    app = visit(assets="AAPL,JPM", start="2019-01-01")
    assert "weights" not in address(app)
    tickers(app, "KO", "JPM")
    assert address(app).items() >= {"market": "KO", "weights": "KO:0.5,JPM:0.5"}.items()
    tickers(app, "KO", "JPM", "SP500")
    assert dataset(app).names == ("SP500", "KO", "JPM")
    assert address(app).items() >= {"market": "SP500", "weights": "KO:0.5,JPM:0.5"}.items()
    assert dataset(undo(undo(app))).names == ("AAPL", "JPM")


def test_other_assets_keep_the_scenarios_that_apply_and_name_the_rest():
    app = visit(start="2019-01-01", weights="AAPL:0.9,JPM:0.1")
    change_work(app, scenarios=NAMED)
    tickers(app, "SP500", "JPM")
    assert "“Apple” is set aside for now: it moves AAPL" in app.info[0].value
    assert "Bank" not in app.info[0].value
    assert not tickers(app, "SP500", "JPM", "AAPL").info
    assert address(app)["weights"] == "AAPL:0.9,JPM:0.1"


def test_another_ticker_comes_from_yahoo_and_a_wrong_one_changes_nothing(yahoo):
    for symbol, column in {"^GSPC": "SP500", "NVDA": "AMD"}.items():
        yahoo.add(symbol, PRICES[column])
    app = tickers(visit(start="2019-01-01"), "SP500", "nope")
    assert "NOPE" in app.error[0].value
    assert dataset(app).names == ("SP500", "AAPL", "JPM")
    assert dataset(tickers(app, "nvda", "SP500")).names == ("^GSPC", "NVDA")


def test_files_are_added_renamed_and_removed_and_each_step_is_undone():
    app = add(add(visit(start="2019-01-01"), Cola="KO", Bank="JPM"), SPX="SP500")
    assert dataset(app).names == ("SPX", "Cola", "Bank")
    checked(labelled(app.text_input, "Name of Cola").set_value("Coke"))
    assert address(app)["weights"] == "Coke:0.5,Bank:0.5"
    assert dataset(tickers(app, "SPX", "Coke", "XOM")).names == ("SPX", "Coke", "XOM")
    checked(labelled(undo(app).button, "Remove").click())
    assert dataset(app).names == ("SPX", "Bank")
    assert dataset(undo(undo(app))).names == ("SPX", "Cola", "Bank")


def test_kept_work_comes_back_and_a_link_wins_without_destroying_it():
    app = add(visit(start="2019-01-01", weights="Cola:0.7", volatility="gjr"), Cola="KO", SPX="SP500")
    files = told(app)["files"]
    change_work(app, scenarios=NAMED)
    text = record(checked(app), files)

    back = come_back(text, tau="0.05")
    assert dataset(back).fingerprint == dataset(app).fingerprint
    assert address(back) == address(app) | {"tau": "0.05"}
    assert work_of(back).scenarios == NAMED

    linked = tickers(come_back(text, assets="SP500,BAC", start="2019-01-01"), "SP500", "GE")
    assert record(linked, files) == text
    checked(labelled(linked.button, "Return to my work").click())
    assert address(linked) == address(app)

    weighted = come_back(text, data="file", weights="Cola:0.2")
    assert address(weighted)["weights"] == "Cola:0.2"
    assert told(weighted)["head"] is None


def test_a_record_of_version_2_opens_and_a_newer_one_is_left_alone():
    text = (ROOT / "tests" / "storage" / "kept-version-2.json").read_text(encoding="utf-8")
    app = come_back(text)
    assert dataset(app).names == ("Index", "Alpha")
    assert address(app)["weights"] == "Alpha:0.7"
    assert list(work_of(app).scenarios) == ["Tight"]
    newer = come_back(text.replace('"version": 2', '"version": 99'), start="2019-01-01")
    assert "newer TailViz" in newer.warning[0].value
    assert told(tickers(newer, "KO", "PG"))["head"] is None


def test_updates_that_are_too_large_to_keep_apart_are_kept_joined(monkeypatch):
    monkeypatch.setattr(kept, "MAX_KEPT_VALUES", len(PRICES))
    exports = [("KO.csv", each.to_csv().encode(), "text/csv") for each in (PRICES["KO"][:-5], PRICES["KO"])]
    app = checked(switch(visit(start="2019-01-01"), "Upload").file_uploader[0].set_value(exports))
    assert not app.warning
    assert dataset(come_back(record(app, told(app)["files"]))).returns.index[-1] == PRICES.index[-1]


def test_a_file_that_is_too_large_to_keep_says_so(monkeypatch):
    monkeypatch.setattr(kept, "MAX_KEPT_VALUES", len(PRICES))
    app = add(visit(start="2019-01-01"), Cola="KO", Bank="JPM")
    assert "Too large to keep in this browser: Bank.csv" in app.warning[0].value
    assert [name for name, _ in json.loads(told(app)["files"])["each"]] == ["Cola.csv"]


def test_two_tabs_keep_each_others_files():
    first = add(visit(start="2019-01-01"), Cola="KO")
    second = add(visit(start="2019-01-01"), Bank="JPM")
    message = {"text": record(first, told(first)["files"]), "stamp": "other", "filesStamp": "other"}
    second.session_state["keeping:keeper"].message = message
    assert dataset(checked(second)).names == ("Bank",)
    assert [name for name, _ in json.loads(told(second)["files"])["each"]] == ["Bank.csv", "Cola.csv"]


def from_another_tab(app, work, stamp="other"):
    text = f'{kept.head_text(work).rstrip()[:-1]},"files":{kept.files_text(work.files)}}}'
    app.session_state["keeping:keeper"].message = {"text": text, "stamp": stamp, "filesStamp": stamp}
    return checked(app)


def kept_portfolio(app):
    return kept.kept_work(record(app, "null")).portfolio


def positions(amount):
    return Portfolio.of_positions([Position("AAPL", amount, "2022-12-28", quantity=amount / 100)])


def test_a_rename_reaches_the_data_after_another_tab_added_a_file():
    other, app = add(visit(start="2019-01-01"), Bank="JPM"), add(visit(start="2019-01-01"), Cola="KO")
    checked(labelled(from_another_tab(app, work_of(other)).text_input, "Name of Cola").set_value("Coke"))
    assert (dataset(app).names, work_of(app).portfolio.weights) == (("Coke",), {"Coke": 1})


def test_an_idle_tab_does_not_write_over_the_positions_of_another():
    app = tickers(visit(start="2019-01-01"), "SP500", "AAPL")
    idle = work_of(app)
    assert kept_portfolio(from_another_tab(app, idle.holding(positions(500)))) == positions(500)
    assert kept_portfolio(from_another_tab(app, idle.holding(positions(700)), "later")) == positions(700)
    assert work_of(app).portfolio == idle.portfolio


def test_a_tab_is_not_displaced_by_its_own_earlier_positions():
    app = tickers(visit(start="2019-01-01"), "SP500", "AAPL")
    earlier = work_of(app).holding(positions(500))
    app.session_state["state:history"] = UndoHistory(earlier).edited("more", earlier.holding(positions(700)))
    assert kept_portfolio(from_another_tab(app, earlier)) == positions(700)


def test_positions_given_under_a_link_are_kept_and_the_work_that_they_replace_can_return():
    own = tickers(visit(start="2019-01-01", weights="KO:0.7,PG:0.2"), "KO", "PG")
    app = come_back(record(own, "null"), assets="SP500,AAPL", start="2019-01-01")
    change_work(app, portfolio=positions(500))
    assert kept_portfolio(checked(app)) == positions(500)
    assert any("no longer kept" in each.value for each in checked(app).caption)
    checked(labelled(app.button, "Return to my work").click())
    assert kept_portfolio(app).weights == {"KO": 0.7, "PG": 0.2}


def test_a_link_whose_download_fails_stays_whole_for_a_reload(yahoo):
    link = {"tickers": "NOPE,NADA", "set": "v_2_1:3", "weights": "NOPE:60,NADA:40", "value": "500"}
    app = visit(**link)
    assert work_of(app).data.problem
    assert address(app) == link | {"ask": "links"}


def test_another_ticker_keeps_the_dates_and_the_period_of_those_that_stay(yahoo):
    for symbol in ("KO", "PG", "JPM"):
        yahoo.add(symbol, sample_quotes().values.loc["2016":"2020", symbol])
    app = tickers(visit(tickers="KO,PG", start="2017-01-01", period="week"), "KO", "PG", "JPM")
    assert (dataset(app).names, dataset(app).period) == (("KO", "PG", "JPM"), "week")
    assert dataset(app).returns.index[0].year == 2017


@pytest.mark.parametrize(
    ("page", "link", "model"),
    [
        ("1_Data", {"set": "v_2_1:3"}, "lower-triangular"),
        ("1_Data", {"scenario": "one-factor", "pairs_model": "normal"}, "one-factor"),
        ("1_Data", {"scenario": "one-factor", "risk_model": "t"}, "t"),
        ("1_Data", {"model": "normal", "risk_model": "t"}, "normal"),
        ("6_Pairs", {"risk_model": "t", "pairs_model": "normal"}, "normal"),
    ],
)
def test_a_released_link_puts_its_model_in_force(page, link, model):
    assert address(visit(page, start="2020-01-01", **link))["model"] == model


def test_the_labs_own_model_leaves_the_one_in_force():
    app = visit("3_Tail_lab", start="2020-01-01")
    line = next(caption.value for caption in app.caption if "not today's Daily model" in caption.value)
    checked(labelled(app.selectbox, "Model").set_value("one-factor"))
    assert line in [caption.value for caption in app.caption]
    assert any("in force: Daily" in caption.value for caption in visit(**address(app)).caption)


def test_undo_takes_back_a_hedge_and_leaves_the_tickers_that_were_added_before():
    app = tickers(
        visit("7_Portfolio", start="2020-01-01", model="t", ask="hedge"), "SP500", "AAPL", "JPM", "KO", "PG"
    )
    unhedged = work_of(app)
    checked(next(each for each in app.button if each.label.startswith("Apply")).click())
    hedged = work_of(app)
    assert hedged.portfolio != unhedged.portfolio
    assert "hedge" in labelled(app.button, "Undo").help
    assert work_of(undo(app)) == unhedged
    assert "tickers" in labelled(app.button, "Undo").help
    assert work_of(checked(labelled(app.button, "Redo").click())) == hedged
