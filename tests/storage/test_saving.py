import json
import os
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailviz.errors import TailVizError
from tailviz.interface.analysis import Analysis
from tailviz.models.registry import family
from tailviz.settings import Settings
from tailviz.storage.format import checksum
from tailviz.storage.loading import from_json
from tailviz.storage.saving import to_json

# Simulated prices and every family's fit. Never rewrite it: users hold files like it.
VERSION_1 = Path(__file__).with_name("version-1.json")
# λ(0.05) of the first pair and the third asset's 5% quantile, as each model gave them before it was saved.
WHEN_SAVED = {
    "normal": (0.1741, -1.7105),
    "t": (0.2106, -1.6878),
    "clayton": (0.3367, -1.9126),
    "gumbel": (0.1082, -1.9126),
    "survival-gumbel": (0.3245, -1.9126),
    "gaussian-copula": (0.1499, -1.9126),
    "t-copula": (0.2291, -1.9126),
    "historical": (0.4412, -1.9126),
    "vine": (0.2456, -1.7850),
    "lower-triangular": (0.2922, -1.7323),
    "lower-triangular-shared": (0.1460, -1.7062),
    "lower-triangular-shock": (0.3618, -1.7728),
    "one-factor": (0.2922, -1.7153),
    "one-factor-normal": (0.1741, -1.7105),
    "one-factor-t": (0.1587, -1.7043),
    "one-factor-shock": (0.3314, -1.7481),
}


def opened(document):
    content = document if isinstance(document, bytes) else json.dumps(document).encode()
    return Analysis(from_json(content, lambda: Analysis.load(VERSION_1)._pipeline.work.data.quotes, ""))


def test_a_version_1_file_opens_with_every_family():
    contents = opened(VERSION_1.read_bytes())
    assert set(contents.models) == {name for name in WHEN_SAVED if not family(name).unavailable(3)}
    for name, model in contents.models.items():
        found = model.tail_dependence(0, 1, 0.05), model.quantile(2, [0.05])[0]
        assert found == pytest.approx(WHEN_SAVED[name], abs=0.002), name
    portfolio, stress, scenario = (
        contents._pipeline.question.portfolio,
        contents._pipeline.question.stress,
        contents._pipeline.scenarios["Tighter"],
    )
    assert (portfolio.weights, portfolio.value) == ({"Alpha": 0.75, "Beta": -0.25}, 50_000)
    assert (stress.asset, stress.fall, contents._pipeline.question.tau) == ("Index", 3, 0.05)
    assert (scenario.model, scenario.values, scenario.crash_shift) == ("one-factor", (("v_2_1", 2.5),), 0.5)
    # The stored filter gives the residuals that the stored normal was fitted to.
    np.testing.assert_allclose(
        contents._pipeline.forecast_of().fixed.filtered.train.mean(),
        contents.models["normal"].mean,
        atol=1e-9,
    )


@pytest.mark.parametrize(
    "settings", [Settings(), Settings(refit_every=30, window=300)], ids=["fixed", "refits"]
)
def test_a_loaded_analysis_gives_the_same_figures_without_a_fit(analysis, settings, tmp_path, monkeypatch):
    analysis, saved = Analysis(analysis._pipeline.changing(settings=settings)), tmp_path / "saved.json"
    analysis.save(saved)
    monkeypatch.setattr("tailviz.forecasting.filters.filter_returns", None)
    monkeypatch.setattr("tailviz.models.base.Model.fit_with", None)
    again = Analysis.load(saved)
    pd.testing.assert_frame_equal(again.risk(), analysis.risk(), rtol=1e-12)
    pd.testing.assert_frame_equal(
        *(each.backtest().drop(columns="fit_seconds") for each in (again, analysis))
    )
    assert (again.notes, again.headline()) == (analysis.notes, analysis.headline())
    assert json.loads(to_json(again._pipeline)) == json.loads(saved.read_text())


def test_gaps_weeks_dates_and_settings_survive_and_unchosen_assets_stay_out(prices, tmp_path):
    holes = prices.assign(Private=prices["A"] + prices["B"])
    holes.iloc[[7, 90], 1] = np.nan
    options = {"start": "2018-01-10", "weekly": True, "volatility": "gjr", "train_share": 0.9, "window": 104}
    before = Analysis.fit(holes, "normal", assets=["b", "A"], market="M", **options)
    before.save(tmp_path / "a.json")
    after = Analysis.load(tmp_path / "a.json")
    pd.testing.assert_frame_equal(after.returns, before.returns, check_index_type=False, check_freq=False)
    assert after._pipeline.settings == before._pipeline.settings
    assert "Private" not in json.loads((tmp_path / "a.json").read_text())["data"]["series"]


def test_a_file_without_data_opens_only_beside_the_same_prices(analysis, prices, tmp_path):
    path = tmp_path / "light.json"
    analysis.save(path, data=False)
    assert json.loads(path.read_text())["data"] is None
    grown = pd.concat([prices, prices.tail(3).shift(5, freq="B")])
    for same in (prices, grown):
        assert Analysis.load(path, same).returns.index.equals(analysis.returns.index)
    revised = prices.copy()
    revised.iloc[300, 1] += 0.01
    for other in (revised, None):
        with pytest.raises(TailVizError, match=r"saved without its data.*M, A and B from 2018-01-02"):
            Analysis.load(path, other)


