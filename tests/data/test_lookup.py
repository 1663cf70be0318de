import pandas as pd
import pytest

from tailviz.data.lookup import Question, look_up
from tailviz.data.yahoo import download
from tailviz.notes.yahoo import SearchFailure
from tests.fake_yahoo import OFFLINE
from tests.fake_yahoo import yahoo as yahoo

LOADED = ("SP500", "AAPL", "KO", "JPM", "Global Bonds, hedged")


def choices(entries, **options):
    """Each name as it is, and each question as the symbols that it offers."""
    return [
        [listing.symbol for listing in result.listings] if isinstance(result, Question) else result
        for result in look_up(entries, LOADED, **options)
    ]


def test_loaded_names_and_tickers_in_capitals_need_no_search(yahoo):
    entries = ["aapl ko", "global bonds, HEDGED", "NVDA SAP.DE; ^N225", "AAPL"]
    assert choices(entries) == ["AAPL", "KO", "Global Bonds, hedged", "NVDA", "SAP.DE", "^N225"]
    assert yahoo.requests == 0


def test_a_name_or_an_isin_is_a_question_even_with_one_listing(yahoo):
    yahoo.add_search("ford", {"symbol": "F"}, {"symbol": "FORD"})
    yahoo.add_search("Tesla, Inc.", {"symbol": "TSLA"})
    yahoo.add_search("DE0007164600", {"symbol": "SAP.SG"})
    entries = ["Ford, Tesla, Inc.", "KO DE0007164600 NO0010123060"]
    assert choices(entries) == [["F", "FORD"], ["TSLA"], "KO", ["SAP.SG"], []]


def test_tickers_in_small_letters_are_no_question(yahoo):
    yahoo.add_search("nvda", {"symbol": "NVDA"}, {"symbol": "NVDL"})
    assert choices(["nvda", "amd intc"]) == ["NVDA", "AMD", "INTC"]


def test_after_a_failed_download_only_the_failed_tickers_are_searched_for(yahoo):
    yahoo.add("NVDA", pd.Series([1.0, 2.0], pd.bdate_range("2020-01-06", periods=2)))
    yahoo.add_search("TOYOTA", {"symbol": "TM"}, {"symbol": "7203.T"})
    download("NVDA TOYOTA")
    assert choices(["NVDA", "TOYOTA"], doubt=True) == ["NVDA", ["TM", "7203.T"]]
    assert yahoo.searched == ["TOYOTA"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Apple", ["AAPL"]),
        ("coca cola", ["KO"]),
        ("JP Morgan Chase", ["JPM"]),
        ("bonds", ["Global Bonds, hedged"]),
        ("Nestlé", []),
    ],
)
def test_offline_it_says_so_and_matches_the_loaded_names(yahoo, text, names):
    yahoo.everywhere = OFFLINE
    (question,) = look_up([text], LOADED)
    assert [listing.symbol for listing in question.listings] == names
    assert question.problem == str(SearchFailure.OFFLINE())
