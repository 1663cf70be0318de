"""From a history as Yahoo sent it to prices that can be used."""

from dataclasses import dataclass, field, replace

import pandas as pd

from tailviz.data.findings import WrongPayout
from tailviz.data.yahoo_history import History, is_rate
from tailviz.data.yahoo_payouts import wrong_payouts
from tailviz.data.yahoo_rates import closing_rates
from tailviz.data.yahoo_splits import MendedSplit, adjust_splits


@dataclass(frozen=True, eq=False)
class Mended:
    """One symbol's prices, with what was done to them and what is left to the user.

    Attributes:
        repaired_payouts: Wrong payouts that had made the prices negative, and so were repaired at once.
        wrong_payouts: The other wrong payouts, which are still in the prices.
        redated: Whether these are exchange rates that were moved back a day.
        spikes: The days of an exchange rate that were left out as false.
    """

    prices: "pd.Series[float]"
    splits: list[MendedSplit] = field(default_factory=list)
    repaired_payouts: list[WrongPayout] = field(default_factory=list)
    wrong_payouts: list[WrongPayout] = field(default_factory=list)
    redated: bool = False
    spikes: list[str] = field(default_factory=list)


def mend(symbol: str, history: History, rules: int) -> Mended:
    """Correct a history's splits, impossible payouts or exchange rates, by a version of the `rules`."""
    if rules < 3:
        return Mended(*adjust_splits(history, rules))
    if is_rate(symbol):
        rates, spikes = closing_rates(history)
        return Mended(rates, redated=history.late_closes, spikes=spikes)
    payouts = wrong_payouts(symbol, history)
    impossible = [payout for payout in payouts if payout.factor < 0]
    prices = history.prices.copy()
    for payout in impossible:
        prices[payout.rows(pd.DatetimeIndex(prices.index))] *= payout.factor
    prices, splits = adjust_splits(replace(history, prices=prices))
    return Mended(prices, splits, impossible, [payout for payout in payouts if payout.factor > 0])
