import json
import re
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from tailviz import Analysis
from tailviz.presentation.report.sections import pair_section

PAGE = Path(__file__).parents[2] / "pages" / "11_Crashes.py"


def visit(**link):
    app = AppTest.from_file(PAGE, default_timeout=120)
    app.query_params.update({"model": "daily", "start": "2017-01-01", **link})
    assert not app.run().exception
    return app


def view(app):
    panels = (json.loads(each.proto.bytes or "{}") for each in app.get("bidi_component"))
    return next(panel["view"] for panel in panels if "view" in panel)


def test_the_first_screen_needs_no_statistics_and_the_report_says_the_same():
    shown = view(visit())
    assert not re.search("τ|λ|residual|too bold", json.dumps(shown, ensure_ascii=False), re.IGNORECASE)
    analysis = Analysis.fit(assets=["SP500", "AAPL", "JPM"], models=["daily"], start="2017-01-01")
    assert shown["headline"] == pair_section(analysis._pipeline).answer
    cells, history = (chart["data"][0] for chart in shown["charts"])
    assert (cells["zmin"], cells["zmax"]) == (0, 100)
    assert f" {history['y'][-1]:.0f}% of the time" in shown["headline"]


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
    for part in ("pairs", "market", "method", "days"):
        assert not app.segmented_control(key="choice:closer").set_value(part).run().exception
        assert not app.error and not re.search(r"\bnan\b", " ".join(each.value for each in app.markdown))


def test_the_count_that_fit_gives_is_named_where_it_differs():
    link = {"first": "SP500", "second": "JPM", "start": "1990-01-01"}
    captions = " ".join(each.value for each in visit(**link).caption)
    fit = AppTest.from_file(PAGE.with_name("2_Fit.py"), default_timeout=120)
    fit.query_params.update(link | {"models": "normal"})
    there = re.search(r"\((\d+ of \d+)\)", " ".join(each.value for each in fit.run().markdown))[1]
    assert f"Fit and the Tail lab count {there}" in captions


def test_one_asset_gets_one_message():
    assert "takes two assets" in visit(assets="AAPL", model="normal").error[0].value
