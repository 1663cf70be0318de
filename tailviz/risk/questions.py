"""What can be asked about a portfolio. Each field is declared here once, for flags, links and saved files.

The first page and `--help` import this module, so it must not import SciPy or the models.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from tailviz.arrays import Floats
from tailviz.data.crises import CRISES, Crisis
from tailviz.data.selection import date_range
from tailviz.errors import TailVizError
from tailviz.formats import counted, listed
from tailviz.options import Percent, Share, option
from tailviz.risk.portfolio import CASH_TOLERANCE, Portfolio

if TYPE_CHECKING:
    from tailviz.models.base import Model

MIN_TAU, MAX_TAU = 0.0001, 0.5
DEFAULT_ONE_IN = 100.0
MAX_ONE_IN = 10**9
# What a stress names in place of an asset when the daily model's own, unobserved market crashes.
HIDDEN_MARKET = "hidden-market"
MAX_HORIZON = 60
# Weights that miss a limit by less than this meet it.
TOLERANCE = 1e-9
CURRENT = "Your portfolio"
MAX_COMPARED = 8
MAX_PORTFOLIO_NAME = 60


def check_tau(tau: float) -> None:
    if not MIN_TAU <= tau <= MAX_TAU:
        raise TailVizError(f"tau must be from {MIN_TAU:g} to {MAX_TAU:g}, such as 0.01; got {tau}.")


@dataclass(frozen=True)
class Stress:
    """A day on which one asset is among its worst one in `one_in`, or falls `fall` percent or more.

    With neither it is the worst day in 100. `asset` is the first asset unless it is named. It may also be
    `HIDDEN_MARKET`, the common move behind all the assets, which has no price and so no fall in percent.
    """

    asset: str | None = option(
        None,
        f"The asset to stress, or {HIDDEN_MARKET} for the daily model's own market. By default, the first.",
        name="stress",
        metavar="ASSET",
    )
    one_in: float | None = option(
        None, "It has its worst day in N. By default, in 100.", replaces="fall", metavar="N"
    )
    fall: Percent | None = option(None, "It falls this much or more.", replaces="one_in", metavar="PERCENT")

    def __post_init__(self) -> None:
        if self.fall is not None and self.one_in is not None:
            raise TailVizError(
                "A stress is either a worst day in so many or a fall in percent. Give only one."
            )
        if self.fall is not None and self.asset == HIDDEN_MARKET:
            raise TailVizError(
                "The hidden market has no price that could fall. Give its worst day in so many, or name an "
                "asset."
            )
        if self.fall is None and self.one_in is None:
            object.__setattr__(self, "one_in", DEFAULT_ONE_IN)
        if self.fall is not None and not 0 < self.fall < 100:
            raise TailVizError(f"The fall must be between 0 and 100 percent, such as 5; got {self.fall:g}.")
        if self.one_in is not None and not 2 <= self.one_in <= MAX_ONE_IN:
            raise TailVizError(f"The worst day must be one in 2 to {MAX_ONE_IN:,}; got {self.one_in:g}.")

    def position_in(self, model: "Model") -> int | None:
        """The stressed asset's position, or None for the hidden market."""
        if self.asset == HIDDEN_MARKET:
            return None
        return model.position(0 if self.asset is None else self.asset)


@dataclass(frozen=True)
class Horizon:
    """How many days to look ahead, and a `drawdown` in percent: a fall from the highest value so far."""

    days: int = option(
        10, "The risk over 1 to 60 days, from simulated paths.", name="horizon", metavar="DAYS"
    )
    drawdown: Percent = option(10.0, "The chance of this fall from a peak on the way.", metavar="PERCENT")

    def __post_init__(self) -> None:
        if not isinstance(self.days, Real) or not 1 <= self.days <= MAX_HORIZON or self.days % 1:
            raise TailVizError(
                f"The horizon must be a whole number from 1 to {MAX_HORIZON}; got {self.days!r}."
            )
        if not isinstance(self.drawdown, Real) or not 0 < self.drawdown < 100:
            raise TailVizError(
                f"The drawdown must be between 0 and 100 percent, such as 10; got {self.drawdown!r}."
            )
        object.__setattr__(self, "days", int(self.days))
        object.__setattr__(self, "drawdown", float(self.drawdown))


@dataclass(frozen=True)
class Dates:
    """A period to replay: buy at the close of `start` and hold to that of `end`, both as YYYY-MM-DD."""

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
    def text(self) -> str:
        """As a link spells it: a crisis's key, or both dates."""
        return self.crisis.key if self.crisis else f"{self.start},{self.end}"

    @property
    def crisis(self) -> Crisis | None:
        return next((each for each in CRISES if (each.start, each.end) == (self.start, self.end)), None)


