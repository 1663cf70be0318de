"""What holding a portfolio between two real dates would have done. No model plays a part."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from tailviz.data.crises import CRISES, Crisis
from tailviz.data.findings import iso
from tailviz.data.selection import date_range
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.risk.portfolio import Portfolio


@dataclass(frozen=True)
class Dates:
    """Bought at the close of `start` and held to that of `end`, both as YYYY-MM-DD."""

    start: str
    end: str

    def __post_init__(self) -> None:
        start, end = date_range(self.start, self.end)
        if start == end:
            raise TailVizError(f"A replay needs two different dates; got {start} twice.")
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "end", end)

    @classmethod
    def of(
        cls, start: "str | int | date | Sequence[str | date]", end: str | int | date | None = None
    ) -> "Dates":
        """Two dates, apart or as a pair, or one crisis by its name."""
        if isinstance(start, tuple | list) and end is None and len(start) in (1, 2):
            return cls.of(*start)
        if end is not None:
            return cls(start, end)  # type: ignore[arg-type]
        name = str(start).strip().casefold().replace("-", "–")
        for crisis in CRISES:
            if name in (crisis.key, crisis.label.split()[0], crisis.label.casefold().replace("-", "–")):
                return cls(crisis.start, crisis.end)
        raise TailVizError(
            f"There is no crisis called {start!r}. Give two dates, or one of "
            f"{listed(each.key for each in CRISES)}."
        )

    @property
    def crisis(self) -> Crisis | None:
        return next((each for each in CRISES if (each.start, each.end) == (self.start, self.end)), None)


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
