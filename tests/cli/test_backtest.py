import json

import numpy as np
import pytest

from tailviz.cli import main, terminal
from tailviz.models.elliptical.normal import Normal
from tailviz.models.protocols import Density
from tailviz.models.registry import MODELS, family


@pytest.fixture(scope="module")
def prices(dataset, tmp_path_factory):
    path = tmp_path_factory.mktemp("prices") / "prices.csv"
    (100 * np.exp(dataset.returns.cumsum() / 100)).to_csv(path)
    return str(path)


@pytest.fixture
def run(prices, capsys):
    def command(name, flags="", *more):
        status = main([name, prices, *flags.split(), *map(str, more)])
        return status, *capsys.readouterr()

    return command


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_json_has_the_promised_shape_for_every_model(run):
    names = [name for name in MODELS if family(name).unavailable(3) is None]
    status, out, _ = run("backtest", "--json --tau 0.05 --models", *names)
    values = strict(out)
    assert (status, values["test_days"], list(values["models"])) == (0, 200, names)
    for name, model in values["models"].items():
        pairs = model["pairs"]
        assert [(pair["a"], pair["b"]) for pair in pairs] == [("A0", "A1"), ("A0", "A2"), ("A1", "A2")]
        assert model["rejections"] == sum(pair["rejected"] is True for pair in pairs)
        assert (model["log_score"] is not None) == issubclass(family(name).model, Density)
        assert all(pair["expected"] == 10 and 2 <= pair["violations"] <= 25 for pair in pairs), name
        assert all(pair["rejected"] == (pair["statistic"] > 3.8415) for pair in pairs)


def test_mixed_corners_swap_with_the_assets(run):
    def count(flags):
        values = strict(run("backtest", f"--json --tau 0.1 --models normal {flags}")[1])
        return values["models"]["normal"]["pairs"][0]["violations"]

    assert count("--assets A0 A1 --corner down-up") == count("--assets A1 A0 --corner up-down")
    assert count("--assets A0 A1 --corner down-up") != count("--assets A0 A1 --corner up-down")


def test_method_changes_only_the_papers_models(run):
    mle, paper = (
        strict(run("backtest", "--json --models t one-factor --method", method)[1])["models"]
        for method in ("mle", "paper")
    )
    assert (mle["t"]["pairs"], mle["t"]["log_score"]) == (paper["t"]["pairs"], paper["t"]["log_score"])
    assert mle["one-factor"]["log_score"] != paper["one-factor"]["log_score"]


def test_walk_forward_text_ranks_and_progress_stays_off_standard_output(run, monkeypatch):
    monkeypatch.setattr(terminal, "QUIET_SECONDS", 0)
    monkeypatch.setattr(terminal, "LOG_INTERVAL", 0)
    status, out, err = run("backtest", "--models normal,t --window 300 --refit-every 100 --volatility gjr")
    assert status == 0
    assert "GJR-GARCH and the models refitted every 100 days on the last 300 days" in " ".join(out.split())
    assert "Scores, best first" in out
    assert "Fitting models: 2 of 2" in err
    assert "Fitting" not in out


def test_a_short_test_period_is_noted(run):
    status, out, err = run("backtest", "--json --models normal --tau 0.001")
    assert (status, strict(out)["models"]["normal"]["rejections"]) == (0, 0)
    assert "The test period is too short" in err


def test_ctrl_c_prints_the_finished_models(run, monkeypatch):
    def interrupt(*args, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(Normal, "fit_with", interrupt)
    status, out, err = run("backtest", "--json --models t normal")
    assert (status, list(strict(out)["models"])) == (130, ["t"])
    assert "Cancelled before normal was finished" in err


def test_a_model_that_cannot_serve_the_size_says_so_before_any_fit(run, monkeypatch, alter_family):
    alter_family("lower-triangular", assets=(1, 2))
    monkeypatch.setattr("tailviz.forecasting.filters.filter_returns", None)
    for command, flags in (("backtest", "--models t lower-triangular"), ("fit", "--model lower-triangular")):
        status, out, err = run(command, flags)
        assert (status, out) == (2, "")
        assert "at most 2 assets" in err
        assert "one-factor" in err


@pytest.mark.parametrize(
    ("command", "flags", "cause"),
    [
        ("backtest", "--models garch", "no model 'garch'"),
        ("backtest", "--tau 0.99", "such as 0.01"),
        ("backtest", "--tau nan", "such as 0.01"),
        ("backtest", "--confidence 95", "such as 0.95"),
        ("backtest", "--refit-every 0", "refit interval"),
        ("backtest", "--window 10", "longer window"),
        ("backtest", "--jobs 0", "number of jobs"),
        ("backtest", "--end 2010-03-01", "Too few returns"),
        ("fit", "", "--model"),
        ("fit", "--model t --train-share 2", "training share"),
    ],
)
def test_bad_input_gets_status_2_and_one_message(run, command, flags, cause):
    status, out, err = run(command, flags)
    messages = [line for line in err.splitlines() if not line.startswith("Note: ")]
    assert (status, out, len(messages)) == (2, "", 1)
    assert cause in messages[0]


def test_fit_prints_the_filter_the_parameters_and_the_pairs(run):
    status, out, _ = run("fit", "--model one-factor --market A2")
    assert status == 0
    assert out.startswith("One-factor, fitted to 599 days")
    parameters = out.split("\nParameters\n")[1].splitlines()
    assert [line.split()[0] for line in parameters[1:4]] == ["A2", "A0", "A1"]
    assert len(out.split("pairs at 1 day in 100, One-factor model\n")[1].splitlines()) == 4


def test_a_saved_fit_is_backtested_without_a_refit(run, tmp_path, capsys, monkeypatch):
    saved = tmp_path / "analysis.json"
    assert run("fit", "--model normal --save", saved)[0] == 0
    direct = strict(run("backtest", "--json --models normal")[1])
    monkeypatch.setattr(Normal, "fit_with", None)
    assert main(["backtest", "--json", "--load", str(saved)]) == 0
    assert strict(capsys.readouterr().out) == direct
