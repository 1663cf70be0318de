"""The home currency that pages choose in the edit that loads the data."""

from dataclasses import replace

from tailviz.data.selection import Selection
from tailviz.notes.currency import CurrencyNote
from tailviz.work import ChosenData, Work
from tailviz.work.edits import with_assets
from tailviz.work.link import link_of
from tests.fake_yahoo import yahoo as yahoo

START = Work(data=ChosenData.example())


def home(work):
    return work.data.selection.currency


def test_known_different_currencies_are_converted_and_the_link_says_so(world):
    work = with_assets(START, world, Selection())
    assert work.data.dataset.currency == link_of(work)["currency"] == "USD"
    assert home(with_assets(START, world, Selection(("AAPL",)))) is None
    assert home(with_assets(START, replace(world, currencies={}), Selection())) is None


def test_the_users_choice_serves_for_the_next_data_and_a_default_does_not(world):
    default, chosen = (with_assets(START, world, Selection(currency=code)) for code in (None, "CHF"))
    assert home(with_assets(chosen, world, Selection(("7203.T",)))) == "CHF"
    assert home(with_assets(default, world, Selection(("7203.T",)))) is None
    assert home(with_assets(default, world, Selection(("7203.T", "SAP.DE")))) == "USD"
    assert home(with_assets(chosen, replace(world, currencies={}), Selection(("AAPL",)))) is None


def test_cash_in_another_currency_counts(world):
    assert home(with_assets(START, world, Selection(("SAP.DE",)), also_in=["USD"])) == "EUR"


def test_without_rates_the_data_still_loads_with_a_warning(world, yahoo):
    work = with_assets(START, replace(world, currencies={**world.currencies, "SAP.DE": "TWD"}), Selection())
    assert home(work) is None
    assert CurrencyNote.MIXED in [note.kind for note in work.data.dataset.findings if note.is_prominent]


def test_a_column_of_rates_is_not_held(world, ecb):
    work = with_assets(START, replace(world, values=world.values.assign(EURUSD=ecb["USD"])), Selection())
    assert list(work.portfolio.weights) == list(world.values)


def test_a_correction_goes_with_its_asset(world):
    fewer = replace(world, values=world.values[["AAPL"]])
    work = with_assets(START, fewer, Selection(quoted_in=[("aapl", "CAD"), ("SHEL.L", "GBP")]))
    assert work.data.selection.quoted_in == (("aapl", "CAD"),)
