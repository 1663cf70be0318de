import json
from pathlib import Path

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.formats import money
from tailviz.interface.analysis import Analysis
from tailviz.models.registry import MODELS, family
from tailviz.presentation import risk_verdicts
from tailviz.risk.questions import HIDDEN_MARKET, Stress
from tailviz.work import ChosenData, Work
from tailviz.work.edits import with_assets

ROOT = Path(__file__).parents[2]
PORTFOLIO, SAVE = "pages/7_Portfolio.py", "pages/8_Save.py"
VERSION_1 = ROOT / "tests" / "storage" / "version-1.json"


def visit(page, **link):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=180).switch_page(page)
    app.query_params.update({"start": "2019-01-01", "models": "normal", **link})
    return checked(app)


def checked(step):
    app = step.run()
    assert not app.exception
    return app


def view(app):
    return json.loads(app.get("bidi_component")[0].proto.bytes)["view"]


def headline(app):
    return next(text.value for text in app.markdown if "tv-answer" in text.value)


def widget(elements, label):
    return next(element for element in elements if element.label == label)


def ask(app, question):
    return checked(widget(app.segmented_control, "Question").set_value(question))


def part(app, name):
    return checked(widget(ask(app, "protect").selectbox, "Show").set_value(name))


def tables(app):
    return [each.value for each in app.dataframe]


def holdings(app):
    return [row[:2] for row in view(app)["tables"][0]["rows"]]


def upload(app, content):
    return checked(app.file_uploader[0].set_value(("saved.json", content, "application/json")))


def test_a_link_carries_the_portfolio_the_stress_and_the_sliders():
    link = {"weights": "AAPL:0.9,JPM:-0.3", "value": "5000", "stress": "JPM", "fall": "3"}
    shown = view(visit(PORTFOLIO, scenario="one-factor", shift="0.5", **link))
    risk = (
        Analysis.fit(None, "one-factor", assets=["SP500", "AAPL", "JPM"], start="2019-01-01")
        .with_portfolio({"AAPL": 0.9, "JPM": -0.3}, 5000)
        .with_stress("JPM", fall=3)
        .with_scenario("moved", "one-factor", crash_shift=0.5)
        .risk()
    )
    for stat, column in zip(shown["stats"], ["var", "capped_shortfall", "stress_loss"], strict=False):
        assert stat["value"] == money(risk.loc["moved", column], "USD")
        assert f"{money(risk[column].diff()['moved'], 'USD', signed=True)} from before" in stat["detail"]
    assert "a short in JPM is unbounded" in shown["note"]


@pytest.mark.parametrize(
    "link",
    [
        {"weights": "AAPL:x"},
        {"value": "-1"},
        {"fall": "900"},
        {"stress": "Z"},
        {"risk_model": "clayton"},
        {"ask": "risk", "horizon": "99"},
    ],
)
def test_an_unusable_link_says_so_and_shows_the_example(link):
    app = visit(PORTFOLIO, **link)
    assert app.toast or app.warning
    assert "portfolio of 1,000,000" in view(app)["headline"]


def test_holdings_that_the_data_lacks_are_named_and_a_lone_asset_works():
    app = visit(PORTFOLIO, assets="AAPL", weights="JPM:1")
    assert "holds JPM" in app.warning[0].value
    assert holdings(app) == [["AAPL", "100.0"]]


def test_losing_one_holding_keeps_the_other_weights():
    app = visit(PORTFOLIO, risk_model="normal", weights="AAPL:0.7,KO:0.3")
    assert "lacks KO" in app.warning[0].value
    assert holdings(app) == [["AAPL", "70.0"]]


def test_a_model_that_has_seen_few_crashes_offers_a_stress_that_it_can_answer():
    app = visit(PORTFOLIO, risk_model="historical", start="2020-01-01")
    next(each for each in app.button if "in 20 instead" in each.label).click().run()
    assert "If SP500 has its worst day in 20, the" in view(app)["headline"]


def test_limits_and_dates_that_cannot_be_met_leave_the_controls_and_the_portfolio():
    app = visit(PORTFOLIO, risk_model="normal", tau="0.05", max_weight="0.3", replay="2008")
    assert "prices from 2019-01-02" in app.error[0].value
    assert "Bought on 19 Feb 2020" in headline(
        checked(widget(app.selectbox, "Crisis").set_value("2020 Covid crash"))
    )
    assert "Allow at least 50%" in part(app, "weights").error[0].value
    assert "knows nothing of returns" in headline(
        checked(widget(app.number_input, "Most in one asset (%)").set_value(55))
    )
    checked(widget(app.button, "Apply these weights").click())
    assert list(tables(app)[0].index) == ["Your portfolio", "Before least shortfall"]
    assert sorted(weight for _, weight in holdings(ask(app, "risk"))) == ["45.0", "55.0"]


