import json
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset, Quotes
from tailviz.models.elliptical.normal import Normal
from tailviz.models.registry import MODELS, family
from tailviz.settings import Settings
from tailviz.ui.crashes.heatmap import MEASURES
from tailviz.work import ChosenData
from tests.backtesting import backtest
from tests.ui.visits import change_work, start_on

PAGES = {"Coverage": "4_Coverage.py", "Ranking": "5_Ranking.py", "Pairs": "6_Pairs.py"}
HOSTILE = ["<img src=x onerror=alert(1)>", "[x](http://127.0.0.1)", "%{x} $a$", "=1+1", "2020", "A & B", "B"]


def loaded(returns):
    quotes = Quotes(100 * np.exp(returns.cumsum() / 100), "a file")
    return ChosenData(quotes)


def open_page(title, returns, **link):
    app = AppTest.from_file(str(Path(__file__).parents[2] / "pages" / PAGES[title]), default_timeout=120)
    app.query_params.update(link)
    start_on(app, loaded(returns).quotes, link)
    return run(app)


def run(widget):
    app = widget.run()
    assert not app.exception
    return app


def text(app):
    return " ".join(each.value for each in (*app.markdown, *app.caption, *app.info, *app.warning, *app.error))


def figures(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def test_coverage_shows_every_model_and_follows_tau_and_confidence_without_a_refit(dataset, monkeypatch):
    names = [name for name in MODELS if family(name).unavailable(3) is None]
    app = open_page("Coverage", dataset.returns, models=",".join(names))
    assert app.dataframe[0].value["Model"].tolist() == [family(name).label for name in names]
    expected = backtest(loaded(dataset.returns).dataset, ["normal"], Settings(), 0.1).results["normal"]
    for name in names:
        monkeypatch.setattr(family(name).model, "fit_with", None)
    run(app.selectbox(key="choice:tau").set_value(0.1))
    cells = app.dataframe[0].value.iloc[0, 2:]
    assert [int(cell.split()[1]) for cell in cells] == expected.violations.tolist()
    run(app.selectbox(key="choice:confidence").set_value(0.99))
    assert "rejects above 6.63" in text(app)


def test_the_labs_scenario_gets_a_row_labelled_as_exploration(dataset):
    app = open_page(
        "Coverage", dataset.returns, models="one-factor", scenario="one-factor", shift="2", tau="0.1"
    )
    grid = app.dataframe[0].value
    assert grid["Model"].tolist() == ["One-factor", "Your scenario (exploration)"]
    assert grid.iloc[0, 2:].tolist() != grid.iloc[1, 2:].tolist()
    assert "exploration and not evidence" in text(app)


def test_a_short_test_period_is_said_on_the_page(dataset):
    assert "too short" in text(open_page("Coverage", dataset.returns, models="normal", tau="0.001"))


def test_ranking_walks_forward_over_the_same_days_and_draws_the_refits(dataset):
    app = open_page("Ranking", dataset.returns, models="normal,t")
    assert "200 test days" in text(app)
    run(app.selectbox(key="setting:refit_every").set_value(60))
    assert "200 test days" in text(app)
    assert "refitted every 60 days" in text(app)
    assert [(line["name"], len(set(line["y"]))) for line in figures(app)[2]["data"]] == [
        ("Normal", 4),
        ("Student t", 4),
    ]
    assert app.dataframe[0].value["Crash score"].is_monotonic_decreasing


def offers(app):
    return [button.key for button in app.button if button.key.startswith("next:")]


@pytest.mark.parametrize("title", ["Coverage", "Ranking"])
def test_a_fixed_split_that_mostly_fails_offers_refits(make_returns, title):
    steady = make_returns(1200, 3, seed=3)
    assert "next:refit:primary" not in offers(open_page(title, steady, models="t", tau="0.05"))
    # The assets are unrelated in training, and near twins on the test days.
    noise = np.random.default_rng(0).standard_normal((1200, 3))
    noise[900:] = noise[900:, :1] + 0.2 * noise[900:]
    app = open_page(title, steady * 0 + noise, models="t", tau="0.05")
    run(app.button(key="next:refit:primary").click())
    assert "refitted every 250 days on the last 1,000 days" in text(app)
    assert "next:refit:primary" not in offers(app)


def test_ranking_adds_the_challengers_that_serve_the_data(dataset, alter_family):
    for name in ("lower-triangular-shock", "one-factor-shock"):
        alter_family(name, assets=(1, 2))
    app = open_page("Ranking", dataset.returns, models="clayton")
    assert "next:portfolio" not in offers(app)
    run(app.button(key="next:challengers").click())
    ranked = app.dataframe[0].value["Model"].tolist()
    assert set(ranked) == {"Clayton copula", "DCC-t", "t copula", "Historical simulation"}
    assert "next:challengers" not in offers(app)
    assert (
        next(label for label in ranked if label != "Clayton copula") in app.button(key="next:portfolio").label
    )


def test_a_winner_without_crash_links_comes_with_the_best_model_that_has_them(dataset):
    # A sector that one factor cannot see.
    returns = dataset.returns.assign(A2=dataset.returns["A1"] + 0.3 * dataset.returns["A2"])
    app = open_page("Ranking", returns, models="t,one-factor", tau="0.05")
    ranked = app.dataframe[0].value["Model"].tolist()
    assert ranked == ["Student t", "One-factor"]
    assert app.button(key="next:portfolio").label == "Open Portfolio with the Student t model"
    assert app.button(key="next:what-if").label == "Raise crash links in the One-factor model (rank 2)"


def test_pairs_opens_on_the_pair_that_its_headline_names(make_returns):
    returns = make_returns(400, 4)
    returns["A3"] = returns["A2"] + returns["A3"]

    def open_pair(app):
        return tuple(box.value for box in app.selectbox if box.label in ("First asset", "Second asset"))

    app = open_page("Pairs", returns, pairs_model="normal")
    assert open_pair(app) == ("A2", "A3")
    assert "the most linked pair is A2 &amp; A3" in text(app)
    assert open_pair(run(app.selectbox(key="choice:second").set_value("A0"))) == ("A2", "A0")
    assert open_pair(run(app.selectbox(key="choice:find").set_value("A3"))) == ("A3", "A2")


def test_cancelled_work_shows_the_finished_models_and_resumes(make_returns):
    returns = make_returns(500, 2, seed=5)
    open_page("Ranking", returns, models="normal")
    app = open_page("Ranking", returns, models="normal")
    work = loaded(returns).dataset.fingerprint, Settings(), ("normal", "t"), 0.01, "down"
    app.session_state["progress:cancelled"] = work
    run(app.multiselect(key="results:models").set_value(["normal", "t"]))
    assert "Cancelled with 1 of 2 models finished" in text(app)
    assert app.dataframe[0].value["Model"].tolist() == ["Normal"]
    run(app.button(key="work:resume").click())
    assert len(app.dataframe[0].value) == 2


def test_a_failed_or_oversized_model_is_named_and_the_rest_are_shown(make_returns, monkeypatch, alter_family):
    def break_down(*args, **options):
        raise FloatingPointError("overflow")

    monkeypatch.setattr(Normal, "fit_with", break_down)
    alter_family("lower-triangular", assets=(1, 2))
    returns = make_returns(500, 3, seed=6)
    app = open_page("Coverage", returns, models="normal,t,lower-triangular")
    assert app.dataframe[0].value["Model"].tolist() == ["Student t"]
    assert "normal model could not be fitted" in text(app)
    assert "at most 2 assets" in text(app)
    assert "cannot serve this data" in text(open_page("Pairs", returns, pairs_model="lower-triangular"))


def test_search_narrows_the_map_and_the_list_to_one_assets_partners(make_returns):
    app = open_page("Pairs", make_returns(400, 24), pairs_model="normal")
    assert len(figures(app)[0]["data"][0]["x"]) == 24
    run(app.selectbox(key="choice:find").set_value("A7"))
    shown, listed = figures(app)[0]["data"][0]["x"], app.dataframe[0].value
    assert set(listed["First"]) == {"A7"}
    assert shown == ["A7", *listed["Second"][:19]]


@pytest.mark.parametrize(
    ("title", "link"),
    [
        ("Coverage", {}),
        ("Ranking", {"refit_every": "60"}),
        *(("Pairs", {"measure": measure, "corner": "down-up"}) for measure in MEASURES),
    ],
)
def test_hostile_names_stay_text(make_returns, title, link):
    returns = make_returns(400, len(HOSTILE)).set_axis(HOSTILE, axis=1)
    app = open_page(title, returns, models="normal,one-factor", first=HOSTILE[1], second=HOSTILE[0], **link)
    assert not app.error
    assert "<img" not in json.dumps(figures(app))
    assert "%{x} $a$" not in json.dumps(figures(app))
    assert "<img" not in " ".join(each.value for each in (*app.markdown, *app.subheader)).replace("\\<", "")


@pytest.mark.parametrize("title", PAGES)
def test_two_assets_work_and_one_says_what_to_do(dataset, title):
    two = open_page(title, dataset.returns.iloc[:, :2], models="normal,t")
    assert not two.error
    assert figures(two)
    one = open_page(title, dataset.returns.iloc[:, :1], models="normal,t")
    assert {"Ranking": "two assets or more", "Pairs": "Add another"}.get(
        title, "Add one on the Data page"
    ) in text(one)


def test_notes_on_bounds_stay_with_the_parameters(dataset):
    light_tails = dataset.returns.clip(-1, 1)
    assert "lower bound" in " ".join(
        map(str, backtest(Dataset(light_tails, "a file"), ["one-factor"], Settings()).fit_notes)
    )
    assert "lower bound" not in text(open_page("Coverage", light_tails, models="one-factor"))


@pytest.mark.parametrize("title", ["Coverage", "Ranking"])
def test_a_young_asset_leaves_the_models_untested(dataset, title):
    returns = dataset.returns.copy()
    returns.iloc[:-120, -1] = np.nan
    app = open_page(title, dataset.returns, models="normal,t")
    change_work(app, data=ChosenData(loaded(returns).quotes, Selection(extend=True)))
    sentence = next(each.value for each in run(app).markdown if "tv-answer" in each.value)
    assert "untested" in sentence and f"Leave out {returns.columns[-1]}" in sentence
    assert app.dataframe and not any("✓" in each.value.to_string() for each in app.dataframe)
