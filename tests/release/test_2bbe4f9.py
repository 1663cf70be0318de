"""What commit 2bbe4f9 promised. The folder beside this file was written by that commit: never edit it."""

import gzip
import json
import shlex
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from tailviz import Analysis
from tailviz.cli import main
from tests.release.observing import json_fields

ROOT = Path(__file__).parents[2]
RELEASE = Path(__file__).with_name("2bbe4f9")
PROMISES = json.loads((RELEASE / "promises.json").read_text("utf-8"))
DATA = ["--assets", "SP500", "AAPL", "JPM", "--start", "2019-01-01", "--models", "t", "one-factor", "--json"]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name):
    Path("saved.json").write_bytes(gzip.decompress((RELEASE / f"{name}.json.gz").read_bytes()))
    return "saved.json"


def printed_json(capsys, *arguments):
    assert main(arguments) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("code", PROMISES["python"], ids=range(len(PROMISES["python"])))
def test_python_examples_run(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out


def test_command_examples_run(capsys):
    assert len(PROMISES["commands"]) == 5
    for line in PROMISES["commands"]:
        assert main(shlex.split(line)[1:]) == 0
        assert capsys.readouterr().out


@pytest.mark.parametrize("command", PROMISES["flags"])
def test_flags_stay(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(PROMISES["flags"][command]) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_backtest_json_keeps_its_fields_and_the_fixed_splits_numbers(capsys):
    now, then = printed_json(capsys, "backtest", *DATA), PROMISES["backtest"]
    assert json_fields(then) <= json_fields(now)
    for name, model in then["models"].items():
        assert now["models"][name]["log_score"] == pytest.approx(model["log_score"], abs=1e-4)
        for pair, old in zip(now["models"][name]["pairs"], model["pairs"], strict=True):
            for key, value in old.items():
                assert pair[key] == (pytest.approx(value, rel=1e-3) if isinstance(value, float) else value)


def test_risk_json_keeps_its_fields(capsys):
    assert json_fields(PROMISES["risk"]) <= json_fields(
        printed_json(capsys, "risk", *DATA, "--crash-shift", "0.5")
    )


def test_tables_keep_their_columns_and_risk_stays_numeric():
    analysis = Analysis.load(saved("scenarios"))
    for table, columns in PROMISES["columns"].items():
        found = getattr(analysis, table)(*["one-factor"] * (table == "contributions"))
        assert set(columns) <= set(found)
    assert (analysis.risk() / 1000).shape == analysis.risk().shape
    assert analysis.stress("Tighter").asset == "AAPL"


@pytest.mark.parametrize("name", PROMISES["saved"])
def test_saved_analyses_open_whole_and_survive_another_save(name):
    then = PROMISES["saved"][name]
    if name == "every-model":
        pytest.importorskip("pyvinecopulib")
    opened = Analysis.load(saved(name))
    opened.save("again.json")
    for analysis in (opened, Analysis.load("again.json")):
        assert [*analysis.returns.shape, analysis.returns.sum().sum()] == pytest.approx(then["returns"])
        assert set(then["notes"]) <= set(analysis.notes)
        tails = {name: model.tail_dependence(0, 1, 0.05) for name, model in analysis.models.items()}
        assert tails == pytest.approx(then["tail_dependence"], abs=1e-6)
        assert list(analysis.risk().index) == then["risk_rows"]
    ranking = opened.backtest()
    assert ranking["rejections"].to_dict() == then["rejections"]
    assert ranking["log_score"].dropna().to_dict() == pytest.approx(then["log_score"], abs=1e-4)


def test_a_saved_analysis_keeps_its_portfolio_stress_and_scenarios(capsys):
    found = printed_json(capsys, "risk", "--load", saved("scenarios"), "--json")
    assert (found["weights"], found["value"]) == ({"AAPL": 0.8, "JPM": -0.3}, 5000)
    assert found["models"]["one-factor"]["stress"]["fall"] == pytest.approx(4)
    models = {name: each["model"] for name, each in found["scenarios"].items()}
    assert models == {"Tighter": "one-factor", "Wider σ₂₁": "lower-triangular"}


LINKS = {
    "": {"idea": "v:2.5"},
    "Data": {"chart": "volatility", "end": "2022-06-30", "period": "week", "start": "2012-01-01"},
    "Fit": {"days": "test", "detail": "parameters", "inspect": "normal", "first": "JPM", "second": "AAPL"},
    "Tail_lab": {
        "scenario": "one-factor",
        "set": "v_2_1:3",
        "shift": "0.5",
        "moments": "free",
        "sweep": "v_2_1",
    },
    "Tail_lab?": {"example": "paper", "example_set": "v_2_1:3", "example_shift": "0.5", "tau": "0.005"},
    "Coverage": {
        "corner": "up",
        "confidence": "0.99",
        "method": "paper",
        "levels": "21",
        "constant_a": "5.0",
    },
    "Ranking": {"refit_every": "125", "window": "500", "volatility": "gjr", "train_share": "0.7"},
    "Pairs": {"pairs_model": "t", "measure": "excess", "find": "JPM"},
    "Portfolio": {"weights": "AAPL:0.9,JPM:-0.3", "value": "5000", "fall": "3", "risk_model": "t"},
    "Portfolio?": {"stress": "JPM", "one_in": "50", "figures": "backtest"},
    "Save": {"assets": "SP500,BAC"},
    "Learn": {"step": "levers", "levers": "v_2_1:2.5"},
    "Reproduce": {"result": "figure-1"},
}


@pytest.mark.parametrize("address", LINKS)
def test_links_open_and_keep_every_choice(address):
    name, link = address.rstrip("?"), {"start": "2019-01-01", "models": "normal", **LINKS[address]}
    app = AppTest.from_file(ROOT / "app.py", default_timeout=180)
    if name:
        (page,) = (each for each in (ROOT / "pages").glob("*.py") if each.stem.split("_", 1)[1] == name)
        app.switch_page(f"pages/{page.name}")
    app.query_params.update(link)
    app.run()
    assert (list(app.exception), list(app.error), list(app.toast)) == ([], [], [])
    kept = {key: value if isinstance(value, str) else value[0] for key, value in app.query_params.items()}
    assert link.items() <= kept.items()
