"""The work that release a1ddcd2 kept in a browser comes back whole."""

import gzip
import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import settle
from tailviz import Analysis
from tailviz.cli import main

RELEASE = Path(__file__).parents[1] / "release" / "a1ddcd2"
PLANT = """kept => new Promise(done => {
    const opening = indexedDB.open("tailviz", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("work");
    opening.onsuccess = () => {
        const writing = opening.result.transaction("work", "readwrite");
        for (const key in kept) writing.objectStore("work").put(kept[key], key);
        writing.oncomplete = () => done(opening.result.close());
    };
    document.cookie = "tailviz_kept=1; path=/";
})"""


def test_its_file_portfolio_questions_and_scenarios_come_back(server, page, tmp_path, capsys):
    # Any address of the same origin will do, if it starts no session.
    page.goto(f"{server}/_stcore/health")
    page.evaluate(PLANT, json.loads(gzip.decompress((RELEASE / "kept-in-browser.json.gz").read_bytes())))
    page.goto(f"{server}/Save")
    expect(page.get_by_test_id("stMain")).to_contain_text("Drinks")
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download analysis").click()
    download.value.save_as(path := tmp_path / "analysis.json")

    promises = json.loads((RELEASE / "promises.json").read_text("utf-8"))
    analysis, saved, then = Analysis.load(path), promises["saved"]["daily"], promises["risk"]
    returns = analysis.returns
    assert [*returns.shape, returns.abs().sum().sum()] == pytest.approx(saved["figures"]["returns"])
    assert set(saved["portfolio_notes"]) <= set(analysis.notes)
    assert main(["risk", "--load", str(path), "--json"]) == 0
    now = json.loads(capsys.readouterr().out)
    for part in ("tau", "value", "weights", "horizon"):
        assert now[part] == pytest.approx(then[part])
    for part in ("models", "scenarios", "portfolios"):
        assert set(now[part]) == set(then[part])
    assert now["replay"]["loss"] == pytest.approx(then["replay"]["loss"])
    assert (now["hedges"]["share"], now["least_shortfall"]["max_turnover"]) == (0.2, 0.3)
    # A record holds no fits, and this model's fit is the same in later releases.
    assert now["scenarios"]["Fixed"]["var"] == pytest.approx(then["scenarios"]["Fixed"]["var"], rel=0.03)
