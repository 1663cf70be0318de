"""What commit a1ddcd2 promised. The folder beside this file was written by that commit: never edit it.

Its examples of commands, and one in Python, are those of 2bbe4f9 and are run with that release's tests.
The record that it kept in a browser is opened by `tests/browser/test_released_record.py`.
"""

import gzip
import json
from operator import attrgetter
from pathlib import Path

import pytest

import tailviz
from tailviz import Analysis, TailVizError, write_report
from tailviz.cli import main
from tests.release.observing import arguments_of, json_fields, opened, shows, stored_figures, text_of

RELEASE = Path(__file__).with_name("a1ddcd2")
PROMISES = json.loads((RELEASE / "promises.json").read_text("utf-8"))
TEST_DAY = "2022-05-02"
# A later release may simulate with other draws.
SIMULATED = 0.03
EVERY_QUESTION = (
    "--tau 5% --stress Bank --fall 4 --horizon 5 --drawdown 4 --replay 2022-03-01 2022-05-02 --hedge 20% "
    "--short --least-shortfall --max-weight 0.8 --max-turnover 30% --compare Bank=0.8,Index=-0.3"
)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def unpacked(name):
    Path(name).write_bytes(gzip.decompress((RELEASE / f"{name}.gz").read_bytes()))
    return name


