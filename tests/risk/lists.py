"""Made-up prices, and lists of holdings read against them."""

import currency_converter
import numpy as np
import pandas as pd

from tailviz.data.prepare import Selection, prepare
from tailviz.data.tables import Quotes
from tailviz.risk.holdings import Universe

DAYS = pd.bdate_range("2024-01-02", "2024-06-28", name="Date")
# The ECB's table as pandas reads it, to check conversions against.
PER_EURO = pd.read_csv(currency_converter.CURRENCY_FILE, index_col=0, parse_dates=True).sort_index()


def prices_ending_at(last_prices, days=DAYS):
    steps = np.random.default_rng(1).normal(0, 0.01, (len(days), len(last_prices))).cumsum(0)
    return pd.DataFrame(np.exp(steps - steps[-1]) * list(last_prices.values()), days, list(last_prices))


def universe_of(prices, currencies=None, **selection):
    prices = prices_ending_at(prices) if isinstance(prices, dict) else prices
    dataset = prepare(Quotes(prices, "test", currencies=currencies or {}), Selection(**selection))
    return Universe(dataset.names, dataset)


def money_in(portfolio):
    amounts = {name: weight * portfolio.value for name, weight in portfolio.weights.items()}
    cash = round(portfolio.cash * portfolio.value, 6)
    return amounts | ({"cash": cash} if cash else {})


def kinds(notes):
    return {note.kind.name for note in notes}


def facts(portfolio, kind):
    return next(dict(note.facts) for note in portfolio.findings if note.kind.name == kind)
