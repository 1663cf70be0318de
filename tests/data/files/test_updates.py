"""A newer export updates an older one."""

import numpy as np
import pandas as pd
import pytest

from tailviz import Analysis
from tailviz.cli import main
from tailviz.data.files import read_files
from tailviz.data.files.reading import joined_quotes
from tailviz.data.sample import sample_quotes
from tailviz.notes.files import FileNote

PRICES = sample_quotes().values[["SP500", "KO"]].iloc[-400:]
OLDER = PRICES.iloc[:-5]


def exports(*tables):
    return [(f"export{number}.csv", table.to_csv().encode()) for number, table in enumerate(tables)]


def joining_notes(quotes):
    return {
        note.kind: dict(note.facts)["assets"] for note in quotes.notes if note.kind is not FileNote.OF_FILES
    }


def before_a_dividend(table):
    return table.assign(KO=table["KO"] / 0.992)


@pytest.mark.parametrize("decimals", [2, 6])
@pytest.mark.parametrize("newer_days", [400, 100, 8, 6])
@pytest.mark.parametrize("order", [1, -1])
def test_the_newer_prices_win_and_the_older_keep_their_returns(decimals, newer_days, order):
    older, newer = before_a_dividend(OLDER).round(decimals), PRICES.tail(newer_days).round(decimals)
    quotes = read_files(exports(older, newer)[::order])
    assert joining_notes(quotes) == {FileNote.JOINED: ("SP500",), FileNote.UPDATED: ("KO",)}
    assert quotes.values.tail(newer_days).equals(newer)
    np.testing.assert_allclose(quotes.values, PRICES, rtol=3e-4)


def test_a_split_a_corrected_price_and_an_unfinished_last_day_are_only_a_few_days():
    older = OLDER["KO"].to_frame()
    older.iloc[:-50] *= 2
    older.iloc[[-95, -1]] *= np.array([[0.1], [1.004]])
    np.testing.assert_allclose(read_files(exports(older, PRICES[["KO"]].tail(100))).values, PRICES[["KO"]])


def test_three_exports_are_joined_in_the_order_of_their_dates():
    first, second, third = PRICES.iloc[:150] / 0.98, PRICES.iloc[140:300] / 0.99, PRICES.iloc[290:]
    np.testing.assert_allclose(read_files(exports(first, third, second)).values, PRICES)


@pytest.mark.parametrize(("scale", "shared_days"), [(1, 10), (1, 300), (0.02, 300)])
def test_another_asset_of_the_same_name_is_kept_apart_even_if_coarsely_rounded(scale, shared_days):
    other = sample_quotes().values["PEP"].tail(shared_days).to_frame("KO")
    other *= PRICES["KO"].iloc[-1] / other["KO"].iloc[-1]
    quotes = read_files(exports((scale * OLDER).round(2), (scale * other).round(2)))
    assert joining_notes(quotes) == {FileNote.NUMBERED: ("KO (2)",)}


def test_given_returns_are_updated_too():
    returns = PRICES.pct_change().dropna() * 100
    older = returns.iloc[:-5].round(2)
    older.iloc[-1] += 0.3
    quotes = read_files(exports(older, returns.tail(50)))
    np.testing.assert_allclose(quotes.values, 100 * np.log1p(returns / 100), atol=0.006)


def test_the_earlier_rules_keep_both_series():
    files = exports(before_a_dividend(OLDER), PRICES)
    for quotes in (read_files(files), joined_quotes([read_files([file]) for file in files])):
        assert list(quotes.values) == ["SP500", "KO"]
        assert list(quotes.by_rules(2).values) == ["SP500", "KO", "KO (2)"]


def test_commands_and_python_end_on_the_newer_date(tmp_path, capsys):
    for name, content in exports(before_a_dividend(OLDER), PRICES.tail(30)):
        (tmp_path / name).write_bytes(content)
    pattern, right = str(tmp_path / "export*.csv"), 100 * np.log(PRICES).diff().dropna()
    np.testing.assert_allclose(Analysis.fit(pattern, ["normal"]).returns, right, atol=1e-9)
    assert main(["returns", pattern]) == 0
    day, *last = capsys.readouterr().out.splitlines()[-1].split(",")
    assert pd.Timestamp(day) == PRICES.index[-1]
    np.testing.assert_allclose(np.array(last, float), right.iloc[-1], atol=1e-9)
