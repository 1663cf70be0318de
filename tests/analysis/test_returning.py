from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tailviz.analysis.pipeline import Pipeline
from tailviz.analysis.returning import Since
from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.pairs.linkage import LEAST_CHANGE
from tailviz.risk.portfolio import Portfolio
from tailviz.work import ChosenData, Work
from tailviz.work.updating import with_newest_prices
from tailviz.work.visit import Visit
from tests.fake_yahoo import yahoo as yahoo
from tests.risk.lists import kinds, money_in, prices_ending_at

ASSETS, THEN, NOW = ("SP500", "AAPL", "JPM", "KO"), "2020-02-19", "2020-03-16"
PRICES = sample_quotes().values[list(ASSETS)]
SHARES = pd.Series({"AAPL": 100, "JPM": 80, "KO": 50})


def data(end):
    quotes = replace(sample_quotes(), values=PRICES.loc["2016":end])
    return ChosenData(quotes, Selection(ASSETS))


def analysis(end, portfolio=None):
    return Pipeline.of(Work(data=data(end), portfolio=portfolio, picked_models=("daily",)))


@pytest.fixture(scope="module")
def since():
    portfolio = analysis(THEN).universe.typed(" ".join(f"{name} {n} shares" for name, n in SHARES.items()))
    return Since.last_seen(analysis(NOW, portfolio), THEN)


def test_the_value_follows_the_prices(since):
    then, now = (PRICES.loc[day, SHARES.index] @ SHARES for day in (THEN, NOW))
    assert (since.analysis.question.portfolio.value, since.growth()) == pytest.approx((now, now / then - 1))
    weights = Since(analysis(NOW, Portfolio({"AAPL": 0.5})), THEN)
    assert weights.growth() == pytest.approx(0.5 * (PRICES["AAPL"][NOW] / PRICES["AAPL"][THEN] - 1))


def test_the_days_between_are_judged_against_their_own_var(since):
    days, portfolio = since.days(), since.analysis.question.portfolio
    moves = PRICES.loc[THEN:NOW, SHARES.index].pct_change().dropna()
    np.testing.assert_allclose(days["loss"], -moves @ portfolio.amounts(list(SHARES.index)))
    assert days["loss"]["2020-03-09"] > days["var"]["2020-03-09"]


def test_the_links_then_are_those_that_the_visitor_saw(since):
    tables = [analysis(day).linkage_so_far().table().set_index(["a", "b"])["now"] for day in (THEN, NOW)]
    moved = (tables[1] - tables[0]).drop("SP500", level=0)
    changes = {(each.first, each.second): each.now - each.then for each in since.changed_links()}
    assert changes and changes == pytest.approx(moved[moved.abs() >= LEAST_CHANGE].to_dict())


def test_nothing_is_compared_without_newer_prices(since):
    assert Since.last_seen(since.analysis, NOW) is None
    assert Since.last_seen(analysis(NOW), None) is None


def test_a_visit_remembers_the_day_before_the_newest_prices():
    first = Visit.of(data(THEN), None)
    second = Visit.of(data(NOW), first)
    assert (first.before, second.before, Visit.of(data(NOW), second)) == (None, THEN, second)
    assert Visit.of(ChosenData.example(), second).before is None


def test_updating_the_sample_keeps_listed_values_and_reprices_quantities(yahoo):
    prices = prices_ending_at({"^GSPC": 5000, "AAPL": 200, "JPM": 150})
    for name in prices:
        yahoo.add(name, prices[name])
    work = Work(data=ChosenData.example())
    held = Pipeline.of(work).universe.typed("AAPL 10 shares JPM $700")
    updated = Pipeline.of(with_newest_prices(work.holding(held)))
    assert updated.dataset.names == ("^GSPC", "AAPL", "JPM")
    assert money_in(updated.question.portfolio) == pytest.approx({"AAPL": 2000, "JPM": 700})
    assert "MOVED" not in kinds(updated.question.portfolio.findings)
