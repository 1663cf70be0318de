"""What holding a portfolio between two real dates would have done. No model plays a part."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailviz.data.findings import iso
from tailviz.errors import TailVizError
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import Dates


@dataclass(frozen=True, eq=False)
class RealPath:
    """A portfolio's real path. Losses are positive, and cash earns nothing.

    Attributes:
        dates: What was asked. A date without prices takes the close before it.
        path: The portfolio's value at each close, the first and the last included.
        loss: The money lost from the first close to the last.
        worst_day: The close with the largest loss of money since the one before, which is `worst_loss`.
        parts: A row a holding, with its "weight", its simple "return" and its "loss". Those add up to `loss`.
    """

    dates: Dates
    path: "pd.Series[float]"
    loss: float
    worst_day: pd.Timestamp
    worst_loss: float
    parts: pd.DataFrame


def history(levels: pd.DataFrame, portfolio: Portfolio, dates: Dates) -> RealPath:
    """`levels` are 100·log(price) of the holdings, on the dates that they share."""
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
    return RealPath(
        dates,
        (portfolio.value + gains).rename("value"),
        -float(gains.iloc[-1]),
        daily.index[int(daily.argmax())],
        float(daily.max()),
        parts.rename_axis("asset").sort_values("loss", ascending=False),
    )
