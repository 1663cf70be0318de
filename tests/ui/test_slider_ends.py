"""A drag draws every position of a slider, so its ends must give a view or a reason."""

import json
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from tailviz.presentation.view import Values
from tailviz.ui.live import wire

ROOT = Path(__file__).parents[2]
PORTFOLIO, LAB = "pages/7_Portfolio.py", "pages/3_Tail_lab.py"


@pytest.mark.parametrize(
    ("page", "link"),
    [
        (PORTFOLIO, {}),
        (PORTFOLIO, {"assets": "SP500,AAPL,JPM,KO", "weights": "AAPL:0.9,JPM:-0.3"}),
        (PORTFOLIO, {"weights": "AAPL:1", "stress": "AAPL"}),
        (PORTFOLIO, {"ask": "links"}),
        (LAB, {"show": "all"}),
        (LAB, {"example": "today", "show": "all"}),
        ("pages/11_Crashes.py", {}),
    ],
)
def test_each_slider_can_go_to_both_ends(page, link, monkeypatch):
    draws, frame = [], wire.frame
    monkeypatch.setattr(wire, "frame", lambda draw, values: draws.append(draw) or frame(draw, values))
    app = AppTest.from_file(ROOT / "app.py", default_timeout=180).switch_page(page)
    app.query_params.update({"start": "2019-01-01", **link})
    assert not app.run().exception
    panel = json.loads(app.get("bidi_component")[0].proto.bytes)
    assert panel["sliders"]
    for end in ("low", "high"):
        ends = {slider["key"]: slider[end] for slider in panel["sliders"]}
        for moves in [ends, *({key: value} for key, value in ends.items())]:
            shown = json.loads(
                wire.encode(frame(draws[-1], Values(panel["values"] | moves, next(iter(moves)))))
            )
            assert shown.get("error") or shown["view"]["headline"]
