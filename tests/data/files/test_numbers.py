import numpy as np
import pytest

from tailviz.cli import main
from tests.data.files.reading_tools import columns, dated, noted, read, refusal

SIMPLE = np.random.default_rng(0).normal(0, 0.012, (60, 2)).round(6)


def column(*cells):
    return dated("Date\tA", *cells, separator="\t")


def two_columns(values, header="Date,A,B", suffix=""):
    return dated(header, *(f"{a:.6f}{suffix},{b:.6f}{suffix}" for a, b in values))


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "1234.5",
            "1,234.50",
            "1.234,5",
            "1234,5",
            "1 234,5",
            "1\u202f234,5",
            "1'234.5",
            "+1234.5",
            "1.2345E+03",
        ),
        *("1,2345E3", "$1,234.50", "US$ 1234.5", "1.234,50 €", "CHF 1’234.50", "1234.5円", "１２３４．５"),
        *("'1234.5", '="1234.5"'),
    ],
)
def test_spelling(cell):
    assert columns(read(column(cell))) == {"A": [1234.5]}


@pytest.mark.parametrize("cell", ["-37.5", "−37.5", "(37.5)", "($37.50)", "-$37.5", "$-37.5", "37,5-"])
def test_negative(cell):
    assert columns(read(column("18.5", cell, "20.5"))) == {"A": [18.5, -37.5, 20.5]}


@pytest.mark.parametrize("cell", ["", "null", ".", "#N/A", "#N/A N/A", "NaN", "n/a", "-", "None"])
def test_missing(cell):
    quotes = read(column("1.5", cell, "2.5"))
    assert columns(quotes) == {"A": [1.5, 2.5]}
    assert noted(quotes, "no value", "2024-01-16")
    assert not noted(quotes, "no readable number")


@pytest.mark.parametrize("cell", ["inf", "1e999", "about 2", "#DIV/0!", "1.2.3", "12,34.5", "2.5M", "1-2"])
def test_unreadable_cell_is_named(cell):
    quotes = read(column("1.5", cell, "2.5"))
    assert columns(quotes) == {"A": [1.5, 2.5]}
    assert noted(quotes, f"“{cell}” in A on 2024-01-16 (row 3)")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (("1.234", "1.234,5"), [1234, 1234.5]),
        (("1.234", "1.25"), [1.234, 1.25]),
        (("1,234", "1,25"), [1.234, 1.25]),
        (("998", "1.002"), [998, 1002]),
        (("998", "1,002"), [998, 1002]),
        (("1", "1,002"), [1, 1.002]),
        (("12,34,567.5", "1,234"), [1234567.5, 1234]),
    ],
)
def test_mark_comes_from_the_whole_column(cells, values):
    assert columns(read(column(*cells))) == {"A": values}


def test_mark_comes_from_other_columns_or_is_a_noted_guess():
    assert columns(read(dated("Date\tA\tB", "1.234\t2,5", separator="\t"))) == {"A": [1234], "B": [2.5]}
    text = column("1.234", "1.240")
    assert noted(read(text), "“1.234”", "--decimal")
    assert columns(read(text)) == {"A": [1.234, 1.24]}
    assert columns(read(text, decimal="comma")) == {"A": [1234, 1240]}
    assert "--decimal" in refusal(column("1,5", "1,6"), decimal="point")


@pytest.mark.parametrize(
    "text",
    [
        two_columns(SIMPLE),
        two_columns(100 * SIMPLE),
        two_columns(100 * SIMPLE, suffix="%"),
        "Daily log returns\n" + two_columns(100 * np.log1p(SIMPLE)),
        two_columns(np.log1p(SIMPLE), header="Date,A log return,B log return"),
    ],
    ids=["decimal", "percent", "signs", "log title", "log headings"],
)
def test_returns_become_percent_log_returns(text):
    quotes = read(text)
    assert len(quotes.return_columns) == 2
    np.testing.assert_allclose(quotes.values, 100 * np.log(1 + SIMPLE), atol=1e-4)
    assert noted(quotes, "not prices", "--values")


def test_returns_of_unclear_unit_are_asked_for():
    text = two_columns(10 * SIMPLE)
    assert "--values" in refusal(text)
    np.testing.assert_allclose(read(text, values="log-percent").values, 10 * SIMPLE)
    np.testing.assert_allclose(read(text, values="log-decimal").values, 1000 * SIMPLE)
    assert not read(text, values="prices").return_columns


def test_returns_in_two_units_do_not_pass_in_silence():
    assert noted(read(two_columns(SIMPLE * [1, 100])), "A: very calm")
    rows = (f"{a},{b},{-a},{-b},{100 * b}" for a, b in SIMPLE)
    assert "E seem to be in percent" in refusal(dated("Date,A,B,C,D,E", *rows))


def test_a_total_return_index_and_one_negative_price_are_prices():
    assert not read(dated("Date,Total Return", *(4000 * np.cumprod(1 + SIMPLE[:, 0])))).return_columns
    assert not read(column("1.5", "-0.5", "1.6", "1.7")).return_columns


def test_prices_beside_returns_stay_prices():
    for level in (100, 0.05):
        prices = level * np.cumprod(1 + SIMPLE[:, 0])
        assert read(two_columns(np.column_stack([prices, 100 * SIMPLE[:, 1]]))).return_columns == {"B"}


def test_a_yield_below_zero_is_no_return():
    assert not read(two_columns(np.linspace(-0.5, 0.5, 60)[:, None] + SIMPLE)).return_columns


def test_gross_returns_get_a_warning():
    assert noted(read(two_columns(1 + SIMPLE)), "gross returns")


def test_missing_codes_and_total_loss():
    values = 100 * SIMPLE
    values[5, 0], values[-1, 1] = -99.99, -100
    quotes = read(two_columns(values))
    assert quotes.values.isna().sum().tolist() == [1, 1]
    assert noted(quotes, "-99.99") and noted(quotes, "B: a loss of 100%")


def test_the_output_of_tailviz_returns_reads_back(capsys):
    assert main(["returns", "--assets", "SP500", "AAPL", "--start", "2008-01-01", "--end", "2008-12-31"]) == 0
    text = capsys.readouterr().out
    written = [[float(cell) for cell in line.split(",")[1:]] for line in text.splitlines()[1:]]
    np.testing.assert_array_equal(read(text).values, written)