@pytest.mark.parametrize("decimals", [2, 4, 12])
def test_a_file_without_data_opens_after_a_later_dividend_and_jitter(prices, tmp_path, decimals):
    before = Analysis.fit(prices.round(decimals), ["t", "historical"])
    before.save(tmp_path / "light.json", data=False)
    assert len((tmp_path / "light.json").read_text()) < 10_000, "it must not hold the training days"
    jitter = 1 + 3e-7 * np.random.default_rng(0).standard_normal(prices.shape)
    after = Analysis.load(tmp_path / "light.json", (prices * [1, 0.9871, 0.9952] * jitter).round(decimals))
    assert any("by rounding only" in note for note in after.notes)
    assert after.forecast("t").to_state() == before.forecast("t").to_state()
    for other in (prices.assign(A=prices["A"] * np.where(np.arange(601) < 300, 0.99, 1)), prices**1.05):
        with pytest.raises(TailVizError, match="differ"):
            Analysis.load(tmp_path / "light.json", other.round(decimals))


def test_saved_notes_are_kinds_and_facts(prices, tmp_path):
    analysis = Analysis.fit(prices.assign(B=1e4 / prices["B"]), "clayton")
    analysis.save(tmp_path / "a.json")
    (window,) = json.loads((tmp_path / "a.json").read_text())["fits"]["fixed"]["windows"]
    facts = {"bound": 0, "pairs": ["M & B", "A & B"]}
    assert window["models"]["clayton"]["notes"] == [{"kind": "INDEPENDENT_PAIRS", "facts": facts}]
    assert (
        Analysis.load(tmp_path / "a.json").models["clayton"].findings == analysis.models["clayton"].findings
    )


def test_reformatting_is_not_damage(saved):
    document = json.loads(
        saved.read_text(), parse_float=lambda x: int(float(x)) if x.endswith(".0") else float(x)
    )
    assert (
        opened(json.dumps(document, indent=2, sort_keys=True).encode("utf-8-sig")).returns.columns[0] == "M"
    )


def settings_in(document):
    choices = document.get("choices", document)
    return choices.get("settings") if isinstance(choices, dict) else None


def put(document, path, value):
    for key in path[:-1]:
        document = document[key]
    document[path[-1]] = value


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["version"], 4, "newer TailViz, in format version 4"),
        (["version"], "1", "version must be a whole number"),
        (["format"], "other", "not a saved TailViz analysis"),
        (["choices", "settings"], {}, "do not match their checksum"),
        (["selection", "period"], "x", "damaged: The period"),
        (["choices", "settings", "method"], "paper", "do not match their checksum"),
        (["choices", "questions", "tau"], float("nan"), "NaN, which is not a JSON number"),
        (["choices", "questions", "tau"], True, r"Expected `float`, got `bool`.*questions\.tau"),
        (["fits", "fixed", "windows", 0, "filter", 0, "beta"], 0.5, "do not match their checksum"),
        (["data", "series", "A", 50], 99.0, "do not match their fingerprint"),
        (["data", "series", "A"], [1.0], "one value for each date"),
        (["choices", "portfolio", "weights"], {"A": 0}, "damaged: The portfolio holds nothing"),
        (
            ["choices", "scenarios", "Tighter", "scenario", "values"],
            [["v_9_1", 2]],
            "damaged: .*no parameter 'v_9_1'",
        ),
        (["returns", "source"], "\ud800", "not valid Unicode"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_with_the_cause(saved, path, value, message):
    document = json.loads(saved.read_text())
    put(document, path, value)
    with pytest.raises(TailVizError, match=message):
        opened(document)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VERSION_1.read_bytes()[:9000], "cut short"),
        (b"", "not a saved"),
        (b"Date,A\n2020-01-01,1", "not a saved"),
        (pickle.dumps({"format": "tailviz-analysis"}), "not a saved"),
        (b'{"a":' * 100_000, "not JSON"),
        (b'{"version": 1, "version": 2}', "repeats a key"),
    ],
    ids=range(6),
)
def test_other_bytes_are_refused(content, message):
    with pytest.raises(TailVizError, match=message):
        opened(content)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.randoms(), st.sampled_from([None, -1, 0, 1e300, 10**400, "", "x", [], {}, [[]], True]))
def test_any_changed_value_opens_or_gives_our_own_error(analysis, random, value):
    document = json.loads(random.choice([VERSION_1.read_text(), to_json(analysis._pipeline)]))
    path, part = [], document
    while part and isinstance(part, dict | list) and (not path or random.random() < 0.85):
        path.append(random.choice(list(part) if isinstance(part, dict) else range(len(part))))
        part = part[path[-1]]
    put(document, path, value)
    if value != 10**400:
        document["fits_checksum"] = checksum(settings_in(document), document["fits"])
    try:
        assert opened(document).models
    except TailVizError as error:
        assert "othing was loaded" in str(error)


def test_a_model_that_is_not_installed_is_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr("tailviz.models.registry.find_spec", lambda name: None)
    assert any(
        note.startswith("The saved vine model is left out. The vine")
        for note in Analysis.load(VERSION_1).notes
    )


def test_a_failed_write_leaves_the_old_file_and_no_draft(analysis, saved, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(TailVizError, match="No space left"):
        analysis.with_portfolio({"M": 1}).save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def test_saving_keeps_a_files_mode_and_refuses_bad_places(analysis, saved):
    saved.chmod(0o600)
    mode = saved.stat().st_mode
    analysis.save(saved)
    assert saved.stat().st_mode == mode
    for place, message in (
        (saved.parent, "not an ordinary file"),
        (saved.parent / "no" / "a", "does not exist"),
    ):
        with pytest.raises(TailVizError, match=message):
            analysis.save(place)
    with pytest.raises(TailVizError, match="Cannot read"):
        Analysis.load(saved.parent / "missing.json")
