import json

import pytest

from tailviz.ui.live import Figures, Stat, Table, Values, View, wire


@pytest.mark.parametrize(
    ("text", "names", "numbers"),
    [
        ("7203.T loses 1,300.50 (−4.0%), +311 more.", [], ["1,300.50", "−4.0", "+311"]),
        ("SP500, 3M, BRK.4, 2020-03-16 and 0700.HK: 12%", [], ["12"]),
        ("If 7203 falls 5%, S&P 500 loses 7,203.", ["7203", "S&P 500", "KO"], ["5", "7,203"]),
        ("5 loses 1,500 or 5.5 or 25", ["5"], ["1,500", "5.5", "25"]),
    ],
)
def test_names_and_dates_are_not_numbers(text, names, numbers):
    figures = Figures(text, names)
    assert (figures, "".join(figures.parts()), figures.parts()[1::2]) == (text, text, numbers)


def test_only_declared_texts_are_sent_as_figures():
    view = View(
        Figures("Loses 900"),
        stats=[Stat("Loss", Figures("900"), "in 2020")],
        tables=[Table(["Holding", "Loss"], [["7203", Figures("40")]])],
        note="6758 is left out",
    )
    sent = json.loads(wire.encode(wire.frame(lambda _: view, Values({}))))["view"]
    assert (sent["headline"], sent["tables"][0]["rows"]) == ("Loses 900", [["7203", "40"]])
    assert sent["figures"] == {
        "headline": ["Loses ", "900", ""],
        "value\nLoss": ["", "900", ""],
        "cell\n0\n1\n7203": ["", "40", ""],
    }
