"""Analyses that release 2bbe4f9 saved from files that are read differently now."""

import gzip
import json
from pathlib import Path

import pytest

from tailviz import Analysis, TailVizError

SAVED = json.loads(
    gzip.decompress((Path(__file__).parent / "2bbe4f9/read-by-first-rules.json.gz").read_bytes())
)


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.parametrize("form", ["with_data", "without_data"])
def test_it_opens_on_the_returns_that_it_was_fitted_to(name, form, tmp_path):
    then, path, prices = SAVED[name], tmp_path / "analysis.json", tmp_path / f"{name}.csv"
    path.write_text(then[form], encoding="utf-8")
    prices.write_text(then["prices"])
    opened = [Analysis.load(path, prices)]
    for data in (True, False):
        opened[0].save(path, data=data)
        opened.append(Analysis.load(path, prices))
    for analysis in opened:
        returns = analysis.returns
        assert (list(returns), len(returns)) == (then["names"], then["count"])
        assert str(returns.index[0].date()) == then["first"]
        assert returns.abs().sum().sum() == pytest.approx(then["size"])
    assert opened[0].risk()["var"].gt(0).all()


def test_other_data_is_still_refused(tmp_path):
    path, prices = tmp_path / "analysis.json", tmp_path / "prices.csv"
    path.write_text(SAVED["filled"]["without_data"], encoding="utf-8")
    prices.write_text(SAVED["thin"]["prices"])
    with pytest.raises(TailVizError, match="differ"):
        Analysis.load(path, prices)
