from dataclasses import replace

import pytest

from tailviz.data.sample import sample_quotes
from tailviz.data.selection import Selection
from tailviz.risk.portfolio import DEFAULT_VALUE, Portfolio
from tailviz.work import ChosenData, Work
from tailviz.work.currency import with_value_converted
from tests.risk.lists import PER_EURO


@pytest.mark.parametrize(
    ("dollars", "euros"),
    [(50_000, 50_000 / float(PER_EURO.loc["2022-12-28", "USD"])), (DEFAULT_VALUE, DEFAULT_VALUE)],
)
def test_a_new_home_currency_converts_a_value_unless_it_is_the_examples(dollars, euros):
    selection = Selection(("SP500", "KO"), start="2021-01-01")
    before = Work(data=ChosenData(sample_quotes(), selection), portfolio=Portfolio({"KO": 1}, dollars))
    changed = replace(before, data=before.data.selecting(replace(selection, currency="EUR")))
    assert with_value_converted(before, changed).portfolio.value == pytest.approx(euros)
