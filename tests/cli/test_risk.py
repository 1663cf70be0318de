import json

import pytest

from tailviz.cli import main
from tailviz.formats import money
from tailviz.interface.analysis import Analysis


@pytest.fixture
def run(capsys):
    def command(*words):
        status = main(list(map(str, words)))
        return status, *capsys.readouterr()

    return command


def test_json_matches_the_library_and_a_saved_run_repeats(run, analysis, price_file, tmp_path):
    flags = (
        "--models one-factor normal --weights a=80%,B=-0.3 --value 5000 --tau 0.05 --fall 3 --crash-shift 1"
    )
    status, out, err = run("risk", price_file, *flags.split(), "--json", "--save", tmp_path / "a.json")
    assert status == 0
    assert "a short in B is unbounded" in err
    printed, risk = json.loads(out), analysis.risk()
    heavy = printed["models"]["one-factor"]
    assert (heavy["shortfall"], heavy["unbounded_shorts"]) == (None, ["B"])
    assert heavy["var"] == pytest.approx(risk.loc["one-factor", "var"])
    assert heavy["stress"]["loss"] == pytest.approx(risk.loc["one-factor", "stress_loss"])
    assert heavy["backtest"]["expected"] == 7.5
    assert printed["models"]["normal"]["shortfall"] == pytest.approx(risk.loc["normal", "shortfall"])
    assert printed["scenarios"]["Crash links +1"]["stress"]["loss"] > heavy["stress"]["loss"]
    assert json.loads(run("risk", "--load", tmp_path / "a.json", "--json")[1]) == printed


def test_text_and_report_from_a_saved_analysis(run, analysis, saved, tmp_path):
    status, out, _ = run("risk", "--load", saved, "--report", tmp_path / "r.html")
    assert status == 0
    for text in (out, (tmp_path / "r.html").read_text(encoding="utf-8")):
        assert money(analysis.risk().loc["Tighter", "var"]) in text
        assert "∞" in text


def test_another_command_adds_to_a_saved_analysis_and_loses_nothing(run, analysis, saved):
    assert run("fit", "--load", saved, "--model", "t", "--save", saved)[0] == 0
    again = Analysis.load(saved)
    assert set(again.models) == {*analysis.models, "t"}
    assert again.stress("Tighter").loss == pytest.approx(analysis.stress("Tighter").loss)


def test_a_file_without_data_loads_beside_its_prices(run, price_file, tmp_path):
    light = tmp_path / "light.json"
    first = run("risk", price_file, "--models", "normal", "--save", light, "--without-data")
    assert run("risk", price_file, "--load", light)[:2] == first[:2]
    status, _, err = run("risk", "--load", light)
    assert status == 2
    assert "Give the same FILE" in err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--weights A", "Cannot read the weight"),
        ("--weights A=30 B=25", "25%"),
        ("--weights A=1 a=2", "two weights"),
        ("--weights Z=1", "no asset 'Z'"),
        ("--value nan", "value must be"),
        ("--tau 0.9", "tau must be"),
        ("--fall 100", "between 0 and 100"),
        ("--stress Z", "no asset 'Z'"),
        ("--models clayton", "pair by pair"),
        ("--models normal --crash-shift 1", "crash links"),
        ("--horizon 0", "from 1 to 60"),
        ("--replay 1990-01-01 2019-01-01", "prices from 2018-01-01"),
        ("--least-shortfall --max-weight 0.2", "at least 50%"),
        ("--holdings absent.csv", "Cannot open"),
        ("--draws 10", "draws must be"),
        ("--assets A", "fixes its assets"),
        ("--method paper", "fixes how its models are fitted"),
        ("--without-data", "Add --save"),
        ("--report SAVED", "also uses it"),
        ("SAVED", "holds its own prices"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(run, saved, flags, message):
    before = saved.read_bytes()
    status, out, err = run(
        "risk", *(saved if word == "SAVED" else word for word in flags.split()), "--load", saved
    )
    assert (status, out, saved.read_bytes()) == (2, "", before)
    assert message in err.splitlines()[-1]


def test_a_loaded_file_keeps_its_tau_and_refuses_other_fitting_flags(run, price_file, tmp_path):
    path = tmp_path / "a.json"
    own = [
        "--volatility",
        "gjr",
        "--train-share",
        0.8,
        "--constant-a",
        5,
        "--method",
        "paper",
        "--levels",
        21,
    ]
    assert run("fit", price_file, "--model", "normal", "--tau", 0.05, *own, "--save", path)[0] == 0
    assert json.loads(run("backtest", "--load", path, "--json", *own)[1])["tau"] == 0.05
    for flag, default in zip(own[::2], ["garch", 0.75, 4, "mle", 99], strict=True):
        status, _, message = run("backtest", "--load", path, flag, default)
        assert (status, "fixes how its models are fitted" in message) == (2, True)
