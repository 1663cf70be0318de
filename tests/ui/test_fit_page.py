import base64
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.models.options import FitOptions
from tailviz.models.registry import MODELS, family
from tailviz.work import ChosenData
from tests.ui.visits import change_work, start_on, work_of

PAGE = str(Path(__file__).parents[2] / "pages" / "2_Fit.py")
DETAILS = ("samples", "quantiles", "parameters", "order")
NAMES = list(sample_quotes().values.columns)


def open_page(prices=None, **link):
    app = AppTest.from_file(PAGE, default_timeout=120)
    app.query_params.update({"start": "2019-01-01"} | link)
    if prices is not None:
        start_on(app, Quotes(prices, "a file"), link)
    return run(app)


def run(widget):
    app = widget.run()
    assert not app.exception
    assert not app.error
    return app


def text(app):
    return " ".join(element.value for element in (*app.markdown, *app.caption, *app.info, *app.warning))


def traces(app, chart=0):
    return json.loads(app.get("plotly_chart")[chart].proto.spec)["data"]


def test_first_screen_counts_the_days_and_draws_every_model_over_them():
    available = [name for name in MODELS if family(name).unavailable(3) is None]
    app = open_page(models=",".join(available), first="AAPL", second="JPM")
    labels = [family(name).label for name in available if not family(name).moves]
    assert "On AAPL's worst day in 100, JPM also had one" in text(app)
    assert "rests on an argument, not a proof" in text(app)
    assert {*labels, "Counted", "Its 95% band"} <= {trace["name"] for trace in traces(app)}
    assert app.dataframe[0].value.index.tolist() == labels
    clouds = json.loads(app.get("bidi_component")[0].proto.bytes)["view"]["charts"]
    assert [cloud["title"] for cloud in clouds] == ["The data", *labels]
    run(app.segmented_control(key="choice:detail").set_value("parameters"))
    for name in available:
        run(app.selectbox(key="choice:inspect").set_value(name))
        assert len(app.dataframe) > 1


def test_counting_on_test_days_changes_the_count_and_no_fit():
    app = open_page(models="t", tau="0.1")
    before = app.dataframe[0].value
    assert "of 100)" in text(app)
    run(app.selectbox(key="choice:days").set_value("test"))
    assert "of 25)" in text(app)
    pd.testing.assert_frame_equal(app.dataframe[0].value, before)


def test_estimator_and_expert_options_refit_and_travel_in_the_link():
    app = open_page(models="one-factor", detail="parameters")
    assert "the error of the GARCH step is left out" in text(app)
    assert "Test of u = v" in text(app)
    by_likelihood = app.dataframe[1].value
    run(app.selectbox(key="setting:method").set_value("paper"))
    assert "need the maximum likelihood estimator" in text(app)
    assert not app.dataframe[1].value.equals(by_likelihood)
    run(app.selectbox(key="setting:levels").set_value(21))
    run(app.number_input(key="setting:constant_a").set_value(5))
    run(app.number_input(key="setting:latent_df").set_value(12))
    assert work_of(app).settings.fit == FitOptions(method="paper", constant_a=5, latent_df=12, levels=21)
    assert {"method", "levels", "constant_a", "latent_df"} <= set(app.query_params)
    assert "correlation is undefined" in text(app)


def test_other_orders_are_fitted_on_request_and_follow_the_pair():
    app = open_page(models="lower-triangular", detail="order")
    assert len(app.dataframe) == 1
    run(app.button(key="fit:reorder:lower-triangular").click())
    run(app.selectbox(key="choice:second").set_value("JPM"))
    assert "Over 6 orders, λ(τ) for SP500 and JPM" in text(app)
    assert app.dataframe[1].value["λ(τ)"][0] == app.dataframe[0].value.iloc[0, 0]
    run(app.selectbox(key="setting:method").set_value("paper"))
    assert len(app.dataframe) == 1


def test_many_assets_get_heatmaps_and_later_pairs_state_their_error():
    link = {"models": "lower-triangular", "detail": "parameters", "first": NAMES[5], "second": NAMES[6]}
    app = open_page(assets=",".join(NAMES[:7]), **link)
    assert traces(app, 1)[0]["type"] == "heatmap"
    assert 0 < app.dataframe[0].value["± error"].item() < 0.02
    assert "Of all 21 pairs" in text(app)


def test_one_asset_shows_its_own_tails():
    app = open_page(assets="KO")
    assert "takes two assets" in text(app)
    assert "Normal" in {trace.get("name") for trace in traces(app)}


@pytest.mark.parametrize("detail", DETAILS)
def test_names_stay_text(detail):
    prices = sample_quotes().values.iloc[-600:, :3].set_axis(["<b>A</b>", "![x](y)", "=1+1"], axis=1)
    app = open_page(prices, models="clayton,lower-triangular", detail=detail)
    assert "&lt;b&gt;A&lt;/b&gt;'s worst" in text(app)
    assert not any("<b>" in json.dumps(json.loads(chart.proto.spec)) for chart in app.get("plotly_chart"))


def test_a_model_that_cannot_be_fitted_leaves_the_others():
    steps = np.random.default_rng(0).standard_t(5, (160, 125)) / 100
    prices = pd.DataFrame(np.exp(steps.cumsum(axis=0)), pd.bdate_range("2020", periods=160)).add_prefix("S")
    app = open_page(prices, models="normal,historical")
    assert "Normal is left out" in text(app)
    assert app.dataframe[0].value.index.tolist() == ["Historical simulation"]


@pytest.mark.parametrize(("days", "real"), [("all", 400), ("training", 300)])
def test_a_young_assets_estimated_days_are_neither_counted_nor_drawn(days, real):
    prices = sample_quotes().values.iloc[-1201:, :3].copy()
    prices.iloc[:-401, 1] = np.nan
    app = open_page(prices, models="normal", tau="0.05", days=days)
    change_work(app, data=ChosenData(Quotes(prices, "a file"), Selection(extend=True)))
    assert len(work_of(run(app)).data.dataset.returns) == 1200
    assert f" of {real // 20})" in text(app)
    cloud = json.loads(app.get("bidi_component")[0].proto.bytes)["view"]["charts"][0]["data"][0]
    points = np.frombuffer(base64.b64decode(cloud["y"]["bdata"]), np.float32)
    assert np.isfinite(points).sum() == len(points) == real
