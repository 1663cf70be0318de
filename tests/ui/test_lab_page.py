import json

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from tailviz import Analysis
from tailviz.data.sample import sample_quotes
from tailviz.formats import share
from tailviz.models.paper.lower_triangular import LowerTriangular
from tailviz.models.paper.one_factor import COLUMN_LABELS, OneFactor
from tailviz.models.protocols import Moving
from tailviz.models.registry import MODELS, family
from tailviz.notes.fits import is_about_a_bound
from tailviz.pairs.sweep import PairQuestion
from tailviz.ui.lab.sliders import all_sliders, first_sweep, link_sliders
from tailviz.ui.launch import app_folder
from tests.ui.visits import work_of


def open_lab(**link):
    app = AppTest.from_file(str(app_folder() / "pages" / "3_Tail_lab.py"), default_timeout=180)
    app.query_params.update({"start": "2018-01-01", "show": "all", **link})
    app.run()
    assert not app.exception
    return app


def panel(app):
    return json.loads(app.get("bidi_component")[0].proto.bytes)


def choose(app, label, value):
    next(box for box in app.selectbox if box.label == label).set_value(value).run()


def keys(app):
    return [slider["key"] for slider in panel(app)["sliders"]]


def test_it_opens_on_the_pairs_link_and_shows_the_rest_in_one_click():
    app = open_lab(show="link", set="v_2_1:3")
    short = panel(app)["view"]
    assert keys(app) == ["sigma_2_1", "u_2_1", "v_2_1"]
    assert (len(short["charts"]), np.shape(short["tables"][0]["rows"])) == (2, (2, 6))

    full = panel(app.toggle(key="lab:show").set_value(True).run())["view"]
    assert (len(keys(app)), len(full["charts"]), np.shape(full["tables"][0]["rows"])) == (19, 3, (4, 10))
    assert full["headline"] == short["headline"]
    assert set(short["tables"][0]["rows"][1]) < set(full["tables"][0]["rows"][1])


def test_no_move_of_a_link_is_hidden():
    app = open_lab(show="link", set="v_3_3:3", shift="0.5", sweep="u_1_1")
    assert set(keys(app)[3:]) == {"v_3_3", "shift", "u_1_1"} and panel(app)["active"] == "u_1_1"


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("lower-triangular", "sigma_3_2 u_3_2 v_3_2"),
        ("lower-triangular-shared", "sigma_3_2 u_2_2 v_2_2"),
        ("one-factor", "sigma_3_1 u_3_1 v_3_1 v_2_1"),
        ("one-factor-t", "sigma_3_1"),
        ("daily", "sigma_3_1 u_3_1 v_3_1 v_2_1"),
    ],
)
def test_each_model_has_its_own_link_between_two_stocks(model, expected):
    assert keys(open_lab(show="link", scenario=model, first="JPM", second="AAPL")) == expected.split()


def test_without_an_index_todays_market_is_hidden_and_no_stock_is_called_the_market():
    assets = ["KO", "PEP", "JPM"]
    data = panel(open_lab(assets=",".join(assets), scenario="daily", set="v_2_1:2.5,v_1_0:2"))
    groups = {slider["key"]: slider["group"] for slider in data["sliders"]}
    assert groups["v_2_1"] == "The hidden market's shock on PEP" and data["active"] == "v_2_1"
    assert (groups["v_1_0"], groups["v_2_0"]) == ("KO's own shock", "KO's shock on PEP")
    today = Analysis.fit(assets=assets, models=["daily"], start="2018-01-01").forecast()
    expected = [
        each.tail_dependence(0, 1, 0.01) for each in (today, today.adjusted({"v_2_1": 2.5, "v_1_0": 2}))
    ]
    assert [row[2] for row in data["view"]["tables"][0]["rows"][:2]] == list(map(share, expected))


