"""The purchases and sales that turn one portfolio into another."""

import math

import pandas as pd

from tailviz.data.tables import Dataset
from tailviz.risk.portfolio import Portfolio

# A smaller share of the value is rounding, and no trade.
LEAST_TRADE = 0.00005


def trades(before: Portfolio, after: Portfolio, dataset: Dataset) -> pd.DataFrame:
    """A row for each asset that changes: the sales first, and among each the largest first.

    The columns are its money "before" and "after", the "trade" in money (a sale is negative), and that in
    "shares". Shares are known only for positions, at the price that they were valued at or else the data's
    last. Otherwise they are NaN, since weights have no real value to buy shares with.
    """
    names = list({**before.weights, **after.weights})
    table = pd.DataFrame({"before": before.amounts(names), "after": after.amounts(names)}, index=names)
    table["trade"] = table["after"] - table["before"]
    table["shares"] = table["trade"] / [_price(name, before, dataset) for name in names]
    table = table[table["trade"].abs() > LEAST_TRADE * before.value]
    return table.loc[
        sorted(table.index, key=lambda name: (table["trade"][name] > 0, -abs(table["trade"][name])))
    ]


def _price(asset: str, portfolio: Portfolio, dataset: Dataset) -> float:
    """What one share costs, in the portfolio's currency."""
    for position in portfolio.positions:
        if position.asset == asset and position.quantity and position.amount:
            return position.amount / position.quantity
    unit = dataset.currencies.of(asset)
    currency = dataset.currencies.home or (unit and unit.currency)
    is_comparable = None in (currency, portfolio.currency) or currency == portfolio.currency
    # Yahoo marks an index with ^, and nobody buys shares of one.
    if portfolio.positions and is_comparable and not asset.startswith("^"):
        return float(dataset.last_prices.get(asset, math.nan))
    return math.nan
