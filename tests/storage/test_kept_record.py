"""What a browser's record must bring back beside the choices, and how older work is placed on its data."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from tailviz import Analysis, TailVizError
from tailviz.data.currency.rates import RateRun
from tailviz.data.rules import RULES
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.positions import Position
from tailviz.storage.kept import files_text, head_text, kept_work
from tailviz.work import ChosenData, Work
from tailviz.work.files import Files, Upload


def record_of(work):
    return f'{head_text(work).rstrip()[:-1]},"files":{files_text(work.files)}}}'


def test_the_rates_of_an_opened_analysis_survive_a_reload(prices):
    # The ECB has no rate for the Taiwan dollar, so nothing else could convert these prices.
    rates = RateRun("TWD", "USD", "Yahoo", prices["M"] / 3000, prices.index[-1], (), ())
    quotes = Quotes(prices[["A", "B"]], "saved", currencies={"A": "TWD", "B": "USD"}, rates=(rates,))
    work = Work(data=ChosenData(quotes, Selection(currency="USD")), files=Files.of([Upload.of(quotes)]))
    back = kept_work(record_of(work)).data.dataset.returns
    pd.testing.assert_frame_equal(
        back, work.data.dataset.returns, check_index_type=False, check_names=False, check_freq=False
    )


@pytest.mark.parametrize(("source", "rules"), [("yahoo", RULES), ("sample", RULES), ("files", 2)])
def test_only_the_prices_that_a_version_2_record_holds_keep_its_rules(source, rules):
    record = json.loads(Path(__file__).with_name("kept-version-2.json").read_bytes())
    record["selection"]["rules"] = 2
    record["kept"] |= {"source": source, "tickers": ["Index", "Alpha"]}
    assert kept_work(json.dumps(record)).data.selection.rules == rules


def test_an_unknown_model_is_left_out_and_an_impossible_price_is_damage():
    held = Portfolio.of_positions([Position("AAPL", 500, "2022-01-03", quantity=5, quote=123.0)])
    text = record_of(replace(Work(data=ChosenData.example()).holding(held), picked_models=("t", "gone")))
    assert kept_work(text).picked_models == ("t",)
    with pytest.raises(TailVizError, match="damaged"):
        kept_work(text.replace("123.0", "-1"))


def test_an_older_files_scenario_moves_the_same_asset_where_another_could_not_be_filtered(prices, tmp_path):
    stale = prices.assign(A=prices["A"].where(prices.index >= prices.index[500]).bfill())
    analysis = Analysis.fit(stale, ["one-factor"]).with_scenario("Tight", "one-factor", {"v_2_1": 3})
    assert (tuple(analysis.returns), analysis.forecast().names) == (("M", "A", "B"), ("M", "B"))
    analysis.save(path := tmp_path / "analysis.json")
    document = json.loads(path.read_bytes())
    # The migration of versions 1 and 2 knows only the fitted assets.
    document["choices"]["scenarios"]["Tight"]["assets"] = ["M", "B"]
    path.write_text(json.dumps(document))
    assert Analysis.load(path)._pipeline.scenarios == analysis._pipeline.scenarios
