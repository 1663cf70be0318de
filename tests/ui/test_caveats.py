"""Notes that change the answer stand beside it."""

from datetime import timedelta

import pytest

from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.notes.work import WorkNote
from tailviz.work import ChosenData
from tailviz.work.age import old_prices_note


@pytest.mark.parametrize(
    ("choices", "days", "is_old"),
    [({}, 4, False), ({}, 9, True), ({"period": "week"}, 9, False), ({"end": "2030"}, 400, False)],
)
def test_prices_are_old_once_newer_ones_should_exist(prices, choices, days, is_old):
    last = prices.index[-1].date()
    note = old_prices_note(ChosenData(Quotes(prices, "a file"), Selection(**choices)), last + timedelta(days))
    assert note == (WorkNote.OLD_PRICES(last=str(last), days=days) if is_old else None)
