"""What holding a portfolio between two real dates would have done."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.data.findings import iso
from tailviz.data.tables import Dataset
from tailviz.errors import TailVizError
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import Dates
from tailviz.volatility.missing_past import with_expected_past


@dataclass(frozen=True, eq=False)
class PastHolding:
    """What a portfolio that was bought and held between two real closes did. Losses are positive.

    Attributes:
        dates: What was asked. A date without prices takes the close before it.
        path: The portfolio's value at each close, the first and the last included.
        loss: The money lost from the first close to the last.
        worst_day: The close with the largest loss of money since the one before, which is `worst_loss`.
        parts: A row a holding, with its "weight", its simple "return" and its "loss". Those add up to `loss`.
        estimated: The holdings that had no price yet at the first close, each with the date of its first
            price. Until then their part of the path is an estimate from the older assets.
    """

    dates: Dates
    path: "pd.Series[float]"
    loss: float
    worst_day: pd.Timestamp
    worst_loss: float
    parts: pd.DataFrame
    estimated: dict[str, pd.Timestamp]


def replay_levels(dataset: Dataset, held: Sequence[str]) -> pd.DataFrame:
    """100·log(price) of the holdings on every date that they share, whatever the other assets lack.

    Before its first price, a young holding follows its regression on the older assets, with no noise.
    """
    levels = dataset.levels[list(held)]
    if young := [name for name in held if name in dataset.young]:
        expected = with_expected_past(dataset.returns)[young].cumsum()
        for name in young:
            first_day = dataset.young[name]
            past = expected[name] - expected[name][first_day] + levels[name][first_day]
            levels[name] = levels[name].where(levels[name].notna().cummax(), past)
    return levels.dropna()


def history(dataset: Dataset, portfolio: Portfolio, dates: Dates) -> PastHolding:
    """The path of a portfolio that is bought and held, with no trading."""
    levels = replay_levels(dataset, list(portfolio.weights))
    first, last = iso(levels.index[0]), iso(levels.index[-1])
    if dates.start < first or dates.end > last:
        raise TailVizError(
            f"The holdings have prices from {first} to {last}, which do not cover {dates.start} to "
            f"{dates.end}. Choose dates within that, or load a longer history."
        )
    start, end = levels.index.searchsorted(pd.to_datetime([dates.start, dates.end]), side="right") - 1
    if start == end:
        raise TailVizError(
            f"There is no close after {dates.start} and up to {dates.end}. Choose a later end."
        )
    amounts = portfolio.amounts(list(levels.columns))
    returns = ((levels.iloc[start : end + 1] - levels.iloc[start]) / 100).apply(np.expm1)
    gains = (returns * amounts).sum(axis=1)
    daily = -gains.diff().iloc[1:]
    parts = pd.DataFrame(
        {"weight": amounts / portfolio.value, "return": returns.iloc[-1], "loss": -amounts * returns.iloc[-1]}
    )
    first_prices = {name: dataset.levels[name].dropna().index[0] for name in portfolio.weights}
    return PastHolding(
        dates,
        (portfolio.value + gains).rename("value"),
        -float(gains.iloc[-1]),
        daily.index[int(daily.argmax())],
        float(daily.max()),
        parts.rename_axis("asset").sort_values("loss", ascending=False),
        {name: day for name, day in first_prices.items() if day > levels.index[int(start)]},
    )
