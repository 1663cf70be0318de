"""A saved analysis and a browser's record of version 3, of made-up prices. Never write them again.

They hold a young asset, two currencies converted to euros, positions, and a stress of the hidden market.
"""

import gzip
from pathlib import Path

import pytest

from tailviz import Analysis
from tailviz.models.base import Model
from tailviz.notes.holdings import HoldingsNote
from tailviz.storage.kept import kept_work
from tailviz.storage.loading import from_json

WHEN_SAVED = {
    "returns": [419, 419, 299, 426.016, 495.545, 313.643],
    "value": [21113.4],
    "tails": [0.142372, 0.194211],
    "log_score": [-3.76878, -3.7591],
    "var": [372.479, 394.544, 378.872],
    "stress_loss": [394.704],
    "compared": [503.764, 550.237],
}


def stored(name):
    return gzip.decompress(Path(__file__).with_name(f"{name}.json.gz").read_bytes())


def figures(analysis):
    return {
        "returns": [*analysis.returns.count(), *analysis.returns.abs().sum()],
        "value": [analysis._pipeline.question.portfolio.value],
        "tails": [
            analysis.forecast(name).tail_dependence("Alpha", "Young", 0.05) for name in analysis.models
        ],
        "log_score": analysis.backtest()["log_score"][list(analysis.models)].tolist(),
        "var": analysis.risk()["var"].tolist(),
        "stress_loss": [analysis.stress("daily").loss],
        "compared": analysis.compare()["shortfall"].tolist(),
    }


def test_the_file_gives_its_figures_again_without_a_fit(monkeypatch):
    monkeypatch.setattr(Model, "fit_with", lambda *_, **__: pytest.fail("A model was refitted."))
    analysis = Analysis(from_json(stored("version-3"), None, ""))
    assert figures(analysis) == {name: pytest.approx(each, rel=1e-3) for name, each in WHEN_SAVED.items()}


def test_the_record_holds_the_same_work():
    work, saved = kept_work(stored("kept-version-3").decode()), from_json(stored("version-3"), None, "").work
    assert work.choices == saved.showing(ask="protect").choices
    assert work.data.dataset.fingerprint == saved.data.dataset.fingerprint
    assert [(each.asset, each.quantity) for each in work.portfolio.positions] == [
        ("Alpha", 100),
        ("Young", 4000),
    ]
    assert HoldingsNote.NO_PRICES_OR_VALUE in {note.kind for note in work.portfolio.findings}
    assert (work.questions.protection.size, work.questions.stress.asset) == (0.3, "hidden-market")
    assert (list(work.scenarios), work.data.selection.currency) == (["Tighter"], "EUR")