def test_every_model_with_knobs_has_a_lab_and_keeps_its_own_moves():
    app = open_lab(scenario="lower-triangular", set="v_2_1:3")
    for name in reversed([name for name in MODELS if family(name).has_knobs]):
        if issubclass(family(name).model, Moving):
            continue
        choose(app, "Model", name)
        data = panel(app)
        fitted, scenario, *others = data["view"]["tables"][0]["rows"]
        assert [row[0] for row in others] == ["SP500 & JPM", "AAPL & JPM"]
        assert len(data["view"]["charts"]) == 3
        assert ("shift" in data["values"]) == family(name).has_crash_links
        assert ("s" in data["values"]) == name.endswith("shock")
        assert (fitted[2:] == scenario[2:]) == (name != "lower-triangular")
    assert data["values"]["v_2_1"] == 3


def test_a_link_keeps_what_it_can_and_names_the_rest():
    app = open_lab(
        scenario="one-factor", set="v_2_1:2.5,v_9_1:2,u_2_1:99,v_3_1:nan", tau="soon", shift="0.25"
    )
    moved = {
        each["key"] for each in panel(app)["sliders"] if each["value"] != panel(app)["values"][each["key"]]
    }
    assert moved == {"v_2_1", "shift"}
    told = " ".join(toast.value for toast in app.toast).replace("\\", "")
    assert all(name in told for name in ("v_9_1", "u_2_1", "v_3_1", "soon"))


def test_freeing_the_variance_widens_the_asset_but_leaves_tail_dependence():
    def state(app):
        view = panel(app)["view"]
        return view["tables"][0]["rows"][1][1], view["charts"][2]["layout"]["shapes"][0]["y0"]

    app = open_lab(example="paper", example_set="v_2_1:3", tau="0.01")
    kept, kept_edge = state(app)
    free, free_edge = state(app.toggle(key="lab:moments").set_value(False).run())
    assert free == kept and free_edge < kept_edge < 0
    assert "example_moments" in app.query_params


def test_choosing_the_other_asset_swaps_the_pair():
    app = open_lab()
    choose(app, "First asset", "AAPL")
    assert "On AAPL's worst day in 100, SP500 " in panel(app)["view"]["headline"]


def test_linked_moves_without_a_model_move_the_usual_one():
    assert panel(open_lab(set="v_2_1:3"))["values"]["v_2_1"] == 3


def test_a_linked_asset_that_the_data_lacks_is_named():
    app = open_lab(first="NOPE")
    assert "NOPE" in app.toast[0].value
    assert app.selectbox(key="choice:first").value == "SP500"


def test_a_scenarios_headline_sets_both_measures_against_their_start():
    headline = panel(open_lab(example="paper", example_set="v_2_1:3"))["view"]["headline"]
    assert "87% of the time, against 4.0% in the example. The correlation is 0.57, against 0.45" in headline


def test_under_a_negative_loading_the_lab_opens_on_the_link_that_moves_the_corner():
    model = LowerTriangular([0, 0], [[1, 0], [-1, 1]], np.ones((2, 2)), np.ones((2, 2)))
    for corner in ("down-up", "up-down"):
        question = PairQuestion(0, 1, 0.01, corner)
        moved = model.adjusted({first_sweep(model, question): 3})
        assert moved.tail_dependence(0, 1, 0.01, corner) > model.tail_dependence(0, 1, 0.01, corner) + 0.2


def test_sliders_show_what_all_crash_links_up_adds_to_them():
    view = panel(open_lab(example="paper", example_set="sigma_3_2:-1", example_shift="0.5"))["view"]
    assert view["offsets"] == {"v_2_1": 0.5, "v_3_1": 0.5, "u_3_2": 0.5}
    assert view["charts"][0]["data"][-1]["x"] == [2.0]


def test_the_first_screen_leads_with_the_count_and_has_one_figure_for_a_normal():
    view = panel(open_lab())["view"]
    assert view["headline"].startswith("On SP500's worst day in 100, AAPL also had one")
    assert json.dumps([view["headline"], view["tables"], view["note"]]).count("normal") == 1