def printed_json(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("code", PROMISES["python"], ids=range(len(PROMISES["python"])))
def test_python_examples_run(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("name", PROMISES["arguments"])
def test_arguments_keep_their_names_order_and_defaults(name):
    then, now = PROMISES["arguments"][name], arguments_of(attrgetter(name)(tailviz))
    assert now["positional"][: len(then["positional"])] == then["positional"]
    assert set(then["names"]) <= set(now["names"])
    assert set(now["names"]) - set(now["defaults"]) <= set(then["names"]) - set(then["defaults"])
    for argument, default in then["defaults"].items():
        # None may take a default's place, to tell an argument that was left out from one that was given.
        assert now["defaults"][argument] in (default, None)


@pytest.mark.parametrize("command", PROMISES["flags"])
def test_flags_stay(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(PROMISES["flags"][command]) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_every_model_keeps_its_name():
    with pytest.raises(TailVizError) as refusal:
        Analysis.fit(assets=["SP500", "KO"], models=["?"])
    assert [name for name in PROMISES["models"] if name not in str(refusal.value)] == []


@pytest.mark.parametrize("name", PROMISES["saved"])
def test_stored_fits_give_their_figures_also_after_another_save(name):
    then, analysis = PROMISES["saved"][name], Analysis.load(unpacked(f"{name}.json"))
    analysis.save("again.json")
    for each in (analysis, Analysis.load("again.json")):
        expected = {key: pytest.approx(values, rel=2e-3) for key, values in then["figures"].items()}
        assert stored_figures(each, TEST_DAY) == expected
        assert set(then["portfolio_notes"]) <= set(each.notes)
        risk = each.risk()
        assert list(risk.index) == list(then["risk"])
        for row, figures in then["risk"].items():
            assert risk.loc[row, list(figures)].to_dict() == pytest.approx(figures, rel=SIMULATED)


def test_a_file_without_data_opens_beside_its_prices_only():
    path, then = unpacked("daily-without-data.json"), PROMISES["saved"]["daily"]
    analysis = Analysis.load(path, unpacked("prices.csv"))
    expected = {key: pytest.approx(values, rel=2e-3) for key, values in then["figures"].items()}
    assert stored_figures(analysis, TEST_DAY) == expected
    with pytest.raises(TailVizError):
        Analysis.load(path)


@pytest.mark.parametrize("saved_again", [False, True])
def test_a_saved_analysis_keeps_its_questions_and_the_json_its_fields(saved_again, capsys):
    path, then = unpacked("daily.json"), PROMISES["risk"]
    if saved_again:
        Analysis.load(path).save(path)
    now = printed_json(capsys, "risk", "--load", path)
    assert json_fields(then) <= json_fields(now)
    exact = (
        "tau value weights model_in_force horizon horizon_backtest/periods replay/from replay/to replay/loss "
        "hedges/share hedges/short least_shortfall/max_weight least_shortfall/max_turnover "
        "portfolios/Hedged/weights models/daily/drawdown models/daily/stress/asset models/daily/stress/fall "
        "scenarios/Fixed/model"
    )
    simulated = (
        "models/daily/var scenarios/Tighter/shortfall replay/eve/next_day/var hedges/assets/Bank/shortfall "
        "least_shortfall/weights portfolios/Hedged/var"
    )
    for places, tolerance in ((exact, 1e-9), (simulated, SIMULATED)):
        for place in places.split():
            old, new = then, now
            for key in place.split("/"):
                old, new = old[key], new[key]
            assert new == (old if isinstance(old, str) else pytest.approx(old, rel=tolerance)), place


def test_the_flags_ask_every_question(capsys):
    Path("holdings.csv").write_text("Ticker,Quantity\nBank,3000\nDrinks,1000\n")
    flags = [
        "--models",
        "daily",
        "--holdings",
        "holdings.csv",
        "--link-shift",
        "0.5",
        *EVERY_QUESTION.split(),
    ]
    now, then = printed_json(capsys, "risk", unpacked("prices.csv"), *flags), PROMISES["risk"]
    for part in ("horizon_backtest", "replay", "hedges", "least_shortfall"):
        assert json_fields(then[part]) <= json_fields(now[part])
    assert (now["value"], now["replay"]["loss"]) == pytest.approx((then["value"], then["replay"]["loss"]))
    assert (len(now["scenarios"]), len(now["portfolios"])) == (1, 1)


def test_backtest_json_keeps_its_fields_and_a_stored_fits_counts(capsys):
    now, then = printed_json(capsys, "backtest", "--load", unpacked("daily.json")), PROMISES["backtest"]
    assert json_fields(then) <= json_fields(now)
    for name, model in then["models"].items():
        counts = [[pair["violations"] for pair in each["pairs"]] for each in (model, now["models"][name])]
        assert counts[0] == counts[1]


def test_results_keep_their_columns_and_members():
    analysis = Analysis.load(unpacked("daily.json"))
    for method, columns in PROMISES["columns"].items():
        assert set(columns) <= set(map(str, getattr(analysis, method)().keys())), method
    members = {
        "periods violations expected p_value verdict": analysis.horizon_backtest(5),
        "loss path worst_day worst_loss parts eve": analysis.replay("2022-03-01", "2022-05-02"),
        "asset loss assets crash_together fitted_from fitted_to": analysis.stress("Tighter"),
        "names notes fitted_from fitted_to parameters": analysis.forecast("one-factor"),
    }
    for names, result in members.items():
        assert [name for name in names.split() if not hasattr(result, name)] == []
    assert {"fitted_from", "fitted_to"} <= analysis.contributions("daily").attrs.keys()
    assert {"covar", "mean_loss"} == set(analysis.covar_history().columns.get_level_values(0))
    assert analysis.simulate(100, horizon=2).shape == (100, 3)
    assert str(analysis.train_end.date()) == "2021-09-22"
    assert "Index" in analysis.with_hedge("Index", 0.2, short=True).contributions("daily").index
    write_report(analysis, "report.html")
    report = Path("report.html").read_text("utf-8")
    assert [name for name in ("Tighter", "Bank σ₂₁", "Hedged", "Unknown") if name not in report] == []


@pytest.mark.parametrize("address", PROMISES["links"], ids=range(len(PROMISES["links"])))
def test_a_link_opens_the_same_content(address):
    """No figure here comes from a fresh daily fit, which a later release may improve."""
    app = opened(address)
    assert [each.value for each in (*app.exception, *app.error, *app.toast)] == []
    text = text_of(app)
    assert [content for content in PROMISES["links"][address] if not shows(text, content)] == []
