import msgspec
import numpy as np
import pandas as pd
import pytest

from tailviz.data.prepare import Selection, prepare
from tailviz.data.tables import Quotes
from tailviz.notes.holdings import HoldingsNote
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.positions import Position

STEPS = np.random.default_rng(0).normal(0, 0.01, (60, 3))
PRICES = pd.DataFrame(
    100 * np.exp(STEPS.cumsum(0)), pd.bdate_range("2024-01-01", periods=60), ["M", "A", "B"]
)
DAY = "2024-02-07"
HELD = Portfolio.of_positions(
    [Position("A", 6000, DAY, quantity=60), Position("B", 3000, DAY), Position(None, 1000, DAY)]
).noting(HoldingsNote.CASH(assets=["USD"]), HoldingsNote.LEVERAGE(times=6.5))


def dataset(prices=PRICES, **selection):
    return prepare(Quotes(prices, "test"), Selection(**selection))


def test_positions_move_with_their_prices_and_cash_stays():
    growth = PRICES.iloc[-1] / PRICES.loc[DAY]
    today = HELD.revalued(dataset())
    assert today.value == pytest.approx(6000 * growth["A"] + 3000 * growth["B"] + 1000)
    assert today.amounts(["A", "B"]) == pytest.approx([6000 * growth["A"], 3000 * growth["B"]])
    assert today.findings[-1].kind is HoldingsNote.MOVED
    assert today.revalued(dataset()) is today


def test_weights_and_positions_dated_after_the_data_stay():
    weights = Portfolio({"A": 0.5}, 100)
    assert weights.revalued(dataset()) is weights
    assert HELD.revalued(dataset(end="2024-02-01")) is HELD


def test_a_file_holds_positions_and_the_kinds_of_notes():
    text = msgspec.json.encode(HELD)
    opened = msgspec.json.decode(text, type=Portfolio)
    assert (opened, hash(opened), opened.findings) == (HELD, hash(HELD), HELD.findings)
    assert b"Counted as cash" not in text
    assert [note.kind for note in opened.warnings] == [HoldingsNote.LEVERAGE]
    with pytest.raises(msgspec.ValidationError, match="cannot be read"):
        msgspec.json.decode(text.replace(b"times", b"other"), type=Portfolio)


def test_the_sentences_of_earlier_files_still_open():
    opened = msgspec.json.decode(b'{"weights":{"A":1},"value":5,"notes":["As {it} was."]}', type=Portfolio)
    assert list(map(str, opened.findings)) == ["As {it} was."]


def test_other_weights_keep_the_value_and_stay_positions():
    hedged = HELD.reweighted({"A": 0.3, "M": 0.5})
    assert [(p.asset, round(p.amount), p.quantity) for p in hedged.positions] == [
        ("A", 3000, 30),
        ("M", 5000, None),
        (None, 2000, None),
    ]
    assert HELD.with_value(50).revalued(dataset()).value == 50


def test_a_holding_that_the_data_lacks_counts_as_cash():
    rest = HELD.within(["M", "A"])
    assert (rest.weights, rest.value) == ({"A": 0.6}, 10_000)
    assert rest.revalued(dataset()).weights.keys() == {"A"}
    assert HELD.within(["M"]) is None
