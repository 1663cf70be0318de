import json
from itertools import product
from pathlib import Path

import pytest
from curl_cffi.requests.exceptions import DNSError
from streamlit.testing.v1 import AppTest

from tailviz.paper.study import TICKERS
from tailviz.ui.learn.steps import STEPS
from tailviz.ui.live import Values
from tailviz.ui.reproduce.results import RESULTS
from tests.fake_yahoo import yahoo as yahoo
from tests.paper.prices import renamed_sample

PAGES = Path(__file__).parents[2] / "pages"


def visit(script, **link):
    app = AppTest.from_file(PAGES / script, default_timeout=120)
    app.query_params.update(link)
    assert not app.run().exception
    return app


def words(app):
    return " ".join(each.value for each in (*app.markdown, *app.caption, *app.warning, *app.error))


def headline(app):
    return json.loads(app.get("bidi_component")[0].proto.bytes)["view"]["headline"]


def send(app, prices):
    app.file_uploader[0].set_value([("prices.csv", prices.to_csv().encode(), "text/csv")]).run()
    assert not app.exception


def test_next_walks_through_the_steps():
    app, titles = visit("9_Learn.py"), []
    assert app.button(key="learn:Previous").disabled
    for _ in STEPS:
        assert not app.exception and headline(app) and app.latex
        titles.append(app.title[0].value)
        if not app.button(key="learn:Next").disabled:
            app.button(key="learn:Next").click().run()
    assert titles == [step.title for step in STEPS.values()]
    assert (len(titles), titles[0]) == (8, STEPS["counting"].title)


def test_a_released_link_without_a_step_opens_on_g():
    app = visit("9_Learn.py", bend="v:3")
    assert app.title[0].value == "How g bends a normal"
    assert (
        app.segmented_control(key="choice:step")
        .set_value("counting")
        .run()
        .title[0]
        .value.startswith("Count")
    )


def test_the_address_holds_only_this_steps_sliders_and_the_others_wait():
    app = visit("9_Learn.py", step="shocks", shocks="v:3", levers="v_2_1:3")
    assert app.query_params.keys() == {"step", "shocks"}
    app.button(key="learn:Previous").click().run()
    assert app.query_params.keys() == {"step", "levers"}
    assert "from 4.0% to 87%" in headline(app)


def test_a_link_opens_a_step_with_its_sliders():
    app = visit("9_Learn.py", step="levers", levers="v_2_1:3")
    assert "from 0.45 to 0.57, crashing together from 4.0% to 87%" in headline(app)


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_every_end_of_the_sliders_gives_a_sentence_and_a_figure(step):
    for ends in product(*((slider.low, slider.high) for slider in step.sliders)):
        view = step.draw(Values({slider.key: end for slider, end in zip(step.sliders, ends, strict=True)}))
        assert view.charts
        assert "–" not in view.headline and "nan" not in view.headline


def test_reproduce_opens_on_the_recorded_verdicts_and_says_so():
    text = words(visit("10_Reproduce.py"))
    assert "Of 16 claims, 9 hold" in text and "recorded" in text and "carry over" not in text


@pytest.mark.parametrize("link", [{"result": "figure-1"}, {"prices": "yahoo"}])
def test_released_links_open_on_figure_1(link):
    app = visit("10_Reproduce.py", **link)
    assert len(app.get("plotly_chart")) == 4
    assert "the ranges are ours" in words(app)


def test_an_upload_serves_every_result_and_outlives_a_bad_one(few_draws):
    app = visit("10_Reproduce.py", result="table-1", prices="file")
    assert not app.dataframe
    send(app, renamed_sample("2016"))
    next(button for button in app.button if button.label == "Remove").click().run()
    send(app, renamed_sample()[["KO", "PG"]])
    assert "The prices lack AAPL" in words(app)
    assert app.dataframe[-1].value.loc[0, "Published 1 & 2"] == "1.16 (19/24)"
    for result in RESULTS:
        assert not app.segmented_control(key="choice:result").set_value(result).run().exception
        assert "Our rule" in words(app)
    assert "not the paper's. Of its 11 claims about prices" in words(app)
    assert words(app).count("On the paper's own data") == 11


def test_the_sample_never_stands_in_for_a_failed_download(yahoo):
    yahoo.trouble = dict.fromkeys(["^GSPC", *TICKERS], DNSError("no network"))
    app = visit("10_Reproduce.py", result="table-2", prices="yahoo")
    assert yahoo.asked == []
    next(button for button in app.button if "Yahoo" in button.label).click().run()
    assert app.error and not app.exception and not app.dataframe
