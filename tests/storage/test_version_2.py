import json
from pathlib import Path

import pytest

from tailviz import Analysis
from tailviz.models.base import Model
from tailviz.storage.saving import to_json

# Simulated prices, with refits, a scenario, a comparison and every further question. Never rewrite it.
VERSION_2 = Path(__file__).with_name("version-2.json")
# What `figures` gave before it was saved.
WHEN_SAVED = {
    "fixed": [0.464966, 0.382264, 0.513056],
    "refitted": [-1.66641, -1.65742, -1.67126],
    "log_score": [-4.32525, -4.31573, -4.37913],
    "var": [4461.88, 4132.06, 3996.03, 4527.22],
    "stress_loss": [4292.78, 3732.74, 4618.95, 5071.69],
    "compared": [5708.53, 7277.18],
    "horizon": [10706.0, 0.08989],
    "replay": [147.783, 3332.12],
    "hedges": [5381.35, 5633.2, 5972.66],
    "weights": [0.3, 0.7],
}


def figures(analysis):
    replay, names = analysis.replay("2022-02-01", "2022-02-15"), list(analysis.models)
    return {
        "fixed": [model.tail_dependence(0, 1, 0.05) for model in analysis.models.values()],
        "refitted": [analysis.forecast(name, on="2022-05-02").quantile(2, 0.05) for name in names],
        "log_score": analysis.backtest()["log_score"][names].tolist(),
        "var": analysis.risk()["var"].tolist(),
        "stress_loss": analysis.risk()["stress_loss"].tolist(),
        "compared": analysis.compare()["shortfall"].tolist(),
        "horizon": analysis.horizon_risk(5, 4)[["var", "drawdown_chance"]].tolist(),
        "replay": [replay.loss, replay.eve.next_day.risk.var],
        "hedges": analysis.hedges(0.2)["shortfall"].tolist(),
        "weights": analysis.least_shortfall(0.8, 0.3).tolist(),
    }


def test_it_gives_its_figures_again_without_a_fit(monkeypatch):
    monkeypatch.setattr(Model, "fit_with", lambda *_, **__: pytest.fail("A model was refitted."))
    monkeypatch.setattr(
        "tailviz.forecasting.filters.filter_returns", lambda *_, **__: pytest.fail("A filter was refitted.")
    )
    analysis = Analysis.load(VERSION_2)
    # The horizon has more room: paths cap their volatility, and those behind the saved figure do not.
    assert figures(analysis) == {
        name: pytest.approx(each, rel=0.03 if name == "horizon" else 1e-3)
        for name, each in WHEN_SAVED.items()
    }
    assert any("different currencies" in note for note in analysis.notes)


def holds(now, then):
    """Whether a JSON value has all that it had. Later versions add members."""
    if isinstance(then, dict):
        return all(holds(now[key], each) for key, each in then.items())
    return (
        all(holds(*pair) for pair in zip(now, then, strict=True)) if isinstance(then, list) else now == then
    )


def test_saving_it_again_keeps_every_choice():
    before, after = (
        json.loads(VERSION_2.read_bytes()),
        json.loads(to_json(Analysis.load(VERSION_2)._pipeline)),
    )
    assert before["selection"].items() <= after["selection"].items()
    assert (after["models"], after["choices"]["settings"]) == (before["models"], before["settings"])
    assert before["data"].items() <= after["data"].items()
    assert {name: each["scenario"] for name, each in after["choices"]["scenarios"].items()} == before[
        "scenarios"
    ]
    question = after["choices"] | after["choices"]["questions"]
    for part, then in before["question"].items():
        assert holds(question[part], then), part
    assert list(after["fits"]) == ["fixed", "latest", "backtest", "eve"]
