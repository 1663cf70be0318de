import json

import pytest

from tailviz import Analysis
from tailviz.cli import main

ASSETS = ["SP500", "AAPL", "JPM"]
ASKED = ["crashes", "--assets", *ASSETS, "--start", "2015-01-01", "--tau", "0.05"]


def test_the_json_holds_the_figures_that_python_gives(capsys):
    assert main([*ASKED, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    analysis = Analysis.fit(assets=ASSETS, models=["daily"], start="2015-01-01", tau=0.05)
    assert (printed["model"], printed["last_date"]) == ("daily", "2022-12-28")
    for name, table in (("pairs", analysis.crashes()), ("reliability", analysis.reliability())):
        assert [{key: row[key] for key in table} for row in printed[name]] == table.to_dict("records")
    top, record = printed["pairs"][0], printed["record"]
    assert printed["pair"] == [top["a"], top["b"]]
    assert record in printed["reliability"] and record["from"] <= top["now"] < record["to"]
    tested = analysis.reliability(test_only=True)["crashes"].sum() / analysis.reliability()["crashes"].sum()
    assert tested == pytest.approx(0.25, abs=0.08)


def test_a_saved_analysis_gives_the_same_text(capsys, tmp_path):
    saved = str(tmp_path / "analysis.json")
    assert main([*ASKED, "--model", "t", "--save", saved]) == 0
    first = capsys.readouterr().out
    assert main(["crashes", "--load", saved]) == 0
    assert capsys.readouterr().out == first
    assert "28 Dec 2022" in " ".join(first.split())


def test_too_rare_a_crash_gives_nulls_and_no_verdict(capsys):
    assert main([*ASKED[:5], "--start", "2021-06-01", "--model", "t", "--tau", "0.001", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["pairs"][0]["counted"] is None
    assert printed["record"]["verdict"] == "too few crashes"


@pytest.mark.parametrize(
    "flags", [["--assets", "KO"], ["--tau", "0.9"], ["--model", "t,normal"], ["--model", "nonsense"]]
)
def test_bad_input_gets_one_line(capsys, flags):
    assert main(["crashes", "--start", "2020-01-01", *flags]) == 2
    assert capsys.readouterr().err.splitlines()[-1].startswith("tailviz: ")
