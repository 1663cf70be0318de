"""The figures and tables that go with `crashes`."""

from functools import partial

import numpy as np
import pandas as pd

from tailviz.arrays import Integers
from tailviz.formats import listed, one_in, share
from tailviz.pairs.linkage import Linkage
from tailviz.presentation import crashes as wording
from tailviz.presentation.crashes import MARKS, NOW, VERDICTS
from tailviz.presentation.tables import ReportTable
from tailviz.presentation.view import Stat, Table

# The rows of the short ranking.
MOST, LEAST = 7, 3


def summary(found: Linkage, pair: int, stop: int = NOW) -> list[Stat]:
    """The pair's count, and then what holds for all the assets."""
    total, period, verdict = len(found.pairs), found.dataset.period, int(found.verdicts[pair])
    relation = {1: "▲ above", 0: "within chance of", -1: "▼ below"}[verdict]
    stats = [
        Stat(
            f"Crashes they shared since {found.crashes.index[0].year}",
            f"{found.together[pair]:,} of {found.crash_count:,}",
            "Too few to say much: try a milder crash"
            if found.crash_count < wording.FEW_CRASHES and not verdict
            else f"{share(found.counted[pair])}, {relation} the model's {share(found.usual[pair])}",
        )
    ]
    if total > 1:
        average, least = found.standing(None, stop), int(found.ranked(stop)[-1])
        change = wording.against_usual(average).capitalize() if found.moves else ""
        stats += [
            Stat(f"Average of all {total:,} pairs", share(average.value), change),
            Stat("Least linked pair", share(found.shares[stop, least]), wording.pair_name(found, least)),
        ]
        if (worst := wording.widest_miss(found)) is not None:
            gap = f"counted {share(found.counted[worst])}, model {share(found.usual[worst])}"
            missed = f"{np.count_nonzero(found.verdicts):,} of {total:,} pairs"
            stats.append(
                Stat("Count and model disagree on", missed, f"{wording.pair_name(found, worst)}: {gap}")
            )
    if not found.hedges:
        return [*stats, Stat("Hedge", "None", "No asset tends to rise when the others crash")]
    best, names = found.hedges[0], listed((hedge.asset for hedge in found.hedges), 2)
    record = f"{best.asset} rose on {best.rises} of their {best.days} worst {period}s"
    return [*stats, Stat("Hedge: rises when others crash", names, record)]


def shortlist(found: Linkage, pair: int, stop: int = NOW) -> Integers:
    """The ranks, from 0, of the most and the least linked pairs and of `pair`."""
    ranks, own = np.arange(len(found.pairs)), int(np.argmax(found.ranked(stop) == pair))
    most = MOST - (MOST <= own < len(ranks) - LEAST)
    return ranks[(ranks < most) | (ranks >= len(ranks) - LEAST) | (ranks == own)]


def short_ranking(found: Linkage, pair: int, stop: int = NOW) -> Table:
    ranks = shortlist(found, pair, stop)
    pairs = found.ranked(stop)[ranks].tolist()
    rows = [
        (
            f"{rank + 1:,}. {wording.pair_name(found, each)}",
            share(found.shares[stop, each]),
            share(found.usual[each]),
            f"{MARKS[int(found.verdicts[each])]} {share(found.counted[each])}".strip(),
        )
        for rank, each in zip(ranks, pairs, strict=True)
    ]
    title = "Every pair, ranked" if len(ranks) == len(found.pairs) else "Most and least linked"
    when = "Now" if stop == NOW else "Then"
    key = (
        f"Click a pair, here or on the map. {when} and Usual are the model's figures. Counted is what really "
        "happened: ▲ or ▼ if it is above or below Usual beyond chance."
    )
    return Table((title, when, "Usual", "Counted"), rows, key, pairs.index(pair))


def ranking(found: Linkage, count: int | None = None) -> ReportTable:
    """The pairs that are most linked now, or all."""
    pairs, names = found.ranked()[:count], np.array(found.names, dtype=object)
    shares = {"Now": found.shares[NOW], "Usual": found.usual, "Counted": found.counted}
    frame = pd.DataFrame(
        {
            "First": names[found.pairs[pairs, 0]],
            "Second": names[found.pairs[pairs, 1]],
            **{label: values[pairs] for label, values in shares.items()},
            f"Crashes shared, of {found.crash_count:,}": found.together[pairs],
            "Counted against usual": pd.Series(found.verdicts[pairs]).map(VERDICTS),
        }
    )
    frame.index = pd.RangeIndex(1, len(frame) + 1, name="Rank")
    which = "Every pair" if len(pairs) == len(found.pairs) else "The most linked pairs"
    title = f"{which} at {one_in(found.tau, found.dataset.period)}, {found.family.title}"
    return ReportTable(title, frame, dict.fromkeys(shares, share))


def crash_days(found: Linkage, assets: tuple[int, int]) -> ReportTable:
    """The first asset's crashes, the latest first."""
    days, (a, b) = found.crash_days(*assets)[::-1], (found.names[asset] for asset in assets)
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


def fall_losses(found: Linkage, next_day: pd.DataFrame) -> ReportTable:
    labels = {"mean_loss": "Mean loss", "covar": "Bad case (CoVaR)"}
    frame = next_day.sort_values("mean_loss", ascending=False)[list(labels)].rename(columns=labels)
    note = "Losses are falls in price, so a negative one is a gain. The mean is taken over log returns."
    return ReportTable(
        f"If {found.names[0]} crashes",
        frame.rename_axis("Asset"),
        dict.fromkeys(labels.values(), share),
        [note],
    )
