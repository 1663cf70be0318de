"""One symbol's history as Yahoo's chart reply gives it. A bar is one day's row of that reply."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tailviz.data.findings import iso
from tailviz.data.joining import joined_prices, same_prices

# Closing auctions and delayed quotes still move a bar after the bell.
SETTLING = timedelta(minutes=20)
# From this day on, the close in an exchange rate's bar is the rate at the start of that day.
LATE_SINCE = "2010-08-04"

Split = tuple[str, float, float]
"""The day, and how many new shares replace how many old ones."""


class Payout(NamedTuple):
    """What one share paid on a day. The prices are plain closes, not adjusted ones.

    Attributes:
        dividend, gain: The dividend and the capital gain that Yahoo lists.
        applied: The amount that its adjusted closes allow for, which should be the sum of the two.
    """

    day: str
    dividend: float
    gain: float
    applied: float
    price_before: float
    price: float


@dataclass(frozen=True, eq=False)
class History:
    """A symbol's whole history of closes, and when Yahoo gave it.

    Attributes:
        splits: The splits that Yahoo lists; None for a copy from before they were kept.
        adjusted: Whether the prices are adjusted closes.
        skipped: The days left out for having a close but no adjusted close.
        unfinished: The day left out because its session had not closed.
        next_close: When Yahoo will have a newer close, if it said.
        payouts: The dividends and capital gains; None for a copy from before they were kept.
        late_closes: Whether this is an exchange rate whose closes are a day late; see `LATE_SINCE`.
        inherited: How many days come from an earlier download, because Yahoo no longer sends them.
    """

    prices: "pd.Series[float]"
    fetched: datetime
    currency: str | None = None
    splits: list[Split] | None = field(default_factory=list)
    adjusted: bool = True
    skipped: list[str] = field(default_factory=list)
    unfinished: str | None = None
    next_close: datetime | None = None
    payouts: list[Payout] | None = field(default_factory=list)
    late_closes: bool = False
    inherited: int = 0


def is_rate(symbol: str) -> bool:
    return symbol.endswith("=X")


def parse_chart(chart: dict[str, Any], now: datetime) -> History:
    """The finished days of a reply that has bars. A malformed one can raise anything."""
    meta, indicators = chart["meta"], chart["indicators"]
    zone = meta["exchangeTimezoneName"]
    bars = pd.DataFrame(
        {
            "time": chart["timestamp"],
            "open": indicators["quote"][0].get("open"),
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
    late_closes = is_rate(meta.get("symbol") or "") and _has_late_closes(bars)
    newest = bars.index == bars.index.max()
    if late_closes and len(opens := bars["open"][newest].dropna()):
        # The newest bar's close is a live quote. Its open is the start of the day, like the other closes.
        bars.loc[newest, ["close", "adjusted"]] = opens.iloc[0]
        live = pd.Series(False, bars.index)
    # The last day can come twice, and the later row is the newer.
    finished = bars[~live.to_numpy()].groupby(level=0).last()
    adjusted = bool(finished["adjusted"].count() > len(finished) / 2)
    prices = finished["adjusted" if adjusted else "close"]
    events = chart.get("events") or {}
    return History(
        prices.dropna(),
        now,
        currency=meta.get("currency"),
        splits=sorted(
            (iso(_days([split["date"]], zone)[0]), float(split["numerator"]), float(split["denominator"]))
            for split in (events.get("splits") or {}).values()
            if split.get("numerator") and split.get("denominator")
        ),
        adjusted=adjusted,
        skipped=[iso(day) for day in prices.index[prices.isna()]],
        unfinished=iso(bars.index[-1]) if live.any() else None,
        next_close=settled if now < settled else None,
        payouts=_payouts(finished, events, zone),
        late_closes=late_closes,
    )


def joined_history(kept: History, reply: History) -> History | None:
    """The reply, with the kept days that it lacks. None unless both are copies of one history."""
    old, new = kept.prices.align(reply.prices)
    older, newer = old.to_numpy(), new.to_numpy()
    if not same_prices(older, newer):
        return None
    lost = {iso(day) for day in new.index[new.isna() | new.shift().isna()]}
    splits = {split[0]: split for split in (*(kept.splits or ()), *(reply.splits or ()))}
    payouts = {payout.day: payout for payout in reply.payouts or ()}
    payouts |= {payout.day: payout for payout in kept.payouts or () if payout.day in lost}
    return replace(
        reply,
        prices=pd.Series(joined_prices(older, newer), old.index),
        splits=sorted(splits.values()),
        adjusted=kept.adjusted and reply.adjusted,
        skipped=[day for day in reply.skipped if day not in kept.prices.index],
        payouts=sorted(payouts.values()),
        inherited=len(old) - len(reply.prices),
    )


def _has_late_closes(bars: pd.DataFrame) -> bool:
    """Whether closes lie by their own day's open and not by the next. Assumed where there are no opens."""
    recent = bars[bars.index >= LATE_SINCE]
    within_day = (recent["close"] - recent["open"]).abs().dropna()
    overnight = (recent["open"].shift(-1) - recent["close"]).abs().dropna()
    return overnight.empty or within_day.empty or bool(within_day.median() <= overnight.median())


def _payouts(bars: pd.DataFrame, events: dict[str, Any], zone: str) -> list[Payout]:
    """Each listed payout, on the first day from its date that has both a plain and an adjusted close."""
    bars = bars[(bars["close"] > 0) & (bars["adjusted"] != 0) & np.isfinite(bars["adjusted"] + bars["close"])]
    amounts = np.zeros((len(bars) + 1, 2))
    for column, kind in enumerate(("dividends", "capitalGains")):
        listed = [event for event in (events.get(kind) or {}).values() if event.get("amount")]
        rows = bars.index.searchsorted(_days([event["date"] for event in listed], zone))
        np.add.at(amounts[:, column], rows, [float(event["amount"]) for event in listed])
    closes, scales = bars["close"].tolist(), (bars["adjusted"] / bars["close"]).tolist()
    return [
        Payout(
            iso(bars.index[row]),
            float(amounts[row, 0]),
            float(amounts[row, 1]),
            closes[row - 1] * (1 - scales[row - 1] / scales[row]),
            closes[row - 1],
            closes[row],
        )
        for row in (1 + np.flatnonzero(amounts[1:-1].sum(axis=1) > 0)).tolist()
    ]


def _days(seconds: list[int], zone: str) -> pd.DatetimeIndex:
    """The exchange's own dates."""
    local = pd.to_datetime(seconds, unit="s", utc=True).tz_convert(zone).tz_localize(None)
    # Around a change of clocks, Yahoo writes some midnights an hour or two early.
    early = (local.hour >= 22) & (local.minute == 0) & (local.second == 0)
    return (local.normalize() + pd.to_timedelta(early.astype(int), unit="D")).as_unit("us")