def test_a_limit_far_from_the_labs_figure_says_where_it_holds():
    view = panel(open_lab(example="paper", example_set="v_2_1:1.51"))["view"]
    assert "Only for far rarer moves" in view["note"] and "a limit of 100%" in view["note"]
    assert "100%" not in json.dumps(view["tables"])


def test_a_bound_is_noted_under_its_slider():
    # These moves have no lower tail.
    model = LowerTriangular.fit(np.random.default_rng(0).exponential(size=(500, 2)))
    sliders = all_sliders(model, PairQuestion(0, 1, 0.01, "down"), ())
    noted = [slider.key for slider in sliders if "lower bound" in slider.note]
    assert noted == [slider.key for slider in sliders if slider.value == 1] != []
    assert model.findings and all(map(is_about_a_bound, model.findings))


def test_the_lab_names_its_fixed_fit_and_can_start_from_todays_forecast():
    app = open_lab(set="v_2_1:3")
    note = panel(app)["view"]["note"]
    assert "Lower-triangular" in note and "Sep 2021" in note and "Crashes" in note
    for start in ("today", "none"):
        assert panel(app.segmented_control[0].set_value(start).run())["values"]["v_2_1"] == 3

    app = open_lab(example="today")
    view, prices = panel(app)["view"], sample_quotes().values.loc["2018":, ["SP500", "AAPL", "JPM"]]
    name = app.selectbox(key="lab:model:today").value
    forecast = Analysis.fit(prices, [name]).forecast(name).tail_dependence("SP500", "AAPL", 0.01)
    assert (
        view["headline"].startswith("In the forecast for the day after 28 Dec 2022")
        and share(forecast) in view["headline"]
    )
    assert (
        "to 2022-12-28" in view["tables"][0]["caption"] and "Violations" not in view["tables"][0]["columns"]
    )


def test_the_daily_models_scenario_starts_from_today_and_gives_way_to_the_fixed_fit():
    app = open_lab(scenario="daily", shift="0.5")
    assert "in the forecast for the day after 28 Dec 2022" in panel(app)["view"]["headline"]
    assert panel(app.segmented_control[0].set_value("none").run())["values"]["shift"] == 0
    assert app.selectbox(key="lab:model:none").value == "lower-triangular"
    assert panel(app.segmented_control[0].set_value("today").run())["values"]["shift"] == 0.5


def test_a_look_at_today_leaves_the_scenario_that_coverage_tests():
    app = open_lab(scenario="lower-triangular", set="v_2_1:3")
    app.segmented_control[0].set_value("today").run()
    assert {"scenario", "set"} <= set(app.query_params)
    assert work_of(app).sliders[0].scenario.values == (("v_2_1", 3),)


def test_one_asset_is_told_to_add_another():
    assert "Add one on the Data page" in open_lab(assets="AAPL").error[0].value


@pytest.mark.parametrize(("corner", "swept"), [("down", "v_400_1"), ("up-down", "u_400_1")])
def test_a_universe_gets_sliders_for_the_pair_and_for_what_was_moved(corner, swept):
    model = OneFactor(pd.DataFrame(np.ones((422, len(COLUMN_LABELS))), columns=list(COLUMN_LABELS)))
    question = PairQuestion(399, 7, 0.01, corner)
    sliders = all_sliders(model, question, {"v_50_1"})
    pair = [f"{kind}_{i}_{j}" for i in (400, 8) for j in (1, i) for kind in ("sigma", "u", "v")]
    assert [slider.key for slider in sliders] == ["shift", *pair, "v_50_1"]
    assert first_sweep(model, question) == swept
    link = [slider.key for slider in link_sliders(model, question, {"v_50_1"})]
    assert link == ["sigma_400_1", "u_400_1", "v_400_1", "v_8_1", "v_50_1"]
