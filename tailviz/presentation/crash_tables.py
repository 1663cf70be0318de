"""The figures and tables that go with the words in `crashes`."""

from functools import partial

import numpy as np
import pandas as pd

from tailviz.arrays import Integers
from tailviz.formats import listed, one_in, share
from tailviz.pairs.history import MarketFall
from tailviz.pairs.linkage import NOW, Linkage
from tailviz.presentation import crashes as wording
from tailviz.presentation.crashes import DISAGREES
from tailviz.presentation.record import record_stat
from tailviz.presentation.tables import ReportTable
from tailviz.presentation.view import Stat, Table

# The rows of the short ranking.
MOST, LEAST = 6, 2
PENDING = "…"
DISAGREEMENT_KEY = f"{DISAGREES} The count is far from Usual."


def summary(linkage: Linkage, pair: int, stop: int = NOW) -> list[Stat]:
    """The forecast's record and the pair's count, and then what holds for all the assets."""
    value, crashes = float(linkage.shares[stop, pair]), int(linkage.crashes[pair])
    stats = [] if np.isnan(value) else [record_stat(linkage, value)]
    stats.append(
        Stat(
            f"Crashes shared since {wording.first_shared_day(linkage, pair).year}",
            f"{linkage.together[pair]:,} of {crashes:,}" if crashes else "None yet",
            "Too few to say much"
            if crashes < wording.FEW_CRASHES
            else f"Counted: {share(linkage.counted[pair])}",
        )
    )
    if len(linkage.pairs) > 1:
        standing = linkage.standing(None, stop) if linkage.moves and linkage.crashes.any() else None
        change = wording.against_usual(standing).capitalize() if standing else ""
        stats.append(Stat(f"Average of {len(linkage.pairs):,} pairs", share(linkage.average[stop]), change))
    return [*stats, _protection(linkage)]


def shortlist(linkage: Linkage, pair: int, stop: int = NOW) -> Integers:
    """The ranks, from 0, of the most and the least linked pairs and of `pair`.

    Where markets close at different hours, the least linked may only seem so, and are left out.
    """
    ranked = linkage.ranked(stop)
    if len(ranked) <= MOST + LEAST:
        return np.arange(len(ranked))
    least = np.flatnonzero(~np.isnan(linkage.shares[stop, ranked]))[-LEAST:]
    ends = np.arange(MOST + LEAST) if linkage.other_clock.any() else np.append(np.arange(MOST), least)
    return np.union1d(ends, np.flatnonzero(ranked == pair))


def short_ranking(linkage: Linkage, pair: int, stop: int = NOW) -> Table:
    ranks = shortlist(linkage, pair, stop)
    pairs = linkage.ranked(stop)[ranks].tolist()
    rows = [
        (
            f"{rank + 1:,}. {wording.pair_name(linkage, each)}{_remark(linkage, each)}",
            share(linkage.shares[stop, each]),
            share(linkage.usual[each]) if linkage.past else PENDING,
            share(linkage.counted[each]) + (DISAGREES if linkage.disagreements[each] else ""),
        )
        for rank, each in zip(ranks, pairs, strict=True)
    ]
    key = ["Click a pair, here or on the map."]
    if linkage.disagreements.any():
        key.append(DISAGREEMENT_KEY)
    if linkage.other_clock[pairs].any():
        key.append("† They close at different hours.")
    if linkage.is_trivial[pairs].any():
        key.append("≈ Near-twins.")
    columns = "Pair", "Now" if stop == NOW else "Then", "Usual", "Counted"
    return Table(columns, rows, " ".join(key), pairs.index(pair))


def ranking(linkage: Linkage, count: int | None = None) -> ReportTable:
    """The pairs that are most linked now, or all."""
    frame, pairs = linkage.table().iloc[:count], linkage.ranked()[:count]
    shares = {"now": "Now", "usual": "Usual", "counted": "Counted"}
    labels = {"a": "First", "b": "Second", **shares, "together": "Shared", "crashes": "Crashes"}
    remarks = np.select(
        [linkage.other_clock[pairs], linkage.is_trivial[pairs], linkage.disagreements[pairs] != 0],
        ["Close at different hours", "Near-twins", "Count is far from Usual"],
        "",
    )
    frame = frame.rename(columns=labels).set_axis(pd.RangeIndex(1, len(frame) + 1, name="Rank"))
    if (remarks != "").any():
        frame["Note"] = remarks
    which = "Every pair" if len(pairs) == len(linkage.pairs) else "The most linked pairs"
    title = f"{which} at {one_in(linkage.tau, linkage.dataset.period)}, {linkage.family.title}"
    return ReportTable(title, frame, dict.fromkeys(shares.values(), share))


def crash_days(linkage: Linkage, assets: tuple[int, int]) -> ReportTable:
    """The first asset's crashes, the latest first."""
    days, (a, b) = linkage.crash_days(*assets)[::-1], (linkage.names[asset] for asset in assets)
    moves = {f"{a}'s move": days["first"], f"{b}'s move": days["second"]}
    frame = pd.DataFrame(
        {
            "Date": pd.DatetimeIndex(days.index).strftime("%Y-%m-%d"),
            **moves,
            "Both crashed": days["together"].map({True: "◆ Yes", False: "No"}),
        }
    )
    return ReportTable(
        f"Crashes of {a}", frame.reset_index(drop=True), dict.fromkeys(moves, partial(share, signed=True))
    )


def fall_losses(fall: MarketFall) -> ReportTable:
    labels = {"mean_loss": "Mean loss", "covar": "Bad case (CoVaR)"}
    frame = fall.next_day.sort_values("mean_loss", ascending=False)[list(labels)].rename(columns=labels)
    notes = ["Losses are falls in price, so a negative one is a gain. The mean is taken over log returns."]
    if fall.market is None:
        notes.append("Your list has no index, so the market is the move that the model finds in all of it.")
    title = f"If {fall.market or 'the market'} crashes"
    return ReportTable(title, frame.rename_axis("Asset"), dict.fromkeys(labels.values(), share), notes)


def _remark(linkage: Linkage, pair: int) -> str:
    return " †" if linkage.other_clock[pair] else " ≈" if linkage.is_trivial[pair] else ""


def _protection(linkage: Linkage) -> Stat:
    if linkage.hedges:
        best, names = linkage.hedges[0], listed((hedge.asset for hedge in linkage.hedges), 2)
        record = f"{best.asset} rose on {best.rises} of their {best.days} worst {linkage.dataset.period}s"
        return Stat("Hedge: rises when others crash", names, record)
    return Stat("Hedge", "None", "Nothing rises when the others crash")
