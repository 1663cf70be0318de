"""States that version 1 of a saved analysis holds. The file never changes; the code must keep reading it."""

import json
from pathlib import Path

import pytest

from tailviz.models.registry import family

STORED = json.loads(Path(__file__).with_name("states_v1.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", STORED)
def test_a_stored_state_gives_the_numbers_it_gave_when_saved(name):
    if reason := family(name).unavailable(3):
        pytest.skip(reason)
    stored = STORED[name]
    model = family(name).model.from_state(stored["state"])
    assert model.names == ("A", "B", "C")
    assert model.tail_dependence("B", "C", 0.1) == pytest.approx(stored["tail_dependence"])
    assert model.quantile("C", 0.1) == pytest.approx(stored["quantile"])
