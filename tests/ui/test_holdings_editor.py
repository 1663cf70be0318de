import pandas as pd
import pytest
from curl_cffi.requests.exceptions import DNSError

from tailviz.data.sample import sample_quotes
from tests.fake_yahoo import yahoo as yahoo
from tests.risk.lists import PER_EURO, kinds, money_in, prices_ending_at
from tests.ui.test_portfolio_page import PORTFOLIO, checked, visit, widget
from tests.ui.test_workspace import add
from tests.ui.test_workspace import visit as visit_data

PRICES = prices_ending_at(
    {"AAPL": 200, "BP.L": 450, "APC.DE": 185}, pd.bdate_range("2022-01-03", "2024-06-28")
)
RATE = PER_EURO.loc["2024-06-28"]


def work(app):
    return app.session_state["state:history"].work


def press(app, label):
    return checked(widget(app.button, label).click())


def paste(text, value=None, app=None):
    app = press(app or visit(PORTFOLIO, model="normal"), "Edit holdings")
    app.text_area[0].set_value(text)
    if value:
        app.text_input[0].set_value(value)
    return press(app, "Apply")


@pytest.fixture
def listed(yahoo):
    for name, currency in {"AAPL": "USD", "BP.L": "GBp", "APC.DE": "EUR"}.items():
        yahoo.add(name, PRICES[name], currency=currency)
    yahoo.add_search("Apple", {"symbol": "AAPL"}, {"symbol": "APC.DE"})
    return yahoo


def test_typed_weights_are_used_at_once_and_load_their_assets(yahoo):
    held = work(paste("ko\t140\nGE\t-40", "250,000"))
    assert (held.portfolio.weights, held.portfolio.value) == (pytest.approx({"KO": 1.4, "GE": -0.4}), 250_000)
    assert ({"KO", "GE"} <= set(held.data.dataset.names), yahoo.requests) == (True, 0)


def test_a_refused_list_keeps_the_portfolio_and_the_text(yahoo):
    app = paste("NOSUCH\t40%")
    assert "NOSUCH" in app.error[0].value
    assert (widget(app.button, "Use this list").disabled, work(app).portfolio) == (True, None)
    assert press(app, "Back").text_area[0].value == "NOSUCH\t40%"


def test_a_list_is_shown_before_it_is_used_and_a_column_can_be_corrected(listed):
    app = paste("Symbol,Cost,Value (EUR)\nAAPL,1000,2000\nBP.L,700,600")
    assert (list(app.dataframe[0].value["Worth"]), work(app).portfolio) == (["2,000 EUR", "600 EUR"], None)
    checked(widget(app.selectbox, "Value").set_value(1))
    checked(widget(app.selectbox, "Value").set_value(2))
    held = work(press(app, "Use this list"))
    assert money_in(held.portfolio) == pytest.approx({"AAPL": 2000, "BP.L": 600})
    assert (held.data.source, held.data.selection.currency) == ("yahoo", "EUR")


def test_bare_numbers_can_be_called_shares_and_the_editor_keeps_them_so(listed):
    app = paste("AAPL 100\nBP.L 50")
    checked(widget(app.selectbox, "The numbers are").set_value("quantity"))
    checked(widget(app.selectbox, "Show the value in").set_value("EUR"))
    press(app, "Use this list")
    assert work(app).portfolio.value == pytest.approx(20_000 / RATE["USD"] + 225 / RATE["GBP"])
    assert press(app, "Edit holdings").text_area[0].value == "AAPL 100 shares\nBP.L 50 shares"


def test_the_user_chooses_among_a_companys_listings(listed):
    app = paste("Apple 10 shares\nBP.L 50 shares")
    checked(widget(app.selectbox, "Apple").set_value("APC.DE"))
    assert work(press(app, "Use this list")).portfolio.weights.keys() == {"APC.DE", "BP.L"}


def test_offline_the_sample_serves_and_says_so(yahoo):
    yahoo.everywhere = DNSError("Could not resolve host")
    portfolio = work(press(paste("KO 10 shares\nNVDA 5 shares"), "Use this list")).portfolio
    assert portfolio.value == pytest.approx(10 * sample_quotes().values["KO"].iloc[-1])
    assert kinds(portfolio.warnings) == {"NOT_FETCHED", "NO_PRICES_OR_VALUE", "ON_SAMPLE"}


def test_a_second_list_takes_the_place_of_the_firsts_assets(listed):
    app = press(paste("AAPL 10 shares\nBP.L 50 shares"), "Use this list")
    held = work(press(paste("AAPL 10 shares\nAPC.DE 5 shares", app=app), "Use this list"))
    assert set(held.data.dataset.names) == {"AAPL", "APC.DE"}


def test_fetched_prices_join_the_users_files(listed):
    listed.add("NVDA", sample_quotes().values["AMD"].loc["2019":])
    app = checked(add(visit_data(), Cola="KO", Pepsi="PEP").switch_page(PORTFOLIO))
    held = work(press(paste("Cola 10 shares\nNVDA 5 shares", app=app), "Use this list"))
    assert (held.data.source, held.portfolio.weights.keys()) == ("files", {"Cola", "NVDA"})


def test_a_failed_update_on_home_keeps_the_work(yahoo):
    yahoo.everywhere = DNSError("Could not resolve host")
    app = checked(paste("AAPL 60%\nJPM 40%").switch_page("app.py"))
    before = work(app)
    assert "sample" in app.warning[0].value
    assert "unchanged" in press(app, "Update prices").info[0].value
    assert work(app) == before