def test_named_scenarios_compare_side_by_side_and_return_to_the_sliders():
    app = visit(PORTFOLIO, scenario="one-factor", links="1", figures="scenarios")
    moved = view(app)
    app.text_input[0].set_value("Tight")
    checked(widget(app.button, "Keep scenario").click())
    row = tables(app)[0].loc["Tight"]
    assert money(row["Loss under stress"], "USD") == moved["stats"][2]["value"]
    assert row["Stress vs fit"] > 0
    checked(widget(app.selectbox, "Model").set_value("normal"))
    assert "has no crash links" in view(app)["headline"]
    assert view(checked(widget(app.button, "Put on the sliders").click())) == moved
    assert not tables(checked(widget(app.button, "Remove").click()))


def test_a_damaged_file_replaces_nothing_and_a_good_one_serves_every_model():
    app = upload(visit(SAVE), VERSION_1.read_bytes()[:-500])
    assert "cut short" in app.error[0].value
    assert "SP500, AAPL and JPM" in headline(app)

    app = upload(app, VERSION_1.read_bytes())
    assert "Index, Alpha and Beta, with 2 holdings and 1 named scenario" in headline(app)
    assert "If Index falls 3% or more" in view(checked(app.switch_page(PORTFOLIO)))["headline"]
    table = tables(ask(app, "details"))[0]
    risk = Analysis.load(VERSION_1).risk()
    for name in MODELS.keys() & set(risk.index):
        assert table.loc[family(name).label, "Value at risk"] == pytest.approx(risk.loc[name, "var"])


def test_the_backtest_and_the_next_day_follow_the_refits():
    app = visit(PORTFOLIO, risk_model="normal", figures="backtest", refit_every="125", window="500")
    captions = " ".join(caption.value for caption in app.caption)
    assert "refitted every 125 days" in captions
    assert tables(app)[0].loc["Normal", "Expected"] == pytest.approx(2.52)
    assert any("fitted on 2021-01-05 to 2022-12-28" in each.value for each in ask(app, "risk").markdown)


@pytest.mark.parametrize(
    ("link", "opened", "words"),
    [
        ({"ask": "horizon"}, "risk", "in the 10 days after 28 Dec 2022"),
        ({"ask": "risk", "horizon": "5"}, "risk", "on the day after 28 Dec 2022"),
        ({"ask": "links", "risk_model": "one-factor"}, "risk", "If every crash link rose"),
        ({"ask": "hedge", "short": "1"}, "protect", "selling 10% short"),
        ({"ask": "weights"}, "protect", "within the assets held"),
        ({"ask": "compare"}, "protect", "SP500 alone"),
        ({"protect": "30%"}, "protect", "30%"),
    ],
)
def test_each_address_opens_its_content_with_a_date_and_a_verdict(link, opened, words):
    app = visit(PORTFOLIO, **{"risk_model": "normal", "tau": "0.05"} | link)
    sentence = view(app)["headline"] if opened == "risk" else headline(app)
    assert widget(app.segmented_control, "Question").value == opened
    for wanted in (words, "28 Dec 2022", "backtest"):
        assert wanted in sentence.replace("<strong>", "").replace("</strong>", "")


def test_the_figures_are_drawn_before_any_backtest(monkeypatch):
    def interrupt(*_):
        st.stop()

    monkeypatch.setattr("tailviz.analysis.pipeline.Pipeline.var_tested", interrupt)
    sentence = view(visit(PORTFOLIO, risk_model="normal", weights="AAPL:0.123"))["headline"]
    figures, verdict = sentence.split("\n")
    assert "loses more than" in figures
    assert verdict == risk_verdicts.PENDING


def test_a_small_holding_with_a_large_part_in_the_risk_is_listed():
    calm = ["KO", "PG", "JNJ", "PEP", "WMT", "MRK"]
    weights = ",".join(f"{name}:0.145" for name in calm) + ",AMD:0.13"
    app = visit(PORTFOLIO, risk_model="normal", assets=",".join(["SP500", *calm, "AMD"]), weights=weights)
    assert holdings(app)[0] == ["AMD", "13.0"]


def test_without_an_index_a_page_stresses_the_hidden_market_and_a_link_keeps_its_first_asset():
    def choosing(work, *assets):
        return with_assets(work, sample_quotes(), Selection(assets, start="2019-01-01"))

    stocks = choosing(Work(data=ChosenData.example()), "AAPL", "JPM")
    assert stocks.questions.stress.asset == HIDDEN_MARKET
    assert choosing(stocks, "AAPL", "JPM", "SP500").questions.stress == Stress()
    assert choosing(stocks.asking(stress=Stress("AAPL")), "AAPL", "KO").questions.stress.asset == "AAPL"
    link = {"assets": "AAPL,JPM", "market": "AAPL", "risk_model": "normal"}
    assert "If AAPL has its worst day" in view(visit(PORTFOLIO, **link))["headline"]
    assert (
        "If the market has its worst day" in view(visit(PORTFOLIO, stress=HIDDEN_MARKET, **link))["headline"]
    )


@pytest.mark.parametrize(("assets", "is_said"), [("KO,JPM", True), ("SP500,JPM", False)])
def test_details_say_where_a_stock_stands_in_for_the_market(assets, is_said):
    app = visit(PORTFOLIO, assets=assets, models="one-factor", risk_model="one-factor", ask="details")
    assert any("the first asset, KO, stands in" in each.value for each in app.caption) == is_said
