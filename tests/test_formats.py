import csv
import io
import math

import pandas as pd
import pytest

from tailviz.formats import expected_count, money, number, one_in, p_value, safe_csv, share, verdict
from tailviz.presentation.charts.style import label
from tailviz.scoring.coverage import PASSES, TOO_BOLD, TOO_CAUTIOUS
from tailviz.ui.text import plain


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (number(-1234.5), "−1,234.50"),
        (number(-0.001), "0.00"),
        (number(2, 0, signed=True), "+2"),
        (number(-math.inf), "−∞"),
        (share(math.nan), "–"),
        (share(0.344), "34%"),
        (share(0.0344), "3.4%"),
        (share(0.0999), "10%"),
        (share(1e-9), "<0.1%"),
        (share(0.999), ">99%"),
        (share(1), "100%"),
        (p_value(0.0004), "<0.001"),
        (p_value(math.nan), "–"),
        (money(12345.6), "12,346"),
        (money(-1.5), "−1.50"),
        (money(1500, "EUR", signed=True), "+1,500 EUR"),
        (money(float("nan"), "EUR"), "–"),
        (one_in(0.001, "day"), "1 day in 1,000"),
        (one_in(0.4), "1 in 2.5"),
        (expected_count(20.78), "20.8"),
        (expected_count(0.038), "0.04"),
        (verdict(PASSES), "✓ Passes"),
        (verdict(TOO_BOLD), "▲ Too bold"),
        (verdict(TOO_CAUTIOUS), "▼ Too cautious"),
    ],
)
def test_number_formats(text, expected):
    assert text == expected


def test_csv_holds_no_formula_and_keeps_numbers():
    frame = pd.DataFrame(
        {"=A1": [-1.5, 2], "b": pd.Categorical(["@SUM(1)", "-3"])}, pd.Index(["+x", " =y"], name="-n")
    )
    assert list(csv.reader(io.StringIO(safe_csv(frame)))) == [
        ["'-n", "'=A1", "b"],
        ["'+x", "-1.5", "'@SUM(1)"],
        ["' =y", "2.0", "-3"],
    ]


def test_names_stay_text_in_markdown_and_charts():
    assert plain("![a](b) *c* $d$\n# e") == r"!\[a\](b) \*c\* \$d\$ \# e"
    assert plain("www.a.b :red[c] d@e") == "www\u2060.a.b :\u2060red\\[c\\] d@\u2060e"
    assert label("<b>%{x}$") == "&lt;b&gt;%&#123;x}&#36;"
