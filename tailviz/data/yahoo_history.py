"""One symbol's history as Yahoo's chart reply gives it, and the splits that it left unadjusted."""

import math
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from tailviz.data.findings import iso

# Closing auctions and delayed quotes still move a bar after the bell.
SETTLING = timedelta(minutes=20)
# Yahoo's jump can lie a few days from the date that it lists for the split.
SPLIT_SLACK_DAYS = 3
_NEIGHBOURS = 30

Split = tuple[str, float, float]
"""The day, and how many new shares replace how many old ones."""


@dataclass(frozen=True, eq=False)
class History:
    """A symbol's whole history of closes, and when Yahoo gave it.

    Attributes:
        splits: The splits that Yahoo lists; None for a copy from before they were kept.
        adjusted: Whether the prices are adjusted closes.
        skipped: The days left out for having a close but no adjusted close.
        unfinished: The day left out because its session had not closed.
        next_close: When Yahoo will have a newer close, if it said.
    """

    prices: "pd.Series[float]"
    fetched: datetime
    currency: str | None = None
    splits: list[Split] | None = field(default_factory=list)
    adjusted: bool = True
    skipped: list[str] = field(default_factory=list)
    unfinished: str | None = None
    next_close: datetime | None = None


def parse_chart(chart: dict[str, Any], now: datetime) -> History:
    """The finished days of a reply that has bars. A malformed one can raise anything."""
    meta, indicators = chart["meta"], chart["indicators"]
    zone = meta["exchangeTimezoneName"]
    bars = pd.DataFrame(
        {
            "time": chart["timestamp"],
            "close": indicators["quote"][0].get("close"),
            "adjusted": (indicators.get("adjclose") or [{}])[0].get("adjclose") or None,
        },
        _days(chart["timestamp"], zone),
        dtype=float,
    )
    bars = bars.dropna(how="all", subset=["close", "adjusted"]).sort_values("time")
    session = (meta.get("currentTradingPeriod") or {}).get("regular")
    settled = datetime.fromtimestamp(session["end"], UTC) + SETTLING if session else now
    if session and now < settled:
        live = (bars["time"] >= session["start"]) | (bars.index >= _days([session["end"] - 1], zone)[0])
    else:
        today = pd.Timestamp(now).tz_convert(zone).tz_localize(None).normalize()
        live = pd.Series(bars.index >= today, bars.index)
        if session:
            live &= bars.index > _days([session["end"] - 1], zone)[0]
    # The last day can come twice, and the later row is the newer.
    finished = bars[~live.to_numpy()].groupby(level=0).last()
    adjusted = bool(finished["adjusted"].count() > len(finished) / 2)
    prices = finished["adjusted" if adjusted else "close"]
    return History(
        prices.dropna(),
        now,
        currency=meta.get("currency"),
        splits=sorted(
            (iso(_days([split["date"]], zone)[0]), float(split["numerator"]), float(split["denominator"]))
            for split in ((chart.get("events") or {}).get("splits") or {}).values()
            if split.get("numerator") and split.get("denominator")
        ),
        adjusted=adjusted,
        skipped=[iso(day) for day in prices.index[prices.isna()]],
        unfinished=iso(bars.index[-1]) if live.any() else None,
        next_close=settled if now < settled else None,
    )


def adjust_splits(history: History) -> "tuple[pd.Series[float], list[Split]]":
    """The prices with every listed split allowed for, and the splits that needed it."""
    prices, mended = history.prices.copy(), []
    for day, new, old in history.splits or ():
        jump = _jump(prices[prices > 0], day, math.log(old / new))
        if jump is not None:
            prices[prices.index < jump] *= old / new
            mended.append((iso(jump), new, old))
    return prices, mended


def _jump(prices: "pd.Series[float]", day: str, expected: float) -> pd.Timestamp | None:
    """The date of the step that the split explains far better than the market does."""
    steps = np.diff(np.log(prices.to_numpy()))
    listed = int(prices.index.searchsorted(pd.Timestamp(day))) - 1
    near = np.abs(steps[max(listed - _NEIGHBOURS, 0) : listed + _NEIGHBOURS])
    if not near.any():
        return None
    spread = 1.4826 * float(np.median(near))
    for offset in sorted(range(-SPLIT_SLACK_DAYS, SPLIT_SLACK_DAYS + 1), key=abs):
        if 0 <= (at := listed + offset) < len(steps):
            step, rest = abs(steps[at]), abs(steps[at] - expected)
            # A stock dividend of a few percent looks like an ordinary day. Other dates need more proof.
            share, spreads = (0.2, 10) if offset else (2 / 3, 4)
            if rest < share * step and step**2 - rest**2 > (spreads * spread) ** 2:
                return prices.index[at + 1]
    return None


def _days(seconds: list[int], zone: str) -> pd.DatetimeIndex:
    """The exchange's own dates."""
    local = pd.to_datetime(seconds, unit="s", utc=True).tz_convert(zone).tz_localize(None)
    # Around a change of clocks, Yahoo writes some midnights an hour or two early.
    early = (local.hour >= 22) & (local.minute == 0) & (local.second == 0)
    return (local.normalize() + pd.to_timedelta(early.astype(int), unit="D")).as_unit("us")