@dataclass(frozen=True)
class Hedge:
    """Move `share` of every position into one asset; or keep them all, and sell that much of it `short`."""

    share: Share = option(
        0.1, "Rank moving this share into each asset.", name="hedge", bare="10%", metavar="SHARE"
    )
    short: bool = option(False, "Hedge by selling short.")

    def __post_init__(self) -> None:
        if not isinstance(self.share, Real) or not 0 < self.share <= 1:
            raise TailVizError(
                f"A hedge's share must be above 0 and at most 1, such as 0.1; got {self.share!r}."
            )

    def changes(self, share: float) -> tuple[float, float]:
        """At this share, the factor on the old weights and the weight that the candidate gains."""
        return (1.0, -share) if self.short else (1 - share, share)

    def applied(self, portfolio: Portfolio, asset: str) -> Portfolio:
        keep, add = self.changes(self.share)
        weights = {name: keep * weight for name, weight in portfolio.weights.items()}
        return portfolio.reweighted(weights | {asset: weights.get(asset, 0.0) + add})


@dataclass(frozen=True)
class Limits:
    """Limits on least-shortfall weights. Turnover is half the sum of the changes in weight."""

    max_weight: Share = option(
        1.0, "Find the least-shortfall weights with at most this in one asset, such as 25%.", metavar="W"
    )
    max_turnover: Share | None = option(
        None, "The most that may change hands for those weights. By default, no limit.", metavar="SHARE"
    )

    def __post_init__(self) -> None:
        if not isinstance(self.max_weight, Real) or not 0 < self.max_weight <= 1:
            raise TailVizError(
                f"The most in one asset must be above 0 and at most 1, such as 0.25; got {self.max_weight!r}."
            )
        if self.max_turnover is not None and not (
            isinstance(self.max_turnover, Real) and 0 <= self.max_turnover < math.inf
        ):
            raise TailVizError(f"The turnover must be 0 or more, such as 0.2; got {self.max_turnover!r}.")

    def check(self, held: Floats) -> None:
        """Refuse limits that no weights can meet, starting from these."""
        total, count = invested(held), len(held)
        if count * self.max_weight < total - TOLERANCE:
            raise TailVizError(
                f"At {100 * self.max_weight:g}% each, {counted(count, 'holding')} cannot make up "
                f"{100 * total:.4g}% of the portfolio. Allow at least {_rounded_up(total / count)} in one "
                "asset, or hold more assets."
            )
        allowed = held.clip(0, self.max_weight)
        least = (np.abs(allowed - held).sum() + abs(total - allowed.sum())) / 2
        if self.max_turnover is not None and self.max_turnover < least - TOLERANCE:
            raise TailVizError(
                f"Reaching long-only weights of at most {100 * self.max_weight:g}% takes a turnover of "
                f"{_rounded_up(least)}, and the limit is {100 * self.max_turnover:g}%. Raise either limit."
            )


def invested(held: Floats) -> float:
    """The sum that new weights must have, given the `held` ones.

    A long-only portfolio keeps its cash, so the sum stays. One with shorts or loans is invested in full.
    """
    return float(held.sum()) if held.min() >= 0 and held.sum() < 1 - CASH_TOLERANCE else 1.0


@dataclass(frozen=True)
class Protection:
    """Compare cash, a hedge and new weights, where each may move at most `size` of the portfolio's value."""

    size: Share = option(
        0.2,
        "Compare cash, a hedge and new weights, each moving at most this share.",
        name="protect",
        bare="20%",
        metavar="SHARE",
    )

    def __post_init__(self) -> None:
        if not isinstance(self.size, Real) or not 0 < self.size < 1:
            raise TailVizError(
                f"The share to move must be above 0 and below 1, such as 0.2; got {self.size!r}."
            )


@dataclass(frozen=True, kw_only=True)
class Questions:
    """How rare a loss or a crash is meant, and the further questions. One that is None is not asked."""

    stress: Stress = field(default_factory=Stress)
    tau: float = option(0.01, "The chance of a loss beyond the value at risk, and of a crash.")
    horizon: Horizon | None = None
    replay: Dates | None = option(
        None,
        "Hold the weights from one close to another, or through a crisis: 1987, 1998, 2000, 2008, 2020 or "
        "2022.",
        metavar="DATE",
    )
    hedge: Hedge | None = None
    limits: Limits | None = None
    protection: Protection | None = None


@dataclass(frozen=True)
class RiskQuestion(Questions):
    """The questions, with the portfolio that they are about and any `compared` ones by name."""

    portfolio: Portfolio
    compared: tuple[tuple[str, Portfolio], ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if len(self.compared) > MAX_COMPARED:
            raise TailVizError(f"At most {MAX_COMPARED} portfolios can be compared. Remove one first.")
        for name, _ in self.compared:
            if (
                not isinstance(name, str)
                or not name.strip()
                or len(name) > MAX_PORTFOLIO_NAME
                or name == CURRENT
            ):
                raise TailVizError(
                    f"Give the portfolio a name of 1 to {MAX_PORTFOLIO_NAME} characters, other than "
                    f"“{CURRENT}”."
                )

    @property
    def portfolios(self) -> dict[str, Portfolio]:
        """Its own and the compared ones, by name."""
        return {CURRENT: self.portfolio, **dict(self.compared)}


def _rounded_up(share: float) -> str:
    return f"{math.ceil(1000 * share - 1e-6) / 10:g}%"
