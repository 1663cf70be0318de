import json

import pytest

from tailviz.data import yahoo_search
from tailviz.data.yahoo_search import Candidate, search
from tailviz.errors import TailVizError
from tailviz.notes.yahoo import SearchFailure
from tests.fake_yahoo import DROPPED, OFFLINE
from tests.fake_yahoo import yahoo as yahoo


@pytest.fixture
def recorded(yahoo, reference_data):
    for path in (reference_data / "yahoo" / "search").glob("*.json"):
        yahoo.add_search(path.stem.replace("-", " "), *json.loads(path.read_text("utf-8"))["quotes"])


@pytest.mark.parametrize(
    ("query", "symbols"),
    [
        (" Bayerische  Motoren Werke AG", "BMW.DE BMW.SG BAMXF BMWM5N.MX BMW3D.XC BMW.DU"),
        ("AAPL", "AAPL AAPU"),
        ("EUR", "EURUSD=X EURHUF=X EURCHF=X GBPEUR=X EURRUB=X"),
        ("BJ0CDD2", "MNTN.L"),
        ("NO0010123060", ""),
    ],
)
def test_real_replies_give_their_listings_without_options_or_private_firms(recorded, query, symbols):
    assert [listing.symbol for listing in search(query)] == symbols.split()


def test_a_listing_says_where_it_trades(recorded):
    assert search("OCDO.L") == (Candidate("OCDO.L", "Ocado Group plc", "London", "Equity"),)


def test_a_query_arrives_as_typed_and_odd_rows_are_skipped(yahoo):
    yahoo.add_search("M&S #1 é", None, {"symbol": "../x"}, {"symbol": "MKS.L", "shortname": "Marks"})
    assert search("M&S #1 é") == (Candidate("MKS.L", "Marks", "", ""),)
    assert search("  ") == ()
    assert len(yahoo.searched) == 1


@pytest.mark.parametrize(
    ("trouble", "failure"),
    [
        (OFFLINE, SearchFailure.OFFLINE),
        ((429, "Too Many Requests"), SearchFailure.RATE_LIMIT),
        ((503, "<html>"), SearchFailure.NO_ANSWER),
        (DROPPED, SearchFailure.NO_ANSWER),
    ],
)
def test_a_failure_names_its_cause(yahoo, monkeypatch, trouble, failure):
    if trouble is DROPPED:
        monkeypatch.setattr(yahoo_search, "PATIENT_SECONDS", 0.05)
    yahoo.everywhere = trouble
    with pytest.raises(TailVizError) as caught:
        search("SAP")
    assert str(caught.value) == str(failure())


def test_an_error_is_not_remembered_as_the_answer(yahoo):
    yahoo.add_search("SAP", {"symbol": "SAP.DE"})
    yahoo.everywhere = OFFLINE
    with pytest.raises(TailVizError):
        search("SAP")
    yahoo.everywhere = None
    assert search("SAP")[0].symbol == "SAP.DE"
