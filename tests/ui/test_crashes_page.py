import json
import re
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from tailviz import Analysis, TailVizError
from tailviz.analysis import fit_steps
from tailviz.data.tables import Quotes
from tailviz.presentation.report.sections import crash_sections
from tests.ui.visits import start_on

PAGES = Path(__file__).parents[2] / "pages"


def visit(page="11_Crashes.py", **link):
    app = AppTest.from_file(PAGES / page, default_timeout=120)
    app.query_params.update({"model": "daily", "start": "2017-01-01", **link})
    assert not app.run().exception
    return app


def text(app):
    return " ".join(each.value for each in (*app.markdown, *app.caption))


def view(app):
    panels = (json.loads(each.proto.bytes or "{}") for each in app.get("bidi_component"))
    return next(panel["view"] for panel in panels if "view" in panel)


def test_the_first_screen_needs_no_statistics_and_the_report_says_the_same():
    shown = view(visit())
    assert not re.search("τ|λ|residual|too bold", json.dumps(shown, ensure_ascii=False), re.IGNORECASE)
    analysis = Analysis.fit(assets=["SP500", "AAPL", "JPM"], models=["daily"], start="2017-01-01")
    in_report = crash_sections(analysis._pipeline)[0].answer
    assert in_report.startswith(shown["headline"].partition(" Such forecasts")[0])
    assert shown["stats"][0]["value"].lower() in in_report
    cells, history = (chart["data"][0] for chart in shown["charts"])
    assert (cells["zmin"], cells["zmax"]) == (0, 100)
    assert history["y"][-1] == pytest.approx(100 * analysis.crashes()["now"][0], abs=0.05)
    assert f"about {round(history['y'][-1], -1):.0f}% of the time" in shown["headline"]


def test_a_link_opens_a_pair_on_a_date():
    shown = view(visit(first="JPM", second="AAPL", on="2020-03-14"))
    assert re.match(r"On 1[678] Mar 2020, had JPM crashed, AAPL would have", shown["headline"])
    assert "in sample" in shown["note"]


def test_a_date_outside_the_history_is_named():
    app = visit(on="1987-10-19")
    assert "1987-10-19" in app.toast[0].value.replace("\\", "") and view(app)["headline"].startswith("When")


@pytest.mark.parametrize(
    "link", [{}, {"period": "week", "tau": "0.001", "assets": "KO,PEP"}, {"model": "clayton", "tau": "0.1"}]
)
def test_every_closer_look_opens(link):
    app = visit(**link)
    for part in ("record", "pairs", "losses", "days", "method", "overview"):
        assert not app.segmented_control(key="choice:closer").set_value(part).run().exception
        assert not app.error and not re.search(r"\bnan\b", " ".join(each.value for each in app.markdown))


@pytest.mark.parametrize("settings", [{"model": "daily"}, {"model": "t", "window": "500"}])
def test_every_page_gives_the_same_count(settings):
    link = {"first": "SP500", "second": "JPM", "tau": "0.05", "models": "normal", **settings}
    counted = view(visit(**link))["stats"][1]["value"]
    assert re.fullmatch(r"\d+ of 75", counted)
    assert f"({counted})" in text(visit("2_Fit.py", **link))
    assert f"({counted})" in json.dumps(view(visit("3_Tail_lab.py", **link)))
    pairs = visit("6_Pairs.py", **link).dataframe[0].value.set_index(["First", "Second"])
    assert "{Shared:.0f} of {Crashes:.0f}".format(**pairs.loc["SP500", "JPM"]) == counted


def test_without_an_index_the_crash_is_the_markets_but_a_released_link_keeps_the_first_assets():
    link = {"assets": "AAPL,JPM,XOM", "loser": "JPM"}
    app = visit(**link, closer="losses")
    assert "If the market crashes" in text(app)
    assert set(app.dataframe[0].value.index) == {"AAPL", "JPM", "XOM"}
    assert "If AAPL crashes" in text(visit(**link, closer="market"))
    assert "If SP500 crashes" in text(visit(closer="losses"))


def test_different_closing_hours_are_counted_within_a_day_and_weekly_returns_are_offered(make_returns):
    returns = make_returns(1200, 2)
    returns["Tokyo"] = returns["A0"].shift(fill_value=0) + 0.5 * make_returns(1200, 1, seed=9)["A0"]
    app = AppTest.from_file(PAGES / "11_Crashes.py", default_timeout=120)
    start_on(app, Quotes(100 * np.exp(returns.cumsum() / 100), "a file"), {"model": "normal", "tau": "0.05"})
    same_day, nearby = re.search(r"shared (\d+) on the same day, and (\d+) within", text(app.run())).groups()
    assert int(nearby) > 3 * int(same_day)
    assert "Tokyo" not in json.dumps(view(app)["stats"])
    next(button for button in app.button if button.label == "Use weekly returns").click().run()
    assert "the week after" in view(app)["headline"]
    assert "different hours" not in text(app)


def test_the_forecast_stays_when_the_history_fails(monkeypatch):
    def fail(*_):
        raise TailVizError("The backtest broke down.")

    monkeypatch.setattr(fit_steps, "with_history", fail)
    app = visit(model="normal", start="2019-06-01")
    assert "crashes too about" in view(app)["headline"]
    assert view(app)["stats"][0]["value"] == "Still to come"
    assert "broke down" in app.error[0].value


def test_one_asset_gets_one_message():
    assert "takes two assets" in visit(assets="AAPL", model="normal").error[0].value


def test_without_a_hedge_no_holding_is_recommended_ahead_of_protection():
    hedge = view(visit())["stats"][-1]
    assert (hedge["label"], hedge["value"]) == ("Hedge", "None")
